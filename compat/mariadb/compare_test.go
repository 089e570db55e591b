package mariadb_test

import (
	"database/sql"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/testkit/probe"
)

// lines returns those of a file of testdata, without comments.
func lines(t *testing.T, name string) []string {
	text, err := os.ReadFile("testdata/" + name)
	must(t, err)
	return slices.DeleteFunc(strings.Split(strings.ReplaceAll(string(text), "\r", ""), "\n"), func(line string) bool {
		return line == "" || strings.HasPrefix(line, "#")
	})
}

// sides splits a line into what we are asked and what the peer is, which is empty if it is not asked.
func (p peer) sides(line string) (ours, theirs string) {
	line, forMySQL, hasMySQL := strings.Cut(line, " ~8")
	ours, forMariaDB, hasMariaDB := strings.Cut(line, " ~~")
	switch {
	case p == mysql8 && hasMySQL:
		return ours, strings.TrimSpace(forMySQL)
	case p == mariaDB && hasMariaDB:
		return ours, strings.TrimSpace(forMariaDB)
	}
	return ours, ours
}

var (
	hole     = regexp.MustCompile(`\$([a-z]+)([23]?)`)
	someDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)
)

// isNoDate reports whether a server gave a date that the calendar lacks, as none of ours is.
func isNoDate(text string) bool {
	day, err := time.Parse(time.DateOnly, someDate.FindString(text))
	return someDate.MatchString(text) && (err != nil || day.Year() == 0)
}

// outcome is a cell, or why one side refuses to give it.
type outcome struct {
	cell
	err error
}

// outcomes runs queries of one cell each, all at once as whole unless that fails.
func outcomes(db *sql.DB, whole string, queries []string) []outcome {
	cells, err := ask(db, whole)
	all := make([]outcome, len(queries))
	for i, query := range queries {
		if err == nil {
			all[i].cell = cells[i]
		} else if one, err := ask(db, query); err == nil {
			all[i].cell = one[0]
		} else {
			all[i].err = err
		}
	}
	return all
}

// run tries an expression on each list of literals, and then on each row.
func run(db *sql.DB, expression string, literals []map[string]string) (queries []string, _ []outcome) {
	onColumns := "SELECT " + hole.ReplaceAllString(expression, "${1}_$2") + " FROM t"
	var items, onRows []string
	for id, drawn := range literals {
		items = append(items, hole.ReplaceAllStringFunc(expression, func(name string) string { return drawn[name] }))
		queries, onRows = append(queries, "SELECT "+items[id]), append(onRows, fmt.Sprintf("%s WHERE id = %d", onColumns, id))
	}
	return slices.Concat(queries, onRows),
		slices.Concat(outcomes(db, "SELECT "+strings.Join(items, ", "), queries), outcomes(db, onColumns+" ORDER BY id", onRows))
}

// drawLiterals fills the holes of a line for each round. Its text seeds them, so a new line leaves the others alone.
func drawLiterals(line string) []map[string]string {
	h := fnv.New64a()
	h.Write([]byte(line))
	r, literals := rand.New(rand.NewPCG(*seed, h.Sum64())), make([]map[string]string, *rounds)
	for round := range literals {
		literals[round] = map[string]string{}
		for _, name := range hole.FindAllStringSubmatch(line, -1) {
			literals[round][name[0]] = pools[name[1]].spell(pools[name[1]].draw(r))
		}
	}
	return literals
}

func TestExpressionsAgree(t *testing.T) { onEachPeer(t, testExpressions) }

func testExpressions(t *testing.T, p peer) {
	w := newWorld(t, p)
	for _, line := range lines(t, "expressions.txt") {
		ours, theirs := p.sides(line)
		if theirs == "" {
			continue
		}
		literals := drawLiterals(line)
		queries, got := run(w.ours, ours, literals)
		_, want := run(w.theirs, theirs, literals)
		var refusals []error
		compared, wrong := 0, 0
		for i, query := range queries {
			switch {
			case got[i].err != nil && strings.Contains(got[i].err.Error(), "internal error"):
				t.Errorf("%s: %v", query, got[i].err)
			case want[i].err != nil || isNoDate(want[i].text):
			case got[i].err != nil:
				refusals = append(refusals, got[i].err)
			default:
				if compared++; !got[i].agrees(want[i].cell) && wrong < 2 {
					wrong++
					t.Errorf("seed %d: %s gives %v, and in %s %v", *seed, query, got[i].cell, p.name, want[i].cell)
				}
			}
		}
		if compared <= len(refusals) {
			t.Errorf("%s was compared %d times, and refused %d times: %.300v", line, compared, len(refusals), errors.Join(refusals...))
		}
	}
}

