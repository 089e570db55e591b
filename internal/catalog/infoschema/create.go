package infoschema

import (
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/memtable"
)

func createSchemaRows(ifMissing bool) rows {
	return func(r *Request, add func(memtable.Row)) error {
		return schemaRows(r, func(row memtable.Row) {
			create := "CREATE DATABASE "
			if ifMissing {
				create += "/*!32312 IF NOT EXISTS*/ "
			}
			row["STATEMENT"] = memtable.Text(create + quoteName(row["SCHEMA_NAME"].Text) +
				" /*!40100 DEFAULT CHARACTER SET " + charsetName.Text + " COLLATE " + collation.Text + " */")
			add(row)
		})
	}
}

func createRows(t described, add func(memtable.Row)) {
	row := memtable.Row{"CHARACTER_SET_CLIENT": charsetName, "COLLATION_CONNECTION": collation}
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
		options = fmt.Sprintf(" ENGINE=%s DEFAULT CHARSET=%s COLLATE=%s%s", engine.Text, charsetName.Text, collation.Text, options)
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
