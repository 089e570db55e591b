package catalog_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/storagetest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

func writeTable(t *testing.T, dir, name string, codePage int, table tpsgen.Table, rows ...[]any) {
	t.Helper()
	table.Rows = slices.Values(rows)
	data, err := tpsgen.File{CodePage: codePage, Tables: []tpsgen.Table{table}}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	fixture.Write(t, dir, name, data)
}

const yearsAttached = "path: .\nattach:\n  y2017: {path: 2017, charset: 1251}\n  y2018: 2018\n"

// years writes two years of stock, whose layout grew between them, and a description with these tables.
func years(t *testing.T, tables string) (dir, path string) {
	t.Helper()
	dir = t.TempDir()
	byID := []tpsgen.Key{{Name: "S:BYID", Fields: []string{"S:ID"}, Primary: true}}
	writeTable(t, dir, "2017/stock.tps", 1251, tpsgen.Table{Keys: byID, Fields: []tpsgen.Field{
		{Name: "S:ID", Type: tpsgen.Short}, {Name: "S:NAME", Type: tpsgen.String, Size: 5}, {Name: "S:PRICE", Type: tpsgen.Long}, {Name: "S:DAY", Type: tpsgen.Long},
	}}, []any{1, "мыло", 7, 61730}, []any{2, "nail", 0, 0})
	writeTable(t, dir, "2018/STOCK.TPS", 1252, tpsgen.Table{Keys: byID, Fields: []tpsgen.Field{
		{Name: "S:NAME", Type: tpsgen.String, Size: 9}, {Name: "S:ID", Type: tpsgen.Long}, {Name: "S:PRICE", Type: tpsgen.Decimal, Size: 7, Places: 2},
		{Name: "S:DAY", Type: tpsgen.Long}, {Name: "S:SHELF", Type: tpsgen.Byte},
	}}, []any{"crème", 1, "1.50", 61731, 4}, []any{"saw", 70000, "20.00", 0, 5})
	fixture.TPS(t, dir, "items.tps", "x")
	return dir, fixture.Write(t, dir, "d.yaml", []byte(yearsAttached+"tables:\n"+tables))
}

const allStock = "  stock_all: {union: [\"Y*.stock\"], source_column: year}\n"

func TestUnion(t *testing.T) {
	_, path := years(t, allStock+"  stock: {columns: {day: date}}\n  named: {union: [y2018.stock, y2017.stock, y2018.stock], columns: {price: {zero: null}}}\n")
	for _, options := range []string{"", "?keys=false", "?cache=0"} {
		p := probe.DSN(t, path+options)
		p.Gives("SELECT * FROM stock_all", "1,мыло,7.00,1970-01-01,NULL,y2017; 2,nail,0.00,NULL,NULL,y2017; 1,crème,1.50,1970-01-02,4,y2018; 70000,saw,20.00,NULL,5,y2018")
		p.Gives("SELECT name, price FROM main.named", "crème,1.50; saw,20.00; мыло,7.00; nail,NULL")
		p.Gives("SELECT year, name FROM stock_all WHERE id = 1", "y2017,мыло; y2018,crème")
		p.Gives("SELECT name FROM stock_all WHERE id > 40000", "saw")
		p.Gives("SELECT year, count(*), sum(price) FROM stock_all GROUP BY year ORDER BY 1", "y2017,2,7.00; y2018,2,21.50")
		p.Gives("SELECT _recno FROM stock_all", "2; 3; 2000000002; 2000000003")
		p.Gives("SELECT name FROM stock_all WHERE _recno = 2000000003", "saw")
		p.Gives("SELECT name FROM stock_all ORDER BY _recno DESC LIMIT 3", "saw; crème; nail")
		p.Gives("SELECT b.name FROM stock_all a JOIN stock_all b ON a.id = b.id AND b.year = 'y2018' WHERE a.year = 'y2017'", "crème")
		for range 2 { // A plan made for one argument must not serve another.
			p.Gives("SELECT count(*), min(name) FROM stock_all WHERE year = ?", "2,nail", "y2017")
			p.Gives("SELECT count(*), min(name) FROM stock_all WHERE year = ?", "2,crème", "y2018")
			p.Gives("SELECT count(*), min(name) FROM stock_all WHERE year = ?", "0,NULL", "y2019")
		}
		if strings.Contains(p.Log.String(), "WARN") {
			t.Error(p.Log)
		}
	}
	p := probe.DSN(t, path)
	p.Gives("SHOW TABLES", "items; named; stock_all")
	p.Gives("SELECT column_type, is_nullable FROM information_schema.columns WHERE table_name = 'stock_all'",
		"int,NO; varchar(9),NO; decimal(12,2),NO; date,YES; smallint,YES; varchar(5),NO")
	p.Gives("SELECT column_name FROM information_schema.key_column_usage WHERE table_name = 'stock_all'", "year; id")
	if plan, _ := p.Text("EXPLAIN SELECT * FROM stock_all WHERE id = 1"); !strings.Contains(plan, "byid") {
		t.Errorf("no key is used: %s", plan)
	}
}

