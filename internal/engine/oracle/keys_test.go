package oracle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

// scanFirst makes the plain scan the oracle of the questions that SQLite cannot judge.
var scanFirst = []string{"keys=false&threads=1&cache=off", "threads=1", "threads=4&memory=1MiB&cache=48KiB"}

func TestKeysOfRealFiles(t *testing.T) {
	t.Parallel()
	for _, file := range sharedtest.TPSFiles(t) {
		if file.Whole {
			t.Run(file.Name, func(t *testing.T) {
				t.Parallel()
				askEveryKey(t, sharedtest.Path(t, "tps/"+file.Name)+"?"+file.Options, 12)
			})
		}
	}
}

func TestGeneratedKeys(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name       string
		key        tpsgen.Key
		descending bool
		codePage   int
	}{
		{name: "plain"},
		{name: "descending", descending: true},
		{name: "OPT", key: tpsgen.Key{Opt: true}},
		{name: "NOCASE", key: tpsgen.Key{NoCase: true}},
		{name: "out of date", key: tpsgen.Key{OutOfDate: 100}},
		{name: "1251", codePage: 1251},
		{name: "1251 NOCASE OPT descending", key: tpsgen.Key{NoCase: true, Opt: true}, descending: true, codePage: 1251},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			seeks := askEveryKey(t, generatedTPS(t, c.key, c.descending, c.codePage, 200), 20)
			if c.key.OutOfDate == 0 && seeks < min(scaled(100), 100) {
				t.Errorf("only %d plans use a key", seeks)
			}
		})
	}
	t.Run("PLDATA", func(t *testing.T) {
		t.Parallel()
		if seeks := askEveryKey(t, generatedPLDATA(t, shape{"small", 200, 21, 15}, shape{"large", 1500, 300, 15}), 20); seeks < min(scaled(100), 100) {
			t.Errorf("only %d plans use a key", seeks)
		}
	})
}

// askEveryKey returns how many of the plans name a key.
func askEveryKey(t *testing.T, dsn string, seeds int) (seeks int) {
	w := newWorld(t, dsn, scanFirst...)
	for _, table := range w.tables {
		for i, key := range table.keys {
			w.askRandom(t, seeds/(1+table.rows/40_000), func(r *rand.Rand) []question {
				g := &keyGenerator{generator: &generator{Rand: rand.New(rand.NewPCG(r.Uint64(), uint64(i))), world: w}, table: table, key: key}
				q := g.question()
				if plan, _ := fetch(t.Context(), w.dbs[1], "EXPLAIN "+q.sql, q.args...); strings.Contains(fmt.Sprint(plan), "using key") {
					seeks++
				}
				return []question{q}
			})
		}
	}
	return seeks
}

// keyGenerator writes queries that one key could serve.
type keyGenerator struct {
	*generator
	table   *table
	key     []column
	ownOnly bool
}

func (g *keyGenerator) question() question {
	part := g.IntN(len(g.key))
	c, where := g.key[part], g.filter(part, g.oneIn(2))
	q := question{sql: "SELECT _recno FROM " + g.table.name + " WHERE "}
	switch g.IntN(10) {
	case 8, 9: // An exact key may answer this alone.
		q.sql = "SELECT count(*) FROM " + g.table.name + " WHERE " + where + " AND " + g.test(c)
	case 0, 1:
		q.sql, q.ordered = q.sql+where+" ORDER BY "+c.name+g.direction()+", _recno"+g.of("", " DESC")+" LIMIT "+g.of("1", "3", "20 OFFSET 5"), true
	case 2: // Ties come in stored order with keys or without.
		q.sql, q.ordered, g.ownOnly = q.sql+where+" ORDER BY "+c.name+g.direction()+" LIMIT "+g.of("1", "3", "50"), true, true
	case 3:
		q.sql, q.kinds = fmt.Sprintf("SELECT min(%s), max(%[1]s) FROM %s WHERE %s", c.name, g.table.name, where), []kind{c.kind, c.kind}
	case 4:
		q.sql = g.join()
	case 5:
		q.sql += "(" + where + ") OR " + g.test(pick(g.Rand, g.table.keys...)[0])
	default:
		q.sql += where + " AND " + g.test(c)
	}
	for _, draw := range g.params {
		q.args = append(q.args, draw())
	}
	q.ownOnly = g.ownOnly
	return q
}

// filter fixes the parts before one, and perhaps tests that one.
func (g *keyGenerator) filter(part int, tested bool) string {
	conditions := []string{"TRUE"}
	for _, c := range g.key[:part] {
		if g.oneIn(4) {
			conditions = append(conditions, g.test(c))
		} else {
			conditions = append(conditions, c.name+" = "+g.value(c))
		}
	}
	if tested {
		conditions = append(conditions, g.test(g.key[part]))
	}
	return strings.Join(conditions, " AND ")
}

