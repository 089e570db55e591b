package oracle

import (
	"database/sql"
	"database/sql/driver"
	"strings"
	"testing"

	"modernc.org/sqlite"
)

// function is an SQL function that is added to SQLite.
type function struct {
	name string
	args int32
	call func(args []driver.Value) any
}

// The driver knows the letter case of every script, so SQLite is taught it too.
func init() {
	for _, f := range append(references, function{"upper", 1, strictText(strings.ToUpper)}, function{"lower", 1, strictText(strings.ToLower)}, function{"like", 2, like}) {
		sqlite.MustRegisterDeterministicScalarFunction(f.name, f.args, func(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
			return f.call(args), nil
		})
	}
	sqlite.MustRegisterCollationUtf8("nocase", func(a, b string) int { return strings.Compare(folded(a), folded(b)) })
}

func folded(s string) string { return strings.ToLower(strings.ToUpper(s)) }

func strictText(f func(string) string) func([]driver.Value) any {
	return func(args []driver.Value) any {
		if s, ok := args[0].(string); ok {
			return f(s)
		}
		return nil
	}
}

func like(args []driver.Value) any {
	p, isText := args[0].(string)
	s, bothText := args[1].(string)
	if !isText || !bothText {
		return nil
	}
	return matches([]rune(folded(p)), []rune(folded(s)))
}

func matches(pattern, text []rune) bool {
	switch {
	case len(pattern) == 0:
		return len(text) == 0
	case pattern[0] == '%':
		return matches(pattern[1:], text) || len(text) > 0 && matches(pattern, text[1:])
	}
	return len(text) > 0 && (pattern[0] == '_' || pattern[0] == text[0]) && matches(pattern[1:], text[1:])
}

func newSQLite(t *testing.T) *sql.DB {
	t.Helper()
	db, err := sql.Open("sqlite", ":memory:")
	must(t, err)
	db.SetMaxOpenConns(1) // Each connection would be a database of its own.
	t.Cleanup(func() { db.Close() })
	return db
}
