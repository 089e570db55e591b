package infoschema

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/mysql"
	"github.com/pldata-go/pldata/storage"
)

func tableRows(t described, add func(memtable.Row)) {
	row := memtable.Row{
		"TABLE_TYPE": memtable.Text("BASE TABLE"), "ENGINE": engine, "VERSION": value.Int(10),
		"ROW_FORMAT": memtable.Text("Fixed"), "TABLE_COLLATION": t.collation(), "CREATE_OPTIONS": empty,
		"TABLE_COMMENT": memtable.Text(t.Comment),
	}
	if t.View != nil {
		row = memtable.Row{"TABLE_TYPE": memtable.Text("VIEW"), "TABLE_COMMENT": memtable.Text(cmp.Or(t.Comment, "VIEW"))}
	} else if t.Schema == information && t.Columns != nil {
		row["TABLE_TYPE"] = memtable.Text("SYSTEM VIEW")
	} else if t.Countable {
		row["TABLE_ROWS"] = value.Int(t.Rows)
	}
	if t.MySQL8 {
		t.addStatistics(row)
	}
	add(row)
}

// addStatistics fills the columns that MySQL never leaves NULL, and which its clients crash without.
func (t *Table) addStatistics(row memtable.Row) {
	row["CREATE_TIME"] = t.modified()
	if t.View != nil {
		return
	}
	const unsized = 8 // bytes
	var width int64
	for _, column := range t.Columns {
		if !column.Hidden {
			width += int64(cmp.Or(column.Type.Size, unsized))
		}
	}
	row["TABLE_ROWS"], row["AVG_ROW_LENGTH"], row["DATA_LENGTH"] = value.Int(t.Rows), value.Int(width), value.Int(t.Rows*width)
	row["MAX_DATA_LENGTH"], row["INDEX_LENGTH"], row["DATA_FREE"] = value.Int(0), value.Int(0), value.Int(0)
	row["UPDATE_TIME"] = row["CREATE_TIME"]
}

// modified returns when the table's file was written, or the start of 1970 if that is not known.
func (t *Table) modified() storage.Value {
	ticks, _ := civil.Ticks(time.Unix(max(t.Modified.Unix(), 0), 0))
	return value.DateTime(ticks)
}

func viewRows(t described, add func(memtable.Row)) {
	if t.View != nil {
		add(memtable.Row{
			"VIEW_DEFINITION": memtable.Text(t.View.Query), "CHECK_OPTION": memtable.Text("NONE"), "IS_UPDATABLE": yesNo(false),
			"DEFINER": memtable.Text(t.User + "@%"), "SECURITY_TYPE": memtable.Text("INVOKER"),
			"CHARACTER_SET_CLIENT": charsetName, "COLLATION_CONNECTION": t.viewCollation(),
		})
	}
}

// columnRows describes the columns of SELECT *.
func columnRows(t described, add func(memtable.Row)) {
	position := 0
	roles := t.keyRoles()
	for i, column := range t.Columns {
		if column.Hidden {
			continue
		}
		position++
		declared := t.declaration(column.Type)
		name, _, _ := strings.Cut(declared, "(")
		row := memtable.Row{
			"COLUMN_NAME": memtable.Text(column.Name), "ORDINAL_POSITION": value.Int(position),
			"IS_NULLABLE": yesNo(column.Nullable), "COLUMN_KEY": memtable.Text(roles[i]),
			"DATA_TYPE": memtable.Text(name), "COLUMN_TYPE": memtable.Text(declared),
			"EXTRA": empty, "PRIVILEGES": memtable.Text("select"), "GENERATION_EXPRESSION": empty,
			"COLUMN_COMMENT": memtable.Text(comment(column)), "COLUMN_CAPTION": memtable.Text(column.Caption),
		}
		if i < len(t.AutoIncrement) && t.AutoIncrement[i] {
			row["EXTRA"] = memtable.Text("auto_increment")
		}
		if i < len(t.Unreadable) && t.Unreadable[i] {
			row["PRIVILEGES"] = empty
		}
		t.addSizes(row, column.Type)
		add(row)
	}
}

// declaration spells a type in lower case, as MySQL reports it.
func (a *Asker) declaration(t storage.Type) string {
	if a.MySQL8 {
		return mysql.Declaration(t)
	}
	return strings.ToLower(value.Declaration(t))
}

// comment gives tools that know no captions the best words there are.
func comment(column storage.Column) string { return cmp.Or(column.Comment, column.Caption) }

// longest is the length that MySQL reports for LONGTEXT and LONGBLOB.
const longest = 1<<32 - 1

func (a *Asker) addSizes(row memtable.Row, t storage.Type) {
	if a.MySQL8 {
		t = mysql.Nearest(t)
	}
	switch t.Kind {
	case storage.Bool, storage.Logic:
		if a.MySQL8 {
			row["NUMERIC_PRECISION"], row["NUMERIC_SCALE"] = value.Int(3), value.Int(0)
		}
	case storage.Text, storage.Blob:
		length, octets := int64(t.Size), int64(t.Size)
		if t.Kind == storage.Text {
			row["CHARACTER_SET_NAME"], row["COLLATION_NAME"] = charsetName, a.collation()
			octets *= 4
		}
		row["CHARACTER_MAXIMUM_LENGTH"] = value.Int(cmp.Or(length, longest))
		row["CHARACTER_OCTET_LENGTH"] = value.Int(cmp.Or(octets, longest))
	case storage.Int:
		digits := map[string]int{"SMALLINT": 5, "INT": 10, "BIGINT": 19}[value.TypeName(t)]
		row["NUMERIC_PRECISION"], row["NUMERIC_SCALE"] = value.Int(digits), value.Int(0)
	case storage.Float:
		row["NUMERIC_PRECISION"] = value.Int(map[string]int{"FLOAT": 12, "DOUBLE": 22}[value.TypeName(t)])
	case storage.Decimal:
		row["NUMERIC_PRECISION"] = value.Int(cmp.Or(t.Size, decimal.MaxDigits))
		if t.Scale != storage.VaryingScale {
			row["NUMERIC_SCALE"] = value.Int(t.Scale)
		}
	case storage.Time, storage.DateTime:
		row["DATETIME_PRECISION"] = value.Int(t.Scale)
	}
}

// keyRoles gives COLUMN_KEY: PRI for a part of the primary key, else UNI for the
// whole of a unique key, else MUL for the first part of any other.
func (t *Table) keyRoles() map[int]string {
	ranks := []string{"", "MUL", "UNI", "PRI"}
	roles := map[int]string{}
	promote := func(column int, role string) {
		if slices.Index(ranks, role) > slices.Index(ranks, roles[column]) {
			roles[column] = role
		}
	}
	for _, key := range t.keys() {
		switch {
		case key.Primary:
			for _, part := range key.Parts {
				promote(part.Column, "PRI")
			}
		case key.Unique && len(key.Parts) == 1:
			promote(key.Parts[0].Column, "UNI")
		default:
			promote(key.Parts[0].Column, "MUL")
		}
	}
	return roles
}
