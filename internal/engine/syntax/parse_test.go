package syntax

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/pldata-go/pldata/internal/errs"
)

type example struct {
	sql, want string
	dialect   Dialect
}

func readExamples(t testing.TB, name string) []example {
	data, err := os.ReadFile("testdata/" + name + ".txt")
	if err != nil {
		t.Fatal(err)
	}
	var examples []example
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		line, mysql := strings.CutPrefix(line, "mysql: ")
		sql, want, ok := strings.Cut(line, " ⇒ ")
		if !ok {
			t.Fatalf("no ⇒ in %q", line)
		}
		e := example{sql: sql, want: want}
		if mysql {
			e.dialect = MySQL
		}
		examples = append(examples, e)
	}
	return examples
}

// reading returns the tree of a statement, or its error.
func reading(sql string, dialect Dialect) string {
	parsed, err := Parse(sql, dialect)
	if err != nil {
		return err.Error()
	}
	return show(parsed.Statement)
}

func checkReading(t *testing.T, sql string, dialect Dialect, want string) {
	t.Helper()
	if got := reading(sql, dialect); got != want {
		t.Errorf("%s\n got %s\nwant %s", sql, got, want)
	}
}

func TestExpressions(t *testing.T) {
	for _, e := range readExamples(t, "expressions") {
		checkReading(t, "SELECT "+e.sql, e.dialect, "(select "+e.want+")")
		// At each of these depths another of its operands is the first to be lifted.
		for depth := maxInlineNesting - 3; depth <= maxInlineNesting; depth++ {
			checkReading(t, "SELECT "+nest("g(", e.sql+"\n", ")", depth), e.dialect, "(select "+nest("g(", e.want, ")", depth)+")")
		}
	}
}

func TestStatements(t *testing.T) {
	for _, e := range readExamples(t, "statements") {
		checkReading(t, e.sql, e.dialect, e.want)
	}
	checkReading(t, "\uFEFFSELECT\u00A0a\u00A0-- b\r\nFROM\tt; /* end */", Standard, "(select a (from t))")
	checkReading(t, `SELECT '\0\b\n\r\t\Z'`, MySQL, "(select '\x00\b\n\r\t\x1a')")
}

var errorKinds = map[string]error{"syntax": errs.Syntax, "read-only": errs.ReadOnly, "unsupported": errs.Unsupported, "limit": errs.Limit}

func TestErrors(t *testing.T) {
	examples := append(readExamples(t, "errors"),
		example{sql: "SELECT \xc8\xec\xff", want: "syntax: not UTF-8"},
		example{sql: "SELECT '\xc8\xec\xff'", want: "syntax: not UTF-8"},
		example{sql: "SELECT a,\r\n  (SELECT 1 +)\r\nFROM t", want: `syntax: line 2, column 14, near ")"`})
	for _, e := range examples {
		kind, part, _ := strings.Cut(e.want, ": ")
		if _, err := Parse(e.sql, e.dialect); err == nil || !errors.Is(err, errorKinds[kind]) || !strings.Contains(err.Error(), part) {
			t.Errorf("%s\n got %v\nwant %s", e.sql, err, e.want)
		}
	}
}

func TestKeywordsAsNames(t *testing.T) {
	const keywords = `Key Index Order Group Table Date Time Timestamp Status Desc Asc Left Right Full Inner Cross Natural End
		Values Value User Filter Window Over Partition Rows Row Range Year Level Limit Offset Fetch For Lock Use Force Ignore
		With Recursive All Any Top Interval Binary Escape Div Mod Glob Regexp Match Exists Cast Convert Trim Position Default
		Set Update Delete Insert Replace Comment Check Primary References Column Database Show First Last Nulls To By Text Number`
	for name := range strings.FieldsSeq(keywords) {
		named := strings.NewReplacer("§", name).Replace
		checkReading(t, named("SELECT §, §.§, max(§) AS §, (§) FROM § JOIN t AS § USING (§) WHERE § = 1 AND § IN (§, 2) OR § IS NULL "+
			"GROUP BY § HAVING § LIKE § ORDER BY § DESC, § LIMIT 1"), Standard,
			named("(select § §.§ max(§)→§ § (from (join § t→§ (using §))) (where (OR (AND (= § 1) (in § [§ 2])) (IS NULL §))) "+
				"(group §) (having (like § §))) (order §:desc §) (limit 1)"))
		checkReading(t, named("SELECT § FROM §"), Standard, named("(select § (from §))"))
		checkReading(t, named("SELECT § AS a, § + 1 FROM § AS b"), Standard, named("(select §→a (+ § 1) (from §→b))"))
	}
}

