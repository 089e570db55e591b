package aggregate

import (
	"unsafe"

	"github.com/pldata-go/pldata/internal/engine/vec"
)

// states is one state for each group.
type states[T any] struct {
	of        []T
	warmed    byte  // only keeps the compiler from dropping the loads of warm
	textBytes int64 // what they point to
}

func (s *states[T]) Resize(n int) {
	const many = 1 << 10
	if n == 0 {
		s.textBytes = 0
	}
	switch had := len(s.of); {
	case n == had:
	case n > had:
		s.of = vec.Grow(s.of, n-had)
		clear(s.of[had:])
	case n == 0 && had > many:
		vec.Recycle(s.of)
		s.of = nil
	default:
		clear(s.of[n:])
		s.of = s.of[:n]
	}
}

func (s *states[T]) Bytes() int64 {
	var state T
	return int64(len(s.of))*int64(unsafe.Sizeof(state)) + s.textBytes
}

// warm asks memory for the scattered states of a batch all at once. A loop that
// branches on each, or does much with each, would wait for them one by one.
func (s *states[T]) warm(groups []int32) {
	const bytesInCache = 1 << 20
	if len(groups) == 0 || s.Bytes()-s.textBytes < bytesInCache {
		return
	}
	if apart := int(groups[len(groups)-1] - groups[0]); apart >= 0 && apart < len(groups) {
		return
	}
	var sum byte
	for _, group := range groups {
		state := unsafe.Pointer(&s.of[group]) // It may lie in two lines of the processor's cache.
		sum += *(*byte)(state) + *(*byte)(unsafe.Add(state, unsafe.Sizeof(s.of[0])-1))
	}
	s.warmed = sum
}
