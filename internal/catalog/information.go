package catalog

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// request asks about the schemas that list gives. The answer is good for one query.
func (r *Resolver) request(list infoschema.Lister) *infoschema.Request {
	r.Snapshot.UseOnce()
	return &infoschema.Request{Asker: *r.Asker, Schemas: list, Find: func(schema, name string) *storage.TableInfo {
		if t, err := r.findOrUnite("", schema, name); err == nil {
			return &t.Info
		}
		return nil
	}}
}

// informationTable returns a table of information_schema, mysql or performance_schema.
func (r *Resolver) informationTable(schema, name string) (*plan.Table, error) {
	rows := r.request(r.allInformation).Table(schema, name)
	if rows == nil {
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

// allInformation describes at least what passes a filter, in every schema.
func (r *Resolver) allInformation(filter infoschema.Filter) ([]infoschema.Schema, error) {
	focused := r.focusedOn(filter)
	// A schema that is one file of a folder, or all its loose files, is found without the others.
	if names := filter.Schemas.Listed(); len(names) == 1 && r.home.folder != nil && !isVirtual(names[0]) {
		g, err := focused.groupNamed(names[0])
		if err == nil && fold.Equal(g.name, names[0]) && (len(g.schemas) != 1 || g.schemas[0].Findable()) {
			return r.information(filter, g)
		}
	}
	groups, err := focused.listSchemas()
	if err != nil {
		return nil, err
	}
	return r.information(filter, groups...)
}

// information describes what passes a filter in some schemas.
//
// A dump program is also told the names of what cannot be read. It heeds no warning, so it must
// fail on those, or else its dump would look whole.
func (r *Resolver) information(filter infoschema.Filter, groups ...*group) (schemas []infoschema.Schema, err error) {
	var defined map[string][]infoschema.Table
	if !filter.NoTables {
		defined, err = r.definedTables(filter)
	}
	for _, g := range groups {
		if !filter.Schemas.Has(g.name) || g.err != nil && r.Asker.Dump == infoschema.NoDump {
			continue
		}
		schema := infoschema.Schema{Name: g.name}
		if !filter.NoTables {
			schema.Tables = append(r.storedTables(g, filter), defined[g.name]...)
		}
		schemas = append(schemas, schema)
	}
	return schemas, err
}

func (r *Resolver) storedTables(g *group, filter infoschema.Filter) (tables []infoschema.Table) {
	for _, sc := range g.schemas {
		for _, t := range sc.Tables {
			switch name := sc.nameOf(t); {
			case !filter.Tables.Has(name) || !r.mayRefer(t, filter.Referred):
			case t.Broken == nil:
				tables = append(tables, r.tableInformation(sc.wrap(t)))
			case !sc.file.maySkip():
				tables = r.addUnreadable(tables, g.name, name)
			}
		}
	}
	for _, name := range g.unreadable {
		if filter.Tables.Has(name) {
			tables = r.addUnreadable(tables, g.name, name)
		}
	}
	return tables
}

// definedTables describes the unions and views of descriptions, by schema.
func (r *Resolver) definedTables(filter infoschema.Filter) (map[string][]infoschema.Table, error) {
	bySchema := map[string][]infoschema.Table{}
	unions, faultyUnions, err := r.unions(filter.Tables)
	for _, t := range unions {
		bySchema[t.schema.name] = append(bySchema[t.schema.name], r.tableInformation(t))
	}
	for _, u := range faultyUnions {
		schema := cmp.Or(u.Attachment, r.ownDefault())
		bySchema[schema] = r.addUnreadable(bySchema[schema], schema, u.Name)
	}
	if err != nil || filter.Referred != nil { // A view refers to nothing.
		return bySchema, err
	}
	views, faultyViews, err := r.listViews(filter.Schemas, filter.Tables)
	for _, v := range views {
		bySchema[v.Schema] = append(bySchema[v.Schema], r.viewInformation(v))
	}
	for _, v := range faultyViews {
		bySchema[r.schemaOf(v)] = r.addUnreadable(bySchema[r.schemaOf(v)], r.schemaOf(v), v.Name)
	}
	return bySchema, err
}

func (r *Resolver) addUnreadable(tables []infoschema.Table, schema, name string) []infoschema.Table {
	if r.Asker.Dump == infoschema.NoDump {
		return tables
	}
	return append(tables, infoschema.Table{TableInfo: &storage.TableInfo{Name: name}, Schema: schema})
}

func (r *Resolver) viewInformation(v *plan.Table) infoschema.Table {
	return infoschema.Table{
		TableInfo: v.Info(), Schema: v.Schema, Comment: cmp.Or(v.Comment, v.Caption), View: &infoschema.View{Query: v.View.Text},
		Modified: r.modified(fileKey{r.home.root, r.home.path}),
	}
}

func (r *Resolver) tableInformation(t *table) infoschema.Table {
	described := infoschema.Table{
		TableInfo: t.describe(), References: r.references(t), Schema: t.schema.name, Comment: cmp.Or(t.Comment, t.Caption),
		Countable: t.Uncountable == nil,
	}
	if t.union == nil {
		described.Modified = r.modified(t.schema.file.fileKey)
	} else {
		described.Modified = r.modified(fileKey{r.home.root, r.home.path})
	}
	for _, column := range t.Columns {
		described.AutoIncrement = append(described.AutoIncrement, column.Meta.True("auto_incriment"))
		described.Unreadable = append(described.Unreadable, column.Unreadable != nil)
	}
	return described
}
