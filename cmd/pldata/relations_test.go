package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

// invoicing writes orders that are numbered for each customer, and their lines.
func invoicing(t *testing.T, folder string) {
	t.Helper()
	keyed := func(table tpsgen.Table, dup bool, parts ...string) tpsgen.Table {
		table.Keys = append(table.Keys, tpsgen.Key{Name: fmt.Sprint("K", len(table.Keys)), Fields: parts, Dup: dup})
		return table
	}
	tpsFile(t, folder+"/customer.tps", 1252, keyed(fields(long("C:CUSTNUMBER"), cstring("C:NAME")), false, "C:CUSTNUMBER"), []any{1, "Ada"}, []any{2, "Bo"})
	tpsFile(t, folder+"/couriers.tps", 1252, keyed(fields(long("R:ID"), cstring("R:NAME")), false, "R:ID"), []any{1, "Swift"})
	orders := fields(long("O:CUSTNUMBER"), long("O:ORDERNUMBER"), long("O:COURIER"), long("O:SPARECOURIERID"))
	tpsFile(t, folder+"/orders.tps", 1252, keyed(orders, true, "O:CUSTNUMBER", "O:ORDERNUMBER"), []any{1, 1, 0, 1}, []any{2, 1, 1, 1})
	lines := fields(long("D:CUSTNUMBER"), long("D:ORDERNUMBER"), long("D:LINE"))
	tpsFile(t, folder+"/detail.tps", 1252, keyed(lines, false, "D:CUSTNUMBER", "D:ORDERNUMBER", "D:LINE"), []any{1, 1, 1}, []any{2, 1, 1}, []any{2, 1, 2})
}

func TestRelationsReachTheReportTheDescriptionAndGuesses(t *testing.T) {
	t.Chdir(t.TempDir())
	invoicing(t, "data")
	mentions(t, succeed(t, "inspect", "data", "--save", "d.yaml"),
		"detail (custnumber, ordernumber) to orders (custnumber, ordernumber) same name; leads the key k0;",
		"Doubtful relations detail.custnumber to customer.custnumber", "follows from the relation to orders")
	mentions(t, textOf(t, "d.yaml"), "- {columns: [custnumber, ordernumber], to: orders, key: [custnumber, ordernumber]} # same name",
		"courier: {references: couriers.id, zero: null} # named after couriers", "# - {columns: [sparecourierid], to: couriers, key: [id]}")
	mentions(t, succeed(t, "inspect", "data", "--diagram"), `"orders" ||..o{ "detail" : "custnumber, ordernumber"`, `"couriers" ||..o{ "orders" : "courier"`)
	mentions(t, succeed(t, "inspect", "data", "orders"), "orders.courier to couriers.id")

	const references = "SELECT count(DISTINCT table_name || constraint_name) n FROM information_schema.key_column_usage WHERE referenced_table_name IS NOT NULL"
	expectCSV(t, "n\n3\n", "query", "d.yaml", references)
	expectCSV(t, "n\n3\n", "query", "data", "--guess", references)
	expectCSV(t, "n\n1\n", "query", "d.yaml", "SELECT count(courier) n FROM orders")
	expectCSV(t, "n\n2\n", "query", "data", "--guess", "SELECT count(courier) n FROM orders")
	if dump := succeed(t, "export", "d.yaml", "-", "--format", "postgres"); strings.Count(dump, "FOREIGN KEY") != 3 {
		t.Errorf("the dump lacks a foreign key:\n%s", dump)
	}
	mentions(t, succeed(t, "gen", "data", "--guess"), "Order *Orders", "Detail []Detail", `gorm:"column:custnumber;primaryKey"`)

	var report struct {
		Tables []struct {
			Relations []struct {
				Columns  []string
				RefTable string `json:"ref_table"`
				Likely   bool
			}
		}
	}
	if err := json.Unmarshal([]byte(succeed(t, "inspect", "d.yaml", "orders", "-f", "json")), &report); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff("[{[{[sparecourierid] couriers false}]}]", fmt.Sprint(report.Tables)); diff != "" {
		t.Error(diff)
	}
}

