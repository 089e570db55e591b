package oracle

import (
	"compress/gzip"
	"crypto/md5"
	"database/sql"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// record is one query of a sqllogictest file.
type record struct {
	types, sort, sql string
	want             []string
}

func TestSQLLogicTest(t *testing.T) {
	t.Parallel()
	if *scale == 0 {
		t.Skip("runs with -scale 1")
	}
	paths, err := filepath.Glob(filepath.Join(sharedtest.Path(t, "sqllogictest"), "*.test.gz"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files: %v", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".test.gz")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			statements, records := readRecords(t, path)
			lite := newSQLite(t)
			for _, statement := range statements {
				_, err := lite.Exec(statement)
				must(t, err)
			}
			tables := copyFromSQLite(t, lite)
			mayMiss := len(records) / 500
			if strings.HasPrefix(name, "select") {
				mayMiss = 0
			}
			runRecords(t, open(t, writePLDATA(t, tables), ""), records, mayMiss)
			if slices.ContainsFunc(tables, func(table filled) bool { return table.Keys != nil }) {
				for i := range tables {
					tables[i].Keys = nil
				}
				t.Run("without indexes", func(t *testing.T) { runRecords(t, open(t, writePLDATA(t, tables), ""), records, mayMiss) })
			}
		})
	}
}

func runRecords(t *testing.T, db *sql.DB, records []record, mayMiss int) {
	missed, unexplained := map[string]int{}, 0
	for _, r := range records {
		rows, err := fetch(t.Context(), db, r.sql)
		if err == nil && r.agrees(rows) {
			continue
		}
		mayMiss--
		if difference := statedDifference(err); difference != "" {
			missed[difference]++
			continue
		}
		t.Errorf("%s\n got %v, %v\nwant %v", r.sql, r.render(rows), err, r.want)
		if unexplained++; unexplained == 10 {
			t.FailNow()
		}
	}
	if t.Logf("%d queries, missed: %v", len(records), missed); mayMiss < 0 {
		t.Errorf("%d misses too many", -mayMiss)
	}
}

// statedDifference names the rule of the dialect that explains a miss, if one does.
func statedDifference(err error) string {
	if err != nil && strings.Contains(err.Error(), "integer overflow") {
		return "overflow is an error"
	}
	return ""
}

// readRecords returns the statements and the queries that are meant for SQLite.
func readRecords(t *testing.T, path string) (statements []string, records []record) {
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	must(t, err)
	text, err := io.ReadAll(unzipped)
	must(t, err)
	for block := range strings.SplitSeq(strings.ReplaceAll(string(text), "\r", ""), "\n\n") {
		lines, wanted := strings.Split(strings.Trim(block, "\n"), "\n"), true
		for ; len(lines) > 1 && (lines[0][0] == '#' || strings.HasPrefix(lines[0], "skipif") || strings.HasPrefix(lines[0], "onlyif")); lines = lines[1:] {
			if words := strings.Fields(lines[0]); lines[0][0] != '#' {
				wanted = wanted && (words[0] == "onlyif") == (words[1] == "sqlite")
			}
		}
		switch words := strings.Fields(lines[0]); {
		case !wanted || len(words) == 0 || words[0] == "hash-threshold":
		case words[0] == "statement":
			statements = append(statements, strings.Join(lines[1:], "\n"))
		case words[0] == "query":
			end := slices.Index(lines, "----")
			records = append(records, record{types: words[1], sort: words[2], sql: strings.Join(lines[1:end], "\n"), want: lines[end+1:]})
		default:
			t.Fatalf("unknown record %q", lines[0])
		}
	}
	return statements, records
}

func (r record) agrees(rows [][]any) bool {
	if len(rows) > 0 && len(rows[0]) != len(r.types) {
		return false
	}
	values := r.render(rows)
	if len(r.want) == 1 && strings.Contains(r.want[0], " values hashing to ") {
		return r.want[0] == fmt.Sprintf("%d values hashing to %x", len(values), md5.Sum([]byte(strings.Join(values, "\n")+"\n")))
	}
	return slices.Equal(values, r.want)
}

func (r record) render(rows [][]any) []string {
	texts := make([][]string, len(rows))
	for i, row := range rows {
		for j, cell := range row {
			texts[i] = append(texts[i], printCell(cell, r.types[min(j, len(r.types)-1)]))
		}
	}
	if r.sort == "rowsort" {
		slices.SortFunc(texts, slices.Compare)
	}
	values := slices.Concat(texts...)
	if r.sort == "valuesort" {
		slices.Sort(values)
	}
	return values
}

func printCell(cell any, as byte) string {
	switch v := cell.(type) {
	case nil:
		return "NULL"
	case bool:
		if cell = int64(0); v {
			cell = int64(1)
		}
	case string:
		if v == "" && as == 'T' {
			return "(empty)"
		}
	}
	text := fmt.Sprint(cell)
	if _, whole := cell.(int64); as == 'T' || whole && as == 'I' {
		return text
	}
	number, _ := strconv.ParseFloat(text, 64) // SQLite reads other text as 0 too.
	if as == 'I' {
		return strconv.FormatInt(int64(number), 10)
	}
	return strconv.FormatFloat(number, 'f', 3, 64)
}

// copyFromSQLite returns every table with its keys.
func copyFromSQLite(t *testing.T, lite *sql.DB) (tables []filled) {
	for _, name := range mustFetch(t, lite, "SELECT name FROM sqlite_schema WHERE type = 'table'") {
		table := filled{Table: plfile.Table{Name: name[0].(string)}}
		for _, c := range mustFetch(t, lite, "SELECT name, upper(type), pk FROM pragma_table_info(?)", table.Name) {
			field := plfile.Field{Name: c[0].(string), Type: plfile.Chars, Size: 40}
			switch c[1] {
			case "INTEGER":
				field.Type, field.Size, field.Logical = plfile.Hex, 8, plfile.Integer
			case "FLOAT":
				field.Type, field.Size, field.Logical = plfile.Hex, 16, plfile.Real
			}
			if table.Fields = append(table.Fields, field); c[2] != int64(0) {
				table.Keys = append(table.Keys, plfile.Key{Name: "primary", Parts: []plfile.KeyPart{{Field: field.Name}}, Primary: true})
			}
		}
		for _, index := range mustFetch(t, lite, `SELECT name, "unique" FROM pragma_index_list(?)`, table.Name) {
			key := plfile.Key{Name: index[0].(string), Unique: index[1] == int64(1)}
			for _, part := range mustFetch(t, lite, "SELECT name FROM pragma_index_info(?) ORDER BY seqno", key.Name) {
				key.Parts = append(key.Parts, plfile.KeyPart{Field: part[0].(string)})
			}
			table.Keys = append(table.Keys, key)
		}
		for _, row := range mustFetch(t, lite, "SELECT * FROM "+table.Name+" ORDER BY rowid") {
			values := make([]storage.Value, len(row))
			for i, cell := range row {
				switch cell := cell.(type) {
				case int64:
					values[i] = value.Int(cell)
				case float64:
					values[i] = value.Float(cell)
				case string:
					values[i] = value.Text(cell)
				}
			}
			table.rows = append(table.rows, values)
		}
		tables = append(tables, table)
	}
	return tables
}
