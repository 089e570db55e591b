// Package sys makes the tables of the schema sys, each of which is one dictionary
// table of every schema. For a format without a dictionary, the rows are derived.
package sys

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/concat"
	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/record"
	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Schema is a schema of a file, as the user sees it.
type Schema struct {
	*metadata.Schema
	Name   string // in SQL
	File   *metadata.File
	Parent string // the name of its first link to a parent, if any

	NameOf func(*metadata.Table) string                 // in SQL
	Open   func(*metadata.Table) (storage.Table, error) // as far as the user may read it
	Stored func(index int) (storage.Table, error)       // whatever the user's rights
}

// definition is a table of the schema sys: one dictionary table of every schema.
type definition struct {
	name    string
	columns string

	// shows, if set, reports whether the user may see a stored row. It may
	// blank the cells that name what the user cannot find.
	shows func(sc *Schema, r record.Record, row memtable.Row) bool

	// derive, if set, gives the rows of a schema that stores no such table.
	derive func(sc *Schema, add func(memtable.Row))

	// stream, if set, gives tables to read the rows from while the query runs.
	stream func(sc *Schema, t *definition, columns []storage.Column) ([]concat.Part, error)
}

// The password of scheme_users is not among these columns, so no query can reach it.
var definitions = []*definition{
	{name: "system", columns: "scheme_name parent_name code_page scheme_tuple:int last_tuple:int in_schema", derive: deriveSystem},
	{name: "schema_list", columns: "schema_name schema_path schema_mode read_only:logic scheme_tuple:int in_schema"},
	{name: "schema_meta", columns: `table_name field_name field_pos:int field_type field_len:int field_dec:int caption section
		comment auto_incriment:logic look_table look_field display_field look_scheme in_schema`, shows: showsField, derive: deriveFields},
	{name: "scheme_references", columns: "parent_tuple:int chield_tuple:int in_schema", stream: streamStored},
	{name: "external_references", columns: "parent_scheme:int parent_tuple:int chield_scheme:int chield_tuple:int in_schema", stream: streamStored},
	{name: "scheme_users", columns: "user_id:int user_name active:logic in_schema", shows: showsUser},
	{name: "scheme_right", columns: "user_id:int table_name field_name user_name access_right object_type in_schema", shows: showsRule},
	{name: "access_list", columns: "in_schema"},
	{name: "scheme_keys", columns: `table_name key_name position:int field_name is_primary:logic is_unique:logic nocase:logic
		in_schema`, shows: showsKey, derive: deriveKeys},
	{name: "tuples", columns: "tuple:int in_schema table_name", stream: streamTuples},
}

// Names lists the tables.
func Names() []string {
	names := make([]string, len(definitions))
	for i, t := range definitions {
		names[i] = t.name
	}
	return names
}

// Table returns the table that has one of [Names]. Each of groups is the files' schemas that make one schema in SQL.
func Table(name string, groups [][]*Schema) (_ *plan.Table, err error) {
	t := definitions[slices.Index(Names(), name)]
	var schemas []*Schema
	for _, group := range groups {
		for i, sc := range group {
			// The files that make a folder's main are one schema, with one row in system.
			if t.grants(sc).Finds(t.object("")) && (i == 0 || t.name != "system") {
				schemas = append(schemas, sc)
			}
		}
	}
	columns, access := t.columnsFor(schemas)
	var rows storage.Table
	if t.stream != nil {
		rows, err = t.concat(schemas, columns)
	} else {
		rows, err = t.load(schemas, columns)
	}
	if err != nil {
		return nil, err
	}
	return &plan.Table{Table: rows, Schema: "sys", Name: t.name, Rights: access}, nil
}

// grants returns the rights that decide whether the table itself may be read.
func (t *definition) grants(sc *Schema) *rights.Grants {
	if t.shows != nil || t.name == "tuples" {
		return sc.Grants.ForListings()
	}
	return sc.Grants
}

// object is what rights on the table, or on a field of it, are held on.
func (t *definition) object(field string) rights.Object {
	return rights.Object{Table: t.name, Field: field}
}

// columnsFor returns the columns that the user may find in all of the schemas,
// and why some may not be read.
func (t *definition) columnsFor(schemas []*Schema) ([]storage.Column, *metadata.Table) {
	all := memtable.Columns(t.columns)
	if t.name == "access_list" {
		all = append(accessListColumns(schemas), all...)
	}
	var columns []storage.Column
	access := &metadata.Table{}
	for _, column := range all {
		field := t.object(column.Name)
		if slices.ContainsFunc(schemas, func(sc *Schema) bool { return !t.grants(sc).Finds(field) }) {
			continue
		}
		var c metadata.Column
		for _, sc := range schemas {
			if !t.grants(sc).Reads(field) {
				c.Unreadable = metadata.Refusal(sc.Grants, "column", "sys."+t.name+"."+column.Name)
			}
		}
		columns, access.Columns = append(columns, column), append(access.Columns, c)
	}
	if len(columns) > 0 && !slices.ContainsFunc(access.Columns, func(c metadata.Column) bool { return c.Unreadable == nil }) {
		access.Uncountable = access.Columns[0].Unreadable
	}
	return columns, access
}

