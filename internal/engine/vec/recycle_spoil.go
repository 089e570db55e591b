//go:build race || spoil

package vec

import (
	"reflect"
	"unsafe"
)

// spoil fills recycled memory with nonsense, so that a test which still reads it fails.
func spoil[T any](s []T) {
	if !holdsPointers(reflect.TypeFor[T]()) {
		fill(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), bytesOf[T](len(s))), 0x01)
	}
}
