package concat

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Member is a table of a [Union]. Nothing but its Info is used until its rows are wanted.
type Member struct {
	Table  storage.Table
	Name   string // for messages
	Schema string
}

// Union is a table over tables of one layout, whose columns are matched by name.
//
// Each member has an equal stretch of the row ids, so a row's id does not depend
// on the rows of the others, which need not be opened.
type Union struct {
	table
	sourceColumn int // or -1
	keyOf        [][]memberKey
}

var _ plan.Partitioned = (*Union)(nil)

// NewUnion fails if the members' types cannot agree. Unless sourceColumn is empty, a last
// column of that name holds each row's Schema.
func NewUnion(name, sourceColumn string, members []Member) (*Union, error) {
	u := &Union{table: table{info: storage.TableInfo{Name: name}}, sourceColumn: -1}
	numbers, err := u.matchColumns(members)
	if err != nil {
		return nil, err
	}
	if sourceColumn != "" {
		if _, taken := numbers[fold.String(sourceColumn)]; taken {
			return nil, errs.New(errs.Syntax, "its tables have a column %q of their own; give source_column another name", sourceColumn)
		}
		source := storage.Column{Name: sourceColumn, Type: storage.Type{Kind: storage.Text}}
		for _, m := range members {
			source.Type.Size = max(source.Type.Size, utf8.RuneCountInString(m.Schema))
		}
		u.sourceColumn, u.info.Columns = len(u.info.Columns), append(u.info.Columns, source)
	}
	stretch := idsForEach(len(members))
	for i, m := range members {
		part := Part{Table: m.Table, Columns: slices.Repeat([]Column{Constant(storage.Value{})}, len(u.info.Columns)), ready: fitsIn(m, stretch)}
		for n, c := range m.Table.Info().Columns {
			part.Columns[numbers[fold.String(c.Name)]].Number = n
		}
		if u.sourceColumn >= 0 {
			part.Columns[u.sourceColumn] = Constant(value.Text(m.Schema))
		}
		for n, c := range part.Columns {
			lacks := c.Number < 0 && n != u.sourceColumn && len(m.Table.Info().Columns) > 0
			u.info.Columns[n].Nullable = u.info.Columns[n].Nullable || lacks
		}
		u.parts, u.ends = append(u.parts, part), append(u.ends, storage.RowID(int64(i+1)*stretch))
		u.info.Rows += m.Table.Info().Rows
	}
	u.gatherKeys()
	return u, nil
}

// matchColumns gives the union each column that a member has, and returns their numbers by folded name.
func (u *Union) matchColumns(members []Member) (map[string]int, error) {
	numbers, firstIn := map[string]int{}, []string(nil)
	for _, m := range members {
		for _, c := range m.Table.Info().Columns {
			n, known := numbers[fold.String(c.Name)]
			if !known {
				numbers[fold.String(c.Name)], firstIn, u.info.Columns = len(firstIn), append(firstIn, m.Name), append(u.info.Columns, c)
				continue
			}
			all := &u.info.Columns[n]
			wide, ok := widen(all.Type, c.Type)
			if !ok {
				return nil, errs.New(errs.Syntax, "column %q is %s in %s but %s in %s; give it one type in both, or write a view with UNION ALL and CAST",
					c.Name, value.TypeName(all.Type), firstIn[n], value.TypeName(c.Type), m.Name)
			}
			all.Type, all.Nullable, all.Hidden = wide, all.Nullable || c.Nullable, all.Hidden && c.Hidden
			all.Caption, all.Comment = cmp.Or(all.Caption, c.Caption), cmp.Or(all.Comment, c.Comment)
		}
	}
	return numbers, nil
}

// idsForEach shares out the row ids, rounding down to one digit and zeros so that people can read them.
func idsForEach(members int) int64 {
	n, unit := math.MaxUint32/int64(members), int64(1)
	for n >= 10 {
		n, unit = n/10, unit*10
	}
	return n * unit
}

// fitsIn returns a function that opens a member, and fails if its ids pass the last of its stretch.
func fitsIn(m Member, stretch int64) func() error {
	var fits atomic.Bool
	return func() error {
		if fits.Load() {
			return nil
		}
		last, err := lastID(m.Table)
		if err == nil && last > stretch {
			err = errs.New(errs.Limit, "%s has the record number %d, and a union of so many tables has room for %d of each; write a view with UNION ALL", m.Name, last, stretch)
		}
		fits.Store(err == nil)
		return err
	}
}

// Stored returns a member's number for one of the union's columns, or -1.
func (u *Union) Stored(member, column int) int { return u.parts[member].Columns[column].Number }

// Partitions implements [plan.Partitioned].
func (u *Union) Partitions() (column int, values []storage.Value) {
	values = make([]storage.Value, len(u.parts))
	for i, part := range u.parts {
		if u.sourceColumn >= 0 {
			values[i] = part.Columns[u.sourceColumn].Constant
		}
	}
	return u.sourceColumn, values
}

// Only implements [plan.Partitioned].
func (u *Union) Only(wanted []bool) storage.Table {
	some := *u
	some.parts, some.info.Rows = slices.Clone(u.parts), 0
	for i, part := range u.parts {
		if some.parts[i].omitted = !wanted[i]; wanted[i] {
			some.info.Rows += part.Table.Info().Rows
			_ = part.ready() // It fails again when the part is read.
		}
	}
	return &some
}

// Spans has each member's own.
func (u *Union) Spans() (spans []storage.Span, err error) {
	for i, part := range u.parts {
		if part.omitted {
			continue
		}
		own, err := part.Table.Spans()
		if err != nil {
			return nil, err
		}
		base, stretch := u.base(i), u.ends[0]
		for _, span := range own {
			if span.First <= stretch && span.Last > 0 {
				spans = append(spans, storage.Span{First: base + max(span.First, 1), Last: base + min(span.Last, stretch)})
			}
		}
	}
	if spans == nil {
		spans = []storage.Span{storage.AllRows()}
	}
	return spans, nil
}
