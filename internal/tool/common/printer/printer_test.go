package printer

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/mattn/go-runewidth"
	"pgregory.net/rapid"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/exporttest"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/storage"
)

var (
	text    = storage.Type{Kind: storage.Text}
	integer = storage.Type{Kind: storage.Int}
)

func printed(t rapid.TB, p Printer, table *exporttest.Table) string {
	t.Helper()
	var out strings.Builder
	if err := table.Source()(func(set result.Set) error { return p.Print(&out, set) }); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestFormats(t *testing.T) {
	table := new(exporttest.Table).
		Add("a", text, "x|*y*\n\"я\"", "", nil).
		Add("a", storage.Type{Kind: storage.Decimal, Size: 31, Scale: 2}, "-12345678901234567890.10", "0.00").
		Add("a_2", storage.Type{Kind: storage.Float}, math.Inf(-1), 0.1, 1e21).
		Add("b", storage.Type{Kind: storage.Blob}, []byte{0, 0xFF}, []byte{}).
		Add("d", storage.Type{Kind: storage.Date}, time.Date(1801, 2, 3, 0, 0, 0, 0, time.UTC))
	objects := []string{
		`{"a":"x|*y*\n\"я\"","a_3":-12345678901234567890.10,"a_2":"-Infinity","b":"AP8=","d":"1801-02-03"}`,
		`{"a":"","a_3":0.00,"a_2":0.1,"b":"","d":null}`,
		`{"a":null,"a_3":null,"a_2":1e+21,"b":null,"d":null}`,
	}
	for format, want := range map[Format]string{
		JSON:      "[\n" + strings.Join(objects, ",\n") + "\n]\n",
		JSONLines: strings.Join(objects, "\n") + "\n",
		CSV: `a,a,a_2,b,d
"x|*y*
""я""",-12345678901234567890.10,-Infinity,0x00ff,1801-02-03
"",0.00,0.1,0x,
,,1e+21,,
`,
		Markdown: `| a | a | a_2 | b | d |
| --- | ---: | ---: | --- | --- |
| x\|\*y\*<br>"я" | -12345678901234567890.10 | -Infinity | 0x00ff | 1801-02-03 |
|  | 0.00 | 0.1 | 0x | *NULL* |
| *NULL* | *NULL* | 1e+21 | *NULL* | *NULL* |
`,
		Table: `a          |                        a |       a_2 | b      | d
-----------+--------------------------+-----------+--------+-----------
x|*y*\n"я" | -12345678901234567890.10 | -Infinity | 0x00ff | 1801-02-03
           |                     0.00 |       0.1 | 0x     | NULL
NULL       |                     NULL |     1e+21 | NULL   | NULL
`,
	} {
		if diff := cmp.Diff(want, printed(t, Printer{Format: format}, table)); diff != "" {
			t.Errorf("%s:\n%s", format, diff)
		}
	}
}

func TestNoRows(t *testing.T) {
	for format, want := range map[Format]string{JSON: "[\n]\n", JSONLines: "", CSV: "a\n", Table: "a\n-\n", Markdown: "| a |\n| --- |\n"} {
		if got := printed(t, Printer{Format: format}, new(exporttest.Table).Add("a", text)); got != want {
			t.Errorf("%s: got %q, want %q", format, got, want)
		}
	}
}

func TestAnyTextSurvivesOrIsEscaped(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.String().Draw(t, "text")
		table := new(exporttest.Table).Add("a", text, value).Add("b", text, "end")

		var objects []map[string]string
		if err := json.Unmarshal([]byte(printed(t, Printer{Format: JSON}, table)), &objects); err != nil || objects[0]["a"] != value {
			t.Errorf("JSON gave %q, %v", objects, err)
		}
		records, err := csv.NewReader(strings.NewReader(printed(t, Printer{Format: CSV, Raw: true}, table))).ReadAll()
		if err != nil || records[1][0] != strings.ReplaceAll(value, "\r\n", "\n") { // as that reader does
			t.Errorf("CSV gave %q, %v", records, err)
		}
		table.Columns[0].Name = value
		for _, format := range Formats {
			shown := printed(t, Printer{Format: Format(format), Width: 40, Raw: true}, table)
			if strings.ContainsFunc(shown, func(r rune) bool { return r != '\n' && terminal.Obeys(r) }) {
				t.Errorf("%s sends %q to a terminal", format, shown)
			}
		}
	})
}

