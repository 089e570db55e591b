package admin

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/tool/load/sizing"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// retyping turns columns into text, so that they can take values such as 00501.
// The rows that are there keep what they print as.
type retyping struct {
	*table
	columns []int
	cursor  storage.Cursor
	vector  storage.Vector
	changes map[int]storage.Value
}

// retype takes flags such as zip=text.
func (t *table) retype(flags []string) (*retyping, error) {
	r := &retyping{table: t, cursor: t.rows.Cursor(), changes: map[int]storage.Value{}}
	for _, flag := range flags {
		spec, err := schemafile.ParseTypeFlag(flag)
		if err != nil {
			return nil, err
		}
		if err := r.add(spec); err != nil {
			return nil, fmt.Errorf("%s: %w", spec.Place, err)
		}
	}
	if len(r.columns) == 0 {
		return r, nil
	}
	extents := make([]sizing.Extent, len(r.columns))
	err := t.readSlots().each(func(s slot) error {
		texts, err := r.textsOf(s)
		for i, column := range r.columns {
			extents[i].Add(texts[column])
		}
		return err
	})
	for i, column := range r.columns {
		f := &t.fields()[column]
		f.Type, f.Size, f.Logical, f.Places = plfile.Chars, 1, 0, 0
		err = cmp.Or(err, t.widen(column, &extents[i]))
	}
	return r, err
}

func (r *retyping) add(spec schemafile.Column) error {
	column, err := r.column(spec.Name)
	if prefix := len(r.name) + 1; err != nil && len(spec.Name) > prefix && fold.Equal(spec.Name[:prefix], r.name+".") {
		column, err = r.column(spec.Name[prefix:])
	}
	if err != nil {
		return err
	}
	switch f, kind := r.fields()[column], r.table.typeOf(column).Kind; {
	case spec.Kind == kind || slices.Contains(r.columns, column):
		return nil
	case spec.Kind != storage.Text:
		return errs.New(errs.Unsupported, "column %q is %s, and append can only make a column text", f.Name, value.TypeName(r.typeOf(column)))
	case kind == storage.Blob, f.AutoIncrement, f.Logical == plfile.Tuple, f.Logical == plfile.Deleted:
		return errs.New(errs.Unsupported, "column %q holds ids, marks or binary data, and cannot become text", f.Name)
	case r.isRelated(f):
		return errors.New("the column is in a foreign key or a look-up, whose two sides must keep one type")
	default:
		r.columns = append(r.columns, column)
		return cmp.Or(r.require(rights.Write, ""), r.require(rights.Write, f.Name))
	}
}

// isRelated reports whether one of the table's fields refers to another, or is referred to.
func (t *table) isRelated(f plfile.Field) bool {
	related := len(f.References) > 0 || f.Lookup.Table != ""
	for _, s := range t.change.schemas {
		for _, other := range s.def.Tables {
			for _, from := range other.Fields {
				related = related || slices.ContainsFunc(append(slices.Clip(from.References), from.Lookup), func(to plfile.Reference) bool {
					return t.change.stored(cmp.Or(to.Schema, s.Name), to.Table) == t && fold.Equal(to.Field, f.Name)
				})
			}
		}
	}
	return related
}

func (r *retyping) typeOf(column int) storage.Type {
	if slices.Contains(r.columns, column) {
		return storage.Type{Kind: storage.Text}
	}
	return r.table.typeOf(column)
}

// textsOf returns the new values of a slot, by column.
func (r *retyping) textsOf(s slot) (map[int]storage.Value, error) {
	if s.free || len(r.columns) == 0 {
		return nil, nil
	}
	if _, err := r.cursor.Fetch([]storage.RowID{s.id}); err != nil {
		return nil, err
	}
	for _, column := range r.columns {
		if err := r.cursor.Read(column, nil, &r.vector); err != nil {
			return nil, err
		}
		v := r.vector.Value(0)
		if !v.IsNull() {
			v = value.Text(result.Text(r.table.typeOf(column), v))
		}
		r.changes[column] = v
	}
	return r.changes, nil
}

// keep copies a slot to the new file.
func (r *retyping) keep(w *plfile.Writer, s slot) error {
	texts, err := r.textsOf(s)
	if err != nil {
		return err
	}
	return r.copySlot(w, s.id, texts)
}
