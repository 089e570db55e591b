package catalog

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// viewNamed finds a view by its name in SQL.
func (s *fileSet) viewNamed(schema, name string) *overlay.View {
	if v := s.overlay.View(schema, name); v != nil || schema == "" {
		return v
	}
	if v := s.overlay.View("", name); v != nil && (fold.Equal(schema, mainSchema) || fold.Equal(schema, s.ownDefault())) {
		return v
	}
	return nil
}

func (s *fileSet) schemaOf(v *overlay.View) string {
	if v.Attachment == "" {
		return s.ownDefault()
	}
	return v.Attachment
}

// viewRelation is a view for the planner, which binds its query in its place.
func (r *Resolver) viewRelation(v *overlay.View) *plan.Table {
	return &plan.Table{
		Table: memtable.New(storage.TableInfo{Name: v.Name}, nil), Schema: r.schemaOf(v), Name: v.Name, Caption: v.Caption, Comment: v.Comment,
		View: &plan.View{Text: v.Query, Query: v.Parsed, Dialect: v.Dialect, Names: viewNames{r, v}},
	}
}

// viewNames resolves the names in a view as its description means them, whatever
// the reader's default schema, but under the reader's rights.
type viewNames struct {
	*Resolver
	view *overlay.View
}

func (n viewNames) Database() string { return n.schemaOf(n.view) }

func (n viewNames) Table(schema, name string) (*plan.Table, error) {
	t, err := n.tableWithin(n.view.Attachment, schema, name)
	if err == nil && n.reads != nil && !slices.Contains(*n.reads, t.Schema+"."+t.Name) {
		*n.reads = append(*n.reads, t.Schema+"."+t.Name)
	}
	return t, err
}

// outerName returns the name in SQL of a schema that is named by the description
// attached under within.
func outerName(within, schema string) string {
	if within != "" && (schema == "" || fold.Equal(schema, mainSchema)) {
		return within
	}
	return source.Qualify(within, schema)
}

// findWithin is find for a name in the description attached under within.
func (s finder) findWithin(within, schema, name string) (*table, error) {
	if within == "" || schema != "" {
		return s.find(outerName(within, schema), name)
	}
	return minorLast(s, func(s finder) (*table, error) {
		in, err := s.scope(within)
		if err != nil {
			return nil, err
		}
		q := &search{finder: s, name: name}
		if found, err := q.inMount(in.mount); found != nil || err != nil {
			return found, err
		}
		return nil, q.failure(within)
	})
}

// describeView plans a view to learn its columns.
func (r *Resolver) describeView(v *overlay.View) (*plan.Table, error) {
	t, names := r.viewRelation(v), *r
	names.reads = &t.View.Reads
	all := &syntax.Select{Items: []syntax.Item{{Expr: &syntax.Star{}}}, From: &syntax.TableName{Schema: t.Schema, Name: t.Name}}
	conn, _ := r.Asker.Conn.(plan.Conn)
	statement, err := r.catalog.plan(plan.Request{Statement: &syntax.Query{Body: all}, Names: &names, Conn: conn, Args: func() []storage.Value { return nil }})
	if err != nil {
		return nil, cmp.Or(r.LocateInView(err), v.Fault(err))
	}
	info := &storage.TableInfo{Name: v.Name}
	for _, result := range statement.Results {
		info.Columns = append(info.Columns, storage.Column{Name: result.Name, Type: result.Type, Nullable: result.Nullable, Caption: result.Caption})
	}
	t.Table = &lazyTable{info, func() (storage.Table, error) {
		return nil, errs.New(errs.Unsupported, "%s is a view, which only a query can read", v.Name)
	}}
	return t, nil
}

// Views lists the views that the user can read, with their columns. One that has
// a fault is left out with a warning.
func (r *Resolver) Views() ([]*plan.Table, error) {
	views, _, err := r.listViews(nil, nil)
	return views, err
}

// listViews plans only the views that have one of these names, in one of these schemas.
func (r *Resolver) listViews(schemas, names *plan.Names) (views []*plan.Table, faulty []*overlay.View, _ error) {
	r.Snapshot.UseOnce()
	for _, v := range r.overlay.Views {
		if !names.Has(v.Name) || !schemas.Has(r.schemaOf(v)) {
			continue
		}
		switch t, err := r.describeView(v); {
		case err == nil:
			views = append(views, t)
		case isPassing(err) && !isMistake(err):
			return nil, nil, err
		case !r.hidesAnything():
			r.catalog.Warn(r.Warnings, leftOut(err))
			faulty = append(faulty, v)
		}
	}
	return views, faulty, nil
}

// isMistake tells an error of no kind that the planner found in a query from a
// failure of the system.
func isMistake(err error) bool {
	_, isSystems := errors.AsType[*fs.PathError](err)
	return !isSystems && !source.IsLocked(err) && !errors.Is(err, errs.Changed) && !errors.Is(err, live.ErrClosed)
}
