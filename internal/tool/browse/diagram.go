package browse

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/session"
)

// diagram is tables and their references, laid out for the template "diagram".
//
// Lines soon hide each other in a drawing of many tables. So each table hangs to the right
// of one that it refers to, which makes trees whose lines never cross. The other lines are
// faint until one of their tables is pointed at.
type diagram struct {
	Width, Height int
	Boxes         []*tableBox
	Lines         []line
	Crowded       bool
}

type tableBox struct {
	link
	ID          int
	Label       string
	X, Y, Width int

	parents, children []*tableBox
	main              *tableBox // the parent that it hangs from
	depth, row        int
}

type line struct {
	From, To        int
	Path, Title     string
	Guessed, Second bool
}

const (
	boxHeight, rowPitch = 26, 36
	columnGap           = 70
	fewLines            = 30 // that can all be drawn in full
)

// newDiagram draws relations. focus is the table to mark, or nil.
func newDiagram(relations []relation, focus *session.Table) *diagram {
	d := &diagram{Crowded: len(relations) > fewLines}
	boxes := map[*session.Table]*tableBox{}
	boxOf := func(t *session.Table) *tableBox {
		if boxes[t] == nil {
			boxes[t] = &tableBox{link: link{t.Label(), address("/relations", paramsOf(t)), t == focus}, ID: len(d.Boxes), Label: ellipsis(t.Label(), longestLabel), depth: -1, row: -1}
			d.Boxes = append(d.Boxes, boxes[t])
		}
		return boxes[t]
	}
	for _, r := range relations {
		if from, to := boxOf(r.From), boxOf(r.To); from != to {
			from.parents, to.children = append(from.parents, to), append(to.children, from)
		}
	}
	for _, b := range d.Boxes {
		b.hang(map[*tableBox]bool{})
	}
	d.placeRows()
	d.placeColumns()
	for _, r := range relations {
		from, to := boxes[r.From], boxes[r.To]
		d.Lines = append(d.Lines, line{from.ID, to.ID, curve(from, to), r.title(), r.Guessed, from.main != to && from != to})
	}
	return d
}

// hang chooses the main parent: the deepest, and of those the one that fewest others refer
// to, since a list of codes is referred to by many. A circle of references is cut where it is met.
func (b *tableBox) hang(onPath map[*tableBox]bool) {
	if b.depth >= 0 {
		return
	}
	onPath[b] = true
	for _, parent := range b.parents {
		if onPath[parent] {
			continue
		}
		if parent.hang(onPath); b.main == nil || cmp.Or(parent.depth-b.main.depth, len(b.main.children)-len(parent.children)) > 0 {
			b.main = parent
		}
	}
	if onPath[b], b.depth = false, 0; b.main != nil {
		b.depth = b.main.depth + 1
	}
}

func (d *diagram) placeRows() {
	type slot struct{ depth, row int }
	taken, rows := map[slot]bool{}, 0
	var place func(b *tableBox)
	place = func(b *tableBox) {
		b.row, taken[slot{b.depth, rows}] = rows, true
		for _, child := range b.children {
			if child.main == b && child.row < 0 {
				place(child)
			}
		}
		rows = max(rows, b.row+1)
	}
	var loose []*tableBox // Nothing hangs from them.
	for _, b := range d.Boxes {
		if b.main == nil && len(b.children) > 0 && !slices.ContainsFunc(b.children, func(child *tableBox) bool { return child.main == b }) {
			loose = append(loose, b)
		} else if b.main == nil {
			place(b)
		}
	}
	for _, b := range loose { // Each goes to the nearest free place on the left of its first child.
		child := slices.MinFunc(b.children, func(x, y *tableBox) int { return x.depth - y.depth })
		b.depth = max(child.depth-1, 0)
		for b.row = max(child.row, 0); taken[slot{b.depth, b.row}]; b.row++ {
		}
		taken[slot{b.depth, b.row}], rows = true, max(rows, b.row+1)
	}
	d.Height = rows*rowPitch + 4
}

func (d *diagram) placeColumns() {
	widths := make([]int, len(d.Boxes))
	for _, b := range d.Boxes {
		widths[b.depth] = max(widths[b.depth], len([]rune(b.Label))*(characterWidth+1)+20)
	}
	for _, b := range d.Boxes {
		b.X, b.Y, b.Width = 2, 6+b.row*rowPitch, widths[b.depth]
		for _, width := range widths[:b.depth] {
			b.X += width + columnGap
		}
		d.Width = max(d.Width, b.X+b.Width+columnGap/2)
	}
}

// curve returns the path from a table to one that it refers to.
func curve(from, to *tableBox) string {
	fromY, toX, toY := from.Y+boxHeight/2, to.X+to.Width, to.Y+boxHeight/2
	switch {
	case from == to:
		return fmt.Sprintf("M%d %d c30 0 30 -14 0 -14", toX, toY+7)
	case from.depth <= to.depth:
		return fmt.Sprintf("M%d %d C%d %[2]d %[3]d %[4]d %[5]d %[4]d", from.X+from.Width, fromY, toX+columnGap/2, toY, toX)
	case from.main == to:
		return fmt.Sprintf("M%d %d H%d V%d H%d", from.X, fromY, toX+columnGap/2, toY, toX)
	}
	return fmt.Sprintf("M%d %d C%d %[2]d %[4]d %[5]d %[6]d %[5]d", from.X, fromY, from.X-columnGap/2, toX+columnGap/2, toY, toX)
}
