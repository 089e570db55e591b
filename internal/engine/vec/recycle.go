package vec

import (
	"math/bits"
	"reflect"
	"sync"
	"unsafe"
)

// Large slices are recycled. Left to the collector, each query's tables would
// take memory that the process has never touched, and the system's work of
// supplying it costs more than filling it does.

const (
	smallestRecycled = 8 << 10 // bytes
	// A slice that grows is recycled only from this size, which no batch reaches.
	smallestOutgrown = 64 << 10
)

// bins holds unused slices of one type, by the logarithm of their capacity.
type bins [48]sync.Pool

var binsByType sync.Map

func binsOf[T any]() *bins {
	found, ok := binsByType.Load(reflect.TypeFor[T]())
	if !ok {
		found, _ = binsByType.LoadOrStore(reflect.TypeFor[T](), new(bins))
	}
	return found.(*bins)
}

func bytesOf[T any](n int) int64 {
	var element T
	return int64(n) * int64(unsafe.Sizeof(element))
}

// Take returns a slice of length n, with unspecified contents if T has no pointers.
func Take[T any](n int) []T {
	if bytesOf[T](n) < smallestRecycled {
		return make([]T, n)
	}
	bin := bits.Len(uint(n - 1))
	if first, ok := binsOf[T]()[bin].Get().(*T); ok {
		return unsafe.Slice(first, 1<<bin)[:n]
	}
	return make([]T, n, 1<<bin)
}

// Zeroed is Take with zero contents.
func Zeroed[T any](n int) []T {
	s := Take[T](n)
	if bytesOf[T](n) >= smallestRecycled {
		clear(s)
	}
	return s
}

// Recycle gives a slice's memory to a later Take. Nothing may refer to it any more.
func Recycle[T any](s []T) {
	if bytesOf[T](cap(s)) < smallestRecycled {
		return
	}
	if holdsPointers(reflect.TypeFor[T]()) {
		clear(s[:cap(s)])
	}
	spoil(s[:cap(s)])
	binsOf[T]()[bits.Len(uint(cap(s)))-1].Put(unsafe.SliceData(s))
}

func holdsPointers(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return t.Kind() > reflect.Complex128
	}
	for field := range t.Fields() {
		if holdsPointers(field.Type) {
			return true
		}
	}
	return false
}

// Grow is Extend for a slice whose old memory nothing else refers to. The new values are unspecified.
func Grow[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s[:len(s)+n]
	}
	longer := Take[T](max(len(s)+n, 2*len(s)))[:len(s)+n]
	if copy(longer, s); bytesOf[T](cap(s)) >= smallestOutgrown {
		Recycle(s)
	}
	return longer
}

// Recycle gives up the batch's vectors, which must be its own. It is then empty.
func (b *Batch) Recycle() {
	b.Len = 0
	for _, v := range b.Columns {
		Recycle(v.Ints)
		Recycle(v.Floats)
		Recycle(v.Texts)
		Recycle(v.Numbers)
		Recycle(v.Nulls)
		v.Len, v.Ints, v.Floats, v.Texts, v.Numbers, v.Nulls = 0, nil, nil, nil, nil, nil
	}
}