func TestQueriesAgree(t *testing.T) { onEachPeer(t, testQueries) }

func testQueries(t *testing.T, p peer) {
	w := newWorld(t, p)
	for _, line := range lines(t, "queries.txt") {
		ours, theirs := p.sides(line)
		if theirs == "" {
			continue
		}
		got, ourErr := ask(w.ours, ours)
		want, theirErr := ask(w.theirs, theirs)
		if err := errors.Join(ourErr, theirErr); err != nil || len(want) == 0 || !slices.EqualFunc(got, want, cell.agrees) {
			t.Errorf("seed %d: %s: %v\n got %.400v\nwant %.400v", *seed, ours, err, fmt.Sprint(got), fmt.Sprint(want))
		}
	}
}

// TestDifferences holds us and MySQL 8 to a list of answers, and that to what MariaDB really does otherwise.
func TestDifferences(t *testing.T) { onEachPeer(t, testDifferences) }

func testDifferences(t *testing.T, p peer) {
	ours, theirs := probe.Open(t, "../../testdata/shop?dialect=mysql8"), p.connect(t)
	for _, line := range lines(t, "differences.txt") {
		expression, want, _ := strings.Cut(line, " => ")
		if got, err := ask(ours, "SELECT "+expression); err != nil || got[0].text != want {
			t.Errorf("%s gives %v, %v; want %q", expression, got, err, want)
		}
		got, err := ask(theirs, "SELECT "+expression)
		if agrees := err == nil && got[0].text == want; agrees && p == mariaDB {
			t.Errorf("MariaDB agrees on %s; move it to expressions.txt", expression)
		} else if !agrees && p == mysql8 {
			t.Errorf("%s gives %v, %v in MySQL; want %q", expression, got, err, want)
		}
	}
}

// incomparable lists the names that are only keywords to a server, and the
// functions whose answers belong to a connection.
var incomparable = strings.Fields("every mode random like regexp unicode connection_id current_user database last_insert_id schema session_user system_user user version")

func TestEveryFunctionAndOperatorIsCompared(t *testing.T) { onEachPeer(t, testCoverage) }

func testCoverage(t *testing.T, p peer) {
	theirs := p.connect(t)
	cases := strings.Join(slices.Concat(lines(t, "expressions.txt"), lines(t, "queries.txt"), lines(t, "differences.txt")), "\n")
	for _, name := range scalar.Names() {
		const noFunction, noFunctionOfThatKeyword = 1305, 1630
		_, err := ask(theirs, "SELECT "+name+"(1)")
		if refusal, ok := errors.AsType[*mysql.MySQLError](err); ok && (refusal.Number == noFunction || refusal.Number == noFunctionOfThatKeyword) {
			continue
		}
		if !slices.Contains(incomparable, name) && !regexp.MustCompile(`(?i)\b`+name+`\(`).MatchString(cases) {
			t.Errorf("%s has %s too; call it in testdata", p.name, name)
		}
	}

	tree, err := os.ReadFile("../../internal/engine/syntax/tree_expr.go")
	must(t, err)
	operators := regexp.MustCompile(`\bOp = "(.*?)"`).FindAllStringSubmatch(string(tree), -1)
	if len(operators) == 0 {
		t.Fatal("the operators have moved")
	}
	spellings := strings.NewReplacer("/.", "/", "IS NOT DISTINCT FROM", "<=>")
	for _, operator := range operators {
		if spelled := spellings.Replace(operator[1]); !strings.Contains(cases, " "+spelled+" ") && !strings.Contains(cases, " "+spelled+"\n") {
			t.Errorf("no case has the operator %s", spelled)
		}
	}
}
