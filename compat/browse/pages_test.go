package browse

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/storage/plfile"
)

const shop = "../../testdata/shop"

// shownCell is a grid's cell: its value without the name of the row that it refers to.
type shownCell struct {
	Text   string
	Binary bool
}

// download returns what a link of the page gives.
func (b *tab) download(text string) []byte {
	b.t.Helper()
	data, _ := base64.StdEncoding.DecodeString(evaluate[string](b, fmt.Sprintf(`fetch([...document.querySelectorAll(".downloads a")].find(a => a.textContent == %q).href).then(a => a.bytes()).then(b => b.toBase64())`, text)))
	return data
}

// agrees checks the page's grid and downloads against what the command gives for a statement.
func (b *tab) agrees(statement string) {
	b.t.Helper()
	want := b.records(statement)
	if got := string(b.download("CSV")); got != b.query(statement, "--bom") {
		b.t.Errorf("the CSV of %s starts %.300q", statement, got)
	}
	book, err := excelize.OpenReader(bytes.NewReader(b.download("Excel")))
	if err != nil {
		b.t.Fatal(err)
	}
	if rows, err := book.GetRows(book.GetSheetName(0)); err != nil || len(rows) != len(want) || rows[0][0] != want[0][0] {
		b.t.Errorf("the workbook of %s has %d rows, want %d: %v", statement, len(rows), len(want), err)
	}
	shown := evaluate[[][]shownCell](b, `[...document.querySelectorAll(".grid tbody tr")].map(row => [...row.querySelectorAll("td")].map(cell =>
		({text: (cell.querySelector(".value") ?? cell).textContent, binary: cell.matches(".binary")})))`)
	if len(shown) < min(len(want)-1, 50) || len(shown) >= len(want) {
		b.t.Fatalf("%s shows %d rows of %d", statement, len(shown), len(want)-1)
	}
	for i, row := range shown {
		for n, cell := range row {
			whole := want[i+1][n]
			start, cut := strings.CutSuffix(cell.Text, "…")
			start = strings.ReplaceAll(start, "\r\n", "\n")
			if right := start == whole || cut && strings.HasPrefix(whole, strings.TrimSuffix(start, "\n")) || cell.Binary && strings.HasPrefix(whole, "0x"); !right {
				b.t.Fatalf("%s, row %d, column %s: shows %q, want %.300q", statement, i+1, want[0][n], cell.Text, whole)
			}
		}
	}
}

// tour goes through every page of every table, by the pages' own links.
func (b *tab) tour() {
	b.t.Helper()
	b.visit("/")
	tables := b.texts("#tables tbody th a")
	if len(tables) == 0 {
		b.t.Fatal("the overview has no tables")
	}
	shownSQL := func() string { return b.texts("#shown-sql")[0] }
	for _, table := range tables {
		b.visit("/table", "table", table)
		b.agrees(shownSQL())
		b.follow(".grid .sort", "")
		b.follow(".grid .sort", "")
		b.agrees(shownSQL())
		first := b.records(shownSQL())[1][0]
		b.follow(".grid tbody .row a", "")
		b.says(first)
		b.follow("main .faint a", table)
		b.follow(".grid .summary", "")
		b.says("Rows", "Blank")
		b.follow(".tabs a", "Totals")
		b.run(script(`document.querySelector("select[name=by]").selectedIndex = 1; document.querySelector("[name=sum]")?.click()`))
		b.follow("button", "Show totals")
		statement := shownSQL()
		b.agrees(statement)
		b.follow(".more a", "Edit this SQL")
		b.agrees(statement)
		b.follow(".tabs a", "Chart")
		b.says("rows")
		b.visit("/relations", "table", table)
		b.visit("/search", "text", first, "table", table)
		b.says("Searched 1 table.", first)
	}
	b.follow(".top a", "Relations")
}

func TestEveryPageOfRealFolders(t *testing.T) {
	for _, folder := range []string{"knapsack", "school"} {
		t.Run(folder, func(t *testing.T) { open(t, sharedtest.Path(t, "tps/"+folder)).tour() })
	}
}

func TestPhotographsAreShown(t *testing.T) {
	b := open(t, sharedtest.Path(t, "tps/school"))
	b.visit("/table", "table", "students_blob", "f.photograph", "<>")
	b.follow(".grid tbody .row a", "")
	if width := evaluate[int](b, `(picture => { picture.loading = "eager"; return picture.decode().then(() => picture.naturalWidth) })(document.querySelector(".fields img"))`); width == 0 {
		t.Error("the browser could not show the photograph")
	}
}

const awkward = `<b class="injected">'"&amp;</textarea></script></title><img src=x onerror=alert(1)>`

