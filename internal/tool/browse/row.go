package browse

import (
	"cmp"
	"io"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/clarion"
	"github.com/pldata-go/pldata/internal/tool/common/filetype"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

const referringRows = 10 // that a row's page shows of each table

type rowContent struct {
	Table     link
	Fields    []field
	Overlaid  []field // groups, and fields that are declared over others
	Referring []referring
}

// field is a column, or all the elements of an array.
type field struct {
	Name, Caption string
	Cells         []fieldCell
}

type fieldCell struct {
	cell
	Element  string // the column's name, in an array
	Download string
}

// referring is the rows of one table that refer to a row.
type referring struct {
	link
	Total   int64
	Grid    *grid
	Problem string
}

// identifying returns the columns that a row's address holds beside its record number.
func identifying(t *session.Table) (columns []int) {
	for _, key := range t.Keys {
		if !key.Primary {
			continue
		}
		for _, part := range key.Parts {
			if kind := t.Columns[part.Column].Type.Kind; kind == storage.Blob || kind == storage.Float || !slices.Contains(t.Readable, part.Column) {
				return nil
			}
			columns = append(columns, part.Column)
		}
	}
	return columns
}

// rowParams returns the parameters of a row's address. With the primary key in it, the
// address follows the row to another record number, and never shows the row that took its own.
func rowParams(t *session.Table, record int64, valueOf func(column int) storage.Value) url.Values {
	params := with(paramsOf(t), "record", strconv.FormatInt(record, 10))
	for _, column := range identifying(t) {
		if v := valueOf(column); !v.IsNull() {
			params.Set(filterPrefix+t.Columns[column].Name, exactly(t.Columns[column].Type, v))
		}
	}
	return params
}

// findRow returns some columns of the row that the address names.
func (v *visit) findRow(s *selection, columns string) ([]result.Column, result.Row, error) {
	number, err := strconv.ParseInt(cmp.Or(v.params.Get("record"), v.params.Get("position")), 10, 64)
	if err != nil || number < 1 {
		return nil, nil, errs.New(errs.NotFound, "this address names no row of %s", s.table.Label())
	}
	selected := sql("SELECT " + columns)
	attempts := []statement{selected.then(s.from(sql("_recno = ").value(value.Int(number))))}
	if s.table.View != nil {
		attempts[0] = selected.then(s.from()).add(s.orderBy(false) + " LIMIT 1 OFFSET ").value(value.Int(number - 1))
	} else if len(s.filters) > 0 && len(s.filters) == len(identifying(s.table)) { // A part of the key could find another row.
		attempts = append(attempts, selected.then(s.from()).add(" LIMIT 1"))
	}
	for _, query := range attempts {
		if columns, row, err := v.first(query); err != nil || row != nil {
			return columns, row, err
		}
	}
	return nil, nil, errs.New(errs.NotFound, "that row is no longer in %s", s.table.Label())
}

func rowPage(v *visit) error {
	s, err := v.selection()
	if err != nil {
		return err
	}
	t := s.table
	columns, row, err := v.findRow(s, s.columnsSQL())
	if err != nil {
		return err
	}
	cells := make([]cell, len(row))
	for i := range row {
		cells[i] = newCell(columns[i].Type, row[i], codePageOf(t))
	}
	v.linkReferences(t, []gridRow{{Cells: cells}})
	var name []string
	for _, column := range slices.Concat(identifying(t), nameColumns(t, identifying(t))) {
		name = append(name, cells[slices.Index(t.Readable, column)].shortened().Text)
	}
	v.frame.Title = t.Label() + ": " + cmp.Or(strings.TrimSpace(strings.Join(name, " ")), "row "+cmp.Or(v.params.Get("record"), v.params.Get("position")))
	return v.show("row", &rowContent{
		Table:  link{Text: t.Label(), Address: address("/table", paramsOf(t))},
		Fields: v.fields(t, t.Readable, cells), Overlaid: v.overlaid(s), Referring: v.referring(t, cells),
	}, nil)
}

// fields puts the elements of each array together.
func (v *visit) fields(t *session.Table, columns []int, cells []cell) (fields []field) {
	arrays := map[string]int{}
	for i, c := range cells {
		column := t.Columns[columns[i]]
		shown, blob := fieldCell{cell: c}, address("/blob", with(v.params, "column", column.Name))
		if c.isPicture {
			shown.Picture = blob
		}
		if c.value.Kind == storage.Blob {
			shown.Download = blob
		}
		name, at := column.Name, len(fields)
		if array, isElement := clarion.StoredField(column); isElement {
			name, shown.Element = array[strings.IndexByte(array, ':')+1:], column.Name
			if _, seen := arrays[array]; !seen {
				arrays[array] = at
			}
			at = arrays[array]
		}
		if at == len(fields) {
			fields = append(fields, field{Name: name, Caption: column.Caption})
		}
		fields[at].Cells = append(fields[at].Cells, shown)
	}
	return fields
}

// overlaid returns the fields that SELECT * leaves out, if the user may read them.
func (v *visit) overlaid(s *selection) []field {
	var hidden []int
	var names []string
	for i, column := range s.table.Columns {
		if column.Hidden {
			hidden, names = append(hidden, i), append(names, s.table.ColumnSQL(i))
		}
	}
	if hidden == nil {
		return nil
	}
	columns, row, _ := v.findRow(s, strings.Join(names, ", ")) // Their bytes are all in the other fields.
	var cells []cell
	for i := range row {
		cells = append(cells, newCell(columns[i].Type, row[i], codePageOf(s.table)))
	}
	return v.fields(s.table, hidden, cells)
}

// referring returns the first rows of each table that refer to a row.
func (v *visit) referring(t *session.Table, cells []cell) (all []referring) {
	for _, ref := range readableAmong(t.Referrers) {
		s, ok := ref.rowsReferringTo(cells)
		if !ok {
			continue
		}
		r := referring{link: link{Text: ref.From.Label() + " by " + ref.fromNames(), Address: address("/table", s.params())}}
		var err error
		if r.Total, err = v.count(s.from()); err == nil && r.Total > 0 {
			r.Grid, err = v.readTable(s, 0, referringRows, r.Total)
		}
		if err != nil {
			r.Problem = onPages.Text(err)
		}
		all = append(all, r)
	}
	return all
}

// blobDownload sends one cell. Only a picture of a kind that can hold no script is shown in the browser.
func blobDownload(v *visit) error {
	s, err := v.selection()
	if err != nil {
		return err
	}
	column := v.params.Get("column")
	at := slices.IndexFunc(s.table.Columns, func(c storage.Column) bool { return c.Name == column && c.Type.Kind == storage.Blob })
	if at < 0 {
		return errs.New(errs.NoColumn, "%s has no binary column %q", s.table.Label(), column)
	}
	_, row, err := v.findRow(s, syntax.QuoteName(s.table.Columns[at].Name))
	if err != nil {
		return err
	}
	kind := filetype.Of(row[0].Text)
	var out io.Writer = v.attachment(s.table.Name+"-"+column, kind.Extension, "application/octet-stream")
	if kind.Picture != "" {
		v.w.Header().Set("Content-Type", kind.Picture)
		out, v.begun = v.w, true
	}
	_, err = out.Write([]byte(row[0].Text))
	return err
}
