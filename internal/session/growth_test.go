package session_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// count runs a statement to its end.
func count(t *testing.T, conn *session.Conn, query string, args ...storage.Value) (n int) {
	t.Helper()
	rows, err := conn.Query(t.Context(), query, args...)
	if err != nil {
		t.Fatalf("%.200s: %v", query, err)
	}
	defer rows.Close()
	for {
		batch, err := rows.Next()
		if err != nil {
			t.Fatalf("%.200s: %v", query, err)
		} else if batch == nil {
			return n
		}
		n += batch.Len
	}
}

// manyTables returns, for each form of source, the path of one with the tables t_0, t_1 and so on.
// Each refers to the one before it. The description has a view of each too.
func manyTables(t *testing.T, n int) map[string]string {
	folder, elsewhere, data := t.TempDir(), t.TempDir(), fixture.TPSBytes(t, "x")
	var tables []fixture.Table
	var described, views string
	for i := range n {
		name, before := fmt.Sprint("t_", i), fmt.Sprint("t_", max(i-1, 0))
		table := fixture.NewTable(name, "v", []any{"x"})
		table.Keys = []plfile.Key{{Name: "pk", Primary: true, Parts: []plfile.KeyPart{{Field: "v"}}}}
		table.Fields[0].References = []plfile.Reference{{Table: before, Field: "v"}}
		tables = append(tables, table)
		fixture.Write(t, folder, name+".tps", data)
		described += fmt.Sprintf("  %s: {columns: {v: {references: %s.v}}}\n", name, before)
		views += fmt.Sprintf("  v_%d: SELECT * FROM %s\n", i, name)
	}
	return map[string]string{
		"pldata": fixture.PLDATA(t, elsewhere, "many.pld", fixture.Main(tables...)), "folder": folder,
		"described": fixture.Write(t, elsewhere, "many.yaml", fmt.Appendf(nil, "path: '%s'\ntables:\n%sviews:\n%s", folder, described, views)),
	}
}

// What dump programs, ODBC, JDBC and ORMs ask about each table in turn.
var perTableQueries = []string{
	"USE main",
	`SHOW TABLE STATUS LIKE 't\_7'`,
	`SHOW TRIGGERS LIKE 't\_7'`,
	"SHOW CREATE TABLE t_7",
	"SHOW FIELDS FROM t_7",
	"SHOW KEYS FROM main.t_7",
	"SHOW FULL TABLES FROM main LIKE 't_7'",
	"SELECT engine, table_type FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 't_7'",
	"SELECT column_name FROM information_schema.columns WHERE table_name = ? ORDER BY ordinal_position",
	"SELECT index_name FROM information_schema.statistics WHERE (ISNULL(DATABASE()) OR table_schema = DATABASE()) AND UPPER(table_name) = UPPER(?)",
	"SELECT schema_name FROM information_schema.schemata WHERE schema_name LIKE 'main%' ORDER BY schema_name = 'main' DESC LIMIT 1",
	`SELECT maxlen FROM information_schema.columns c LEFT JOIN information_schema.character_sets s ON c.character_set_name = s.character_set_name
		WHERE c.table_schema LIKE 'main' AND c.table_name LIKE 't_7'`,
	`SELECT t.table_name FROM information_schema.tables t LEFT JOIN information_schema.table_constraints c USING (table_schema, table_name)
		WHERE t.table_name IN ('t_7', 't_8')`,
	odbcForeignKeys + "a.table_schema = DATABASE() AND a.table_name = 't_7'",
	odbcForeignKeys + "a.referenced_table_schema = DATABASE() AND a.referenced_table_name = 't_7'",
	"SELECT * FROM t_7 WHERE v = @@version",
}

const odbcForeignKeys = `SELECT a.column_name, r.update_rule FROM information_schema.key_column_usage a
	JOIN information_schema.key_column_usage d
	ON d.table_schema = a.referenced_table_schema AND d.table_name = a.referenced_table_name AND d.column_name = a.referenced_column_name
	JOIN information_schema.referential_constraints r
	ON r.constraint_name = a.constraint_name AND r.table_name = a.table_name AND r.constraint_schema = a.table_schema
	WHERE d.constraint_name IS NOT NULL AND `

func mysql8(source *session.Source) *session.Source {
	settings := source.Settings()
	settings.Dialect = syntax.MySQL8
	return source.With(settings)
}

func TestAQuestionAboutOneTableCostsTheSameAmongMany(t *testing.T) {
	const few, many = 10, 200
	small, large := manyTables(t, few), manyTables(t, many)
	for form := range small {
		conns := []*session.Conn{mysql8(open(t, session.Options{Path: small[form]})).Connect(), mysql8(open(t, session.Options{Path: large[form]})).Connect()}
		for _, query := range perTableQueries {
			args := []storage.Value{value.Text("t_7")}[:strings.Count(query, "?")]
			var rows [2]int
			allocations, isFlat := [2]float64{math.MaxFloat64, math.MaxFloat64}, false
			// A folder that is new is read at each query, and any other once a second.
			for start := time.Now(); !isFlat && time.Since(start) < 10*time.Second; {
				for i, conn := range conns {
					allocations[i] = min(allocations[i], testing.AllocsPerRun(2, func() { rows[i] = count(t, conn, query, args...) }))
				}
				isFlat = allocations[1] < allocations[0]+(many-few)/2
			}
			if !isFlat || rows[0] != rows[1] {
				t.Errorf("%s: %s\namong %d and %d tables gives %v rows, for %v allocations", form, query, few, many, rows, allocations)
			}
		}
	}
}

