package catalog

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/description"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// view is a view of a description, parsed.
type view struct {
	*description.View
	schema  string // that its description's data is attached under; empty for the source's own
	query   *syntax.Query
	dialect syntax.Dialect
	start   syntax.Pos // of its text
	tables  []*syntax.TableName
}

// firstViewPos starts the positions in views' texts. Each view has a stretch of its
// own, past any statement's, so an error's position says whose text it is in.
const firstViewPos = syntax.MaxLength + 1

// addViews parses a layer's views in the dialect that it states itself. That of the
// reader must not change what they mean.
func (l *loader) addViews(laid *layer) error {
	options, err := fillOptions(Options{}, laid.Options)
	if err != nil {
		return err
	}
	for i := range laid.Views {
		v := &view{View: &laid.Views[i], schema: laid.schema, dialect: options.Dialect(), start: firstViewPos}
		if len(l.views) > 0 {
			last := l.views[len(l.views)-1]
			v.start = last.start + syntax.Pos(len(last.Query)+1)
		}
		if l.view(v.schema, v.Name) != nil {
			return v.fault(errs.New(errs.Syntax, "the description beneath this one has a view of that name"))
		}
		if err := v.parse(); err != nil {
			return v.fault(err)
		}
		l.views = append(l.views, v)
	}
	return nil
}

func (v *view) fault(err error) error { return v.Place.Wrap(fmt.Errorf("view %s: %w", v.Name, err)) }

func (v *view) parse() error {
	parsed, err := syntax.Parse(v.Query, v.dialect)
	if err != nil {
		return err
	}
	var isQuery bool
	if v.query, isQuery = parsed.Statement.(*syntax.Query); !isQuery || len(parsed.Params) > 0 {
		return errs.New(errs.Syntax, "a view is a SELECT without placeholders")
	}
	var own []string // WITH tables
	walk(reflect.ValueOf(v.query), map[any]bool{}, func(node any) {
		switch node := node.(type) {
		case *syntax.Pos:
			*node += v.start
		case *syntax.TableName:
			v.tables = append(v.tables, node)
		case *syntax.CTE:
			own = append(own, fold.String(node.Name))
		}
	})
	v.tables = slices.DeleteFunc(v.tables, func(t *syntax.TableName) bool { return t.Schema == "" && slices.Contains(own, fold.String(t.Name)) })
	return nil
}

// walk visits the address of everything in a syntax tree once. It goes by
// reflection so that no kind of node can be forgotten.
func walk(v reflect.Value, seen map[any]bool, visit func(node any)) {
	if v.CanAddr() {
		node := v.Addr().Interface()
		if seen[node] {
			return
		}
		seen[node] = true
		visit(node)
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			walk(v.Elem(), seen, visit)
		}
	case reflect.Slice:
		for i := range v.Len() {
			walk(v.Index(i), seen, visit)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() {
				walk(v.Field(i), seen, visit)
			}
		}
	}
}

// view finds a view of the description whose data is attached under schema.
func (e *edition) view(schema, name string) *view {
	for _, v := range e.views {
		if fold.Equal(v.Name, name) && fold.Equal(v.schema, schema) {
			return v
		}
	}
	return nil
}

// checkViews fails if a view refers to itself. The planner catches the circles
// that depend on a file's own name for its schema.
func (e *edition) checkViews() error {
	sound := map[*view]bool{}
	var check func(v *view, path []*view) error
	check = func(v *view, path []*view) error {
		if i := slices.Index(path, v); i >= 0 {
			var names []string
			for _, step := range append(path[i:], v) {
				names = append(names, step.Name)
			}
			return v.fault(errs.New(errs.Syntax, "it refers to itself: %s; to read a table of the same name, give that another under tables, with from", strings.Join(names, " → ")))
		}
		for _, t := range v.tables {
			schema := v.schema
			if t.Schema != "" && !fold.Equal(t.Schema, mainSchema) {
				schema = qualify(schema, t.Schema)
			}
			if next := e.view(schema, t.Name); next != nil && !sound[next] {
				if err := check(next, append(path, v)); err != nil {
					return err
				}
			}
		}
		sound[v] = true
		return nil
	}
	for _, v := range e.views {
		if err := check(v, nil); err != nil {
			return err
		}
	}
	return nil
}

// LocateInView words an error whose position is in the text of a view. It returns
// nil for any other.
func (s *Snapshot) LocateInView(err error) error {
	offset, cause := errs.Unlocated(err)
	if cause == nil {
		return nil
	}
	pos := syntax.Pos(offset)
	for _, v := range slices.Backward(s.edition.views) {
		if pos >= v.start {
			return v.fault(errs.Locate(syntax.Locate(v.Query, pos-v.start), cause))
		}
	}
	return nil
}
