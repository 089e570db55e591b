// Package metadata describes the schemas, tables and columns of one state of a data
// file, and cuts that down to what one user may find. The catalog works from the cut
// copy alone, so what rights hide cannot reach it.
package metadata

import (
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/record"
	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// File is the metadata of a file. Once shared it never changes, and it does not keep the file open.
type File struct {
	format.Facts
	Schemas []*Schema
}

// Schema is a schema as its file has it.
type Schema struct {
	StoredName string
	CodePage   int
	Tables     []*Table // the user's tables that may be found

	Locked     error          // why nothing in the schema may be seen
	Grants     *rights.Grants // nil where there are no users
	Partial    bool           // some table or column is hidden or unreadable
	Policy     rights.Policy
	Dictionary map[string]*DictionaryTable // by folded name, without the $
}

// Table is a table of a [Schema].
type Table struct {
	Index   int               // among the schema's stored tables
	Info    storage.TableInfo // without what the user may not find
	Columns []Column          // parallel to info.Columns
	Keys    []int             // the stored number of each of info.Keys

	StoredName       string // which rights and the dictionary know it by
	Caption, Comment string
	Renamed          bool                 // info has a name from a description
	Entries          []*description.Table // that are about it
	References       []Reference          // that they state

	Restricted  bool  // info differs from the stored table's, or reads may be refused
	Uncountable error // why the rows may not be counted
	Broken      error // why a TPS table's definition cannot be read
}

// Column is what a [Table] knows of a column beside its Info.
type Column struct {
	Index      int           // among the stored columns
	Unreadable error         // why its values may not be used
	Meta       record.Record // its row of $Schema_meta, if any
}

// Read returns the metadata of a file's schemas. Users, rights and links are read
// from dictionary, which is the same schemas, or nil for a format without them.
func Read(facts format.Facts, schemas, dictionary []storage.Schema) (*File, error) {
	f := &File{Facts: facts}
	for i, stored := range schemas {
		schema := &Schema{StoredName: "main", CodePage: stored.CodePage}
		if dictionary != nil {
			schema.StoredName = dictionary[i].Name
			if err := schema.readDictionary(dictionary[i]); err != nil {
				return nil, err
			}
		}
		meta := schema.meta()
		for j, table := range stored.Tables {
			if dictionary != nil && isDictionary(table) {
				continue
			}
			t := newTable(table.Info(), meta)
			t.Index = j
			if table, ok := table.(interface{ Err() error }); ok {
				t.Broken = table.Err()
			}
			schema.Tables = append(schema.Tables, t)
		}
		f.Schemas = append(f.Schemas, schema)
	}
	return f, nil
}

func newTable(stored *storage.TableInfo, meta map[fieldName]record.Record) *Table {
	own := meta[nameField(stored.Name, "")]
	t := &Table{Info: *stored, StoredName: stored.Name, Caption: own.Text("caption"), Comment: own.Text("comment")}
	t.Columns = make([]Column, len(stored.Columns))
	for i, column := range stored.Columns {
		if t.Columns[i].Index = i; len(meta) > 0 {
			t.Columns[i].Meta = meta[nameField(stored.Name, column.Name)]
		}
	}
	for i := range stored.Keys {
		t.Keys = append(t.Keys, i)
	}
	return t
}

// visible returns the user's number for a stored column.
func (t *Table) visible(stored int) (int, bool) {
	return slices.BinarySearchFunc(t.Columns, stored, func(c Column, i int) int { return c.Index - i })
}

// Column returns the number of a column, or -1.
func (t *Table) Column(name string) int { return ColumnNamed(&t.Info, name) }

// ColumnNamed returns the number of a column, or -1.
func ColumnNamed(info *storage.TableInfo, name string) int {
	if i := slices.IndexFunc(info.Columns, func(c storage.Column) bool { return fold.Equal(c.Name, name) }); i >= 0 {
		return i
	}
	return slices.IndexFunc(info.Columns, func(c storage.Column) bool {
		return slices.ContainsFunc(c.Aliases, func(alias string) bool { return fold.Equal(alias, name) })
	})
}

// Table finds a table in any letter case, preferring the case given.
func (s *Schema) Table(name string) (match *Table) {
	for _, t := range s.Tables {
		if t.Info.Name == name {
			return t
		}
		if match == nil && fold.Equal(t.Info.Name, name) {
			match = t
		}
	}
	return match
}

// StoredTable finds a table by the name that the file and its dictionary have for it.
func (s *Schema) StoredTable(name string) *Table {
	if i := slices.IndexFunc(s.Tables, func(t *Table) bool { return fold.Equal(t.StoredName, name) }); i >= 0 {
		return s.Tables[i]
	}
	return nil
}

// Findable reports whether the schema exists for the user.
func (s *Schema) Findable() bool {
	return s.Locked == nil && (len(s.Tables) > 0 || s.Grants.Finds(rights.Object{}))
}

// Finds implements plan.Rights. A column that may not be found is not in info.
func (t *Table) Finds(int) bool { return true }

// Read implements plan.Rights.
func (t *Table) Read(column int) error {
	if column == storage.RowIDColumn {
		return t.Uncountable
	}
	return t.Columns[column].Unreadable
}

// Broken returns why a table of the schema cannot be read, if one cannot.
func (s *Schema) Broken() error {
	for _, t := range s.Tables {
		if t.Broken != nil {
			return t.Broken
		}
	}
	return nil
}

// Reference is a reference as a description states it.
type Reference struct {
	description.Reference
	Attachment string // of the description's data
}

// Readable returns the tables whose definitions could be read.
func (s *Schema) Readable() []*Table {
	return slices.DeleteFunc(slices.Clone(s.Tables), func(t *Table) bool { return t.Broken != nil })
}
