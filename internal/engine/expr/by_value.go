package expr

import (
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

const (
	fewestRowsByValue = 64
	mostValuesKnown   = 1 << 14 // forty years of days
	mostBytesKnown    = 1 << 20
)

// byValue computes a costly function of one column once for each of its values,
// of which dates and codes have few. It forgets them with each run, and gives up
// for the run if there are many.
type byValue struct {
	env      *Env
	column   *column
	meter    *memory.Meter
	hold     memory.Hold
	key, typ storage.Type
	plain    Evaluator

	run     uint64
	known   *vec.Table  // nil once it has given up
	results *vec.Buffer // by the id of the value; nil before the first run
	longest int         // of the results
	lookup  vec.Lookup
	fresh   freshValues
	out     storage.Vector
}

// freshValues is an Input that has only the one column, wherever it is sought.
type freshValues struct{ storage.Vector }

func (f *freshValues) Rows() int { return f.Len }

func (f *freshValues) Read(_ int, rows []int32, scratch *storage.Vector) (*storage.Vector, error) {
	vec.Gather(scratch, &f.Vector, rows)
	return scratch, nil
}

// decidingColumn returns the one column that decides e, or nil unless looking its value up is quicker than computing e.
func (c *Compiler) decidingColumn(e *Expr) (only *Expr) {
	const largest = 256
	if e.Size > largest || e.Has(Volatile|HasQuery|UsesOuter) || c.withinByValue {
		return nil
	}
	decides, slow, testsText := true, false, false
	e.Walk(func(part *Expr) bool {
		switch part.Op {
		case Column:
			decides, only = decides && (only == nil || only.ID == part.ID), part
		case Local:
			decides = decides && c.locals[part.ID] == nil // Its Let is within e.
		case Call, Cast, Concat, Like, CollationKey:
			slow = slow || part.Has(PerRow)
		case In, Case:
			testsText = true
		}
		return decides && part.Has(PerRow)
	})
	if !decides || only == nil {
		return nil
	}
	if kind := only.Type.Kind; slow && (kind == storage.Int || kind == storage.Date) || (slow || testsText) && kind == storage.Text {
		return only
	}
	return nil
}

func (c *Compiler) byValue(e, only *Expr) *byValue {
	c.withinByValue = true
	defer func() { c.withinByValue = false }()
	return &byValue{env: c.Env, column: c.column(only), meter: c.Meter(), hold: c.Memory.NewHold(), key: only.Type, typ: e.Type, plain: c.operator(e)}
}

func (b *byValue) Eval(in Input, rows []int32) (*storage.Vector, error) {
	if len(rows) < fewestRowsByValue {
		return b.plain.Eval(in, rows)
	}
	if b.results == nil || b.run != b.env.Run {
		b.run, b.known, b.results = b.env.Run, vec.NewTable([]storage.Type{b.key}), vec.NewBuffer([]storage.Type{b.typ})
	}
	if b.known == nil {
		return b.plain.Eval(in, rows)
	}
	values, err := b.column.Eval(in, rows)
	if err != nil || b.known.Len() > mostValuesKnown || b.known.Keys.Bytes()+b.results.Bytes() > mostBytesKnown {
		b.giveUp() // A cell that cannot be read is a fault only if the expression gets to it.
		return b.plain.Eval(in, rows)
	}
	if b.known.Insert(&b.lookup, []*storage.Vector{values}, len(rows)); len(b.lookup.Added) > 0 {
		vec.Gather(&b.fresh.Vector, values, b.lookup.Added)
		results, err := b.plain.Eval(&b.fresh, vec.All(b.fresh.Len))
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
	b.known, b.results, b.fresh, b.out = nil, vec.NewBuffer(nil), freshValues{}, storage.Vector{}
	b.hold.Free()
}