// A name inside a call narrows nothing, so that form of each query has the whole listing.
func TestNarrowedListingsEqualWholeOnes(t *testing.T) {
	for form, path := range manyTables(t, 12) {
		conn := mysql8(open(t, session.Options{Path: path})).Connect()
		const tables, columns = "information_schema.tables", "information_schema.columns"
		found := 0
		for _, query := range []string{
			"SELECT 1 FROM " + tables + " WHERE {table_name} = 'T_7' OR {table_name} = 'v_7'",
			"SELECT 1 FROM " + tables + " WHERE {table_name} LIKE '__1%' AND {table_schema} = 'MAIN'",
			"SELECT 1 FROM " + tables + " WHERE {table_name} NOT LIKE 't%' OR {table_name} IN ('t_1', NULL)",
			"SELECT 1 FROM " + tables + " WHERE {table_name} = 't_1 ' COLLATE rtrim",
			"SELECT 1 FROM " + tables + " WHERE {table_name} = 't_1' AND {table_schema} = 't_1'",
			"SELECT 1 FROM " + tables + " t LEFT JOIN " + columns + " c ON {c.table_name} = t.table_name AND {c.table_name} = 't_1'",
			"SELECT 1 FROM " + tables + " t WHERE NOT EXISTS (SELECT 1 FROM " + columns + " c WHERE {c.table_name} = t.table_name AND {c.table_name} = 't_1')",
			"SELECT 1 FROM " + tables + " t WHERE table_name NOT IN (SELECT {table_name} FROM " + columns + " WHERE {table_name} = 't_1')",
			"SELECT 1 FROM " + tables + " t JOIN (SELECT * FROM " + columns + " ORDER BY table_name LIMIT 1) c ON {c.table_name} = t.table_name WHERE {t.table_name} = 't_5'",
			odbcForeignKeys + "{a.table_name} = 't_7'",
			odbcForeignKeys + "{a.referenced_table_name} = 't_0'",
		} {
			want := count(t, conn, strings.NewReplacer("{", "concat(", "}", ", '') COLLATE nocase").Replace(strings.Replace(query, "{table_name} = 't_1 '", "concat(table_name) = 't_1 '", 1)))
			if got := count(t, conn, strings.NewReplacer("{", "", "}", "").Replace(query)); got != want {
				t.Errorf("%s: %s\ngives %d rows, want %d", form, query, got, want)
			}
			found += want
		}
		if found < 40 {
			t.Errorf("%s: only %d rows were compared", form, found)
		}
	}
}

func liveHeap() int {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestStatementsAndPlansStayWithinTheirBound(t *testing.T) {
	const bound = 32 << 20
	fields := "c0"
	for i := range 200 {
		fields += fmt.Sprint(" c", i+1)
	}
	long := fixture.NewTable("long", "a:int b:int c d", slices.Repeat([][]any{{1, 2, "c", "d"}}, 2000)...)
	path := fixture.PLDATA(t, t.TempDir(), "wide.pld", fixture.Main(long, fixture.NewTable("wide", fields, make([]any, 201))))
	for query, times := range map[string]int{
		"SELECT *, a + b, c || d, %d FROM long":                                    1000,
		"SELECT *, %d FROM wide a JOIN wide b USING (c0)":                          300,
		"SELECT %d FROM wide WHERE c0 IN (" + strings.Repeat("'a',", 2000) + "'')": 60,
		"SELECT '" + strings.Repeat("a", 100_000) + "%d'":                          400,
		"SELECT *, %d FROM information_schema.columns":                             200,
	} {
		source := open(t, session.Options{Path: path})
		before := liveHeap()
		var prepared []session.Prepared
		for i := range times {
			settings := source.Settings()
			settings.Memory += int64(i % 50) // Each setting has statements of its own.
			conn := source.With(settings).Connect()
			text := fmt.Sprintf(query, i)
			count(t, conn, text)
			if statement, err := conn.Prepare(text); err == nil && len(text) < 10_000 {
				prepared = append(prepared, statement.Prepared())
			}
		}
		if grown := liveHeap() - before; grown > bound {
			t.Errorf("%.60s: %d of them hold %d MiB", query, times, grown>>20)
		} else {
			t.Logf("%.60s: %d MiB", query, grown>>20)
		}
		for _, p := range prepared {
			if _, err := p.Statement(); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestPlansDoNotKeepEveryStateOfAFile(t *testing.T) {
	const states = 96
	path := manyTables(t, 200)["pldata"]
	data, conn := fixture.Read(t, path), open(t, session.Options{Path: path}).Connect()
	before := liveHeap()
	count(t, conn, "SELECT * FROM t_0")
	one := liveHeap() - before
	for i := range states {
		fixture.Remove(t, path)
		fixture.Write(t, filepath.Dir(path), filepath.Base(path), data)
		if err := os.Chtimes(path, time.Time{}, time.Unix(int64(1e9+10*i), 0)); err != nil {
			t.Fatal(err)
		}
		count(t, conn, fmt.Sprint("SELECT * FROM t_", i+1))
	}
	if grown := liveHeap() - before; grown > one*states/3 {
		t.Errorf("one state takes %d KiB, and %d take %d KiB", one>>10, states, grown>>10)
	}
}
