package browse

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/filetype"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// grid is some rows of a query, as the template "grid" shows them.
type grid struct {
	Headings []heading
	Rows     []gridRow
	Filters  bool // its headings have boxes, which belong to the form "filters"
	Opens    bool // each row has an address

	columns []result.Column
	more    bool // rows follow the last
}

type heading struct {
	Name, Caption, Class string
	Sort                 string // the address that sorts by it, or the other way
	Order                string // "ascending" or "descending", if it is sorted by
	Summary              string // the address of its page

	Param, Filter, Hint string
	Choices             []link // in place of a box; each Address is a filter
}

type gridRow struct {
	Address string
	Number  int64
	Cells   []cell
}

// cell is a value as a page shows it.
type cell struct {
	Text, Class string
	Cut         bool   // Text is only its start
	Address     string // that it links to
	Name        string // of the row that it refers to
	Picture     string // the address of one

	value     storage.Value // NULL if tooLong
	tooLong   bool          // for an address to hold
	isPicture bool
}

const (
	longestShown = 200  // characters of a cell in a grid
	longestKept  = 1000 // bytes of a value that an address may hold
)

// newCell shows a value whole. page is the code page of a BLOB that holds text, or nil.
func newCell(t storage.Type, v storage.Value, page *charset.Charset) cell {
	c := cell{Class: classOf(t), value: v}
	switch v.Kind {
	case storage.Null:
		c.Class += " blank"
	case storage.Text:
		c.Text = filetype.Words(v.Kind, v.Text, page)
	case storage.Blob:
		kind := filetype.Of(v.Text)
		c.isPicture = kind.Picture != ""
		if c.Text = filetype.Words(v.Kind, v.Text, page); c.Text != "" {
			break
		}
		if c.Text, c.Class = kind.Extension+", "+sizeText(int64(len(v.Text))), "binary"; len(v.Text) <= 16 && !c.isPicture {
			c.Text = result.Text(t, v)
		}
	default:
		c.Text = result.Text(t, v)
	}
	return c
}

// shortened returns the cell for a grid, holding on to no long value.
func (c cell) shortened() cell {
	count := 0
	for at := range c.Text {
		if count++; count > longestShown {
			c.Text, c.Cut = c.Text[:at], true
			break
		}
	}
	if c.Text = strings.Clone(c.Text); len(c.value.Text) > longestKept {
		c.value, c.tooLong = storage.Value{}, true
	}
	return c
}

func classOf(t storage.Type) string {
	if result.IsNumber(t) {
		return "number"
	}
	return "text"
}

// sizeText writes a count of bytes as a file manager does.
func sizeText(bytes int64) string {
	size, unit := float64(bytes), 0
	for ; size >= 1000 && unit < 3; unit++ {
		size /= 1024
	}
	places := 0
	if unit > 0 && size < 10 {
		places = 1
	}
	return fmt.Sprintf("%.*f %s", places, size, []string{"bytes", "KB", "MB", "GB"}[unit])
}

// read makes a grid of a statement's rows, at most limit of them after the first skip.
func (v *visit) read(s statement, skip, limit int64, page *charset.Charset) (*grid, error) {
	g := new(grid)
	err := v.rows(s)(func(set result.Set) error {
		g.columns = set.Columns
		for _, column := range set.Columns {
			g.Headings = append(g.Headings, heading{Name: column.Name, Caption: column.Caption, Class: classOf(column.Type)})
		}
		var number int64
		for row, err := range set.Rows {
			if number++; err != nil || number > skip+limit {
				g.more = true
				return err
			}
			if number > skip {
				cells := make([]cell, len(row))
				for i, value := range row {
					cells[i] = newCell(set.Columns[i].Type, value, page).shortened()
				}
				g.Rows = append(g.Rows, gridRow{Number: number, Cells: cells})
			}
		}
		return nil
	})
	return g, err
}

// pager leads to the other pages of a grid. An address that is empty leads nowhere.
type pager struct {
	From, To                    int64
	Total                       int64 // -1 if it is not known
	First, Previous, Next, Last string
}

// pageNumber returns the page that the address asks for, from 1.
func (v *visit) pageNumber() (int64, error) {
	if !v.params.Has("page") {
		return 1, nil
	}
	number, err := strconv.ParseInt(v.params.Get("page"), 10, 40)
	if err != nil || number < 1 {
		return 0, errs.New(errs.Syntax, "%q is not the number of a page", v.params.Get("page"))
	}
	return number, nil
}

func newPager(path string, params url.Values, g *grid, page, size, total int64) *pager {
	to := func(page int64) string { return address(path, with(params, "page", strconv.FormatInt(page, 10))) }
	p := &pager{From: (page-1)*size + 1, Total: total}
	if p.To = p.From + int64(len(g.Rows)) - 1; total < 0 && !g.more && (len(g.Rows) > 0 || page == 1) {
		p.Total = p.To
	}
	if page > 1 {
		p.First, p.Previous = address(path, params), to(page-1)
	}
	if g.more || p.To < total {
		p.Next = to(page + 1)
	}
	if p.To < total {
		p.Last = to((total + size - 1) / size)
	}
	return p
}
