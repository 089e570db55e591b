package planner_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pldata-go/pldata"
)

// repeat joins format, filled with each number from 1 to n.
func repeat(n int, format, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(strings.ReplaceAll(format, "#", fmt.Sprint(i+1)), "@", fmt.Sprint(i))
	}
	return strings.Join(parts, separator)
}

// large has statements that grow with n, each with its one value for the shop's customer 1.
var large = []struct {
	name string
	n    int
	sql  func(n int) string
	want func(n int) int
}{
	{"join", 64, func(n int) string {
		return "SELECT count(*) FROM customers c0 " + repeat(n-1, "JOIN customers c# ON c#.id = c@.id", " ") + " WHERE c0.id = 1"
	}, one},
	{"IN", 50_000, func(n int) string {
		return "SELECT count(*) FROM customers WHERE id IN (1, " + repeat(n, "-#", ", ") + ")"
	}, one},
	{"row IN", 20_000, func(n int) string {
		return "SELECT count(*) FROM customers WHERE (id, id) IN (" + repeat(n, "(1, #)", ", ") + ")"
	}, one},
	{"OR", 50_000, func(n int) string {
		return "SELECT count(*) FROM customers WHERE id = 1 OR " + repeat(n, "id = -#", " OR ")
	}, one},
	{"OR of AND", 10_000, func(n int) string {
		return "SELECT count(*) FROM customers WHERE " + repeat(n, "(id = # AND id < 2)", " OR ")
	}, one},
	{"AND", 20_000, func(n int) string {
		return "SELECT count(*) FROM customers WHERE id = 1 AND " + repeat(n, "id > -#", " AND ")
	}, one},
	{"CASE", 10_000, func(n int) string {
		return "SELECT CASE id " + repeat(n, "WHEN -# THEN 0", " ") + " ELSE 1 END FROM customers WHERE id = 1"
	}, one},
	{"UNION", 1000, func(n int) string {
		return "SELECT count(*) FROM (" + repeat(n, "SELECT id + # FROM customers WHERE id = 1", " UNION ") + ")"
	}, all},
	{"EXCEPT", 1000, func(n int) string { return "SELECT 1 EXCEPT " + repeat(n-1, "SELECT -#", " EXCEPT ") }, one},
	{"VALUES", 50_000, func(n int) string { return "SELECT count(*) FROM (VALUES " + repeat(n, "(#, 'x')", ", ") + ")" }, all},
	{"columns", 2000, func(n int) string {
		return fmt.Sprintf("SELECT c%d FROM (SELECT DISTINCT %s FROM customers WHERE id = 1 ORDER BY %s)", n, repeat(n, "id * # AS c#", ", "), repeat(n, "c#", ", "))
	}, all},
	{"groups", 2000, func(n int) string {
		return fmt.Sprintf("SELECT c%d FROM (SELECT %s FROM customers WHERE id = 1 GROUP BY %s)", n, repeat(n, "sum(id * #) AS c#", ", "), repeat(n, "id + #", ", "))
	}, all},
	{"windows", 2000, func(n int) string {
		return fmt.Sprintf("SELECT c%d FROM (SELECT %s FROM customers WHERE id = 1)", n, repeat(n, "sum(id * #) OVER (ORDER BY id) AS c#", ", "))
	}, all},
	{"filters on a union", 1000, func(n int) string {
		arm := "SELECT " + repeat(n, "id * # AS c#", ", ") + " FROM customers WHERE id = 1"
		return "SELECT count(*) FROM (" + arm + " UNION " + arm + ") WHERE " + repeat(n, "c# > 0", " AND ")
	}, one},
	{"join keys", 1000, func(n int) string {
		side := "(SELECT " + repeat(n, "id * # AS c#", ", ") + " FROM orders WHERE id < 1002 OR total < 0)"
		return "SELECT count(*) FROM " + side + " a NATURAL JOIN " + side + " b"
	}, one},
	{"subqueries", 2000, func(n int) string {
		return "SELECT coalesce(" + repeat(n, "(SELECT id FROM customers i WHERE i.id = c.id - #)", ", ") + ", 1) FROM customers c WHERE id = 1"
	}, one},
	{"WITH chain", 100, func(n int) string {
		return fmt.Sprintf("WITH w0(x) AS (SELECT 0), %s SELECT x FROM w%d WHERE x > 0", repeat(n, "w#(x) AS (SELECT a.x + 1 FROM w@ a, w@ b)", ", "), n)
	}, all},
	{"nested aliases", 60, func(n int) string {
		return strings.Repeat("SELECT x * x * x AS x FROM (", n) + "SELECT id AS x FROM customers WHERE id = 1" + strings.Repeat(") WHERE x + x > 0", n)
	}, one},
	{"nested BETWEEN", 60, func(n int) string {
		return "SELECT 0 + " + strings.Repeat("(", n) + "id" + strings.Repeat(" BETWEEN 1 AND id)", n) + " FROM customers WHERE id = 1"
	}, one},
	{"nested EXISTS", 40, func(n int) string {
		return "SELECT count(*) FROM customers c0 WHERE id = 1 " + repeat(n, "AND EXISTS (SELECT 1 FROM customers c# WHERE c#.id = c@.id", " ") + strings.Repeat(")", n)
	}, one},
	{"nested min", 40, func(n int) string {
		return strings.Repeat("SELECT min(id) FROM customers WHERE id >= (", n) + "SELECT 1" + strings.Repeat(")", n)
	}, one},
}

