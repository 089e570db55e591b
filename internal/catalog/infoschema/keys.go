package infoschema

import (
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// primaryName is the name of every primary key in MySQL; ORMs know it by that.
const primaryName = "PRIMARY"

// key is a key under MySQL's conventions.
type key struct {
	storage.Key
	storedName string
}

// keys returns the keys that have columns, the one primary key first.
func (t *Table) keys() []key {
	var keys []key
	for _, stored := range t.Keys {
		k := key{stored, stored.Name}
		k.Unique = k.Unique || k.Primary
		switch {
		case len(k.Parts) == 0:
		case k.Primary && (len(keys) == 0 || !keys[0].Primary):
			k.Name = primaryName
			keys = append([]key{k}, keys...)
		default:
			k.Primary = false
			keys = append(keys, k)
		}
	}
	return keys
}

func statisticsRows(t described, add func(memtable.Row)) {
	for _, key := range t.keys() {
		for i, part := range key.Parts {
			column := t.Columns[part.Column]
			row := memtable.Row{
				"NON_UNIQUE": value.Int(1), "INDEX_SCHEMA": memtable.Text(t.Schema), "INDEX_NAME": memtable.Text(key.Name),
				"SEQ_IN_INDEX": value.Int(i + 1), "COLUMN_NAME": memtable.Text(column.Name), "COLLATION": memtable.Text("A"),
				"NULLABLE": empty, "INDEX_TYPE": memtable.Text("BTREE"), "COMMENT": empty, "INDEX_COMMENT": empty,
				"IS_VISIBLE": yesNo(key.Seekable),
			}
			if key.Unique {
				row["NON_UNIQUE"] = value.Int(0)
			}
			if key.Unique && t.Countable && i == len(key.Parts)-1 {
				row["CARDINALITY"] = value.Int(t.Rows)
			} else if t.MySQL8 { // MySQL says 0 when it has not counted, and Connector/ODBC crashes on a NULL.
				row["CARDINALITY"] = value.Int(0)
			}
			if part.Descending {
				row["COLLATION"] = memtable.Text("D")
			}
			if column.Nullable {
				row["NULLABLE"] = yesNo(true)
			}
			if part.NoCase {
				row["COMMENT"] = memtable.Text("nocase")
			}
			if key.Name != key.storedName {
				row["INDEX_COMMENT"] = memtable.Text(key.storedName)
			}
			add(row)
		}
	}
}

func (t *Table) foreignKeyName(i int) string { return fmt.Sprintf("%s_ibfk_%d", t.Name, i+1) }

func constraintRows(t described, add func(memtable.Row)) {
	constraint := func(name, kind string) {
		add(memtable.Row{"CONSTRAINT_NAME": memtable.Text(name), "CONSTRAINT_TYPE": memtable.Text(kind), "ENFORCED": yesNo(true)})
	}
	for _, key := range t.keys() {
		if key.Primary {
			constraint(key.Name, "PRIMARY KEY")
		} else if key.Unique {
			constraint(key.Name, "UNIQUE")
		}
	}
	for i := range t.References {
		constraint(t.foreignKeyName(i), "FOREIGN KEY")
	}
}

func keyColumnRows(t described, add func(memtable.Row)) {
	for _, key := range t.keys() {
		for i, part := range key.Parts {
			if key.Unique {
				add(memtable.Row{
					"CONSTRAINT_NAME": memtable.Text(key.Name), "ORDINAL_POSITION": value.Int(i + 1),
					"COLUMN_NAME": memtable.Text(t.Columns[part.Column].Name),
				})
			}
		}
	}
	for i, r := range t.References {
		for n, column := range r.Columns {
			add(memtable.Row{
				"CONSTRAINT_NAME": memtable.Text(t.foreignKeyName(i)), "COLUMN_NAME": memtable.Text(t.Columns[column].Name),
				"ORDINAL_POSITION": value.Int(n + 1), "POSITION_IN_UNIQUE_CONSTRAINT": value.Int(n + 1),
				"REFERENCED_TABLE_SCHEMA": memtable.Text(r.Schema), "REFERENCED_TABLE_NAME": memtable.Text(r.Table),
				"REFERENCED_COLUMN_NAME": memtable.Text(r.Key[n]),
			})
		}
	}
}

func foreignKeyRows(t described, add func(memtable.Row)) {
	for i, r := range t.References {
		add(memtable.Row{
			"CONSTRAINT_NAME": memtable.Text(t.foreignKeyName(i)), "REFERENCED_TABLE_NAME": memtable.Text(r.Table),
			"UNIQUE_CONSTRAINT_CATALOG": catalogName, "UNIQUE_CONSTRAINT_SCHEMA": memtable.Text(r.Schema),
			"MATCH_OPTION": memtable.Text("NONE"), "UPDATE_RULE": memtable.Text("NO ACTION"), "DELETE_RULE": memtable.Text("NO ACTION"),
			"UNIQUE_CONSTRAINT_NAME": t.referencedKey(r),
		})
	}
}

// referencedKey names the unique key that a foreign key refers to.
func (r *Request) referencedKey(foreign plan.Reference) storage.Value {
	if t := (Table{TableInfo: r.Find(foreign.Schema, foreign.Table)}); t.TableInfo != nil {
		for _, key := range t.keys() {
			if key.Unique && len(key.Parts) == len(foreign.Key) && !slices.ContainsFunc(foreign.Key, func(name string) bool {
				return !slices.ContainsFunc(key.Parts, func(p storage.KeyPart) bool { return fold.Equal(t.Columns[p.Column].Name, name) })
			}) {
				return memtable.Text(key.Name)
			}
		}
	}
	return memtable.Null
}
