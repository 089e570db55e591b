package result

import (
	"encoding/hex"
	"math"
	"strconv"
	"time"

	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// AppendText appends a cell's plain spelling, which loses nothing. NULL has none.
func AppendText(dst []byte, t storage.Type, cell storage.Value) []byte {
	switch cell.Kind {
	case storage.Int:
		return strconv.AppendInt(dst, cell.Int, 10)
	case storage.Text:
		return append(dst, cell.Text...)
	case storage.Decimal:
		return decimal.Append(dst, cell.Number)
	case storage.Float:
		return appendFloat(dst, cell.Float)
	case storage.Bool, storage.Logic:
		return strconv.AppendBool(dst, IsTrue(cell))
	case storage.Blob:
		return hex.AppendEncode(append(dst, "0x"...), []byte(cell.Text))
	case storage.Date:
		return civil.AppendDate(dst, cell.Int)
	case storage.Time:
		return civil.AppendTime(dst, cell.Int, t.Scale)
	case storage.DateTime:
		return civil.AppendDateTime(dst, cell.Int, t.Scale)
	}
	return dst
}

// AppendCell is AppendText for a cell of a vector.
func AppendCell(dst []byte, t storage.Type, v *storage.Vector, row int) []byte {
	switch {
	case v.IsNull(row):
		return dst
	case v.Kind == storage.Int:
		return decimal.AppendUnits(dst, v.Ints[row], 0)
	case v.Kind == storage.Decimal && len(v.Numbers) == 0:
		return decimal.AppendUnits(dst, v.Ints[row], int(v.Scale))
	case v.Kind == storage.Float:
		return appendFloat(dst, v.Floats[row])
	case v.Kind == storage.Date:
		return civil.AppendDate(dst, v.Ints[row])
	}
	return AppendText(dst, t, v.Value(row))
}

// IsTrue reports whether a truth value is true, or probably so.
func IsTrue(cell storage.Value) bool { return cell.Int&1 == 1 }

// Moment returns a DATE or a DATETIME as a time in UTC.
func Moment(cell storage.Value) time.Time {
	if cell.Kind == storage.Date {
		return civil.DateTime(cell.Int)
	}
	return civil.TicksTime(cell.Int)
}

// Text returns what AppendText appends.
func Text(t storage.Type, cell storage.Value) string {
	if cell.Kind == storage.Text {
		return cell.Text
	}
	return string(AppendText(nil, t, cell))
}

// appendFloat writes the fewest digits that read back as f.
func appendFloat(dst []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	case size != 0 && (size < 1e-6 || size >= 1e15):
		return strconv.AppendFloat(dst, f, 'e', -1, 64)
	case size > 0 && size < 1e11:
		// Most were typed with few places. Of up to 15 digits, only one number reads back as f.
		if units := int64(math.Round(f * 1e4)); float64(units)/1e4 == f {
			places := 4
			for ; places > 0 && units%10 == 0; places-- {
				units /= 10
			}
			return decimal.AppendUnits(dst, units, places)
		}
	}
	return strconv.AppendFloat(dst, f, 'f', -1, 64)
}

// IsNumber reports whether t is a type of numbers.
func IsNumber(t storage.Type) bool {
	return t.Kind == storage.Int || t.Kind == storage.Float || t.Kind == storage.Decimal
}
