package exec

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

// condition is a compiled filter.
type condition struct {
	meter *memory.Meter // nil if no text is handled
	test  expr.Evaluator
}

func newCondition(compiler *expr.Compiler, e *expr.Expr) condition {
	own := compiler.WithOwnMeter()
	test := own.Compile(e)
	return condition{own.MeterIfUsed(), test}
}

func newConditions(compiler *expr.Compiler, list []*expr.Expr) []condition {
	conditions := make([]condition, len(list))
	for i, e := range list {
		conditions[i] = newCondition(compiler, e)
	}
	return conditions
}

// keep returns those of rows that meet the condition, in dst's memory, which may be that of rows.
func (c condition) keep(dst []int32, in expr.Input, rows []int32) ([]int32, error) {
	if c.meter == nil && len(rows) > 0 {
		return expr.Keep(dst, c.test, in, rows)
	}
	return keepInParts(c.meter, dst, rows, func(dst, rows []int32) ([]int32, error) { return expr.Keep(dst, c.test, in, rows) })
}

// keepInParts gives keep as many of rows at a time as the meter allows.
func keepInParts(meter *memory.Meter, dst, rows []int32, keep func(dst, rows []int32) ([]int32, error)) ([]int32, error) {
	if len(rows) == 0 {
		return dst[:0], nil
	}
	dst, kept := vec.Resize(dst, len(rows)), 0
	for len(rows) > 0 {
		n, err := meter.Fit(len(rows), func(n int) error {
			part, err := keep(dst[kept:], rows[:n])
			kept += len(part)
			return err
		})
		if err != nil {
			return nil, err
		}
		rows = rows[n:]
	}
	meter.Forget()
	return dst[:kept], nil
}

// keepAll returns those of rows that meet every condition, in dst's memory
// unless there is no condition.
func keepAll(dst *[]int32, conditions []condition, in expr.Input, rows []int32) (_ []int32, err error) {
	for _, c := range conditions {
		if rows, err = c.keep(*dst, in, rows); err != nil {
			return nil, err
		}
		*dst = rows
	}
	return rows, nil
}
