package browse

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

const sqlRows = 100 // on a page

type sqlContent struct {
	SQL, Example string
	Names        string // JSON: the columns of each table, for the editor to complete
	Problem      *problem
	Fault        *fault

	Views    []link
	Grid     *grid
	Chart    *chart
	Pager    *pager
	Takeaway *takeaway
	AsChart  bool
}

// fault is the line of a statement where an error lies, in three parts.
type fault struct {
	Before, Word, After string
	From, To            int // the word's place in the editor, which counts UTF-16 units
}

func (v *visit) typedSQL() string { return strings.ReplaceAll(v.params.Get("sql"), "\r\n", "\n") }

func sqlPage(v *visit) error {
	v.frame.Title = "SQL"
	content := &sqlContent{SQL: v.typedSQL(), AsChart: v.params.Get("as") == "chart"}
	columns := map[string][]string{}
	for _, t := range v.tables() {
		columns[t.Label()] = []string{}
		for _, i := range t.Readable {
			columns[t.Label()] = append(columns[t.Label()], t.Columns[i].Name)
		}
		if content.Example == "" {
			content.Example = "SELECT * FROM " + tableSQL(t) + " LIMIT 10"
		}
	}
	names, err := json.Marshal(columns)
	if content.Names = string(names); err == nil && strings.TrimSpace(content.SQL) != "" {
		err = v.fillSQL(content)
	}
	if err != nil { // It is shown under the editor, which so stays where it was.
		content.Problem, content.Fault = v.explain(err), faultIn(content.SQL, err)
		if content.Fault != nil && content.Problem.Remedy == "" {
			content.Problem.Title, content.Problem.Advice = "This statement cannot be run", "Correct the place that is marked, and run it again."
		}
		v.frame.Problem, v.frame.InPlace = content.Problem, true
	}
	return v.show("sql", content, nil)
}

func (v *visit) fillSQL(content *sqlContent) error {
	page, err := v.pageNumber()
	if err != nil {
		return err
	}
	g, err := v.read(sql(content.SQL), (page-1)*sqlRows, sqlRows, nil)
	if err != nil {
		return err
	}
	params := url.Values{"sql": {content.SQL}}
	charted := with(params, "as", "chart")
	content.Views = []link{{"Grid", address("/sql", params), !content.AsChart}, {"Chart", address("/sql", charted), content.AsChart}}
	content.Takeaway = v.takeaway("/sql", params, sql(content.SQL))
	if content.AsChart {
		content.Chart, params = chartOf(g), charted
	}
	content.Grid, content.Pager = g, newPager("/sql", params, g, page, sqlRows, -1)
	return nil
}

// chartOf charts a result's last column of numbers by its first column.
func chartOf(g *grid) *chart {
	for i, column := range slices.Backward(g.columns) {
		if i == 0 || !result.IsNumber(column.Type) {
			continue
		}
		var points []point
		for _, row := range g.Rows {
			points = append(points, point{category: row.Cells[0].category(), value: floatOf(row.Cells[i].value), text: row.Cells[i].Text})
			if i > 1 && !result.IsNumber(g.columns[1].Type) {
				points[len(points)-1].series = row.Cells[1].category()
			}
		}
		return newChart(column.Name+" by "+g.columns[0].Name, points, g.columns[0].Type.Kind != storage.Text || len(points) > mostBars)
	}
	return nil
}

// faultIn returns where an error lies in a statement, or nil if that is elsewhere, as in a view, or nowhere.
func faultIn(text string, err error) *fault {
	place := errs.PlaceOf(err)
	if place == nil || place.Offset > len(text) || syntax.Locate(text, syntax.Pos(place.Offset)).Excerpt() != place.Excerpt() {
		return nil
	}
	before, rest := text[:place.Offset], text[place.Offset:]
	rest, _, _ = strings.Cut(rest, "\n")
	end := strings.IndexFunc(rest+" ", func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("(),;", r) })
	end = min(max(end, 1), len(rest))
	units := func(s string) int { return len(utf16.Encode([]rune(s))) }
	return &fault{before[strings.LastIndexByte(before, '\n')+1:], rest[:end], rest[end:], units(before), units(before + rest[:end])}
}

func sqlDownload(v *visit) error { return v.download("result", sql(v.typedSQL())) }