func TestUnionNeedsOnlyThePartsWanted(t *testing.T) {
	for name, spoil := range map[string]func(file string) error{
		"cut":       func(file string) error { return os.Truncate(file, 600) },
		"no folder": func(file string) error { return os.RemoveAll(filepath.Dir(file)) },
	} {
		t.Run(name, func(t *testing.T) {
			dir, path := years(t, allStock)
			if err := spoil(filepath.Join(dir, "2017", "stock.tps")); err != nil {
				t.Fatal(err)
			}
			p := probe.DSN(t, path)
			for _, filter := range []string{"year = 'y2018'", "year > 'y2017'", "year NOT LIKE '%7'", "substr(year, 2) IN ('2018', '2019') AND id > 0"} {
				p.Gives("SELECT name FROM stock_all WHERE "+filter, "crème; saw")
			}
			p.Gives("SELECT name FROM stock_all WHERE year = ? ORDER BY id LIMIT 1 OFFSET ?", "saw", "y2018", 1)
			for _, query := range []string{"SELECT count(*) FROM stock_all", "SELECT * FROM stock_all WHERE id = 70000", "SELECT * FROM stock_all WHERE year = 'y2018' OR id = 1"} {
				p.Fails(query, nil, "d.yaml, line 6", "union stock_all", "2017")
			}
		})
	}

	// A file's rows are not read for its columns.
	dir, path := years(t, allStock)
	rows := make([][]any, 3000)
	for i := range rows {
		rows[i] = []any{i}
	}
	writeTable(t, dir, "2017/stock.tps", 0, tpsgen.Table{Fields: []tpsgen.Field{{Name: "S:ID", Type: tpsgen.Long}}}, rows...)
	data := fixture.Read(t, filepath.Join(dir, "2017", "stock.tps"))
	clear(data[len(data)/3 : len(data)/2])
	fixture.Write(t, dir, "2017/stock.tps", data)
	p := probe.DSN(t, path)
	p.Gives("SELECT count(*) FROM stock_all a JOIN stock_all b USING (id) WHERE a.year = 'y2018' AND b.year = 'y2018'", "2")
	p.Fails("SELECT sum(id) FROM stock_all", pldata.ErrCorrupt, "stock.tps")
}

func TestUnionFaults(t *testing.T) {
	for entry, want := range map[string]string{
		"{union: [y2017.stock, y2018.stok]}":         `line 6: union u: no table "y2018.stok"`,
		"{union: [y2017.stock, y2019.stock]}":        `line 6: union u: no schema "y2019"`,
		"{union: [\"z*.stock\"]}":                    `line 6: union u: no table matches "z*.stock"`,
		"{union: [u]}":                               "line 6: union u: u is a view or a union",
		"{union: \"y*.stock\", source_column: Name}": `line 6: union u: its tables have a column "Name"`,
		"{union: []}":                                "line 6: a union needs its tables",
		"{union: [\"y[.stock\"]}":                    `line 6: "y[.stock" is no table's name`,
		"{union: [items], from: items}":              "line 6: the table \"u\" has both from and union",
		"{from: items, source_column: year}":         "line 6: the table \"u\" has a source_column, but no union",

		"{union: \"y*.stock\"}\n  y2018.stock: {columns: {day: date}}": `line 6: union u: column "day" is INT in y2017.stock but DATE in y2018.stock`,
	} {
		_, path := years(t, "  u: "+entry+"\n")
		probe.DSN(t, path).Fails("SELECT * FROM u", nil, want)
	}
	_, path := years(t, "  u: {union: \"z*.stock\"}\n")
	p := probe.DSN(t, path)
	if p.Gives("SHOW TABLES", "items"); !strings.Contains(p.Log.String(), "line 6") {
		t.Errorf("no warning: %s", p.Log)
	}
}

