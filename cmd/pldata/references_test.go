package main

import (
	"os"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/exporttest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

// depot makes the current folder one with orders, their lines, couriers, two years of stock, and d.yaml.
func depot(t *testing.T, moreLines ...[]any) {
	t.Chdir(t.TempDir())
	keyed := func(table tpsgen.Table, key tpsgen.Key) tpsgen.Table {
		key.Name, key.Primary = "T:MAIN", true
		table.Keys = append(table.Keys, key)
		return table
	}
	tpsFile(t, "orders.tps", 1252, keyed(fields(long("T:CUSTOMER"), long("T:NUMBER")), tpsgen.Key{Fields: []string{"T:CUSTOMER", "T:NUMBER"}}), []any{1, 1}, []any{1, 2}, []any{2, 1})
	tpsFile(t, "couriers.tps", 1252, keyed(fields(cstring("T:CODE")), tpsgen.Key{Fields: []string{"T:CODE"}, NoCase: true}), []any{"UPS"})
	tpsFile(t, "lines.tps", 1252, fields(long("T:NUMBER"), long("T:CUSTOMER"), cstring("T:COURIER")), append([][]any{{2, 1, "UPS"}, {1, 2, ""}}, moreLines...)...)
	for _, year := range []string{"2017", "2018"} {
		if err := os.Mkdir(year, 0o777); err != nil {
			t.Fatal(err)
		}
		tpsFile(t, year+"/stock.tps", 1252, keyed(fields(long("T:ID"), cstring("T:COURIER")), tpsgen.Key{Fields: []string{"T:ID"}}), []any{1, "UPS"})
	}
	writeFiles(t, map[string]string{"d.yaml": `path: .
attach: {y2017: 2017, y2018: 2018}
tables:
  lines:
    references:
      - {columns: [number, customer], to: orders, key: [number, customer]}
    columns:
      courier: {references: couriers.code, zero: null}
  stock_all: {union: "y*.stock", source_column: year, columns: {courier: {references: couriers.code}}}
`})
}

func TestReferencesAndUnionsAreListed(t *testing.T) {
	depot(t)
	expectCSV(t, "column_name,ordinal_position,referenced_column_name\ncourier,1,code\nnumber,1,number\ncustomer,2,customer\n", "query", "d.yaml",
		"SELECT column_name AS column_name, ordinal_position AS ordinal_position, referenced_column_name AS referenced_column_name FROM information_schema.key_column_usage WHERE table_name = 'lines'")
	expectCSV(t, "t,k\nlines,PRIMARY\nlines,PRIMARY\nstock_all,PRIMARY\n", "query", "d.yaml",
		"SELECT table_name AS t, unique_constraint_name AS k FROM information_schema.referential_constraints")
	mentions(t, succeed(t, "query", "d.yaml", "SHOW CREATE TABLE lines", "--format", "csv"), "FOREIGN KEY (`number`, `customer`) REFERENCES `orders` (`number`, `customer`)")
	mentions(t, succeed(t, "inspect", "d.yaml"), "references main.orders (number, customer)", "Columns of stock_all", "y2017.stock, y2018.stock")
	mentions(t, succeed(t, "inspect", "d.yaml", "--diagram"), `"orders" ||--o{ "lines" : "number, customer"`, `"couriers" |o--o{ "lines"`, `"couriers" ||--o{ "stock_all"`)
	report := inspected(t, "d.yaml")
	if keys := report.Tables[1].ForeignKeys; len(keys) != 2 || keys[0].Column != "courier" || keys[0].RefColumn != "code" || len(keys[1].RefColumns) != 2 || len(report.Unions) != 1 {
		t.Errorf("the report has %+v and %d unions", keys, len(report.Unions))
	}
}

func TestReferencesAndUnionsAreCopied(t *testing.T) {
	depot(t)
	exporttest.EachServer(t, func(t *testing.T, server *exporttest.Server) {
		dump := succeed(t, "export", "d.yaml", "-", "--format", server.Dialect)
		mentions(t, strings.NewReplacer(`"`, "", "`", "").Replace(dump),
			"FOREIGN KEY (customer, number) REFERENCES orders (customer, number)", "FOREIGN KEY (courier) REFERENCES couriers (code)", "PRIMARY KEY (year, id)")
		server.Run(dump)
	})
	const repeats = "so it repeats the rows of y2017.stock, y2018.stock"
	process{}.warn(t, []string{"export", "d.yaml", "out.sqlite"}, repeats)
	process{}.warn(t, []string{"import", "out.pld", "d.yaml"}, repeats, "(number, customer) to orders (number, customer) is kept in the table's comment")
	expectCSV(t, "id,courier,year\n1,UPS,y2017\n1,UPS,y2018\n", "query", "out.pld", "SELECT * FROM stock_all")
	expectCSV(t, "t\nlines\nstock_all\n", "query", "out.pld", "SELECT table_name AS t FROM information_schema.referential_constraints")
	succeed(t, "check", "out.pld")
}

func TestCheckCountsOrphans(t *testing.T) {
	orphans := [][]any{{1, 1, "ups"}, {0, 9, "DHL"}}
	for range 7 {
		orphans = append(orphans, []any{2, 2, " "})
	}
	depot(t, orphans...)
	mentions(t, succeed(t, "check", "d.yaml"),
		`note: the reference from lines (courier) to couriers (code) is broken by 1 row: record 5 has "DHL"`,
		"to orders (number, customer) is broken by 7 rows: record 6 has 2, 2; record 7", "record 10 has 2, 2; and 2 more",
		"note: no row breaks the reference from stock_all (courier) to couriers (code)")
	process{}.warn(t, []string{"export", "d.yaml", "out.sqlite"}, `the foreign key on "number, customer" is left out, as some rows break it`)
}

func TestFaultsOfReferences(t *testing.T) {
	depot(t)
	for entry, want := range map[string]string{
		"references: [{columns: [a, b], to: orders, key: a}]": "line 3: the reference's columns are 2 and its key's are 1",
		"references: [{columns: [a, A], to: o, key: [a, b]}]": `line 3: "A" is stated twice`,
		"references: [{columns: a, to: orders}]":              "line 3: a reference needs columns, to and key",
		"references: orders.number":                           "line 3: each of a table's references has",
		"columns: {number: {zero: 0}}":                        "line 3: zero takes only null",
	} {
		writeFiles(t, map[string]string{"e.yaml": "path: .\ntables:\n  lines: {" + entry + "}\n"})
		fail(t, 1, want, "query", "e.yaml", "SELECT 1 FROM lines")
	}
	for entry, want := range map[string]string{
		"{columns: [numbr], to: orders, key: [number]}":     `line 3: the reference to orders.number is left out: table lines has no column "numbr"`,
		"{columns: [number], to: orders, key: [numbr]}":     `table orders has no column "numbr"`,
		"{columns: [number, customer], to: o, key: [a, b]}": `line 3: the reference to o (a, b) is left out: no table "o"`,
	} {
		writeFiles(t, map[string]string{"e.yaml": "path: .\ntables:\n  lines: {references: [" + entry + "]}\n"})
		process{}.warn(t, []string{"check", "e.yaml"}, want)
	}
}

func TestTheCollationDoesNotLeadACopyOrACheckAstray(t *testing.T) {
	t.Chdir(t.TempDir())
	codes := fields(cstring("T:CODE"))
	codes.Keys = []tpsgen.Key{{Name: "T:MAIN", Primary: true, Fields: []string{"T:CODE"}}}
	tpsFile(t, "codes.tps", 1252, codes, []any{"A"}, []any{"a"}, []any{"B"})
	tpsFile(t, "uses.tps", 1252, fields(cstring("T:CODE")), []any{"b"})
	writeFiles(t, map[string]string{"d.yaml": "path: .\ntables: {uses: {columns: {code: {references: codes.code}}}}"})
	for _, command := range [][]string{{"export", "", "-", "--format", "postgres"}, {"check", ""}, {"inspect", "", "--diagram"}} {
		command[1] = "d.yaml"
		want := process{}.run(t, command...)
		command[1] = "d.yaml?collation=noaccent"
		if got := (process{}).run(t, command...); got != want {
			t.Errorf("%s gives\n%v\nand without the option\n%v", command, got, want)
		}
	}
	writeFiles(t, map[string]string{"v.yaml": "path: .\ncollation: nocase\nviews: {v: SELECT code FROM codes WHERE code = 'a'}"})
	if dump := succeed(t, "export", "v.yaml", "-", "--format", "postgres"); strings.Contains(dump, "CREATE VIEW") {
		t.Errorf("the view would compare exactly in\n%s", dump)
	}
}
