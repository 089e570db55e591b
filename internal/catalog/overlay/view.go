package overlay

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// View is a view of a description, parsed.
type View struct {
	*description.View
	Attachment string // of its description's data; empty for the source's own
	Parsed     *syntax.Query
	Dialect    syntax.Dialect
	start      syntax.Pos // of its text
	tables     []*syntax.TableName
}

// firstViewPos starts the positions in views' texts. Each view has a stretch of its
// own, past any statement's, so an error's position says whose text it is in.
const firstViewPos = syntax.MaxLength + 1

// addViews parses a layer's views in the dialect that it states itself. That of the
// reader must not change what they mean.
func (o *Overlay) addViews(laid *source.Layer) error {
	options, err := source.OptionsOf(laid.Description)
	if err != nil {
		return err
	}
	for i := range laid.Views {
		v := &View{View: &laid.Views[i], Attachment: laid.Attachment, Dialect: Dialect(&options), start: firstViewPos}
		if len(o.Views) > 0 {
			last := o.Views[len(o.Views)-1]
			v.start = last.start + syntax.Pos(len(last.Query)+1)
		}
		if o.Defines(v.Attachment, v.Name) {
			return v.Fault(errs.New(errs.Syntax, "the description beneath this one has a view or a union of that name"))
		}
		if err := v.parse(); err != nil {
			return v.Fault(err)
		}
		o.Views, o.views[viewName{fold.String(v.Attachment), fold.String(v.Name)}] = append(o.Views, v), v
	}
	return nil
}

// Fault puts the view's place and name before an error.
func (v *View) Fault(err error) error { return v.Wrap(fmt.Errorf("view %s: %w", v.Name, err)) }

func (v *View) parse() error {
	parsed, err := syntax.Parse(v.Query, v.Dialect)
	if err != nil {
		return err
	}
	var isQuery bool
	if v.Parsed, isQuery = parsed.Statement.(*syntax.Query); !isQuery || len(parsed.Params) > 0 {
		return errs.New(errs.Syntax, "a view is a SELECT without placeholders")
	}
	var own []string // WITH tables
	walk(reflect.ValueOf(v.Parsed), map[any]bool{}, func(node any) {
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

// viewName is an attachment and a name, both folded.
type viewName [2]string

// View finds a view of the description whose data is that attachment.
func (o *Overlay) View(attachment, name string) *View {
	return o.views[viewName{fold.String(attachment), fold.String(name)}]
}

// checkViews fails if a view refers to itself. The planner catches the circles
// that depend on a file's own name for its schema.
func (o *Overlay) checkViews() error {
	sound := map[*View]bool{}
	var check func(v *View, path []*View) error
	check = func(v *View, path []*View) error {
		if i := slices.Index(path, v); i >= 0 {
			var names []string
			for _, step := range append(path[i:], v) {
				names = append(names, step.Name)
			}
			return v.Fault(errs.New(errs.Syntax, "it refers to itself: %s; to read a table of the same name, give that another under tables, with from", strings.Join(names, " → ")))
		}
		for _, t := range v.tables {
			schema := v.Attachment
			if t.Schema != "" && !fold.Equal(t.Schema, MainSchema) {
				schema = source.Qualify(schema, t.Schema)
			}
			if next := o.View(schema, t.Name); next != nil && !sound[next] {
				if err := check(next, append(path, v)); err != nil {
					return err
				}
			}
		}
		sound[v] = true
		return nil
	}
	for _, v := range o.Views {
		if err := check(v, nil); err != nil {
			return err
		}
	}
	return nil
}

// LocateInView words an error whose position is in the text of a view. It returns
// nil for any other.
func (o *Overlay) LocateInView(err error) error {
	offset, cause := errs.Unlocated(err)
	if cause == nil {
		return nil
	}
	pos := syntax.Pos(offset)
	for _, v := range slices.Backward(o.Views) {
		if pos >= v.start {
			return v.Fault(errs.Locate(syntax.Locate(v.Query, pos-v.start), cause))
		}
	}
	return nil
}

// Dialect returns the dialect that the options choose.
func Dialect(o *source.Options) syntax.Dialect {
	switch {
	case o.MySQL8Dialect:
		return syntax.MySQL8
	case o.MySQLDialect:
		return syntax.MySQL
	}
	return syntax.Standard
}
