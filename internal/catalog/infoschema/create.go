package infoschema

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/storage"
)

func createSchemaRows(ifMissing bool) rows {
	return func(r *Request, add func(memtable.Row)) error {
		return schemaRows(r, func(row memtable.Row) {
			create := "CREATE DATABASE "
			if ifMissing {
				create += "/*!32312 IF NOT EXISTS*/ "
			}
			row["STATEMENT"] = memtable.Text(create + quoteName(row["SCHEMA_NAME"].Text) +
				r.schemaOptions())
			add(row)
		})
	}
}

func (a *Asker) schemaOptions() string {
	if a.Dump != NoDump { // Comments do not nest.
		return " /*!40100 DEFAULT CHARACTER SET " + charsetName.Text + " */ " + a.collateClause(" ")
	}
	return " /*!40100 DEFAULT CHARACTER SET " + charsetName.Text + " " + a.collateClause(" ") + " */"
}

// collateClause names the collation. A dump may be loaded into MariaDB, which has other names, so it has both, each in a comment that one server runs.
func (a *Asker) collateClause(separator string) string {
	clause := "COLLATE" + separator
	if a.Dump == NoDump {
		return clause + a.collation().Text
	}
	forMariaDB := map[string]string{
		"nocase": "/*M!101000 " + clause + "utf8mb4_uca1400_nopad_as_ci */", "noaccent": "/*M!101000 " + clause + "utf8mb4_uca1400_nopad_ai_ci */",
	}
	return "/*!80017 " + clause + a.collation().Text + " */ " + cmp.Or(forMariaDB[a.Collation], "/*M!100202 "+clause+"utf8mb4_nopad_bin */")
}

// viewCollation is that of the text in a view's query. A dump sets it, so there it has a name that every server knows.
func (a *Asker) viewCollation() storage.Value {
	switch {
	case a.Dump == NoDump:
		return a.collation()
	case a.Collation == "binary":
		return memtable.Text("utf8mb4_bin")
	}
	return memtable.Text("utf8mb4_general_ci")
}

func createRows(t described, add func(memtable.Row)) {
	row := memtable.Row{"CHARACTER_SET_CLIENT": charsetName, "COLLATION_CONNECTION": t.viewCollation()}
	if t.View != nil {
		row["STATEMENT"] = memtable.Text("CREATE VIEW " + quoteName(t.Name) + " AS " + t.View.Query)
	} else {
		row["STATEMENT"] = memtable.Text(t.createTable())
	}
	add(row)
}

// createTable is in MySQL's syntax.
func (t described) createTable() string {
	var lines []string
	for _, column := range t.Columns {
		if column.Hidden {
			continue
		}
		line := quoteName(column.Name) + " " + t.declaration(column.Type)
		if !column.Nullable {
			line += " NOT NULL"
		}
		lines = append(lines, line+commentClause(" COMMENT ", comment(column)))
	}
	for _, key := range t.keys() {
		lines = append(lines, t.keyClause(key))
	}
	for i, r := range t.References {
		target := quoteName(r.Table)
		if r.Schema != t.Schema {
			target = quoteName(r.Schema) + "." + target
		}
		var own, theirs []string
		for n, column := range r.Columns {
			own, theirs = append(own, quoteName(t.Columns[column].Name)), append(theirs, quoteName(r.Key[n]))
		}
		lines = append(lines, fmt.Sprintf("CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s)",
			quoteName(t.foreignKeyName(i)), strings.Join(own, ", "), target, strings.Join(theirs, ", ")))
	}
	options := commentClause(" COMMENT=", t.Comment)
	if t.MySQL8 {
		options = fmt.Sprintf(" ENGINE=%s DEFAULT CHARSET=%s %s%s", engine.Text, charsetName.Text, t.collateClause("="), options)
	}
	return fmt.Sprintf("CREATE TABLE %s (\n  %s\n)%s", quoteName(t.Name), strings.Join(lines, ",\n  "), options)
}

func (t *Table) keyClause(k key) string {
	parts := make([]string, len(k.Parts))
	for i, part := range k.Parts {
		if parts[i] = quoteName(t.Columns[part.Column].Name); part.Descending {
			parts[i] += " DESC"
		}
	}
	kind := "KEY " + quoteName(k.Name)
	if k.Primary {
		kind = "PRIMARY KEY"
	} else if k.Unique {
		kind = "UNIQUE " + kind
	}
	return kind + " (" + strings.Join(parts, ", ") + ")"
}

func quoteName(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

var textEscapes = strings.NewReplacer(`'`, `''`, `\`, `\\`)

func commentClause(keyword, comment string) string {
	if comment == "" {
		return ""
	}
	return keyword + quoteText(comment)
}

func quoteText(text string) string { return "'" + textEscapes.Replace(text) + "'" }