func TestDoubtfulRelationsAndUnionsWorkOutOfTheirComments(t *testing.T) {
	t.Chdir(t.TempDir())
	invoicing(t, "data/2017")
	invoicing(t, "data/2018")
	succeed(t, "inspect", "data", "--save", "d.yaml")
	writeFiles(t, map[string]string{"d.yaml": regexp.MustCompile(`(?m)^( +)# `).ReplaceAllString(textOf(t, "d.yaml"), "$1")})
	expectCSV(t, "year,n\ny2017,3\ny2018,3\n", "query", "d.yaml", "SELECT year, count(*) n FROM detail_all GROUP BY year ORDER BY year")
	mentions(t, succeed(t, "inspect", "d.yaml", "y2018.orders"), "(sparecourierid) references y2018.couriers (id)")
}

func TestGenLeavesOutATargetThatIsNotUnique(t *testing.T) {
	t.Chdir(t.TempDir())
	invoicing(t, "data")
	writeFiles(t, map[string]string{"d.yaml": "{path: data, tables: {detail: {columns: {ordernumber: {references: orders.ordernumber}}}}}"})
	if code := succeed(t, "gen", "d.yaml"); strings.Contains(code, "foreignKey") {
		t.Error(code)
	}
}

func TestALargeFolderStartsWithASummaryAndADictionaryIsPointedOut(t *testing.T) {
	t.Chdir(t.TempDir())
	invoicing(t, "data")
	writeFiles(t, map[string]string{"data/Shop.dct": "x"})
	if report := succeed(t, "inspect", "data"); strings.Contains(report, "Summary") || !strings.Contains(report, "export it there") {
		t.Error(report)
	}
	for i := range 10 {
		tpsFile(t, fmt.Sprintf("data/log%d.tps", i), 1252, fields(long("L:N")))
	}
	writeFiles(t, map[string]string{"data/Shop.DCTX": "x"})
	report := succeed(t, "inspect", "data")
	if !strings.HasPrefix(report, "Summary\n") || strings.Contains(report, "export it there") {
		t.Error(report)
	}
	mentions(t, report, "tables 14 in 14 files, 10 of them empty rows 8 largest detail (3),", "relations 3 found, 2 doubtful", `Shop.DCTX add --dictionary "`, filepath.Join("data", "Shop.DCTX"))
}

func TestADictionaryMakesOtherRelationsDoubtfulUnderItsNames(t *testing.T) {
	report := succeed(t, "inspect", sharedtest.Path(t, "tps/knapsack"), "--dictionary", sharedtest.Path(t, "dictionaries/KnapSack.txd"))
	mentions(t, report, "Doubtful relations knapsacks.selmininvoiceid to invoices.invoiceid", "the dictionary does not declare it")
}

func TestTheRelationsFoundAreThoseOfTheDictionaries(t *testing.T) {
	lines := regexp.MustCompile(`(?m)(--|\.\.)o\{ "(\w{8}|classes)\w*" : (.*)$`)
	for folder, dictionary := range map[string]string{"tps/knapsack": "dictionaries/KnapSack.dctx", "tps/damaged": "dictionaries/SCHOOL.dctx"} {
		drawn := func(args ...string) (found []string) {
			for _, line := range lines.FindAllStringSubmatch(succeed(t, append(args, "--diagram")...), -1) {
				found = append(found, line[2]+" "+line[3])
			}
			return found
		}
		path := sharedtest.Path(t, folder) + "?recover=true"
		declared := drawn("inspect", path, "--dictionary", sharedtest.Path(t, dictionary))
		if diff := cmp.Diff(declared, drawn("inspect", path)); diff != "" || len(declared) != 2 {
			t.Errorf("%s: %q: %s", folder, declared, diff)
		}
	}
}
