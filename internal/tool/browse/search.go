package browse

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/find"
)

// The most matches that are shown of each table, and of a table that is searched alone.
const matchesOfEach, matchesOfOne = 20, 1000

type searchForm struct{ Text, Table string }

type searchMatch struct {
	find.Excerpt
	Column, Address string
	Record          int64
}

// searchEnd closes the matches of a table, or of the whole search.
type searchEnd struct {
	Matches, Tables int64
	More            string // the address of all the table's matches
	Cut             bool
	Problems        []string
}

// searchPage writes each match as it is found.
func searchPage(v *visit) error {
	form := searchForm{strings.TrimSpace(v.params.Get("text")), v.params.Get("table")}
	if v.frame.Title = "Search"; form.Text == "" {
		return v.show("search", form, nil)
	}
	var names []string
	most := int64(matchesOfEach)
	if form.Table != "" {
		names, most = []string{form.Table}, matchesOfOne
	}
	term, err := find.NewTerm(form.Text)
	tables, unreadable, chooseErr := v.listing.Choose(names)
	if err = cmp.Or(err, chooseErr); err != nil {
		return v.show("search", form, err)
	}
	if err := cmp.Or(v.begin(), v.write("search", form), v.flush()); err != nil {
		return err
	}
	var all searchEnd
	for _, t := range tables {
		end, err := v.searchTable(term, t, most)
		if v.r.Context().Err() != nil {
			return err
		} else if err != nil {
			unreadable = append(unreadable, err)
		} else {
			all.Tables++
		}
		all.Matches, all.Cut = all.Matches+end.Matches, all.Cut || end.Cut
	}
	for _, err := range unreadable {
		all.Problems = append(all.Problems, "Not searched in full: "+onPages.Text(err))
	}
	all.Problems = append(all.Problems, v.notices()...)
	return cmp.Or(v.write("search end", all), v.end())
}

func (v *visit) searchTable(term *find.Term, t *session.Table, most int64) (end searchEnd, err error) {
	var failed error
	err = term.In(v.ctx, v, t, func(m find.Match) bool {
		if end.Cut = end.Matches == most; end.Cut {
			return false
		}
		if end.Matches++; end.Matches == 1 {
			failed = v.write("search table", link{Text: t.Label(), Address: address("/table", paramsOf(t))})
		}
		shown := searchMatch{Excerpt: m.Excerpt, Column: t.Columns[m.Column].Name, Record: m.Record}
		if t.View == nil {
			shown.Address = address("/row", with(paramsOf(t), "record", strconv.FormatInt(m.Record, 10)))
		}
		failed = cmp.Or(failed, v.write("search match", shown), v.flush())
		return failed == nil
	})
	if end.Cut && most == matchesOfEach {
		end.More = address("/search", with(v.params, "table", t.Label()))
	}
	if end.Matches > 0 {
		failed = cmp.Or(failed, v.write("search table end", end), v.flush())
	}
	return end, cmp.Or(err, failed)
}

func (v *visit) flush() error { return http.NewResponseController(v.w).Flush() }
