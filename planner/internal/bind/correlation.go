package bind

import "github.com/pldata-go/pldata/internal/engine/expr"

// correlation is what a subquery reads of the query around it, its host. Each such
// value is an argument of the subquery, and reaches it through a numbered slot.
type correlation struct {
	host     *clause
	query    *expr.Query
	args     []*expr.Expr
	index    expr.Index[*expr.Expr]
	captures int // reads of an outer value so far, repeated ones too
}

func (f *correlation) capture(value *expr.Expr) *expr.Expr {
	f.captures++
	i := f.index.Find(f.args, value)
	if i < 0 {
		i = len(f.args)
		f.args, f.query.Slots = append(f.args, value), append(f.query.Slots, f.host.slots)
		f.host.slots++
	}
	outer := expr.NewLeaf(expr.Outer, f.query.Slots[i], value.Name, value.Type)
	outer.Collation, outer.Shown = value.Collation, value.Shown
	return outer
}

// captured counts the reads of outer values so far, in all enclosing subqueries.
func (at place) captured() (n int) {
	for f := at.correlation; f != nil; f = f.host.correlation {
		n += f.captures
	}
	return n
}

// markCaptures returns a function that forgets the outer values captured since.
func (at place) markCaptures() (forget func()) {
	var counts []int
	for f := at.correlation; f != nil; f = f.host.correlation {
		counts = append(counts, len(f.args))
	}
	return func() {
		f := at.correlation
		for _, n := range counts {
			f.args, f.query.Slots, f = f.args[:n], f.query.Slots[:n], f.host.correlation
		}
	}
}