func TestParams(t *testing.T) {
	for _, c := range []struct {
		list, want string
		params     []string
	}{
		{"'?', ?, /* ? */ ?", "'?' ?0 ?1", []string{"", ""}},
		{"$2, $1, $2", "?1 ?0 ?1", []string{"", ""}},
		{"?3, ?", "?2 ?3", []string{"", "", "", ""}},
		{":v1, ?, @имя, $c, :v1, @v1", "?0 ?1 ?2 ?3 ?0 ?0", []string{"v1", "", "имя", "c"}},
		{"POSITION(? IN ?), ?::int", "instr(?1 ?0) (cast ?2 int)", []string{"", "", ""}},
	} {
		checkReading(t, "SELECT "+c.list, Standard, "(select "+c.want+")")
		if diff := cmp.Diff(c.params, mustParse(t, "SELECT "+c.list).Params); diff != "" {
			t.Errorf("%s: %s", c.list, diff)
		}
	}
}

func mustParse(t *testing.T, sql string) *Parsed {
	t.Helper()
	parsed, err := Parse(sql, Standard)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func TestItemTextAndPosition(t *testing.T) {
	const sql = "SELECT Count( * ) /* c */ n,\n  (\"Имя\"||'x'), t . *, (SELECT  1)"
	var got []string
	for _, item := range mustParse(t, sql).Statement.(*Query).Body.(*Select).Items {
		got = append(got, item.Text, Locate(sql, item.Expr.Position()).String())
	}
	want := []string{
		`Count( * )`, `line 1, column 8, near "Count( * ) /* c */ n,"`,
		`("Имя"||'x')`, `line 2, column 9, near "||'x'), t . *, (SELECT  1)"`,
		`t . *`, `line 2, column 17, near "t . *, (SELECT  1)"`,
		`(SELECT  1)`, `line 2, column 24, near "(SELECT  1)"`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestQuoting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOfN(rapid.RuneFrom([]rune("a'\"`[]\\%;-/*#?я\n\x00")), 1, 8, -1).Draw(t, "text")
		value := "'" + text + "'"
		if strings.Contains(text, `\`) {
			value = fmt.Sprintf("(cast x'%x' text)", text)
		}
		sql := "SELECT " + QuoteText(text) + " AS " + QuoteName(text)
		for _, dialect := range []Dialect{Standard, MySQL} {
			if got, want := reading(sql, dialect), "(select "+value+"→"+text+")"; got != want {
				t.Fatalf("%s\n got %s\nwant %s", sql, got, want)
			}
		}
	})
}

func TestCut(t *testing.T) {
	for _, c := range []struct {
		statement string
		dialect   Dialect
		found     bool
	}{
		{"SELECT ';', \";\", `;`, [;] /* ; */ -- ;\n", Standard, true},
		{`SELECT 'я\' {} #`, Standard, true},
		{`SELECT 'я\'`, MySQL, false},
		{"SELECT 1 #", MySQL, false},
		{"SELECT 1 /*", Standard, false},
	} {
		script := c.statement + "; a; b"
		wantStatement, wantRest := script, ""
		if c.found {
			wantStatement, wantRest = c.statement, " a; b"
		}
		if statement, rest, found := Cut(script, c.dialect); statement != wantStatement || rest != wantRest || found != c.found {
			t.Errorf("Cut(%q) = %q, %q, %v", script, statement, rest, found)
		}
	}
	for text, want := range map[string]bool{"": true, "\uFEFF -- a\n/* b */": true, "/* a": false, "# a": false} {
		if Blank(text, Standard) != want {
			t.Errorf("Blank(%q) = %v", text, !want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, e := range readExamples(f, "expressions") {
		f.Add("SELECT "+e.sql, e.dialect == MySQL)
	}
	for _, e := range append(readExamples(f, "statements"), readExamples(f, "errors")...) {
		f.Add(e.sql, e.dialect == MySQL)
	}
	f.Fuzz(func(t *testing.T, sql string, mysql bool) {
		dialect := Standard
		if mysql {
			dialect = MySQL
		}
		parsed, err := Parse(sql, dialect)
		if err == nil {
			// A statement reads the same once it is cut from a script.
			if statement, _, _ := Cut(sql, dialect); !Blank(statement, dialect) {
				checkReading(t, statement, dialect, show(parsed.Statement))
			}
			return
		}
		if strings.HasSuffix(err.Error(), outlineRefused) {
			t.Fatalf("the scanner wrote an outline that the library refuses: %v", err)
		}
		for _, kind := range errorKinds {
			if errors.Is(err, kind) {
				return
			}
		}
		t.Fatalf("an error of no kind: %v", err)
	})
}
