package oracle

import (
	"cmp"
	"database/sql"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/engine/plan"
)

var (
	scale     = flag.Int("scale", 0, "run this many times the full number of random queries; 0 runs a sample")
	firstSeed = flag.Uint64("seed", 1, "the seed of each test's first random query")
)

// scaled returns how many of n cases to run.
func scaled(n int) int {
	switch {
	case *scale > 0:
		return n * *scale
	case testing.Short():
		return (n + 19) / 20
	}
	return (n + 3) / 4
}

// kind is a type whose values compare alike here and in SQLite.
type kind uint8

const (
	intKind kind = iota
	textKind
	floatKind
	decimalKind // a REAL in SQLite
	dateKind    // ISO text in SQLite
	timeKind    // likewise
	momentKind  // likewise, and never at midnight
	kindCount
)

var kindsByName = map[string]kind{
	"SMALLINT": intKind, "INT": intKind, "BIGINT": intKind, "VARCHAR": textKind, "TEXT": textKind,
	"FLOAT": floatKind, "DOUBLE": floatKind, "DECIMAL": decimalKind, "DATE": dateKind, "TIME": timeKind,
	"DATETIME": momentKind, "BOOLEAN": intKind,
}

var sqliteTypes = [kindCount]string{"INTEGER", "TEXT", "REAL", "REAL", "TEXT", "TEXT", "TEXT"}

type column struct {
	name   string // as SQL writes it
	kind   kind
	sample []any // some of its values, as SQLite holds them
}

type table struct {
	name    string
	rows    int
	columns []column // _recno first
	keys    [][]column
}

// world is a source, opened in several ways, and its copy in SQLite.
type world struct {
	tables  []*table
	lite    *sql.DB
	options []string
	dbs     []*sql.DB // one for each of options

	// lacking has the source without each of the optimizer's passes. A question goes to one of them, or with everyPass to all.
	lacking   map[plan.Passes]*sql.DB
	everyPass bool

	exactSums       bool // SQLite adds its DECIMAL values without rounding
	unjudged        int  // questions that SQLite refused
	asked, answered int  // questions, and those with rows for an answer
}

var everyWay = []string{"threads=1", "keys=false&threads=3&cache=off", "threads=4&memory=1MiB&cache=48KiB"}

func quoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// newWorld copies a source through the driver, whose reading of whole tables other tests vouch for.
func newWorld(t *testing.T, dsn string, options ...string) *world {
	w := &world{lite: newSQLite(t), options: options}
	for _, option := range options {
		w.dbs = append(w.dbs, open(t, dsn, option))
	}
	w.lacking = map[plan.Passes]*sql.DB{}
	for pass := plan.Passes(1); pass < plan.AllPasses; pass <<= 1 {
		w.lacking[pass] = openWithout(t, dsn, "", pass)
	}
	const names = "SELECT table_name FROM information_schema.tables WHERE table_schema NOT IN ('sys', 'information_schema') GROUP BY 1 HAVING count(*) = 1"
	for _, name := range mustFetch(t, w.dbs[0], names) {
		w.tables = append(w.tables, w.copyTable(t, name[0].(string)))
	}
	if len(w.tables) == 0 {
		t.Fatal("the source has no tables")
	}
	return w
}

func (w *world) copyTable(t *testing.T, name string) *table {
	tab := &table{name: quoteName(name)}
	types, err := columnTypes(w.dbs[0], "SELECT _recno, * FROM "+tab.name)
	must(t, err)
	var names, declarations []string
	for _, c := range types {
		if k, ok := kindsByName[c.DatabaseTypeName()]; ok {
			tab.columns = append(tab.columns, column{name: quoteName(c.Name()), kind: k})
			names, declarations = append(names, quoteName(c.Name())), append(declarations, quoteName(c.Name())+" "+sqliteTypes[k])
		}
	}
	rows := mustFetch(t, w.dbs[0], "SELECT "+strings.Join(names, ", ")+" FROM "+tab.name)
	tab.rows = len(rows)
	mustFetch(t, w.lite, "CREATE TABLE "+tab.name+" ("+strings.Join(declarations, ", ")+")")
	insert, err := w.lite.Prepare("INSERT INTO " + tab.name + " VALUES (?" + strings.Repeat(", ?", len(names)-1) + ")")
	must(t, err)
	defer insert.Close()
	for r, row := range rows {
		for i := range row {
			if row[i] = forSQLite(row[i]); row[i] != nil && (r < 8 || r%(len(rows)/32+1) == 0 || r == len(rows)-1) {
				tab.columns[i].sample = append(tab.columns[i].sample, row[i])
			}
		}
		_, err := insert.Exec(row...)
		must(t, err)
	}
	const parts = "SELECT seq_in_index, column_name FROM information_schema.statistics WHERE table_name = ? ORDER BY index_name, 1"
	for _, part := range mustFetch(t, w.dbs[0], parts, name) {
		if part[0] == int64(1) {
			tab.keys = append(tab.keys, nil)
		}
		if i := slices.Index(names, quoteName(fmt.Sprint(part[1]))); i >= 0 {
			tab.keys[len(tab.keys)-1] = append(tab.keys[len(tab.keys)-1], tab.columns[i])
		}
	}
	tab.keys = append(slices.DeleteFunc(tab.keys, func(parts []column) bool { return parts == nil }), tab.columns[:1])
	return tab
}

