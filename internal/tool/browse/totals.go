package browse

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

type totalsContent struct {
	Chips    []link
	Hidden   []hiddenField
	By       [2][]optionGroup
	Measures []link

	Overall  []fact
	Chart    *chart
	Grid     *grid
	Pager    *pager
	Takeaway *takeaway
}

// optionGroup is a part of a list to choose from; each Address is a value.
type optionGroup struct {
	Label   string
	Options []link
}

// totals is the selected rows in groups.
type totals struct {
	*selection
	by       []grouping
	measures []*storage.Column // that are summed and averaged
	order    int               // the result's column to sort by, from 1, and negative for descending; or 0
}

// totals reads the address, given what the table can be grouped by.
func (v *visit) totals(s *selection, offered []grouping) (*totals, error) {
	t := &totals{selection: s}
	for _, name := range v.params["by"] {
		at := slices.IndexFunc(offered, func(g grouping) bool { return g.name == name })
		if at < 0 && name != "" {
			return t, errs.New(errs.NoColumn, "%s cannot be grouped by %q", s.table.Label(), name)
		} else if at >= 0 && len(t.by) < 2 && !slices.ContainsFunc(t.by, func(g grouping) bool { return g.name == name }) {
			t.by = append(t.by, offered[at])
		}
	}
	for _, name := range v.params["sum"] {
		column, err := s.column(name)
		if err != nil {
			return t, err
		}
		t.measures = append(t.measures, column)
	}
	if order, err := strconv.Atoi(v.params.Get("order")); err == nil && max(order, -order) <= len(t.by)+1+2*len(t.measures) {
		t.order = order
	}
	return t, nil
}

func (t *totals) params() url.Values {
	params := t.filterParams()
	for _, g := range t.by {
		params.Add("by", g.name)
	}
	for _, column := range t.measures {
		params.Add("sum", column.Name)
	}
	if t.order != 0 {
		params.Set("order", strconv.Itoa(t.order))
	}
	return params
}

// charted returns the result's column that the chart shows, from 0: the first sum, or else the count.
func (t *totals) charted() int { return len(t.by) + min(len(t.measures), 1) }

// sorted returns the order in force. Periods run in their order, and other groups start with the largest.
func (t *totals) sorted() int {
	if t.order == 0 && len(t.by) == 1 && t.by[0].period == nil {
		return -(t.charted() + 1)
	}
	return cmp.Or(t.order, 1)
}

func (t *totals) query() statement {
	var items, keys []string
	from := "\nFROM " + tableSQL(t.table) + " t"
	for i, g := range t.by {
		key, joined := g.sql("r" + strconv.Itoa(i+1))
		items, keys, from = append(items, key+" AS "+syntax.QuoteName(g.name)), append(keys, strconv.Itoa(i+1)), from+joined
	}
	items = append(items, "count(*) AS `rows`")
	for _, column := range t.measures {
		name := "t." + syntax.QuoteName(column.Name)
		items = append(items, "sum("+name+") AS "+syntax.QuoteName("sum of "+column.Name), average(name, column.Type)+" AS "+syntax.QuoteName("average "+column.Name))
	}
	query := sql("SELECT " + strings.Join(items, ",\n  ") + from).then(t.where("t."))
	if keys == nil {
		return query
	}
	first := strconv.Itoa(t.sorted())
	order := append([]string{first}, slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return key == strings.TrimPrefix(first, "-") })...)
	if t.sorted() < 0 {
		order[0] = first[1:] + " DESC"
	}
	return query.add("\nGROUP BY " + strings.Join(keys, ", ") + "\nORDER BY " + strings.Join(order, ", "))
}

// average returns the SQL for a column's average, with no more places than a reader has use for.
func average(column string, t storage.Type) string {
	if t.Kind == storage.Float || t.Scale == storage.VaryingScale {
		return "avg(" + column + ")"
	}
	return "round(avg(" + column + "), " + strconv.Itoa(max(t.Scale, 2)) + ")"
}

