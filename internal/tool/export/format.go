package export

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/export/sqldump"
)

// Format is the name of a format. Those that render prints have its names.
type Format string

// The formats that this package treats apart.
const (
	CSV     Format = "csv"
	XLSX    Format = "xlsx"
	Parquet Format = "parquet"
	SQLite  Format = "sqlite" // a script

	// Database is an SQLite database. It has no name: a file's extension asks for it.
	Database Format = "an SQLite database"
)

// Formats lists the names that ChooseFormat takes.
var Formats = []string{"csv", "json", "jsonl", "xlsx", "parquet", "sqlite", "postgres", "mysql"}

var dialects = map[Format]*sqldump.Dialect{SQLite: sqldump.SQLite, "postgres": sqldump.Postgres, "mysql": sqldump.MySQL}

var otherNames = map[string]string{"tsv": "csv", "ndjson": "jsonl", "postgresql": "postgres", "mariadb": "mysql"}

func formatNamed(name string) (Format, bool) {
	name = strings.ToLower(name)
	if usual, ok := otherNames[name]; ok {
		name = usual
	}
	return Format(name), slices.Contains(Formats, name)
}

// ChooseFormat returns the named format or, given no name, that of out's
// extension. A .sql file is for SQLite unless it is called like x.postgres.sql.
func ChooseFormat(name, out string) (Format, error) {
	all := strings.Join(Formats, ", ")
	if strings.EqualFold(name, "tsv") {
		return "", errors.New("for tabs between fields, give --format csv --delimiter tab")
	}
	if name != "" {
		if format, ok := formatNamed(name); ok {
			return format, nil
		}
		return "", fmt.Errorf("no format %q among %s%s", name, all, errs.Suggest(name, Formats))
	}
	extension := func(path string) string { return strings.TrimPrefix(filepath.Ext(path), ".") }
	if strings.EqualFold(extension(out), "sql") {
		if format, _ := formatNamed(extension(out[:len(out)-len(".sql")])); format.IsDump() {
			return format, nil
		}
		return SQLite, nil
	}
	if NamesDatabase(out) {
		return Database, nil
	}
	if format, ok := formatNamed(extension(out)); ok && !format.IsDump() {
		return format, nil
	}
	return "", fmt.Errorf("the name %q does not tell the format; end it in .csv, .json, .jsonl, .xlsx, .parquet, .sqlite or .sql, "+
		"or give --format with one of %s", out, all)
}

// NamesDatabase reports whether a path ends as those of SQLite databases do.
func NamesDatabase(path string) bool {
	return slices.Contains([]string{".sqlite", ".sqlite3", ".db"}, strings.ToLower(filepath.Ext(path)))
}

// Description names the format in a sentence.
func (f Format) Description() string {
	if f.IsDump() {
		return "SQL for " + string(f)
	}
	return string(f)
}

func (f Format) holdsSeveralTables() bool { return f == XLSX || f == Database || f.IsDump() }

// IsDump reports whether the format is a script of SQL.
func (f Format) IsDump() bool { return dialects[f] != nil }
