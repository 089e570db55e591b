package browse

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// filterPrefix starts the name of the parameter that holds a column's filters.
const filterPrefix = "f."

// selection is the rows of a table that an address picks, in the order that it asks for.
type selection struct {
	table   *session.Table
	filters []filter

	sort       *storage.Column // nil for the stored order
	descending bool
}

func paramsOf(t *session.Table) url.Values { return url.Values{"table": {t.Label()}} }

// selection reads the address. Given a table but a bad filter, it returns both a selection and an error.
func (v *visit) selection() (*selection, error) {
	table, err := v.listing.Find(v.params.Get("table"))
	if err != nil {
		return nil, err
	}
	v.frame.table, v.frame.Title = table, table.Label()
	v.frame.Notices = append(v.frame.Notices, v.noticesOn(table)...)
	if len(table.Readable) == 0 {
		return nil, errs.New(errs.Access, "%s has no column that you may read", table.Label())
	}
	s := &selection{table: table, descending: v.params.Has("down")}
	var faults []error
	if name := v.params.Get("sort"); name != "" {
		s.sort, err = s.column(name)
		faults = append(faults, err)
	}
	for _, param := range slices.Sorted(maps.Keys(v.params)) {
		name, isFilter := strings.CutPrefix(param, filterPrefix)
		for _, text := range v.params[param] {
			if isFilter && strings.TrimSpace(text) != "" {
				faults = append(faults, s.addFilter(name, text))
			}
		}
	}
	return s, cmp.Or(faults...)
}

func (s *selection) addFilter(name, text string) error {
	column, err := s.column(name)
	if err != nil {
		return err
	}
	f, err := parseFilter(*column, text)
	s.filters = append(s.filters, f)
	return err
}

// column returns a column that the user may read.
func (s *selection) column(name string) (*storage.Column, error) {
	for _, i := range s.table.Readable {
		if fold.Equal(s.table.Columns[i].Name, name) {
			return &s.table.Columns[i], nil
		}
	}
	return nil, errs.New(errs.NoColumn, "%s has no column %q", s.table.Label(), name)
}

// params returns the selection's part of an address.
func (s *selection) params() url.Values {
	params := s.filterParams()
	if s.sort != nil {
		params.Set("sort", s.sort.Name)
	}
	if s.descending {
		params.Set("down", "1")
	}
	return params
}

func (s *selection) filterParams() url.Values {
	params := paramsOf(s.table)
	for _, f := range s.filters {
		params.Add(filterPrefix+f.column.Name, f.typed)
	}
	return params
}

// chips returns each filter in words, with the address of a page without it.
func (s *selection) chips(path string, params url.Values) (chips []link) {
	for _, f := range s.filters {
		name := filterPrefix + f.column.Name
		others := slices.DeleteFunc(slices.Clone(params[name]), func(text string) bool { return text == f.typed })
		chips = append(chips, link{Text: f.String(), Address: address(path, with(params, name, others...))})
	}
	return chips
}

// tabs returns the links between the pages that show the same rows.
func (s *selection) tabs(current string) []link {
	return []link{
		{"Rows", address("/table", s.params()), current == "/table"},
		{"Totals", address("/totals", s.filterParams()), current == "/totals"},
		{"Columns", address("/column", s.filterParams()), current == "/column"},
		{"Relations", address("/relations", paramsOf(s.table)), current == "/relations"},
	}
}

// from returns the FROM and WHERE clauses, with any more conditions.
func (s *selection) from(more ...statement) statement {
	return sql("\nFROM " + tableSQL(s.table)).then(s.where("", more...))
}

func (s *selection) where(prefix string, conditions ...statement) statement {
	for _, f := range s.filters {
		conditions = append(conditions, f.condition(prefix))
	}
	if len(conditions) == 0 {
		return statement{}
	}
	return sql("\nWHERE ").then(join(conditions, "\n  AND "))
}

// orderBy returns the ORDER BY clause, or its exact reverse. Ties fall to the record
// number, so that every row of a table is on just one page.
func (s *selection) orderBy(reversed bool) string {
	var terms []string
	if s.sort != nil {
		if terms = append(terms, syntax.QuoteName(s.sort.Name)); s.sort.Type.Kind == storage.Text {
			terms[0] += " COLLATE nocase"
		}
	}
	if s.table.View == nil {
		terms = append(terms, "_recno")
	}
	if terms == nil {
		return ""
	}
	direction := ""
	if s.descending != reversed {
		direction = " DESC"
	}
	return "\nORDER BY " + strings.Join(terms, direction+", ") + direction
}

// columnsSQL lists the columns that the user may read.
func (s *selection) columnsSQL() string {
	names := make([]string, len(s.table.Readable))
	for i, column := range s.table.Readable {
		names[i] = s.table.ColumnSQL(column)
	}
	return strings.Join(names, ", ")
}

// query returns the statement for all the selected rows.
func (s *selection) query() statement {
	columns := "*"
	if len(s.table.Denied) > 0 {
		columns = s.columnsSQL()
	}
	return sql("SELECT " + columns).then(s.from()).add(s.orderBy(false))
}
