package exporttest

import (
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// Server is an empty database on a real server, reached through its own client.
type Server struct {
	Dialect string // sqlite, postgres or mysql

	t       *testing.T
	command []string
	use     string // the statement that selects the database
}

// EachServer runs a subtest for each kind of server, skipping those that are
// absent. PLDATA_TEST_POSTGRES is a psql connection string, as .ci/postgres
// prints, and PLDATA_TEST_MYSQL the options of the mysql client.
func EachServer(t *testing.T, test func(*testing.T, *Server)) {
	for _, dialect := range []string{"sqlite", "postgres", "mysql"} {
		t.Run(dialect, func(t *testing.T) { test(t, connect(t, dialect)) })
	}
}

func connect(t *testing.T, dialect string) *Server {
	s := &Server{Dialect: dialect, t: t}
	variable, name := "PLDATA_TEST_"+strings.ToUpper(dialect), "pldata_"+strings.ToLower(rand.Text())
	setting := os.Getenv(variable)
	switch {
	case dialect == "sqlite":
		if _, err := exec.LookPath("sqlite3"); err != nil {
			t.Skip("sqlite3 is not on PATH")
		}
		s.command = []string{"sqlite3", "-init", os.DevNull, "-bail", "-batch", "-tabs", filepath.Join(t.TempDir(), "test.db")}
	case setting == "":
		t.Skip(variable + " is not set")
	case dialect == "postgres":
		s.command = []string{"psql", "-XqAt", "-F", "\t", "-v", "ON_ERROR_STOP=1", "-d", setting}
		s.Run("CREATE SCHEMA " + name)
		s.use = "SET search_path = " + name + ";\n"
		t.Cleanup(func() { s.Run("DROP SCHEMA " + name + " CASCADE") })
	default:
		s.command = append([]string{"mysql", "--no-defaults", "-BN", "--default-character-set=utf8mb4"}, strings.Fields(setting)...)
		s.Run("CREATE DATABASE " + name)
		s.use = "USE " + name + ";\n"
		t.Cleanup(func() { s.Run("DROP DATABASE " + name) })
	}
	return s
}

// OnSQLite returns the database in a file, as the sqlite3 command reads it.
func OnSQLite(t *testing.T, path string) *Server {
	s := connect(t, "sqlite")
	s.command[len(s.command)-1] = path
	return s
}

// Try runs a script and returns what it printed.
func (s *Server) Try(script string) (string, error) {
	var stderr strings.Builder
	client := exec.Command(s.command[0], s.command[1:]...)
	client.Stdin, client.Stderr = strings.NewReader(s.use+script+";\n"), &stderr
	out, err := client.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %.500s", s.command[0], err, &stderr)
	}
	return string(out), nil
}

// Run is Try for a script that must succeed.
func (s *Server) Run(script string) string {
	s.t.Helper()
	out, err := s.Try(script)
	if err != nil {
		s.t.Fatal(err)
	}
	return out
}

// Quote quotes a name.
func (s *Server) Quote(name string) string {
	quote := `"`
	if s.Dialect == "mysql" {
		quote = "`"
	}
	return quote + strings.ReplaceAll(name, quote, quote+quote) + quote
}

// Expect fails unless the server's table holds exactly want's rows, in any order.
func (s *Server) Expect(table string, want *Table) {
	s.t.Helper()
	picks := make([]string, len(want.Columns))
	for i, column := range want.Columns {
		picks[i] = s.pick(column)
	}
	missing := map[string]int{}
	cells := make([]string, len(picks))
	for _, row := range want.Rows {
		for i, cell := range row {
			if cells[i] = "NULL"; !cell.IsNull() {
				t := want.Columns[i].Type
				cells[i] = Canonical(t, result.Text(t, cell))
			}
		}
		missing[strings.Join(cells, "|")]++
	}
	for line := range strings.Lines(s.Run("SELECT " + strings.Join(picks, ", ") + " FROM " + s.Quote(table))) {
		for i, field := range strings.Split(strings.TrimRight(line, "\r\n"), "\t") {
			cells[i] = s.decode(want.Columns[i].Type, field)
		}
		key := strings.Join(cells, "|")
		if missing[key]--; missing[key] == 0 {
			delete(missing, key)
		}
	}
	if len(missing) > 0 {
		s.t.Errorf("%s: rows lost (positive) and made up (negative):\n%.3000s", table, cmp.Diff(map[string]int{}, missing))
	}
}

// pick returns an expression for a column's bytes in hex, which no client changes.
func (s *Server) pick(column result.Column) string {
	name := s.Quote(column.Name)
	bytes := "hex(" + name + ")"
	switch {
	case s.Dialect == "postgres":
		bytes = fmt.Sprintf("CASE WHEN pg_typeof(%s) = 'bytea'::regtype THEN substr(%[1]s::text, 3) "+
			"ELSE encode(convert_to(%[1]s::text, 'UTF8'), 'hex') END", name)
	case s.Dialect == "mysql":
		bytes = "hex(CAST(" + name + " AS BINARY))"
	case column.Type.Kind == storage.Float:
		bytes = "hex(ieee754_to_blob(" + name + "))"
	}
	return fmt.Sprintf("CASE WHEN %s IS NULL THEN 'NULL' ELSE %s END", name, bytes)
}

func (s *Server) decode(t storage.Type, field string) string {
	bytes, err := hex.DecodeString(field)
	switch {
	case err != nil:
		return field
	case t.Kind == storage.Blob:
		return Canonical(t, result.Text(t, value.Blob(string(bytes))))
	case t.Kind == storage.Float && s.Dialect == "sqlite":
		return Canonical(t, result.Text(t, value.Float(math.Float64frombits(new(big.Int).SetBytes(bytes).Uint64()))))
	}
	return Canonical(t, string(bytes))
}

// Canonical returns the one spelling that all texts of a value share.
func Canonical(t storage.Type, text string) string {
	switch t.Kind {
	case storage.Bool:
		if b, err := strconv.ParseBool(text); err == nil {
			return strconv.FormatBool(b)
		}
	case storage.Float:
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			return fmt.Sprint(f + 0) // Adding zero makes one of the two zeros.
		}
	case storage.Decimal:
		if r, ok := new(big.Rat).SetString(text); ok {
			return r.String()
		}
	case storage.Time, storage.DateTime:
		if strings.Contains(text, ".") {
			text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
		}
	}
	return strconv.Quote(text)
}
