package relation_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/tool/common/relation"
	"github.com/pldata-go/pldata/internal/tool/inspect"
)

// expect compares the relations of a source, of which a doubtful one starts with "?".
func expect(t *testing.T, path string, want ...string) {
	t.Helper()
	var got []string
	for _, r := range find(t, path) {
		got = append(got, map[bool]string{false: "?"}[r.Likely]+r.String())
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s: %s", path, diff)
	}
}

func filled(text string, rows int) application {
	a := parseApplication(text)
	a.fill(rand.New(rand.NewPCG(1, 2)), []int{rows}, false)
	return a
}

func TestRealFolders(t *testing.T) {
	for folder, want := range map[string][]string{
		"knapsack": {
			"?knapsack (selmininvoiceid) to invoices (invoiceid)", "?knapsack (selavginvoiceid) to invoices (invoiceid)", "?knapsack (selmaxinvoiceid) to invoices (invoiceid)",
			"selectio (knapsackid) to knapsack (knapsackid)", "selectio (invoiceidmatched) to invoices (invoiceid)",
		},
		"inventory": {"invhist (productnumber) to products (productnumber)", "invhist (vendornumber) to vendors (vendornumber)", "vendors (zipcode) to zipcodes (zip)"},
		"orders":    {"orders (custnumber) to customer (custnumber)"},
		"pubs": {
			"discount (storeid) to stores (storeid)", "employee (jobid) to jobs (jobid)", "employee (pubid) to publish (pubid)",
			"sales (storeid) to stores (storeid)", "sales (titleid) to titles (titleid)", "titles (pubid) to publish (pubid)",
		},
		"school": nil, "features": nil, "cp1250": nil,
	} {
		expect(t, sharedtest.Path(t, "tps/"+folder), want...)
	}
}

func TestUnrelatedTablesWithSmallIntegerKeysGetNone(t *testing.T) {
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 3))
		pick := func(list string) string { words := strings.Fields(list); return words[random.IntN(len(words))] }
		var text strings.Builder
		for i, name := range strings.Fields("colours planets rivers tools t1 t2 t10 table1 table11 animals songs cars ships coins games") {
			id := pick("id id number code sysid recno " + name + "id")
			fmt.Fprintf(&text, "%s P%d | %s:# name:u %s:n %s:n | *Key(%[3]s) !KeyName(name) KeyOther(%[4]s)\n",
				name, i, id, pick("kind level status rank grade qty ref"), pick("size weight count paid year slot"))
		}
		expect(t, filled(text.String(), 1+int(seed)*3).write(t))
	}
}

func TestTheCopyThatHoldsTheValuesIsTheParent(t *testing.T) {
	a := filled(`
		CUST CUS | CustNo:# Name:s | *Key(CustNo)
		CUST_NEW CUS | CustNo:# Name:s | *Key(CustNo)
		ORDERS ORD | No:# CustNo>CUST_NEW.CustNo | *Key(No) KeyCust(CustNo)`, 30)
	expect(t, a.write(t), "orders (custno) to cust (custno)")
	a[0].rows = a[0].rows[:25]
	expect(t, a.write(t), "orders (custno) to cust_new (custno)")
}

func TestValuesAloneAreACommentAtMost(t *testing.T) {
	expect(t, filled(`
		LANDS LAN | Code:c Name:s | *Key(Code)
		BINS BIN | Id:# Name:s | *Key(Id)
		SHIPS SHI | Id:# Flag>LANDS.Code Berth>BINS.Id | *Key(Id) KeyFlag(Flag) KeyBerth(Berth)`, 12).write(t),
		"?ships (flag) to lands (code)")
}

//nolint:misspell // It is Spanish.
func TestATaxNumberOfOnesOwnIsNoRelation(t *testing.T) {
	for _, rows := range []int{0, 3} {
		for _, r := range find(t, filled(`
			CLIENTES CLI | Codigo:# CUIT:u Denominacion:u Zona:n | *PorCodigo(Codigo) !PorCuit(CUIT) !PorNombre(Denominacion)
			BANCOS BAN | Codigo:# CUIT:s Denominacion:s Swift:s Plaza:n | *PorCodigo(Codigo) PorCuit(CUIT) PorNombre(Denominacion)`, rows).write(t)) {
			if r.Likely {
				t.Errorf("%d rows: %s: %q", rows, r.String(), r.Evidence)
			}
		}
	}
}

