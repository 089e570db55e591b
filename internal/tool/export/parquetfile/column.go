package parquetfile

import (
	"encoding/binary"

	"github.com/parquet-go/parquet-go"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// column is a Parquet type and the way into it.
type column struct {
	node  parquet.Node
	value func(cell storage.Value) (value parquet.Value, fits bool)
	why   string // set if the column is text against its type
}

const (
	microsecondPlaces = 6
	int32Digits       = 9
	int64Digits       = 18

	// The whole years that a count of nanoseconds spans.
	firstNanosecondYear, lastNanosecondYear = 1678, 2261
)

// isOpen reports whether the values, and not the type alone, decide the Parquet type.
func isOpen(t storage.Type) bool {
	return t.Kind == storage.Decimal && t.Scale == storage.VaryingScale ||
		(t.Kind == storage.DateTime || t.Kind == storage.Time) && (t.Scale == 0 || t.Scale > microsecondPlaces)
}

func plainColumn(node parquet.Node, convert func(storage.Value) parquet.Value) column {
	return column{node: node, value: func(cell storage.Value) (parquet.Value, bool) { return convert(cell), true }}
}

// columnOf is for a type that only some values of this kind fit.
func columnOf(node parquet.Node, kind storage.Kind, convert func(storage.Value) (parquet.Value, bool)) column {
	return column{node: node, value: func(cell storage.Value) (parquet.Value, bool) {
		value, fits := convert(cell)
		return value, fits && cell.Kind == kind
	}}
}

// columnFor asks for plain encoding of text and blobs, which every reader knows.
func columnFor(t storage.Type, e result.Extent) column {
	switch t.Kind {
	case storage.Bool:
		return plainColumn(parquet.Leaf(parquet.BooleanType), func(v storage.Value) parquet.Value { return parquet.BooleanValue(result.IsTrue(v)) })
	case storage.Int:
		if t.Size == 0 || t.Size > 4 {
			return plainColumn(parquet.Int(64), func(v storage.Value) parquet.Value { return parquet.Int64Value(v.Int) })
		}
		return columnOf(parquet.Int(32), t.Kind, func(v storage.Value) (parquet.Value, bool) {
			return parquet.Int32Value(int32(v.Int)), int64(int32(v.Int)) == v.Int
		})
	case storage.Float:
		return plainColumn(parquet.Leaf(parquet.DoubleType), func(v storage.Value) parquet.Value { return parquet.DoubleValue(v.Float) })
	case storage.Blob:
		return plainColumn(parquet.Encoded(parquet.Leaf(parquet.ByteArrayType), &parquet.Plain), func(v storage.Value) parquet.Value {
			return parquet.ByteArrayValue([]byte(v.Text))
		})
	case storage.Date:
		return plainColumn(parquet.Date(), func(v storage.Value) parquet.Value { return parquet.Int32Value(int32(v.Int)) })
	case storage.Decimal:
		return decimalColumn(t, e)
	case storage.Time:
		return timeColumn(e)
	case storage.DateTime:
		return timestampColumn(t, e)
	}
	return textColumn(t, "")
}

func textColumn(t storage.Type, why string) column {
	return column{node: parquet.Encoded(parquet.String(), &parquet.Plain), why: why, value: func(cell storage.Value) (parquet.Value, bool) {
		return parquet.ValueOf(result.Text(t, cell)), true
	}}
}

func decimalColumn(t storage.Type, e result.Extent) column {
	digits, places := t.Size, t.Scale
	if places == storage.VaryingScale {
		digits, places = max(1, e.Whole+e.Places), e.Places
	}
	if digits > decimal.MaxDigits {
		return textColumn(t, "no one scale holds all its decimals in 38 digits")
	}
	physical := parquet.FixedLenByteArrayType(16)
	if digits <= int32Digits {
		physical = parquet.Int32Type
	} else if digits <= int64Digits {
		physical = parquet.Int64Type
	}
	return columnOf(parquet.Decimal(places, digits, physical), t.Kind, func(v storage.Value) (parquet.Value, bool) {
		if v.Number.Scale() > places {
			return parquet.Value{}, false
		}
		number, ok := decimal.Rescale(v.Number, places, decimal.TowardZero)
		switch units, small := decimal.Units(number); {
		case digits <= int32Digits:
			return parquet.Int32Value(int32(units)), ok && small && int64(int32(units)) == units
		case digits <= int64Digits:
			return parquet.Int64Value(units), ok && small
		}
		high, low := decimal.Words(number)
		bytes := binary.BigEndian.AppendUint64(make([]byte, 0, 16), uint64(high))
		return parquet.FixedLenByteArrayValue(binary.BigEndian.AppendUint64(bytes, low)), ok
	})
}

// unitFor prefers microseconds, which more programs read than nanoseconds.
func unitFor(e result.Extent) parquet.TimeUnit {
	if e.Places > microsecondPlaces {
		return parquet.Nanosecond
	}
	return parquet.Microsecond
}

func timeColumn(e result.Extent) column {
	unit := unitFor(e)
	step := int64(unit.Duration())
	return columnOf(parquet.TimeAdjusted(unit, false), storage.Time, func(v storage.Value) (parquet.Value, bool) {
		return parquet.Int64Value(v.Int / step), v.Int%step == 0
	})
}

func timestampColumn(t storage.Type, e result.Extent) column {
	node := parquet.TimestampAdjusted(unitFor(e), false)
	if e.Places <= microsecondPlaces {
		return columnOf(node, t.Kind, func(cell storage.Value) (parquet.Value, bool) {
			v := result.Moment(cell)
			return parquet.Int64Value(v.UnixMicro()), v.Nanosecond()%1000 == 0
		})
	}
	if e.FirstYear < firstNanosecondYear || e.LastYear > lastNanosecondYear {
		return textColumn(t, "no Parquet timestamp has both its years and its fractions of a second")
	}
	return columnOf(node, t.Kind, func(cell storage.Value) (parquet.Value, bool) {
		v := result.Moment(cell)
		return parquet.Int64Value(v.UnixNano()), v.Year() >= firstNanosecondYear && v.Year() <= lastNanosecondYear
	})
}
