package overlay

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/retype"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// statedColumn is all that descriptions say of one column.
type statedColumn struct {
	description.Column // whose Place is that of its type
	reference          *metadata.Reference
}

// statedColumns gathers what entries say of each column, and passes gone those that name none.
func statedColumns(info *storage.TableInfo, entries []entry, gone func(description.Column)) map[int]statedColumn {
	stated := map[int]statedColumn{}
	add := func(number int, c description.Column, l *source.Layer) {
		all := stated[number]
		if c.Type != description.AsStored {
			all.Place, all.Type, all.Picture = c.Place, c.Type, c.Picture
		}
		if c.References != "" {
			all.reference = &metadata.Reference{Reference: c.Reference(), Attachment: l.Attachment}
			all.reference.Columns[0] = info.Columns[number].Name
		}
		if c.ZeroIsNull {
			all.Place, all.ZeroIsNull = cmp.Or(all.Place, c.Place), true
		}
		all.Caption, all.Comment = cmp.Or(c.Caption, all.Caption), cmp.Or(c.Comment, all.Comment)
		stated[number] = all
	}
	for _, e := range entries {
		numbers := make([]int, len(e.Columns))
		for i, c := range e.Columns { // Whole arrays come first, so that an element can differ.
			if numbers[i] = metadata.ColumnNamed(info, c.Name); numbers[i] < 0 {
				elements := elementsOf(info, c.Name)
				for _, element := range elements {
					add(element, c, e.layer)
				}
				if len(elements) == 0 {
					gone(c)
				}
			}
		}
		for i, c := range e.Columns {
			if numbers[i] >= 0 {
				add(numbers[i], c, e.layer)
			}
		}
	}
	return stated
}

// elementsOf numbers the columns of an array, which each have an alias name$1.
func elementsOf(info *storage.TableInfo, array string) (elements []int) {
	prefix := fold.String(array) + "$"
	for i, column := range info.Columns {
		if slices.ContainsFunc(column.Aliases, func(alias string) bool { return strings.HasPrefix(fold.String(alias), prefix) }) {
			elements = append(elements, i)
		}
	}
	return elements
}

// warnOfColumn warns that a table lacks a column. The table is named by an error, which can hold a path.
func (o *Overlay) warnOfColumn(list *errs.Warnings, c description.Column, table error, info *storage.TableInfo) {
	var names []string
	for _, column := range info.Columns {
		names = append(names, column.Name)
	}
	o.Source.WarnAt(list, c.Place, "%s has no column %q%s", table, c.Name, errs.Suggest(c.Name, names))
}

// retype returns the rows of a table of the file at path, with the types and the NULLs that are stated. It reads none.
func (o *Overlay) retype(list *errs.Warnings, rows storage.Table, stated map[int]statedColumn, path string, codePage int, options *source.Options) (storage.Table, error) {
	info := rows.Info()
	var changes []retype.Change
	for number, column := range info.Columns {
		switch c := stated[number]; {
		case retype.Has(column.Type.Kind, c.Type):
		case retype.Converts(column.Type.Kind, c.Type):
			changes = append(changes, retype.Change{Column: number, Type: c.Type, Picture: c.Picture})
		default:
			o.Source.WarnAt(list, c.Place, "column %s.%s stays %s, which cannot be read as a %s", info.Name, column.Name, value.TypeName(column.Type), c.Type)
		}
	}
	if len(changes) > 0 {
		page, err := charset.ForCodePage(cmp.Or(codePage, charset.UTF8))
		if err != nil {
			return nil, err
		}
		if rows, err = retype.Table(rows, changes, retype.Options{Path: path, Charset: page, InvalidAsNull: options.InvalidAsNull}); err != nil {
			return nil, errs.New(errs.Syntax, "table %s: %w", info.Name, err)
		}
	}
	var zeros []int
	for number, column := range rows.Info().Columns {
		switch c := stated[number]; {
		case !c.ZeroIsNull:
		case retype.HasZero(column.Type.Kind):
			zeros = append(zeros, number)
		case !column.Nullable: // A date that is 0 is NULL already.
			o.Source.WarnAt(list, c.Place, "zero: null leaves column %s.%s as it is, since it is a %s", info.Name, column.Name, value.TypeName(column.Type))
		}
	}
	if len(zeros) > 0 {
		rows = retype.ZeroAsNull(rows, zeros)
	}
	return rows, nil
}

// annotate gives a table the references of its entries, and its columns their words.
func annotate(t *metadata.Table, entries []entry, stated map[int]statedColumn) {
	t.Info.Columns = slices.Clone(t.Info.Columns)
	for number := range t.Info.Columns {
		c, column := stated[number], &t.Info.Columns[number]
		column.Caption, column.Comment = cmp.Or(c.Caption, column.Caption), cmp.Or(c.Comment, column.Comment)
		if c.reference != nil {
			t.References = append(t.References, *c.reference)
		}
	}
	for _, e := range entries {
		for _, r := range e.References {
			t.References = append(t.References, metadata.Reference{Reference: r, Attachment: e.layer.Attachment})
		}
	}
}
