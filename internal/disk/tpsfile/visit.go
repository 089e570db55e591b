package tpsfile

import (
	"context"
	"errors"
)

// visitor walks a whole tree in order, past the cache and past any damage.
type visitor struct {
	ctx  context.Context
	file *File
	read func(p *Page, ref uint32, upcoming []child) error
	leaf func(p *Page, within interval)
	bad  func(problem string)

	// misplaced, if set, is offered each leaf with records outside its stretch,
	// and reports whether it took it.
	misplaced func(p *Page, within interval) bool

	seen  map[uint32]bool // inner pages, which bounds the work on a tangled tree
	pages [maxLevel + 2]Page
}

var errLinkedTwice = errors.New("has two parents")

func (v *visitor) run(root uint32) error {
	v.seen = make(map[uint32]bool)
	return v.visit([]child{{ref: root}}, interval{}, 0)
}

// visit takes in the first of links; the others are its later siblings.
func (v *visitor) visit(links []child, within interval, depth int) error {
	if err := v.ctx.Err(); err != nil {
		return err
	}
	page, ref := &v.pages[depth], links[0].ref
	err := v.read(page, ref, links[1:])
	if err == nil && depth > 0 {
		problem := within.admits(page, v.pages[depth-1].level-1)
		if errors.Is(problem, errMisplaced) && page.level == 0 && v.misplaced != nil && v.misplaced(page, within) {
			return nil
		}
		if problem == nil && v.seen[ref] {
			problem = errLinkedTwice
		}
		if problem != nil {
			err = v.file.pageDamage(ref, problem)
		}
	}
	if damage, ok := errors.AsType[*DamageError](err); ok {
		v.bad(damage.Problem)
		return nil
	} else if err != nil {
		return err
	}
	if page.level == 0 {
		v.leaf(page, within)
		return nil
	}
	v.seen[ref] = true
	for at := range page.children {
		if err := v.visit(page.children[at:], within.child(page, at), depth+1); err != nil {
			return err
		}
	}
	return nil
}

// Verify reads the file's own tree from end to end. It hands every sound leaf
// to leaf, in order and only for the length of the call, and every fault to bad.
func (f *File) Verify(ctx context.Context, leaf func(*Page), bad func(problem string)) error {
	if damage, ok := errors.AsType[*DamageError](f.checkSize()); ok {
		bad(damage.Problem)
	}
	var reader pageReader
	v := visitor{
		ctx: ctx, file: f, bad: bad,
		read: func(p *Page, ref uint32, upcoming []child) error { return reader.read(f, p, ref, upcoming) },
		leaf: func(p *Page, _ interval) { leaf(p) },
	}
	return v.run(f.rootRef())
}
