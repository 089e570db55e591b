package browse

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

const tableRows = 50 // on a page

type tableContent struct {
	Caption, Reading string
	Chips            []link
	Hidden           []hiddenField
	Grid             *grid
	Pager            *pager
	Empty            string // what to say in place of rows
	Takeaway         *takeaway
}

func tablePage(v *visit) error {
	s, err := v.selection()
	if s == nil {
		return err
	}
	params := s.params()
	if err == nil && slices.ContainsFunc(hiddenFields(v.params), func(f hiddenField) bool { return f.Value == "" }) {
		http.Redirect(v.w, v.r, address("/table", params), http.StatusSeeOther) // The form sends its empty boxes too, which no bookmark needs.
		return nil
	}
	v.frame.Tabs = s.tabs("/table")
	content := &tableContent{Caption: s.table.Caption, Reading: v.reading.summaryOf(s.table), Chips: s.chips("/table", params), Grid: new(grid)}
	if err == nil {
		err = v.fillTable(content, s)
	}
	content.Hidden = hiddenFields(s.addControls(content.Grid))
	return v.show("table", content, err)
}

func (v *visit) fillTable(content *tableContent, s *selection) error {
	page, err := v.pageNumber()
	if err != nil {
		return err
	}
	total, err := v.count(s.from())
	if err != nil {
		return err
	}
	if last := max((total+tableRows-1)/tableRows, 1); page > last {
		v.frame.Notices = append(v.frame.Notices, fmt.Sprintf("There is no page %d now, so this is the last one.", page))
		page = last
	}
	skip := (page - 1) * tableRows
	g, err := v.readTable(s, skip, min(tableRows, total-skip), total)
	if err != nil {
		return err
	}
	content.Grid, content.Pager = g, newPager("/table", s.params(), g, page, tableRows, total)
	content.Takeaway = v.takeaway("/table", s.params(), s.query())
	if content.Empty = "This table has no rows. Its program has not stored any, or keeps them in another folder."; len(s.filters) > 0 {
		content.Empty = "No row passes these filters. Remove one to see more."
	}
	return nil
}

// readTable makes a grid of some of the total rows of a selection, with links to their pages and to the rows that they refer to.
func (v *visit) readTable(s *selection, skip, limit, total int64) (*grid, error) {
	t, offset, record := s.table, skip, "_recno"
	reversed := t.View == nil && skip > total/2 // The last page is the first in the other direction.
	if reversed {
		offset = total - skip - limit
	}
	if t.View != nil {
		record = "0"
	}
	query := sql("SELECT " + s.columnsSQL() + ", " + record).then(s.from()).add(s.orderBy(reversed))
	g, err := v.read(query.add(" LIMIT ").value(value.Int(limit)).add(" OFFSET ").value(value.Int(offset)), 0, limit, codePageOf(t))
	if err != nil {
		return nil, err
	}
	if reversed {
		slices.Reverse(g.Rows)
	}
	last := len(t.Readable)
	g.Headings, g.Opens = g.Headings[:last], true
	for i := range g.Rows {
		row := &g.Rows[i]
		row.Number = skip + int64(i) + 1
		params := with(s.params(), "position", strconv.FormatInt(row.Number, 10))
		if t.View == nil {
			params = rowParams(t, row.Cells[last].value.Int, func(column int) storage.Value { return row.Cells[slices.Index(t.Readable, column)].value })
		}
		row.Address, row.Cells = address("/row", params), row.Cells[:last]
		for n := range row.Cells {
			if c := &row.Cells[n]; c.isPicture {
				c.Picture = address("/blob", with(params, "column", g.Headings[n].Name))
			} else if c.Cut {
				c.Address = row.Address
			}
		}
	}
	v.linkReferences(t, g.Rows)
	return g, nil
}

// addControls gives a grid the headings that sort and filter. It returns the parameters that their boxes do not hold.
func (s *selection) addControls(g *grid) (others url.Values) {
	others, g.Headings, g.Filters, g.Opens = s.params(), nil, true, true
	unsorted := s.filterParams()
	for _, i := range s.table.Readable {
		column := &s.table.Columns[i]
		h := heading{
			Name: column.Name, Caption: column.Caption, Class: classOf(column.Type), Hint: filterHint(column.Type.Kind),
			Param: filterPrefix + column.Name, Summary: address("/column", with(unsorted, "column", column.Name)),
		}
		if typed := others[h.Param]; len(typed) > 0 {
			h.Filter, others = typed[len(typed)-1], with(others, h.Param, typed[:len(typed)-1]...)
		}
		sorted := with(unsorted, "sort", column.Name)
		if s.sort == column {
			if h.Order = "descending"; !s.descending {
				h.Order, sorted = "ascending", with(sorted, "down", "1")
			}
		}
		switch h.Sort = address("/table", sorted); column.Type.Kind {
		case storage.Bool, storage.Logic:
			h.Choices = filterChoices(h.Filter, "true", "true", "false", "false", "blank", "=")
		case storage.Blob:
			h.Sort, h.Choices = "", filterChoices(h.Filter, "not blank", "<>", "blank", "=")
		}
		g.Headings = append(g.Headings, h)
	}
	return others
}

// filterChoices makes a filter's list of pairs of words and filters. It keeps a present filter that is none of them.
func filterChoices(present string, pairs ...string) []link {
	list := []link{{"any", "", present == ""}}
	for pair := range slices.Chunk(pairs, 2) {
		list = append(list, link{pair[0], pair[1], present == pair[1]})
	}
	if !slices.ContainsFunc(list, func(l link) bool { return l.Current }) {
		list = append(list, link{present, present, true})
	}
	return list
}

func codePageOf(t *session.Table) *charset.Charset {
	page, _ := charset.ForCodePage(t.File.CodePage) // A view has none.
	return page
}

func tableDownload(v *visit) error {
	s, err := v.selection()
	if err != nil {
		return err
	}
	return v.download(s.table.Name, s.query())
}
