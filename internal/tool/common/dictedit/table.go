package dictedit

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/record"
	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/tool/load/sizing"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// The stored names of the tables that an Editor changes.
const (
	systemTable   = "$System"
	linksTable    = "$Schema_list"
	innerTable    = "$Scheme_references"
	externalTable = "$External_references"
	usersTable    = "$Scheme_users"
	rightsTable   = "$Scheme_right"
)

// column is a column as we create it.
type column struct {
	plfile.Field
	kind storage.Kind
}

func nameColumn(name string) column {
	return column{plfile.Field{Name: name, Type: plfile.UTF16, Size: 64}, storage.Text}
}

func textColumn(name string, size int) column {
	return column{plfile.Field{Name: name, Type: plfile.Chars, Size: size}, storage.Text}
}

func idColumn(name string) column {
	return column{plfile.Field{Name: name, Type: plfile.Hex, Size: sizing.IDSize}, storage.Int}
}

func flagColumn(name string) column {
	return column{plfile.Field{Name: name, Type: plfile.Logic, Size: 1}, storage.Logic}
}

var standardColumns = map[string][]column{
	systemTable:   {nameColumn("scheme_name"), nameColumn("parent_name"), nameColumn("code_page"), idColumn("scheme_tuple"), idColumn("last_tuple")},
	linksTable:    {nameColumn("schema_name"), textColumn("schema_path", 254), textColumn("schema_mode", 8), flagColumn("read_only"), idColumn("scheme_tuple")},
	innerTable:    {idColumn("parent_tuple"), idColumn("chield_tuple")},
	externalTable: {idColumn("parent_scheme"), idColumn("parent_tuple"), idColumn("chield_scheme"), idColumn("chield_tuple")},
	usersTable:    {idColumn("user_id"), nameColumn("user_name"), textColumn("password", rights.HashWidth), flagColumn("active")},
	rightsTable: {idColumn("user_id"), nameColumn("table_name"), nameColumn("field_name"), nameColumn("user_name"),
		textColumn("access_right", 6), textColumn("object_type", 1)},
}

// IsTable reports whether a stored name is that of a dictionary table.
func IsTable(name string) bool { return slices.Contains(rights.DictionaryTables, fold.String(name)) }

// table is a dictionary table in memory, with its deleted rows.
type table struct {
	def      plfile.Table
	standard []column
	kinds    []storage.Kind
	rows     [][]storage.Value
	changed  bool
}