func TestUnionTakesTheNameOfAPart(t *testing.T) {
	for _, parts := range []string{`"*.stock"`, "[main.stock, y2017.stock, y2018.stock]"} {
		dir, path := years(t, "  stock: {union: "+parts+", source_column: year}\n")
		fixture.Write(t, dir, "stock.tps", fixture.Read(t, filepath.Join(dir, "2018", "STOCK.TPS")))
		probe.DSN(t, path).Gives("SELECT year FROM stock WHERE id = 1", "main; y2017; y2018")
	}
}

func TestUnionKeepsRights(t *testing.T) {
	dir := t.TempDir()
	firmWithRights(t, filepath.Join(dir, "a"), "FR")
	firmWithRights(t, filepath.Join(dir, "b"), "FR", "r staff.salary")
	path := fixture.Write(t, dir, "d.yaml", []byte("path: a/firm.pld\nattach: {b: b/firm.pld}\ntables: {everyone: {union: [staff, b.staff]}}\n"))
	p := probe.DSN(t, path+asAnn)
	p.Gives("SELECT count(name) FROM everyone", "4")
	p.Fails("SELECT max(salary) FROM everyone", pldata.ErrAccess)
	probe.DSN(t, path).Fails("SELECT count(*) FROM everyone", pldata.ErrAccess)
	probe.DSN(t, path+"?user=boss&password=boss!").Gives("SELECT count(salary) FROM everyone", "4")
}

// The contract's tests compare each key, span and sift with a plain scan.
func TestUnionsAndZerosKeepTheContract(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(24, 2))
	keys := []tpsgen.Key{
		{Name: "T:BYN", Fields: []string{"T:N", "-T:CODE"}, Dup: true},
		{Name: "T:BYCODE", Fields: []string{"T:CODE", "T:N"}, Dup: true, NoCase: true},
		{Name: "T:BYSUM", Fields: []string{"T:SUM"}, Dup: true, Opt: true},
	}
	for part := range 3 {
		var rows [][]any
		for range 300 {
			rows = append(rows, []any{random.IntN(7) - 3, []string{"", " ", "a", "A", "b c"}[random.IntN(5)], random.IntN(4)})
		}
		writeTable(t, dir, fmt.Sprintf("t%d.tps", part), 0, tpsgen.Table{Keys: keys[:3-part], Fields: []tpsgen.Field{
			{Name: "T:N", Type: tpsgen.Long}, {Name: "T:CODE", Type: tpsgen.CString, Size: 5}, {Name: "T:SUM", Type: tpsgen.Decimal, Size: 5, Places: part / 2},
		}}, rows...)
	}
	path := fixture.Write(t, dir, "d.yaml", []byte(`path: .
tables:
  t0: {columns: {n: {zero: null}, code: {zero: null}, sum: {zero: null}}}
  u: {union: "t?", source_column: origin}
`))
	source, err := session.Open(session.Options{Path: path})
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	held, err := source.Hold()
	if err != nil {
		t.Fatal(err)
	}
	defer held.Release()
	for _, name := range []string{"t0", "u"} {
		table, err := held.Table("", name)
		if err != nil {
			t.Fatal(err)
		}
		if storagetest.Table(t, table.Table) == 0 {
			t.Errorf("the keys of %s served no seek", name)
		}
	}

	// The engine must agree with what the stored values give.
	stored := probe.DSN(t, dir)
	for _, options := range []string{"", "?keys=false", "?cache=0"} {
		p := probe.DSN(t, path+options)
		for _, query := range []string{
			"SELECT count(*) FROM %s t WHERE n IS NULL", "SELECT count(*) FROM %s t WHERE n = 0", "SELECT count(*) FROM %s t WHERE n BETWEEN -1 AND 1",
			"SELECT count(*) FROM %s t WHERE code = ''", "SELECT count(*) FROM %s t WHERE code IS NULL AND n = 1", "SELECT count(*) FROM %s t WHERE n = 2 AND code IS NULL",
			"SELECT count(*) FROM %s t WHERE code LIKE '%% %%'", "SELECT count(n), count(code), count(sum), min(sum) FROM %s t", "SELECT n FROM %s t ORDER BY n LIMIT 2",
			"SELECT count(*) FROM t1 JOIN %s t USING (n) WHERE t1._recno < 30", "SELECT count(*) FROM t1 WHERE n NOT IN (SELECT n FROM %s t)",
		} {
			want, err := stored.Text(fmt.Sprintf(query, "(SELECT nullif(n, 0) AS n, CASE WHEN trim(code) <> '' THEN code END AS code, nullif(sum, 0) AS sum FROM t0)"))
			if err != nil {
				t.Fatal(err)
			}
			for range 3 { // cold, and then from the cache
				p.Gives(fmt.Sprintf(query, "t0"), want)
			}
		}
	}
}
