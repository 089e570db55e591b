package vec

import "github.com/pldata-go/pldata/storage"

// MarkChanges sets marks[i] to 1 where value i of v differs from the one before. NULL equals NULL here.
func MarkChanges(marks []uint8, v *storage.Vector) {
	switch FormOf(v) {
	case Ints:
		markChanges(marks, v.Ints)
	case Floats:
		markChanges(marks, v.Floats)
	case Texts:
		markChanges(marks, v.Texts)
	case Numbers:
		for i := 1; i < len(marks); i++ {
			marks[i] |= Bit[uint8](Compare(v, i-1, v, i) != 0)
		}
	}
	markChanges(marks, v.Nulls)
}

func markChanges[T comparable](marks []uint8, values []T) {
	for i := 1; i < min(len(values), len(marks)); i++ {
		marks[i] |= Bit[uint8](values[i] != values[i-1])
	}
}
