package catalog

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/catalog/sys"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// request asks about the schemas that list gives. The answer is good for one query.
func (r *Resolver) request(list func() ([]*group, error)) *infoschema.Request {
	r.Snapshot.UseOnce()
	return &infoschema.Request{Asker: *r.Asker, Schemas: sync.OnceValues(func() ([]infoschema.Schema, error) {
		groups, err := list()
		if err != nil {
			return nil, err
		}
		return r.information(groups...)
	})}
}

// information describes schemas, with their unions and views.
func (r *Resolver) information(groups ...*group) ([]infoschema.Schema, error) {
	views, err := r.Views()
	unions, unionsErr := r.unions()
	schemas := make([]infoschema.Schema, len(groups))
	for i, g := range groups {
		schemas[i].Name = g.name
		for _, t := range tablesOf(g.schemas) {
			schemas[i].Tables = append(schemas[i].Tables, r.tableInformation(t))
		}
		for _, t := range unions {
			if t.schema.name == g.name {
				schemas[i].Tables = append(schemas[i].Tables, r.tableInformation(t))
			}
		}
		for _, v := range views {
			if v.Schema == g.name {
				schemas[i].Tables = append(schemas[i].Tables, viewInformation(v))
			}
		}
	}
	return schemas, cmp.Or(err, unionsErr)
}

func viewInformation(v *plan.Table) infoschema.Table {
	return infoschema.Table{TableInfo: v.Info(), Schema: v.Schema, Comment: cmp.Or(v.Comment, v.Caption), View: &infoschema.View{Query: v.View.Text}}
}

// informationTable returns a table of information_schema, mysql or performance_schema.
func (r *Resolver) informationTable(schema, name string) (*plan.Table, error) {
	rows, err := r.request(r.listSchemas).Table(schema, name)
	if err != nil {
		return nil, err
	} else if rows == nil {
		return nil, noVirtualTable(schema, name, infoschema.Names(schema))
	}
	return &plan.Table{Table: rows, Schema: fold.String(schema), Name: rows.Info().Name, NoCase: infoschema.TextColumns(rows.Info())}, nil
}

// isMySQLs reports whether a table that was not found is one of MySQL's own.
// A schema of the source that has the name mysql comes first.
func isMySQLs(schema, name string, err error) bool {
	return errors.Is(err, errs.NotFound) && slices.Contains(infoschema.Names(schema), fold.String(name))
}

func noVirtualTable(schema, name string, names []string) error {
	hint := errs.Suggest(name, names)
	if hint == "" {
		hint = "; SHOW TABLES FROM " + schema + " lists them"
	}
	return notFound("no table %q%s", schema+"."+name, hint)
}

func (r *Resolver) tableInformation(t *table) infoschema.Table {
	described := infoschema.Table{TableInfo: t.describe(), References: r.references(t), Schema: t.schema.name, Comment: cmp.Or(t.Comment, t.Caption), Countable: t.Uncountable == nil}
	for _, column := range t.Columns {
		described.AutoIncrement = append(described.AutoIncrement, column.Meta.True("auto_incriment"))
		described.Unreadable = append(described.Unreadable, column.Unreadable != nil)
	}
	return described
}

// Show implements [plan.Resolver].
func (r *Resolver) Show(statement *syntax.Show) (*plan.Table, error) {
	show, request := *statement, r.request(r.listSchemas)
	var named infoschema.Schema
	var err error
	switch show.Kind {
	case syntax.ShowTables, syntax.ShowTableStatus, syntax.ShowCreateSchema, syntax.ShowTriggers, syntax.ShowEvents:
		named, err = r.shownSchema(show.Schema)
	case syntax.ShowColumns, syntax.ShowIndex, syntax.ShowCreateTable, syntax.ShowCreateView:
		named, err = r.shownTable(&show)
	case syntax.ShowGrants:
		if show.User != "" && !fold.Equal(show.User, r.Asker.User) {
			err = errs.New(errs.Access, "SHOW GRANTS tells only your own rights; sys.scheme_right has those of the users whom you manage")
		}
	}
	if err != nil {
		return nil, err
	}
	if named.Name != "" || named.Tables != nil {
		request.Schemas = func() ([]infoschema.Schema, error) { return []infoschema.Schema{named}, nil }
	}
	rows, err := request.Show(&show)
	if err != nil {
		return nil, err
	}
	return &plan.Table{Table: rows, Name: rows.Info().Name, NoCase: infoschema.TextColumns(rows.Info())}, nil
}

// shownTable returns a schema of the one table that show names. As in MySQL,
// SHOW CREATE TABLE of a view becomes SHOW CREATE VIEW.
func (r *Resolver) shownTable(show *syntax.Show) (infoschema.Schema, error) {
	found, err := r.Table(show.Schema, show.Table)
	if err != nil {
		return infoschema.Schema{}, err
	}
	described := infoschema.Table{TableInfo: found.Info(), Schema: found.Schema}
	if t := r.resolved[found]; t != nil {
		described = r.tableInformation(t)
	} else if found.View != nil {
		if found, err = r.describeView(found.View.Names.(viewNames).view); err != nil {
			return infoschema.Schema{}, err
		}
		described = viewInformation(found)
	}
	if described.View != nil && show.Kind == syntax.ShowCreateTable {
		show.Kind = syntax.ShowCreateView
	} else if described.View == nil && show.Kind == syntax.ShowCreateView {
		err = notFound("no view %q; it is a table, so use SHOW CREATE TABLE", show.Table)
	}
	return infoschema.Schema{Tables: []infoschema.Table{described}}, err
}

// shownSchema describes a schema, or the default for "".
func (r *Resolver) shownSchema(name string) (infoschema.Schema, error) {
	var names []string
	switch name = cmp.Or(name, r.chosenSchema()); {
	case fold.Equal(name, informationSchema):
		names = infoschema.Names(name)
	case fold.Equal(name, sysSchema):
		names = sys.Names()
	default:
		g, err := r.groupNamed(name)
		if err == nil {
			schemas, err := r.information(g)
			return schemas[0], err
		}
		if names = infoschema.Names(name); names == nil || !errors.Is(err, errs.NotFound) {
			return infoschema.Schema{}, err
		}
	}
	schema := infoschema.Schema{Name: fold.String(name)}
	for _, table := range names {
		schema.Tables = append(schema.Tables, infoschema.Table{TableInfo: &storage.TableInfo{Name: table}, Schema: schema.Name})
	}
	return schema, nil
}
