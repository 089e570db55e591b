package sys

import (
	"strconv"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// These make the dictionary's rows for a schema that stores none.

func deriveSystem(sc *Schema, add func(memtable.Row)) {
	row := memtable.Row{"scheme_name": memtable.Text(sc.Name), "parent_name": memtable.Text(sc.Parent), "code_page": memtable.Text(strconv.Itoa(sc.CodePage))}
	if sc.File.Format.Dictionary {
		row["scheme_name"], row["last_tuple"] = memtable.Text(sc.StoredName), value.Int(sc.File.LastID)
	}
	add(row)
}

// logicalTypes has the dictionary's letter for each kind that has one.
var logicalTypes = map[storage.Kind]string{
	storage.Bool: "L", storage.Logic: "L", storage.Int: "I", storage.Float: "R", storage.Decimal: "N",
	storage.Text: "C", storage.Date: "D", storage.DateTime: "D",
}

func deriveFields(sc *Schema, add func(memtable.Row)) {
	for _, t := range sc.Readable() {
		position := 0
		for _, column := range t.Info.Columns {
			if column.Hidden {
				continue
			}
			position++
			row := memtable.Row{
				"table_name": memtable.Text(sc.NameOf(t)), "field_name": memtable.Text(column.Name), "field_pos": value.Int(position),
				"field_type": memtable.Text(logicalTypes[column.Type.Kind]), "field_len": value.Int(column.Type.Size),
				"caption": memtable.Text(column.Caption), "comment": memtable.Text(column.Comment), "auto_incriment": value.Logic(false),
			}
			if column.Type.Scale != storage.VaryingScale {
				row["field_dec"] = value.Int(column.Type.Scale)
			}
			for _, name := range []string{"section", "look_table", "look_field", "display_field", "look_scheme"} {
				row[name] = memtable.Text("")
			}
			add(row)
		}
	}
}

func deriveKeys(sc *Schema, add func(memtable.Row)) {
	for _, t := range sc.Readable() {
		for _, key := range t.Info.Keys {
			for i, part := range key.Parts {
				add(memtable.Row{
					"table_name": memtable.Text(sc.NameOf(t)), "key_name": memtable.Text(key.Name), "position": value.Int(i + 1),
					"field_name": memtable.Text(t.Info.Columns[part.Column].Name), "is_primary": value.Logic(key.Primary),
					"is_unique": value.Logic(key.Unique || key.Primary), "nocase": value.Logic(part.NoCase),
				})
			}
		}
	}
}