func TestFormulasAreGuardedAndReportedOnce(t *testing.T) {
	table := new(exporttest.Table).Add("=name", text, "=1+1", "@SUM(A1)", "+7 495 123", "-2+3", "\t=x", "＝1", "-5.5", "-", "a=b")
	warnings := 0
	got := printed(t, Printer{Format: CSV, Warn: func(string) { warnings++ }}, table)
	if want := "'=name\n'=1+1\n'@SUM(A1)\n'+7 495 123\n'-2+3\n\"'\t=x\"\n'＝1\n-5.5\n-\na=b\n"; got != want || warnings != 1 {
		t.Errorf("got %q and %d warnings, want %q and 1", got, warnings, want)
	}
	if raw := printed(t, Printer{Format: CSV, Raw: true}, table); raw != strings.ReplaceAll(got, "'", "") {
		t.Errorf("raw output is %q", raw)
	}
}

func TestTableAlignsAndWraps(t *testing.T) {
	table := new(exporttest.Table).
		Add("name", text, "世界世界世界世界世界世界", "Привет, большой мир", "e\u0301te\u0301").
		Add("n", integer, int64(1), int64(22222), int64(3))
	want := `name         |     n
-------------+------
世界世界世界 |     1
世界世界世界 |
Привет,      | 22222
большой мир  |
` + "e\u0301te\u0301          |     3\n"
	if diff := cmp.Diff(want, printed(t, Printer{Width: 20}, table)); diff != "" {
		t.Error(diff)
	}
}

func TestTableFitsAnyTerminalAndLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width, table, letters := rapid.IntRange(20, 100).Draw(t, "width"), new(exporttest.Table), 0
		for range rapid.IntRange(1, 12).Draw(t, "columns") {
			cell := rapid.StringOfN(rapid.RuneFrom([]rune("Zя界 ")), 0, 150, -1).Draw(t, "cell")
			table.Add("c", text, cell)
			letters += strings.Count(cell, "界") + strings.Count(cell, "Z")
		}
		shown := printed(t, Printer{Width: width}, table)
		for line := range strings.SplitSeq(shown, "\n") {
			if runewidth.StringWidth(line) > width {
				t.Fatalf("too wide:\n%s", shown)
			}
		}
		if strings.Count(shown, "界")+strings.Count(shown, "Z") != letters {
			t.Fatalf("text is lost:\n%s", shown)
		}
	})
}

func TestHeadingReturnsWhenColumnsWiden(t *testing.T) {
	cells := make([]any, 2*pageRows+1)
	for i := range cells {
		cells[i] = int64(1)
	}
	cells[len(cells)-1] = int64(1000)
	shown := printed(t, Printer{}, new(exporttest.Table).Add("n", integer, cells...))
	if strings.Count(shown, "n") != 2 || !strings.HasSuffix(shown, "1\n\n   n\n----\n1000\n") {
		t.Errorf("ends with %q", shown[len(shown)-30:])
	}
}

func TestFailureLeavesJSONOpen(t *testing.T) {
	broken := errors.New("broken")
	set := result.Set{Columns: []result.Column{{Name: "n", Type: integer}}, Batches: func(yield func(*session.Batch, error) bool) {
		one := &storage.Vector{Kind: storage.Int, Len: 1, Ints: []int64{1}}
		_ = yield(&session.Batch{Len: 1, Columns: []*storage.Vector{one}}, nil) && yield(nil, broken)
	}}
	var out strings.Builder
	if err := (&Printer{Format: JSON}).Print(&out, set); !errors.Is(err, broken) || out.String() != "[\n{\"n\":1}" {
		t.Errorf("got %q, %v", &out, err)
	}
}
