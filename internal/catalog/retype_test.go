package catalog_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/storagetest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/storage/plfile"
)

// retypedSource has a key on each kind of retyped column, in both formats.
func retypedSource(t *testing.T) string {
	const seed = 7
	random := rand.New(rand.NewPCG(seed, seed))
	plain := fixture.NewTable("p", "day:int at:int flag:int text")
	for i := range plain.Fields {
		plain.Fields[i].Mask = plfile.IndexPlain
	}
	var rows [][]any
	for i := range 600 {
		days := random.IntN(400)
		day := time.Date(2020, 1, 1+days, 0, 0, 0, 0, time.UTC)
		text := day.Format([]string{"02/01/2006", "2/1/2006", "_2.01.2006"}[random.IntN(3)])
		number, at, flag := newYear2020+days, random.IntN(24)*360000+1, random.IntN(4)-1
		if i%17 == 0 {
			text, number, at = "", 0, 0
		}
		rows = append(rows, []any{i % 5, number, text, flag, float64(number), []string{"Y", "n", ""}[i%3], fmt.Sprintf("%d:00", at/360000)})
		plain.Rows = append(plain.Rows, []any{number, at, max(flag, 0), text})
	}
	plain.Rows = append(plain.Rows, []any{nil, nil, nil, nil})
	table := tpsgen.Table{Rows: slices.Values(rows), Fields: []tpsgen.Field{
		{Name: "T:KIND", Type: tpsgen.Long}, {Name: "T:DAY", Type: tpsgen.Long}, {Name: "T:TEXT", Type: tpsgen.String, Size: 10},
		{Name: "T:FLAG", Type: tpsgen.Short}, {Name: "T:REAL", Type: tpsgen.Real}, {Name: "T:YES", Type: tpsgen.String, Size: 1},
		{Name: "T:AT", Type: tpsgen.String, Size: 5},
	}}
	for _, parts := range []string{"DAY", "TEXT KIND", "FLAG DAY", "KIND FLAG", "KIND TEXT", "REAL", "YES", "AT"} {
		fields := strings.Fields("T:" + strings.ReplaceAll(parts, " ", " T:"))
		table.Keys = append(table.Keys, tpsgen.Key{Name: "T:BY" + strings.ReplaceAll(parts, " ", ""), Fields: fields})
	}
	dir := t.TempDir()
	fixture.Write(t, dir, "t.tps", tpsOf(table))
	fixture.PLDATA(t, dir, "a.pld", fixture.Main(plain))
	return fixture.Write(t, dir, "d.yaml", []byte(`path: .
tables:
  t: {columns: {day: date, text: {picture: "@d6"}, flag: boolean, real: date, "yes": boolean, at: {picture: "@t1"}}}
  a.p: {columns: {day: date, at: time, flag: boolean, text: date}}
`))
}

func TestKeysServeRetypedColumns(t *testing.T) {
	path := retypedSource(t)
	s := must(open(t, source.Options{Path: path}).Resolver())
	defer s.Snapshot.Release()
	for _, name := range []string{"t", "p"} {
		if storagetest.Table(t, must(s.Table("", name))) == 0 {
			t.Errorf("%s: no seek was served", name)
		}
	}

	keyed, scanned := probe.DSN(t, path), probe.DSN(t, path+"?keys=false")
	keyed.Gives("SELECT count(*) FROM t WHERE day IS NOT text OR day IS NOT real", "0")
	keyed.Gives("SELECT count(*) FROM p WHERE day IS NOT text", "0")
	for _, from := range []string{
		"t WHERE text BETWEEN '2020-01-30' AND '2020-02-09'", "t WHERE text IS NULL", "t WHERE real > '2021-01-20'", "t WHERE at = '09:00'",
		"t WHERE flag = true AND day < '2020-02-01'", "t WHERE flag = false AND day < '2020-02-01'", "t WHERE kind = 1 AND flag = true",
		"t WHERE kind = 2 AND text < '2020-03-01'", "p WHERE day BETWEEN '2020-03-01' AND '2020-03-09'", "p WHERE at > '22:30'",
		"p WHERE text < '2020-01-09'",
	} {
		query := "SELECT _recno FROM " + from + " ORDER BY _recno"
		want := must(scanned.Text(query))
		keyed.Gives(query, want)
		if plan := must(keyed.Text("EXPLAIN " + query)); want == "" || plan == must(scanned.Text("EXPLAIN "+query)) {
			t.Errorf("%s: no rows, or no key in the plan %s", query, plan)
		}
	}
	for _, query := range []string{"SELECT min(text), max(text) FROM t", "SELECT text FROM t ORDER BY text DESC LIMIT 3", "SELECT count(*) FROM p WHERE day IS NULL"} {
		keyed.Gives(query, must(scanned.Text(query)))
	}
}

func TestCellsThatAreNotOfTheirType(t *testing.T) {
	dir := t.TempDir()
	fixture.PLDATA(t, dir, "a.pld", fixture.Main(fixture.NewTable("t", "settled open bad at:int flag",
		[]any{"01/02/2020", "01/02/2020", "30/02/2020", 8640001, "maybe"},
		[]any{"12/31/2020", "03/03/2020", "29/02/2020", 1, "Y"})))
	path := fixture.Write(t, dir, "d.yaml", []byte(
		`{path: a.pld, tables: {t: {columns: {settled: date, open: {picture: "@D17"}, bad: {picture: "@d6"}, at: time, flag: boolean}}}}`))
	p := probe.DSN(t, path)
	p.Gives("SELECT settled FROM t LIMIT 1", "2020-01-02")
	p.Fails("SELECT open FROM t", pldata.ErrCorrupt, `"01/02/2020"`, "several dates", "@d6")
	p.Fails("SELECT bad FROM t", pldata.ErrCorrupt, "a.pld: table t, record 1, column bad", `"30/02/2020"`, "invalid=null")
	p.Fails("SELECT at FROM t", pldata.ErrCorrupt, "8640001")
	p.Fails("SELECT flag FROM t", pldata.ErrCorrupt, "maybe")

	p = probe.DSN(t, path+"?invalid=null")
	p.Gives("SELECT bad, at, flag FROM t", "NULL,NULL,NULL; 2020-02-29,00:00:00,true")
	p.Fails("SELECT open FROM t", pldata.ErrCorrupt, "several dates")
}
