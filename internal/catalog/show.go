package catalog

import (
	"cmp"
	"errors"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/catalog/sys"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Show implements [plan.Resolver].
func (r *Resolver) Show(statement *syntax.Show) (*plan.Table, error) {
	show, request := *statement, r.request(r.allInformation)
	var err error
	switch show.Kind {
	case syntax.ShowTables, syntax.ShowTableStatus, syntax.ShowCreateSchema, syntax.ShowTriggers, syntax.ShowEvents:
		show.Schema, request.Schemas, err = r.shownSchema(show.Schema)
	case syntax.ShowColumns, syntax.ShowIndex, syntax.ShowCreateTable, syntax.ShowCreateView:
		var named infoschema.Schema
		named, err = r.shownTable(&show)
		request.Schemas = only(named)
	case syntax.ShowGrants:
		if show.User != "" && !fold.Equal(show.User, r.Asker.User) {
			err = errs.New(errs.Access, "SHOW GRANTS tells only your own rights; sys.scheme_right has those of the users whom you manage")
		}
	}
	if err != nil {
		return nil, err
	}
	rows := request.Show(&show)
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
		described = r.viewInformation(found)
	}
	if described.View != nil && show.Kind == syntax.ShowCreateTable {
		show.Kind = syntax.ShowCreateView
	} else if described.View == nil && show.Kind == syntax.ShowCreateView {
		err = notFound("no view %q; it is a table, so use SHOW CREATE TABLE", show.Table)
	}
	return infoschema.Schema{Tables: []infoschema.Table{described}}, err
}

func only(schema infoschema.Schema) infoschema.Lister {
	return func(infoschema.Filter) ([]infoschema.Schema, error) { return []infoschema.Schema{schema}, nil }
}

// shownSchema finds a schema, or the default for "". It returns its spelling, and what lists it.
func (r *Resolver) shownSchema(name string) (string, infoschema.Lister, error) {
	var names []string
	switch name = cmp.Or(name, r.chosenSchema()); {
	case fold.Equal(name, informationSchema):
		names = infoschema.Names(name)
	case fold.Equal(name, sysSchema):
		names = sys.Names()
	default:
		g, err := r.focusedOn(noTables).groupNamed(name)
		if err == nil {
			return g.name, func(filter infoschema.Filter) ([]infoschema.Schema, error) {
				g, err := r.focusedOn(filter).groupNamed(name)
				if err != nil {
					return nil, err
				}
				return r.information(filter, g)
			}, nil
		}
		if names = infoschema.Names(name); names == nil || !errors.Is(err, errs.NotFound) {
			return "", nil, err
		}
		if r.Asker.Dump != infoschema.NoDump { // Loaded into a real server, they would replace its accounts.
			names = nil
		}
	}
	schema := infoschema.Schema{Name: fold.String(name)}
	for _, table := range names {
		schema.Tables = append(schema.Tables, infoschema.Table{TableInfo: &storage.TableInfo{Name: table}, Schema: schema.Name})
	}
	return schema.Name, only(schema), nil
}
