package catalog

import (
	"strconv"

	"github.com/pldata-go/pldata/internal/catalog/virtual"
	"github.com/pldata-go/pldata/storage"
)

// These make the dictionary's rows for a schema that stores none.

func deriveSystem(sc *schema, add func(virtual.Row)) {
	row := virtual.Row{"scheme_name": virtual.Text(sc.name), "parent_name": virtual.Text(""), "code_page": virtual.Text(strconv.Itoa(sc.codePage))}
	if sc.file.kind == PLDATA {
		row["scheme_name"], row["last_tuple"] = virtual.Text(sc.schemaOutline.name), virtual.Int(sc.file.lastID)
	}
	for _, l := range sc.links() {
		if l.parent {
			row["parent_name"] = virtual.Text(l.name)
			break
		}
	}
	add(row)
}

// logicalTypes has the dictionary's letter for each kind that has one.
var logicalTypes = map[storage.Kind]string{
	storage.Bool: "L", storage.Logic: "L", storage.Int: "I", storage.Float: "R", storage.Decimal: "N",
	storage.Text: "C", storage.Date: "D", storage.DateTime: "D",
}

func deriveFields(sc *schema, add func(virtual.Row)) {
	for _, t := range tablesOf([]*schema{sc}) {
		position := 0
		for _, column := range t.info.Columns {
			if column.Hidden {
				continue
			}
			position++
			row := virtual.Row{
				"table_name": virtual.Text(t.name), "field_name": virtual.Text(column.Name), "field_pos": virtual.Int(position),
				"field_type": virtual.Text(logicalTypes[column.Type.Kind]), "field_len": virtual.Int(column.Type.Size),
				"caption": virtual.Text(column.Caption), "comment": virtual.Text(column.Comment), "auto_incriment": virtual.Logic(false),
			}
			if column.Type.Scale != storage.VaryingScale {
				row["field_dec"] = virtual.Int(column.Type.Scale)
			}
			for _, name := range []string{"section", "look_table", "look_field", "display_field", "look_scheme"} {
				row[name] = virtual.Text("")
			}
			add(row)
		}
	}
}

func deriveKeys(sc *schema, add func(virtual.Row)) {
	for _, t := range tablesOf([]*schema{sc}) {
		for _, key := range t.info.Keys {
			for i, part := range key.Parts {
				add(virtual.Row{
					"table_name": virtual.Text(t.name), "key_name": virtual.Text(key.Name), "position": virtual.Int(i + 1),
					"field_name": virtual.Text(t.info.Columns[part.Column].Name), "is_primary": virtual.Logic(key.Primary),
					"is_unique": virtual.Logic(key.Unique || key.Primary), "nocase": virtual.Logic(part.NoCase),
				})
			}
		}
	}
}