func totalsPage(v *visit) error {
	s, err := v.selection()
	if err != nil {
		return err
	}
	offered := groupings(s.table)
	t, err := v.totals(s, offered)
	v.frame.Tabs = s.tabs("/totals")
	content := &totalsContent{Chips: s.chips("/totals", t.params()), Hidden: hiddenFields(s.filterParams())}
	for i := range content.By {
		for _, g := range offered {
			if groups := content.By[i]; len(groups) == 0 || groups[len(groups)-1].Label != g.heading {
				content.By[i] = append(groups, optionGroup{Label: g.heading})
			}
			last := &content.By[i][len(content.By[i])-1]
			last.Options = append(last.Options, link{g.name, g.name, i < len(t.by) && t.by[i].name == g.name})
		}
	}
	unsummable := identifying(s.table)
	for _, r := range readableAmong(s.table.References) {
		unsummable = append(unsummable, r.Columns...)
	}
	for _, i := range s.table.Readable {
		column := &s.table.Columns[i]
		if chosen := slices.Contains(t.measures, column); chosen || result.IsNumber(column.Type) && !slices.Contains(unsummable, i) {
			content.Measures = append(content.Measures, link{column.Name, column.Name, chosen})
		}
	}
	if err == nil {
		err = v.fillTotals(content, t)
	}
	return v.show("totals", content, err)
}

func (v *visit) fillTotals(content *totalsContent, t *totals) error {
	overall, err := v.read((&totals{selection: t.selection, measures: t.measures}).query(), 0, 1, nil)
	if err != nil {
		return err
	}
	for i, c := range overall.Rows[0].Cells {
		content.Overall = append(content.Overall, fact{overall.Headings[i].Name, cmp.Or(c.Text, "none")})
	}
	page, err := v.pageNumber()
	if err != nil || t.by == nil {
		return err
	}
	g, err := v.read(t.query(), (page-1)*mostColumns, mostColumns, nil)
	if err != nil {
		return err
	}
	params := t.params()
	for i := range g.Headings {
		h, order := &g.Headings[i], i+1
		if t.sorted() == order {
			h.Order, order = "ascending", -order
		} else if t.sorted() == -order {
			h.Order = "descending"
		} else if i >= len(t.by) {
			order = -order
		}
		h.Sort = address("/totals", with(params, "order", strconv.Itoa(order)))
	}
	if first := t.by[0]; first.reference != nil && first.via == nil {
		v.nameFirstCells(*first.reference, g)
	}
	for _, row := range g.Rows {
		row.Cells[len(t.by)].Address = t.addressOf(row)
	}
	content.Grid, content.Pager = g, newPager("/totals", params, g, page, mostColumns, -1)
	content.Chart, content.Takeaway = t.chart(g), v.takeaway("/totals", params, t.query())
	return nil
}

// addressOf returns the address of a group's rows, or "" if no filter picks them.
func (t *totals) addressOf(group gridRow) string {
	params := t.filterParams()
	for i, g := range t.by {
		c := group.Cells[i]
		text := exactly(g.column.Type, c.value)
		if g.via != nil || c.tooLong {
			return ""
		} else if g.period != nil {
			text = cmp.Or(c.Text, "=")
		}
		params = also(params, filterPrefix+g.column.Name, text)
	}
	return address("/table", params)
}

func (t *totals) chart(g *grid) *chart {
	var points []point
	for _, row := range g.Rows {
		c := row.Cells[t.charted()]
		p := point{category: row.Cells[0].category(), value: floatOf(c.value), text: c.Text, address: row.Cells[len(t.by)].Address}
		if len(t.by) > 1 {
			p.series = row.Cells[1].category()
		}
		points = append(points, p)
	}
	period := t.by[0].period
	upright := period != nil && t.sorted() == 1
	if upright {
		points = append(emptyPeriods(*period, points), points...)
	}
	return newChart(g.Headings[t.charted()].Name+" by "+t.by[0].name, points, upright)
}

// emptyPeriods returns a point of no value for each period that sorted points span, so that a gap shows as one.
func emptyPeriods(p period, points []point) (empty []point) {
	var starts []time.Time
	for _, point := range points {
		if start, err := time.Parse(p.layout, point.category); err == nil {
			starts = append(starts, start)
		}
	}
	if starts != nil {
		for _, key := range p.between(starts[0], starts[len(starts)-1], mostColumns-1) {
			empty = append(empty, point{category: key})
		}
	}
	return empty
}

// category is the cell as a chart labels it.
func (c cell) category() string { return cmp.Or(strings.TrimSpace(c.Text+" "+c.Name), "(blank)") }

func totalsDownload(v *visit) error {
	s, err := v.selection()
	if err != nil {
		return err
	}
	t, err := v.totals(s, groupings(s.table))
	if err != nil {
		return err
	}
	return v.download(s.table.Name+" totals", t.query())
}