// Load reads the dictionary tables of the file that the definition came from.
func (e *Editor) Load(stored []storage.Schema) error {
	for i, s := range e.Schemas {
		for _, table := range stored[i].Tables {
			name := table.Info().Name
			at := slices.IndexFunc(s.def.Tables, func(def plfile.Table) bool { return def.Name == name })
			if at >= 0 && IsTable(name) {
				if err := s.load(s.def.Tables[at], table); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// CopyFrom gives a schema that has no dictionary that of another file's schema.
func (s *Schema) CopyFrom(other *Schema) {
	for _, t := range other.tables {
		if len(t.rows) > 0 {
			copied := *t
			copied.def.Fields, copied.kinds, copied.rows, copied.changed = slices.Clone(t.def.Fields), slices.Clone(t.kinds), nil, true
			for _, row := range t.rows {
				copied.rows = append(copied.rows, slices.Clone(row))
			}
			s.tables = append(s.tables, &copied)
		}
	}
}

// HasTable reports whether the schema's definition has a table.
func (s *Schema) HasTable(name string) bool {
	return slices.ContainsFunc(s.def.Tables, func(def plfile.Table) bool { return fold.Equal(def.Name, name) })
}

func (s *Schema) load(def plfile.Table, stored storage.Table) error {
	t := &table{def: def}
	t.def.Fields = slices.Clone(def.Fields)
	records, err := record.ReadAll(stored)
	if err != nil {
		return err
	}
	for _, c := range stored.Info().Columns {
		t.kinds = append(t.kinds, c.Type.Kind)
	}
	for _, r := range records {
		row := make([]storage.Value, len(def.Fields))
		for i, f := range def.Fields {
			row[i] = r.Value(fold.String(f.Name))
		}
		t.rows = append(t.rows, row)
	}
	s.tables = append(s.tables, t)
	return nil
}

func (s *Schema) find(name string) *table {
	for _, t := range s.tables {
		if fold.Equal(t.def.Name, name) {
			return t
		}
	}
	return nil
}

// table returns a table, which is new and empty if the file lacks it.
func (s *Schema) table(name string) *table {
	t := s.find(name)
	if t == nil {
		t = &table{def: plfile.Table{Name: name}}
		for _, c := range standardColumns[name] {
			t.addColumn(c)
		}
		s.tables = append(s.tables, t)
	}
	t.standard = standardColumns[name]
	return t
}

func (t *table) addColumn(c column) {
	t.def.Fields, t.kinds = append(t.def.Fields, c.Field), append(t.kinds, c.kind)
	for i := range t.rows {
		var cell storage.Value
		if c.Name == "active" { // Without the column, every user was.
			cell = value.Logic(true)
		}
		t.rows[i] = append(t.rows[i], cell)
	}
}

func (t *table) column(name string) int {
	return slices.IndexFunc(t.def.Fields, func(f plfile.Field) bool { return fold.Equal(f.Name, name) })
}

// cells are values by the names of standard columns.
type cells map[string]storage.Value

// set changes a row, in the types that the table has.
func (t *table) set(row int, values cells) {
	for _, c := range t.standard {
		v, ok := values[c.Name]
		if !ok {
			continue
		}
		if t.column(c.Name) < 0 {
			t.addColumn(c)
		}
		at := t.column(c.Name)
		t.rows[row][at] = asKind(t.kinds[at], v)
	}
	t.changed = true
}

func asKind(kind storage.Kind, v storage.Value) storage.Value {
	switch {
	case kind == storage.Blob && v.Kind == storage.Text, kind == storage.Int && v.Kind == storage.Logic:
		v.Kind = kind
	case kind == storage.Text && v.Kind == storage.Logic:
		return value.Text("FT"[v.Int : v.Int+1])
	case kind == storage.Text && v.Kind == storage.Int:
		return value.Text(strconv.FormatInt(v.Int, 10))
	case kind != storage.Text && kind != storage.Blob && v.Kind == storage.Text:
		return record.As(storage.Int, v)
	}
	return v
}

func (t *table) add(values cells) {
	t.rows = append(t.rows, make([]storage.Value, len(t.def.Fields)))
	t.set(len(t.rows)-1, values)
}

// remove drops the live rows that match, and returns how many they were.
func (t *table) remove(matches func(record.Record) bool) int {
	found := t.where(matches)
	for _, r := range found {
		t.rows[r.row], t.changed = nil, true
	}
	t.rows = slices.DeleteFunc(t.rows, func(row []storage.Value) bool { return row == nil })
	return len(found)
}

// live returns the rows that are not marked deleted, and their positions.
func (t *table) live() (_ storage.Table, positions []int) {
	info := storage.TableInfo{Name: t.def.Name}
	var marks []int
	for i, f := range t.def.Fields {
		info.Columns = append(info.Columns, storage.Column{Name: f.Name, Type: storage.Type{Kind: t.kinds[i]}})
		if f.Logical == plfile.Deleted {
			marks = append(marks, i)
		}
	}
	var rows [][]storage.Value
	for i, row := range t.rows {
		if !slices.ContainsFunc(marks, func(mark int) bool { return !row[mark].IsNull() }) {
			rows, positions = append(rows, row), append(positions, i)
		}
	}
	return memtable.New(info, rows), positions
}

// entry is a live row and its position in its table.
type entry struct {
	record.Record
	row int
}

func (t *table) where(matches func(record.Record) bool) []entry {
	live, positions := t.live()
	records, _ := record.ReadAll(live) // Reading memory cannot fail.
	var found []entry
	for i, r := range records {
		if matches(r) {
			found = append(found, entry{r, positions[i]})
		}
	}
	return found
}

func named(column, name string) func(record.Record) bool {
	return func(r record.Record) bool { return fold.Equal(r.Text(column), strings.TrimSpace(name)) }
}

func everyRow(record.Record) bool { return true }

// define puts the table into a schema, with fields that hold its rows.
func (t *table) define(schema *plfile.Schema) error {
	page, err := charset.ForCodePage(cmp.Or(schema.CodePage, charset.UTF8))
	if err != nil {
		return err
	}
	for i := range t.def.Fields {
		var extent sizing.Extent
		for _, row := range t.rows {
			extent.Add(row[i])
		}
		sizing.Widen(&t.def.Fields[i], &extent, page)
	}
	if t.def.Capacity > 0 {
		t.def.Capacity = max(t.def.Capacity, int64(len(t.rows)))
	}
	if at := slices.IndexFunc(schema.Tables, func(def plfile.Table) bool { return def.Name == t.def.Name }); at >= 0 {
		schema.Tables[at] = t.def
	} else {
		schema.Tables = append(schema.Tables, t.def)
	}
	return nil
}