func forSQLite(v any) any {
	switch v := v.(type) {
	case time.Time:
		return strings.TrimSuffix(v.Format(time.DateTime), " 00:00:00")
	case bool:
		return map[bool]int64{true: 1}[v]
	}
	return v
}

// question is a query and the arguments of one run.
type question struct {
	sql     string
	lite    string // what SQLite is asked instead, if it lacks a construct
	args    []any
	ordered bool   // its rows have one right order
	kinds   []kind // of the result's columns, if any is a DECIMAL
	ownOnly bool   // SQLite would read it otherwise, so the first way to run it is the oracle
}

// canonical writes rows so that equal answers have equal text.
func (q question) canonical(rows [][]any) []string {
	lines := make([]string, len(rows))
	var line []byte
	for r, row := range rows {
		line = line[:0]
		for i, cell := range row {
			if text, ok := cell.(string); ok && i < len(q.kinds) && q.kinds[i] == decimalKind {
				cell, _ = strconv.ParseFloat(text, 64)
			}
			switch v := forSQLite(cell).(type) {
			case float64:
				line = strconv.AppendFloat(line, v+0, 'g', 14, 64)
			case int64:
				line = strconv.AppendInt(line, v, 10)
			case string:
				line = strconv.AppendQuote(line, v)
			default:
				line = fmt.Append(line, v)
			}
			line = append(line, '|')
		}
		lines[r] = string(line)
	}
	if !q.ordered {
		slices.Sort(lines)
	}
	return lines
}

// lostName matches SQLite's failures to see names and aggregates through nested joins, windows and unions.
var lostName = regexp.MustCompile(": (no such column|ambiguous column name|ambiguous reference|ON clause references tables to its right|HAVING clause on a non-aggregate|misuse of aggregate)")

// disagreement asks a question in every way, and describes the first wrong answer.
func (w *world) disagreement(t *testing.T, q question) string {
	oracle, oracleName, text, args := w.lite, "SQLite", cmp.Or(q.lite, q.sql), slices.Clone(q.args)
	for i := range args {
		args[i] = forSQLite(args[i])
	}
	if q.ownOnly {
		oracle, oracleName, text, args = w.dbs[0], w.options[0], q.sql, q.args
	}
	rows, err := fetch(t.Context(), oracle, text, args...)
	if err != nil && !q.ownOnly && lostName.MatchString(err.Error()) {
		w.unjudged++
		q.ownOnly = true
		return w.disagreement(t, q)
	}
	if err != nil {
		return fmt.Sprintf("%s\nargs %#v\n%s fails: %v", text, q.args, oracleName, err)
	}
	want := q.canonical(rows)
	if w.asked++; len(want) > 0 {
		w.answered++
	}
	dbs, ways := slices.Clone(w.dbs), slices.Clone(w.options)
	for pass, db := range w.lacking {
		if w.everyPass || *scale > 1 || pass == 1<<(len(q.sql)%len(w.lacking)) {
			dbs, ways = append(dbs, db), append(ways, fmt.Sprintf("without pass %#x", pass))
		}
	}
	for i, db := range dbs {
		if db == oracle {
			continue
		}
		rows, err := fetch(t.Context(), db, q.sql, q.args...)
		if err == nil && i == 0 && len(q.args) > 0 {
			err = prepares(db, q.sql)
		}
		got, same := q.canonical(rows), 0
		for same < min(len(got), len(want)) && got[same] == want[same] {
			same++
		}
		if err != nil || same < max(len(got), len(want)) {
			return fmt.Sprintf("%s\nargs %#v\nerror: %.700v\nfrom row %d:\n%s has %d rows: %v\n%s has %d rows: %v", q.sql, q.args, err, same,
				ways[i], len(got), got[same:min(same+4, len(got))], oracleName, len(want), want[same:min(same+4, len(want))])
		}
	}
	return ""
}

// prepares plans a query without knowing the types of its arguments.
func prepares(db *sql.DB, query string) error {
	stmt, err := db.Prepare(query + " -- not the cached one")
	if err != nil {
		return err
	}
	return stmt.Close()
}

// askRandom asks the questions that so many seeds give, and reports the shortest failures.
func (w *world) askRandom(t *testing.T, seeds int, questions func(*rand.Rand) []question) {
	const mostSought, mostShown = 100, 3
	var failures []string
	for seed := *firstSeed; seed < *firstSeed+uint64(scaled(seeds)) && len(failures) < mostSought; seed++ {
		for _, q := range questions(rand.New(rand.NewPCG(seed, 0))) {
			if failure := w.disagreement(t, q); failure != "" {
				failures = append(failures, fmt.Sprintf("seed %d: %s", seed, failure))
				break
			}
		}
	}
	if w.unjudged > 5+scaled(seeds)/20 {
		t.Errorf("SQLite refused %d questions", w.unjudged)
	}
	slices.SortFunc(failures, func(a, b string) int { return strings.Index(a, "\n") - strings.Index(b, "\n") })
	for _, failure := range failures[:min(len(failures), mostShown)] {
		t.Errorf("one of %d failures, %s", len(failures), failure)
	}
}