// accessListColumns returns the stored columns of Access_list, as text: the
// format lists the table's rows but does not name its columns.
func accessListColumns(schemas []*Schema) []storage.Column {
	var columns []storage.Column
	for _, sc := range schemas {
		if stored := sc.Dictionary["access_list"]; stored != nil {
			for _, name := range stored.Columns {
				if name != "in_schema" && !slices.ContainsFunc(columns, func(c storage.Column) bool { return c.Name == name }) {
					columns = append(columns, storage.Column{Name: name, Type: storage.Type{Kind: storage.Text}, Nullable: true})
				}
			}
		}
	}
	if columns == nil {
		return memtable.Columns("access_right comment")
	}
	return columns
}

func (t *definition) load(schemas []*Schema, columns []storage.Column) (storage.Table, error) {
	b := memtable.Builder{Columns: columns}
	for _, sc := range schemas {
		add := func(row memtable.Row) {
			row["in_schema"] = memtable.Text(sc.Name)
			b.Add(row)
		}
		if sc.Dictionary[t.name] == nil && t.derive != nil {
			t.derive(sc, add)
		}
		records, err := sc.Records(t.name)
		if err != nil {
			return nil, err
		}
		for _, r := range records {
			row := memtable.Row{}
			for _, column := range columns {
				row[column.Name] = record.As(column.Type.Kind, r.Value(column.Name))
			}
			if t.shows == nil || t.shows(sc, r, row) {
				add(row)
			}
		}
	}
	return b.Table(t.name), nil
}

func (t *definition) concat(schemas []*Schema, columns []storage.Column) (storage.Table, error) {
	var parts []concat.Part
	for _, sc := range schemas {
		more, err := t.stream(sc, t, columns)
		if err != nil {
			return nil, err
		}
		parts = append(parts, more...)
	}
	return concat.New(storage.TableInfo{Name: t.name, Columns: columns}, parts)
}

func streamStored(sc *Schema, t *definition, columns []storage.Column) ([]concat.Part, error) {
	stored := sc.Dictionary[t.name]
	if stored == nil {
		return nil, nil
	}
	rows, err := sc.Stored(stored.Index)
	if err != nil {
		return nil, err
	}
	part := concat.Part{Table: rows}
	for _, column := range columns {
		source := concat.Column{Number: slices.Index(stored.Columns, column.Name)}
		if column.Name == "in_schema" {
			source = concat.Constant(memtable.Text(sc.Name))
		}
		part.Columns = append(part.Columns, source)
	}
	return []concat.Part{part}, nil
}

// streamTuples reads the rows' own ids, where the user may.
func streamTuples(sc *Schema, _ *definition, columns []storage.Column) ([]concat.Part, error) {
	if _, err := sc.Records("schema_meta"); err != nil {
		return nil, err
	}
	var parts []concat.Part
	for _, t := range sc.Readable() {
		id := slices.IndexFunc(t.Columns, func(c metadata.Column) bool {
			return fold.Equal(c.Meta.Text("field_type"), "T") && c.Meta.True("auto_incriment")
		})
		if id < 0 || t.Read(id) != nil {
			continue
		}
		rows, err := sc.Open(t)
		if err != nil {
			return nil, err
		}
		sources := map[string]concat.Column{
			"tuple": {Number: id}, "in_schema": concat.Constant(memtable.Text(sc.Name)), "table_name": concat.Constant(memtable.Text(sc.NameOf(t))),
		}
		part := concat.Part{Table: rows}
		for _, column := range columns {
			part.Columns = append(part.Columns, sources[column.Name])
		}
		parts = append(parts, part)
	}
	return parts, nil
}

func showsField(sc *Schema, r record.Record, row memtable.Row) bool {
	for _, column := range []string{"look_field", "display_field"} {
		target := cmp.Or(r.Text("look_scheme"), sc.StoredName)
		if table := r.Text("look_table"); table != "" && !sc.File.Shows(sc.Schema, target, table, r.Text(column)) {
			for _, name := range []string{"look_scheme", "look_table", "look_field", "display_field"} {
				delete(row, name)
			}
		}
	}
	return sc.Grants.Finds(rights.Object{Table: r.Text("table_name"), Field: r.Text("field_name")})
}

// showsKey hides the whole of a key that has a hidden part.
func showsKey(sc *Schema, r record.Record, _ memtable.Row) bool {
	if !sc.Partial {
		return true
	}
	table, key := r.Text("table_name"), r.Text("key_name")
	return !slices.ContainsFunc(sc.Dictionary["scheme_keys"].Records, func(part record.Record) bool {
		return fold.Equal(part.Text("table_name"), table) && fold.Equal(part.Text("key_name"), key) &&
			!sc.Grants.Finds(rights.Object{Table: table, Field: part.Text("field_name")})
	})
}

func showsUser(sc *Schema, r record.Record, _ memtable.Row) bool {
	_, hasID := r.Int("user_id")
	return (hasID || r.Text("user_name") != "") && sc.Grants.SeesUser(r.Text("user_name"))
}

func showsRule(sc *Schema, r record.Record, _ memtable.Row) bool {
	id, hasID := r.Int("user_id")
	if !hasID || sc.Grants == nil {
		return hasID
	}
	holder := "" // A rule of no user is the business of whoever manages the schema.
	if i := slices.IndexFunc(sc.Policy.Users, func(u rights.User) bool { return u.ID == id }); i >= 0 {
		holder = sc.Policy.Users[i].Name
	}
	// A row may name more than its object_type uses.
	table, field, user := r.Text("table_name"), r.Text("field_name"), r.Text("user_name")
	return sc.Grants.SeesUser(holder) &&
		(table == "" || sc.Grants.Finds(rights.Object{Table: table, Field: field})) &&
		(user == "" || sc.Grants.Finds(rights.Object{User: user}))
}