func (g *keyGenerator) test(c column) string {
	switch choice := g.IntN(12); {
	case choice == 0:
		return c.name + g.of(" IS NULL", " IS NOT NULL")
	case choice == 1:
		return c.name + " BETWEEN " + g.value(c) + " AND " + g.value(c)
	case choice == 2:
		return c.name + " IN (" + g.list(1, 4, func() string { return g.value(c) }) + ")"
	case choice == 3:
		return g.value(c) + g.comparison() + c.name
	case choice < 6 && c.kind == textKind:
		return c.name + " LIKE " + g.pattern(c)
	case choice < 8 && c.kind == textKind:
		change := g.of("upper", "lower")
		return fmt.Sprintf("%s(%s) = %[1]s(%[3]s)", change, c.name, g.value(c))
	case choice == 8 && c.kind == textKind:
		return c.name + " COLLATE nocase" + g.comparison() + g.value(c)
	}
	return c.name + g.comparison() + g.value(c)
}

// join looks the key up with the values of a few rows, perhaps of another column.
func (g *keyGenerator) join() string {
	g.params = nil
	var on []string
	for _, c := range g.key[:1+g.IntN(len(g.key))] {
		other := pick(g.Rand, c, pick(g.Rand, g.table.columns...))
		if isNumber := func(k kind) bool { return k != textKind && k <= decimalKind }; !isNumber(c.kind) || !isNumber(other.kind) {
			other = c
		}
		on = append(on, "y."+c.name+" = x."+other.name)
	}
	few := fmt.Sprintf("(SELECT _recno AS rid, * FROM %s ORDER BY 1 LIMIT 2 OFFSET %d) x", g.table.name, g.IntN(min(g.table.rows, 99)+1))
	condition := strings.ReplaceAll(strings.Join(on, " AND "), `x."_recno"`, "x.rid")
	return fmt.Sprintf(g.of("SELECT x.rid, y._recno FROM %s JOIN %s y ON %s", "SELECT x.rid, y._recno FROM %s LEFT JOIN %s y ON %s",
		"SELECT x.rid FROM %s WHERE NOT EXISTS (SELECT 1 FROM %s y WHERE %s)", "SELECT (SELECT count(*) FROM %[2]s y WHERE %[3]s) FROM %[1]s"),
		few, g.table.name, condition)
}

var numberEdges = []any{"0", "-0e0", "-1", "0.001", "-0.005", "2.5", "-2.5e0", "0.1e0", "0.1", "127.5", "255", "256", "-32768", "-32769", "32767", "32768",
	"65535", "65536", "70000", "999.99", "999.995", "1000", "-1000", "2147483647", "2147483648", "-2147483648", "-2147483649", "4294967295",
	"4294967296", "9007199254740993", "9223372036854775807", "-9223372036854775808", "9223372036854775808", "1e19", "1e39", "-1e300", "1e999",
	"1e-320", "99999999999999999999999999999999999999", "0.00000000000000000000000000000000000001", "'2'", "' 2.50'", "TRUE",
	math.Inf(-1), math.MaxFloat64, 0.1, uint64(math.MaxUint64), int64(math.MinInt64), float32(0.1)}

// edges holds literals, as strings, and arguments at and beyond what a field can hold.
var edges = [kindCount][]any{
	intKind: numberEdges, floatKind: numberEdges, decimalKind: numberEdges,
	textKind: {"''", "' '", "'a '", "'a  '", "char(0)", "'a' || char(0)", "char(9)", "'a' || char(31)", "'abcde'", "'abcd '", "'ÿ'", "'Ÿ'", "'я'", "'яяяяя'",
		"'ё'", "'€'", "'中'", "'a中'", "'K'", "'ſ'", "'İ'", "'ı'", "'µ'", "char(129)", "char(1114111)", "repeat('z', 300)"},
	dateKind: {"'0001-01-01'", "'1800-12-28'", "'1800-12-29'", "'1801-01-01'", "'9999-12-31'", "'9999-12-31 23:59:59'", "'2020-01-01 00:00:01'",
		"DATE '2020-02-29'", time.Date(2019, 12, 31, 12, 0, 0, 0, time.UTC), time.Time{}},
	momentKind: {"'0001-01-01'", "'2020-01-02'", "DATE '2020-01-03'", "'2020-01-01 06:00:01.0000001'", "'9999-12-31 23:59:59.9999999'",
		time.Date(2020, 1, 1, 6, 0, 1, 0, time.FixedZone("", 3600))},
	timeKind: {"'00:00'", "'00:00:00.001'", "'00:00:00.01'", "'12:30:00.005'", "'23:59:59.99'", "'23:59:59.999999'", time.Date(2020, 1, 1, 12, 30, 0, 0, time.UTC)},
}

func (g *keyGenerator) value(c column) string {
	if !g.oneIn(3) {
		return g.comparand(c)
	}
	g.ownOnly = true
	edge := pick(g.Rand, edges[c.kind]...)
	if text, ok := edge.(string); ok {
		return text
	}
	return g.param(func() any { return edge })
}
