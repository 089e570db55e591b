package concat

import (
	"github.com/pldata-go/pldata/internal/catalog/record"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// widen returns a type that holds the values of two others, if there is one.
func widen(a, b storage.Type) (storage.Type, bool) {
	if a.Kind > b.Kind {
		a, b = b, a
	}
	switch [2]storage.Kind{a.Kind, b.Kind} {
	case [2]storage.Kind{storage.Bool, storage.Logic}, [2]storage.Kind{storage.Date, storage.DateTime}:
		return b, true
	case [2]storage.Kind{storage.Int, storage.Float}, [2]storage.Kind{storage.Float, storage.Decimal}:
		return storage.Type{Kind: storage.Float, Size: 8}, true
	case [2]storage.Kind{storage.Int, storage.Decimal}:
		digits := map[int]int{1: 3, 2: 5, 3: 7, 4: 10}[a.Size]
		if digits == 0 {
			digits = 19
		}
		a = storage.Type{Kind: storage.Decimal, Size: digits}
	}
	wide := storage.Type{Kind: a.Kind, Size: max(a.Size, b.Size), Scale: max(a.Scale, b.Scale)}
	if a.Kind == storage.Decimal {
		wide.Size = max(a.Size-a.Scale, b.Size-b.Scale) + wide.Scale
	}
	if a.Size == 0 || b.Size == 0 {
		wide.Size = 0
	}
	return wide, a.Kind == b.Kind && (a.Kind != storage.Decimal || wide.Size <= decimal.MaxDigits)
}

// isHeldAlike reports whether values of one type need no converting to be of another.
func isHeldAlike(a, b storage.Type) bool {
	return a.Kind == b.Kind && (a.Kind != storage.Decimal || a.Scale == b.Scale)
}

// convert returns v as a value of a type that is wider, or one that [record.As] takes.
func convert(to storage.Type, v storage.Value) storage.Value {
	if v.Kind == storage.Int && (to.Kind == storage.Decimal || to.Kind == storage.Float) {
		v = value.Decimal(decimal.New(v.Int, 0))
	}
	switch {
	case v.Kind == storage.Decimal && to.Kind == storage.Float:
		return value.Float(decimal.Float(v.Number))
	case v.Kind == storage.Decimal && to.Kind == storage.Decimal:
		if scaled, fits := decimal.Rescale(v.Number, to.Scale, decimal.TowardZero); fits {
			v.Number = scaled
		}
	case v.Kind == storage.Date && to.Kind == storage.DateTime:
		return value.DateTime(v.Int * civil.TicksPerDay)
	}
	return record.As(to.Kind, v)
}
