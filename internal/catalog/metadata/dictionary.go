package metadata

import (
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/record"
	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// DictionaryTable is one of a schema's dictionary tables.
type DictionaryTable struct {
	Index   int             // among the schema's tables
	Columns []string        // folded
	Records []record.Record // nil for the tables of references, which are streamed
	err     error           // why the records could not be read
}

func isDictionary(table storage.Table) bool {
	return slices.Contains(rights.DictionaryTables, fold.String(table.Info().Name))
}

// isDamage tells an error that the file will always give from a failure to read it.
func isDamage(err error) bool { return errors.Is(err, errs.Corrupt) || errors.Is(err, errs.Limit) }

// readDictionary reads a PLDATA schema's dictionary. Damage to the users or
// their rights locks the schema.
func (s *Schema) readDictionary(stored storage.Schema) (err error) {
	if s.Policy, err = rights.ReadPolicy(stored); isDamage(err) {
		s.Locked = err
		return nil
	} else if err != nil {
		return err
	}
	s.Dictionary = map[string]*DictionaryTable{}
	for i, table := range stored.Tables {
		if !isDictionary(table) {
			continue
		}
		name, t := fold.String(table.Info().Name)[1:], &DictionaryTable{Index: i}
		s.Dictionary[name] = t
		for _, column := range table.Info().Columns {
			t.Columns = append(t.Columns, fold.String(column.Name))
		}
		if name == "scheme_references" || name == "external_references" {
			continue
		}
		if t.Records, t.err = record.ReadAll(table); t.err != nil && !isDamage(t.err) {
			return t.err
		}
	}
	return nil
}

// Records returns the rows of a dictionary table, named without its $. A table
// that is not stored has none.
func (s *Schema) Records(table string) ([]record.Record, error) {
	if t := s.Dictionary[table]; t != nil {
		return t.Records, t.err
	}
	return nil, nil
}

// fieldName is a table and one of its fields, both folded. With an empty field
// it stands for the table.
type fieldName struct{ table, field string }

func nameField(table, field string) fieldName {
	return fieldName{fold.String(table), fold.String(field)}
}

// meta indexes $Schema_meta. Damage to it is reported by what needs it.
func (s *Schema) meta() map[fieldName]record.Record {
	records, _ := s.Records("schema_meta")
	meta := make(map[fieldName]record.Record, len(records))
	for _, r := range records {
		meta[nameField(r.Text("table_name"), r.Text("field_name"))] = r
	}
	return meta
}