func TestAnOwnNumberNeedNotBeDeclaredUnique(t *testing.T) {
	expect(t, filled(`
		RIVERS RIV | Id:# Name:s | *Key(Id)
		SONGS SON | Id:# Title:s Year:n | Key(Id)`, 9).write(t))
}

func TestNoCaseKeysAndZeros(t *testing.T) {
	a := filled(`
		REGIONS REG | RegionCode:c | *Key(RegionCode)
		SHOPS SHO | Id:# BillRegion>REGIONS.RegionCode | *Key(Id)`, 3)
	a[1].rows[0]["BillRegion"], a[1].rows[1]["BillRegion"], a[1].rows[2]["BillRegion"] = strings.ToLower(a[0].rows[0]["RegionCode"].(string)), "", ""
	found := find(t, a.write(t))
	if want := []string{"named after regions", "in no key", "1 of 1 value found"}; len(found) != 1 || !found[0].Likely || !cmp.Equal(want, found[0].Evidence) {
		t.Errorf("got %v", found)
	}
}

func TestFoldersRelateWithinThemselvesAndADescriptionWins(t *testing.T) {
	const year = `
		CUST CUS | Id:# Name:s | *Key(Id)
		SALES SAL | Id:# CustId>CUST.Id ShopId:n | *Key(Id) KeyCust(CustId) KeyShop(ShopId)`
	top := filled("SHOPS SHO | Id:# Town:s | *Key(Id)", 4).write(t)
	for _, name := range []string{"a", "b"} {
		if err := os.CopyFS(filepath.Join(top, name), os.DirFS(filled(year, 4).write(t))); err != nil {
			t.Fatal(err)
		}
	}
	expect(t, fixture.Write(t, top, "d.yaml", []byte("{path: ., attach: {a: a, b: b}, tables: {b.sales: {columns: {shopid: {references: b.cust.id}}}}}")),
		"a.sales (custid) to a.cust (id)", "a.sales (shopid) to shops (id)", "b.sales (custid) to b.cust (id)")
}

func TestFindEndsWithItsContext(t *testing.T) {
	tables := open(t, "../../../../testdata/shop")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if found, err := relation.Find(ctx, tables); found != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", found, err)
	}
}

// chain returns tables that each refer to two earlier ones.
func chain(tables int) string {
	var text strings.Builder
	for i := range tables {
		fmt.Fprintf(&text, "part%d P%[1]d | Id:# Name:s Code:c Born:d Amount:l Qty:n Status:n Note%[1]d:s Size%[1]d:l Rate%[1]d:l ", i)
		if i < 3 {
			text.WriteString("| *KeyId(Id)\n")
			continue
		}
		fmt.Fprintf(&text, "part%d_id>part%[1]d.Id part%d_id>part%[2]d.Id | *KeyId(Id) KeyName(Name) KeyUp(part%[1]d_id)\n", i-1, i/3)
	}
	return text.String()
}

// BenchmarkInspect reads a million rows as inspect does, with and without the search for relations.
func BenchmarkInspect(b *testing.B) {
	for _, tables := range []int{200, 2000} {
		options := session.Options{Path: filled(chain(tables), 1_000_000/tables).write(b)}
		for _, skip := range []bool{true, false} {
			b.Run(fmt.Sprintf("tables=%d/relations=%t", tables, !skip), func(b *testing.B) {
				for b.Loop() {
					report, err := inspect.Examiner{Options: options, SkipRelations: skip, Progress: func(string, int64, int64) {}}.Examine(b.Context(), nil)
					if err != nil {
						b.Fatal(err)
					}
					found := 0
					for _, t := range report.Tables {
						found += len(t.Relations)
					}
					b.ReportMetric(float64(found), "relations")
				}
			})
		}
	}
}