func TestEveryPageOfAFileWithUsersAndAwkwardText(t *testing.T) {
	const name = `<i class=injected>'"` + "`?"
	teams := fixture.Table{Table: plfile.Table{Name: name, Caption: awkward, Fields: []plfile.Field{
		{Name: name, Type: plfile.Chars, Size: 120, Caption: awkward, Comment: awkward}, {Name: "name", Type: plfile.Chars, Size: 120}, {Name: "n", Type: plfile.Hex, Size: 2},
	}}, Rows: [][]any{{awkward, awkward, 1}, {"=1+1", "javascript:alert(1)", 2}, {"{{.}} \u202eтекст", "a,\"b\"", 3}}}
	staff := fixture.NewTable("staff", "who team pay", []any{"Ann", awkward, "secret"}, []any{"Bob", "=1+1", "secret"})
	staff.Fields[1].Size, staff.Fields[1].References = 120, []plfile.Reference{{Table: name, Field: name}}
	path := fixture.PLDATA(t, t.TempDir(), "firm.pld", fixture.Main(teams, staff, fixture.Marker("vault", "secret"), fixture.Users("ann"),
		fixture.Rights([]string{"FR", "fr vault", "r staff.pay"})))
	b := open(t, path+"?user=ann&password=ann!")
	b.tour()
	if got := b.texts(".diagram text"); !slices.Contains(got, name) {
		t.Errorf("the diagram has %q", got)
	}
	for _, page := range []string{"/", "/search", "/sql"} {
		b.visit(page, "text", "secret", "sql", "SELECT '"+awkward+"' FROM")
		if all := evaluate[string](b, "document.body.innerHTML"); strings.Contains(all, "vault") || strings.Contains(all, ">secret<") {
			t.Errorf("%s has %s", page, all)
		}
	}
	if got := evaluate[string](b, `document.querySelector("textarea").value`); got != "SELECT '"+awkward+"' FROM" {
		t.Errorf("the editor has %q", got)
	}
}

// Who in York ordered most in March, and what? All of it is done by keyboard and links.
func TestAJobInTheShop(t *testing.T) {
	b := open(t, shop)
	b.follow(".side a", "orders")
	b.load(chromedp.SendKeys(chromedp.CSS(`[name="f.order_date"]`), "March"+kb.Enter))
	b.says("is not a date")
	b.run(script(`document.querySelector('[name="f.order_date"]').value = ""`))
	b.load(chromedp.SendKeys(chromedp.CSS(`[name="f.order_date"]`), "2024-03"+kb.Enter))
	if got := evaluate[string](b, "location.search"); got != "?f.order_date=2024-03&table=orders" {
		t.Errorf("the address is %s", got)
	}
	b.agrees("SELECT * FROM orders WHERE order_date BETWEEN '2024-03-01' AND '2024-03-31' ORDER BY id")
	b.follow(".tabs a", "Totals")
	b.run(chromedp.SetValue(chromedp.CSS("select[name=by]"), "customers.city"), chromedp.Click(chromedp.CSS("[name=sum]")))
	b.follow("button", "Show totals")
	b.agrees("SELECT city AS `customers.city`, count(*) AS `rows`, sum(total) AS `sum of total`, round(avg(total), 2) AS `average total` " +
		"FROM orders o JOIN customers c ON c.id = customer_id WHERE month(order_date) = 3 GROUP BY city ORDER BY 3 DESC")
	if bars, groups := len(b.texts(".chart a")), len(b.texts(".grid tbody tr")); bars != groups {
		t.Errorf("%d bars for %d groups", bars, groups)
	}
	b.load(script("history.go(-2)"))
	b.says("order_date is in 2024-03")
	b.follow(".grid .refers", "The Copper Kettle")
	b.says("York", "orders by customer_id")
	b.load(chromedp.SendKeys(chromedp.CSS(".top input"), "whole beans"+kb.Enter))
	b.follow(".matches a", "Prefers")
	b.says("Canal Corner Deli")

	b.visit("/relations")
	b.run(chromedp.Focus(chromedp.CSS(".diagram a")))
	if lit, guessed := b.texts(".diagram path.lit"), b.texts(".diagram path.guessed"); len(lit) != 2 || len(guessed) != 3 {
		t.Errorf("%q are lit, and %q guessed", lit, guessed)
	}
	b.visit("/")
	b.follow("#relations button", "Drop it")
	b.visit("/relations")
	if lines := b.texts(".diagram path"); len(lines) != 2 {
		t.Errorf("after one is dropped, the lines are %q", lines)
	}
}

func TestTheEditor(t *testing.T) {
	b := open(t, shop)
	b.visit("/sql")
	b.run(chromedp.SendKeys(chromedp.CSS("textarea"), "SELECT nme FROM cus\t WHERE c"))
	if diff := cmp.Diff([]string{"city", "country", "credit_limit", "customers"}, b.texts("#completions li")); diff != "" {
		t.Error(diff)
	}
	b.run(chromedp.KeyEvent(kb.ArrowDown + "\t = 'DE'"))
	run := chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(kb.ModifierCtrl))
	b.load(run)
	b.says(`no column "nme"`)
	b.run(chromedp.Focus(chromedp.CSS("#editor")), chromedp.KeyEvent("name")) // The wrong word is selected, so typing replaces it.
	b.load(run)
	b.agrees("SELECT name FROM customers WHERE country = 'DE'")
}

func TestTheBarRunsUntilADownloadBegins(t *testing.T) {
	b := open(t, shop)
	b.visit("/table", "table", "orders")
	// The event and the fetch are what a click causes, less the file that it would leave.
	got := evaluate[[]bool](b, `(async () => {
		const bar = document.getElementById("working"), rest = () => new Promise(done => setTimeout(done, 500));
		const running = [!bar.hidden];
		dispatchEvent(new Event("beforeunload"));
		await rest();
		running.push(!bar.hidden);
		await fetch(document.querySelector(".downloads a").href);
		for (let i = 0; i < 60 && !bar.hidden; i++) await rest();
		return [...running, !bar.hidden];
	})()`)
	if diff := cmp.Diff([]bool{false, true, false}, got); diff != "" {
		t.Errorf("before, while and after it is waited for: %s", diff)
	}
}
