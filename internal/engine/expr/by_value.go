package expr

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

const (
	fewestRowsByValue  = 64
	mostValuesKnown    = 1 << 14 // forty years of days
	mostColumnsByValue = 3
	mostBytesKnown     = 1 << 20
)

// byValue computes a costly function of a column, or of a few, once for each of their values,
// of which dates and codes have few. It forgets them with each run, and gives up
// for the run if there are many.
type byValue struct {
	env     *Env
	columns []Evaluator
	types   []storage.Type
	meter   *memory.Meter
	hold    memory.Hold
	typ     storage.Type
	plain   Evaluator

	run     uint64
	known   *vec.Table  // nil once it has given up
	results *vec.Buffer // by the id of the values; nil before the first run
	longest int         // of the results
	lookup  vec.Lookup
	fresh   someValues
	out     storage.Vector
}

// someValues is an Input that has some rows of the deciding columns.
type someValues struct {
	positions []int
	values    []*storage.Vector
	rows      []int32
	picked    []int32
}

func (s *someValues) Rows() int { return len(s.rows) }

func (s *someValues) Read(position int, rows []int32, scratch *storage.Vector) (*storage.Vector, error) {
	s.picked = vec.Resize(s.picked, len(rows))
	for i, row := range rows {
		s.picked[i] = s.rows[row]
	}
	vec.Gather(scratch, s.values[slices.Index(s.positions, position)], s.picked)
	return scratch, nil
}

// decidingColumns returns the columns that decide e, or nil unless looking their values up is quicker than computing e.
func (c *Compiler) decidingColumns(e *Expr) (columns []*Expr) {
	const largest = 256
	if e.Size > largest || e.Has(Volatile|HasQuery|UsesOuter) {
		return nil
	}
	decides, slow, testsText, buildsText := true, false, false, false
	e.Walk(func(part *Expr) bool {
		switch part.Op {
		case Column:
			if !slices.ContainsFunc(columns, func(other *Expr) bool { return other.ID == part.ID }) {
				columns = append(columns, part)
			}
			decides = decides && len(columns) <= mostColumnsByValue && slices.Contains([]storage.Kind{storage.Int, storage.Date, storage.Text}, part.Type.Kind)
		case Local:
			decides = decides && c.locals[part.ID] == nil // Its Let is within e.
		case Call, Cast, Concat, Like, CollationKey:
			slow = slow || part.Has(PerRow)
			buildsText = buildsText || part.Has(PerRow) && vec.IsText(part.Type)
		case In, Case:
			testsText = true
		}
		return decides && part.Has(PerRow)
	})
	switch {
	case !decides || len(columns) == 0 || c.byValueOf > 0 && len(columns) >= c.byValueOf:
		return nil
	case len(columns) == 1 && (slow || testsText && columns[0].Type.Kind == storage.Text):
		return columns
	case buildsText && vec.IsText(e.Type) && !slices.ContainsFunc(columns, func(column *Expr) bool { return vec.IsLong(column.Type) }):
		return columns
	}
	return nil
}

// ForDistinctValues says that the input is one column without repeats, so that no result is worth keeping. It returns c.
func (c *Compiler) ForDistinctValues() *Compiler {
	c.byValueOf = 1
	return c
}

func (c *Compiler) byValue(e *Expr, columns []*Expr) *byValue {
	b := &byValue{env: c.Env, types: Types(columns), meter: c.Meter(), hold: c.Memory.NewHold(), typ: e.Type}
	for _, column := range columns {
		read := c.column(column)
		b.columns, b.fresh.positions = append(b.columns, read), append(b.fresh.positions, read.position)
	}
	defer func(outer int, position func(int) int) { c.byValueOf, c.Position = outer, position }(c.byValueOf, c.Position)
	c.byValueOf, c.Position = len(columns), func(id int) int {
		return b.fresh.positions[slices.IndexFunc(columns, func(column *Expr) bool { return column.ID == id })]
	}
	b.plain, b.fresh.values = c.operator(e), make([]*storage.Vector, len(columns))
	return b
}

func (b *byValue) Eval(in Input, rows []int32) (*storage.Vector, error) {
	if len(rows) < fewestRowsByValue {
		return b.plain.Eval(in, rows)
	}
	if b.results == nil || b.run != b.env.Run {
		b.run, b.known, b.results = b.env.Run, vec.NewTable(b.types), vec.NewBuffer([]storage.Type{b.typ})
	}
	if b.known == nil {
		return b.plain.Eval(in, rows)
	}
	err := EvalAll(b.fresh.values, b.columns, in, rows)
	if err != nil || b.known.Len() > mostValuesKnown || b.known.Keys.Bytes()+b.results.Bytes() > mostBytesKnown {
		b.giveUp() // A cell that cannot be read is a fault only if the expression gets to it.
		return b.plain.Eval(in, rows)
	}
	if b.known.Insert(&b.lookup, b.fresh.values, len(rows)); len(b.lookup.Added) > 0 {
		b.fresh.rows = b.lookup.Added
		results, err := b.plain.Eval(&b.fresh, vec.All(b.fresh.Rows()))
		if err != nil {
			b.giveUp()
			return nil, err
		}
		b.results.Append([]*storage.Vector{results}, vec.All(results.Len))
		for _, text := range results.Texts {
			b.longest = max(b.longest, len(text))
		}
		if !b.hold.Try(b.bytes()) {
			b.giveUp()
			return b.plain.Eval(in, rows)
		}
	}
	vec.Gather(&b.out, b.results.Columns[0], b.lookup.IDs)
	if b.longest > shortText {
		return &b.out, b.meter.See(vec.TextBytes(b.out.Texts))
	}
	return &b.out, nil
}

func (b *byValue) bytes() int64 { return b.known.Bytes() + b.results.Bytes() }

func (b *byValue) giveUp() {
	b.known, b.results, b.out = nil, vec.NewBuffer(nil), storage.Vector{}
	clear(b.fresh.values)
	b.hold.Free()
}
