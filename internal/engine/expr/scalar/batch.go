package scalar

import (
	"math"
	"unsafe"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// Batch computes for many rows what a Func does for one. out is already Reset. It may
// give anything for a row that is NULL because an argument is, and returns false to leave
// the whole batch to the Func, which alone reports errors. Goroutines share it.
//
// batch_test.go lists the functions that have none, each with the reason.
type Batch func(args []*storage.Vector, out *storage.Vector) bool

// cell is how a vector holds a value. Decimals have two forms, and so need code of their own.
type cell interface{ int64 | float64 | string }

func cells[T cell](v *storage.Vector) []T {
	switch any(*new(T)).(type) {
	case int64:
		return *any(&v.Ints).(*[]T)
	case float64:
		return *any(&v.Floats).(*[]T)
	}
	return *any(&v.Texts).(*[]T)
}

// cellOf returns the field of v that holds a T.
func cellOf[T cell](v *storage.Value) *T {
	var field unsafe.Pointer // An interface here would move v to the heap.
	switch any(*new(T)).(type) {
	case int64:
		field = unsafe.Pointer(&v.Int)
	case float64:
		field = unsafe.Pointer(&v.Float)
	default:
		field = unsafe.Pointer(&v.Text)
	}
	return (*T)(field)
}

func valueOf[T cell](kind storage.Kind, c T) storage.Value {
	v := storage.Value{Kind: kind}
	if *cellOf[T](&v) = c; math.IsNaN(v.Float) {
		return null
	}
	return v
}

// finished makes each NaN NULL, and returns true.
func finished(out *storage.Vector) bool {
	for i := 0; out.Kind == storage.Float && i < out.Len; i++ {
		if math.IsNaN(out.Floats[i]) {
			out.SetNull(i)
		}
	}
	return true
}

func each1[A, R cell](f func(A) R) Batch {
	return func(args []*storage.Vector, out *storage.Vector) bool {
		results := cells[R](out)
		for i, a := range cells[A](args[0])[:len(results)] {
			results[i] = f(a)
		}
		return finished(out)
	}
}

func each2[A, B, R cell](f func(A, B) R) Batch {
	return func(args []*storage.Vector, out *storage.Vector) bool {
		results := cells[R](out)
		a, b := cells[A](args[0])[:len(results)], cells[B](args[1])[:len(results)]
		for i := range results {
			results[i] = f(a[i], b[i])
		}
		return finished(out)
	}
}

func each3[A, B, C, R cell](f func(A, B, C) R) Batch {
	return func(args []*storage.Vector, out *storage.Vector) bool {
		a, b, c, results := cells[A](args[0]), cells[B](args[1]), cells[C](args[2]), cells[R](out)
		for i := range results {
			results[i] = f(a[i], b[i], c[i])
		}
		return finished(out)
	}
}

// maps1 binds both forms of a function that cannot fail, and builds no text much longer than its arguments.
func maps1[A, R cell](result storage.Type, f func(A) R) binder {
	return batched(each1(f), returns(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
		return valueOf(result.Kind, f(*cellOf[A](&args[0]))), nil
	}))
}

// maps2 is maps1 for two arguments.
func maps2[A, B, R cell](result storage.Type, f func(A, B) R) binder {
	return batched(each2(f), returns(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
		return valueOf(result.Kind, f(*cellOf[A](&args[0]), *cellOf[B](&args[1]))), nil
	}))
}

// maps3 is maps1 for three arguments.
func maps3[A, B, C, R cell](result storage.Type, f func(A, B, C) R) binder {
	return batched(each3(f), returns(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
		return valueOf(result.Kind, f(*cellOf[A](&args[0]), *cellOf[B](&args[1]), *cellOf[C](&args[2]))), nil
	}))
}

// batched gives a function its batch form.
func batched(batch Batch, bind binder) binder {
	return func(call *Call, args []Argument) error {
		err := bind(call, args)
		call.Batch = batch
		return err
	}
}

// BuildTexts sets each text of out to what write appends for its row, all in one allocation.
// size is about how long they are together. It declines more than a batch should hold.
func BuildTexts(out *storage.Vector, size int64, write func(dst []byte, row int) []byte) bool {
	if size > vec.BatchBytes {
		return false
	}
	out.Ints = vec.Resize(out.Ints, out.Len)
	all, ends := make([]byte, 0, size), out.Ints
	for i := range ends {
		all = write(all, i)
		ends[i] = int64(len(all))
	}
	text, start := unsafe.String(unsafe.SliceData(all), len(all)), int64(0)
	for i, end := range ends {
		out.Texts[i], start = text[start:end], end
	}
	return true
}