func one(int) int   { return 1 }
func all(n int) int { return n }

func openShop(t testing.TB) *sql.DB {
	db, err := sql.Open("pldata", "../testdata/shop")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

// Allocated bytes stand in for time, since they do not depend on the machine.
func TestCostGrowsWithTheStatement(t *testing.T) {
	db := openShop(t)
	for _, c := range large {
		t.Run(c.name, func(t *testing.T) {
			bytes := func(n int) float64 {
				var before, after runtime.MemStats
				var got int
				runtime.ReadMemStats(&before)
				if err := db.QueryRow(c.sql(n)).Scan(&got); err != nil || got != c.want(n) {
					t.Fatalf("size %d: got %d, %v; want %d", n, got, err, c.want(n))
				}
				runtime.ReadMemStats(&after)
				return float64(after.TotalAlloc - before.TotalAlloc)
			}
			if quarter, whole := bytes(c.n/4), bytes(c.n); whole > 12*quarter {
				t.Errorf("four times the size takes %.1f times the memory", whole/quarter)
			}
		})
	}
}

func TestStatementsThatMultiplyAreRefused(t *testing.T) {
	db := openShop(t)
	const n = 40
	for name, query := range map[string]string{
		"correlated WITH": fmt.Sprintf("SELECT (WITH w0(x) AS (SELECT c.id), %s SELECT x FROM w%d) FROM customers c",
			repeat(n, "w#(x) AS (SELECT a.x FROM w@ a, w@ b)", ", "), n),
		"correlated WITH of a long list": fmt.Sprintf("SELECT (WITH w0(x) AS (SELECT c.id IN (%s)), %s SELECT x FROM w%d) FROM customers c",
			repeat(5000, "#", ", "), repeat(n, "w#(x) AS (SELECT a.x FROM w@ a, w@ b)", ", "), n),
		"row comparisons": "SELECT " + strings.Repeat("((", n) + "id" + strings.Repeat(", id) < (id, 2))", n) + " FROM customers",
		"windows":         "SELECT " + repeat(1001, "rank() OVER (ORDER BY id + #)", ", ") + " FROM customers",
		"aliases":         "SELECT id AS c0, " + repeat(18, "c@ + c@ AS c#", ", ") + ", " + repeat(5000, "c18 + #", ", ") + " FROM customers",
		"stars":           strings.Repeat("SELECT *, * FROM (", n) + "SELECT 1" + strings.Repeat(")", n),
		"recursions":      strings.Repeat("WITH r(x) AS (SELECT 1 UNION SELECT 0.5 * (", n) + "SELECT 1" + strings.Repeat(") FROM r) SELECT x FROM r", n),
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := db.Exec(query); !errors.Is(err, pldata.ErrLimit) {
				t.Errorf("got %v, want ErrLimit", err)
			}
		})
	}
}

// impatient is a context that is cancelled once it has been looked at so often.
type impatient struct {
	context.Context
	looks, patience atomic.Int64
}

func (c *impatient) Err() error {
	if c.looks.Add(1) > c.patience.Load() {
		return context.Canceled
	}
	return nil
}

func TestPlanningStopsWhenCancelled(t *testing.T) {
	const n = 200
	query := "SELECT " + repeat(n, "(SELECT count(*) FROM orders WHERE customer_id = c.id + #)", ", ") + " FROM customers c"
	whole := &impatient{Context: t.Context()}
	whole.patience.Store(math.MaxInt64)
	if _, err := openShop(t).PrepareContext(whole, query); err != nil || whole.looks.Load() < 10*n {
		t.Fatalf("planning looked at its context %d times: %v", whole.looks.Load(), err)
	}
	for _, percent := range []int64{1, 30, 60, 99} {
		ctx := &impatient{Context: t.Context()}
		ctx.patience.Store(whole.looks.Load() * percent / 100)
		if _, err := openShop(t).PrepareContext(ctx, query); !errors.Is(err, context.Canceled) || ctx.looks.Load() > ctx.patience.Load()+10 {
			t.Errorf("cancelled at %d%%: got %v after %d more looks", percent, err, ctx.looks.Load()-ctx.patience.Load())
		}
	}
}

// BenchmarkPlanning shows that four times the size takes about four times as long.
func BenchmarkPlanning(b *testing.B) {
	db := openShop(b)
	for _, c := range large {
		for _, n := range []int{c.n / 4, c.n} {
			query, runs := c.sql(n), 0
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					runs++
					stmt, err := db.Prepare(fmt.Sprint(query, " -- not cached ", runs))
					if err != nil {
						b.Fatal(err)
					}
					stmt.Close()
				}
			})
		}
	}
}
