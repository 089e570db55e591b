package expr

import (
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// kernel computes an operator once its arguments are known.
type kernel struct {
	// row is the definition, for one row.
	row func(args []storage.Value) (storage.Value, error)

	// batch, if not nil, is a fast way to the same values. It may compute
	// anything for NULL rows, and returns false to leave the batch to row.
	batch func(args []*storage.Vector, out *storage.Vector) bool

	// seesNull is false where a NULL argument makes the result NULL.
	seesNull bool

	// growth, if not 0, is how many times as long as its arguments a result may be.
	growth int64
}

// strict is an operator that needs all its arguments for all rows.
type strict struct {
	kernel
	e      *Expr
	args   []Evaluator
	values []*storage.Vector
	cells  []storage.Value
	out    storage.Vector
	meter  *memory.Meter // nil unless the result is text
}

func (s *strict) Eval(in Input, rows []int32) (*storage.Vector, error) {
	if err := EvalAll(s.values, s.args, in, rows); err != nil {
		return nil, err
	}
	return s.compute(len(rows))
}

func (s *strict) compute(rows int) (*storage.Vector, error) {
	s.out.Reset(s.e.Type, rows)
	if s.batch == nil || !s.batch(s.values, &s.out) {
		s.out.Reset(s.e.Type, rows)
		return &s.out, s.rowByRow()
	}
	if !s.seesNull {
		for _, v := range s.values {
			vec.InheritNulls(&s.out, v)
		}
	}
	if s.meter != nil {
		return &s.out, s.meter.Build(vec.TextBytes(s.out.Texts))
	}
	return &s.out, nil
}

func (s *strict) rowByRow() error {
	s.cells = vec.Resize(s.cells, len(s.values))
	defer clear(s.cells)
	var built int64 // since the meter was last told
	for i := range s.out.Len {
		null, size := false, int64(0)
		for k, v := range s.values {
			s.cells[k] = v.Value(i)
			null, size = null || s.cells[k].IsNull(), size+int64(len(s.cells[k].Text))
		}
		if null && !s.seesNull {
			s.out.SetNull(i)
			continue
		}
		if size*s.growth > scalar.SmallValue {
			if err := s.meter.Reserve(size * s.growth); err != nil {
				return errs.At(s.e.Pos, err)
			}
		}
		result, err := s.row(s.cells)
		if built += int64(len(result.Text)); err == nil && s.meter != nil && built > scalar.SmallValue {
			built, err = 0, s.meter.Build(built)
		}
		if err != nil {
			return errs.At(s.e.Pos, err)
		}
		if i == 0 && s.e.Type.Scale == storage.VaryingScale {
			s.out.Scale = uint8(result.Number.Scale()) // Likely that of them all.
		}
		s.out.Set(i, result)
	}
	if s.meter != nil {
		return s.meter.Build(built)
	}
	return nil
}

func (c *Compiler) kernel(e *Expr) kernel {
	switch e.Op {
	case Cast, Coerce:
		return conversionKernel(e)
	case Round:
		return roundKernel(e)
	case Ratio:
		return ratioKernel(e)
	case CollationKey:
		return kernel{growth: e.Collation.Collator.Growth(), row: func(args []storage.Value) (storage.Value, error) {
			return storage.Value{Kind: storage.Blob, Text: e.Collation.Collator.Key(args[0].Text)}, nil
		}}
	case RowKey, NullsKey:
		return kernel{growth: 1, row: rowKey, seesNull: e.Op == NullsKey}
	case WholeKey:
		return wholeKeyKernel
	case Concat:
		return kernel{growth: 1, row: concat, batch: scalar.ConcatBatch}
	case Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, Same:
		return comparisonKernel(e)
	case And, Or, Not, IsNull, IsTrue, LogicLetter:
		return logicKernel(e)
	case Like:
		return c.likeKernel(e)
	case Call:
		return c.callKernel(e.Call)
	}
	return arithmeticKernel(e)
}

func (c *Compiler) callKernel(call *scalar.Call) kernel {
	function, env, own := call.New(), c.Env, c.callEnv()
	return kernel{seesNull: !call.Strict, batch: call.Batch, row: func(args []storage.Value) (storage.Value, error) {
		own.Now = env.Now
		result, err := function(own, args)
		if err == nil && len(result.Text) > scalar.SmallValue {
			err = own.Meter.Stop()
		}
		return result, err
	}}
}

func concat(args []storage.Value) (storage.Value, error) {
	if len(args[0].Text)+len(args[1].Text) > scalar.MaxValueSize {
		return storage.Value{}, errs.New(errs.Limit, "|| makes a value of more than %d MiB", scalar.MaxValueSize>>20)
	}
	return storage.Value{Kind: args[0].Kind, Text: args[0].Text + args[1].Text}, nil
}
