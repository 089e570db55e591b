package scalar

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// microsecondDigits is the most digits that MySQL gives a second.
const microsecondDigits = 6

// mysqlText is Text as MySQL writes it.
func mysqlText(v storage.Value, t storage.Type) string {
	switch v.Kind {
	case storage.Float:
		return mysqlFloatText(v.Float, t)
	case storage.Time, storage.DateTime:
		whole, fraction, _ := strings.Cut(Text(v, storage.Type{}), ".")
		digits := min(t.Scale, microsecondDigits)
		if len(fraction) > digits {
			digits = microsecondDigits
		}
		return strings.TrimSuffix(whole+"."+(fraction + "000000")[:digits], ".")
	}
	return Text(v, t)
}

// mysqlFloatText writes the shortest form, with an exponent only in place of many zeros.
func mysqlFloatText(f float64, t storage.Type) string {
	const farthest, floatDigits, widest = 15, 6, 22
	if math.IsInf(f, 0) {
		return floatText(f, 0)
	}
	if t.Size == 4 {
		f, _ = strconv.ParseFloat(strconv.FormatFloat(float64(float32(f)), 'e', floatDigits-1, 64), 64)
	}
	n := floatNumeral(f)
	plain := strconv.FormatFloat(f+0, 'f', -1, 64)
	if f == 0 || len(plain) <= widest && n.point > -farthest && (n.point <= farthest || len(n.digits) > n.point) {
		return plain
	}
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	return mantissa + "e" + strconv.Itoa(n.point-1)
}

// IsZeroDate reports whether a text is MySQL's date that is none, with or without a time.
func IsZeroDate(text string) bool {
	return strings.HasPrefix(text, "0000-00-00") && strings.Trim(text[len("0000-00-00"):], "0:. ") == ""
}

// MomentOrZero converts text that is compared with dates. The zero date comes before all of them.
func MomentOrZero() *Call {
	return converts(textType, dateTimeType, func(v storage.Value) (storage.Value, error) {
		if IsZeroDate(v.Text) {
			first, _ := civil.Day(1, 1, 1)
			return value.DateTime((first - 1) * civil.TicksPerDay), nil
		}
		return Coerce(v, dateTimeType)
	})
}

// MySQL8Cast returns MySQL's CAST, or nil where that is no different from Cast.
// to.Size is the length of a CHAR or a BINARY.
func MySQL8Cast(from, to storage.Type) *Call {
	switch temporal := hasDate(from.Kind) || from.Kind == storage.Time; {
	case from.Kind == storage.Null:
		return nil
	case isString(to.Kind) && (temporal || from.Kind == storage.Float || to.Size > 0):
		return converts(from, to, func(v storage.Value) (storage.Value, error) { return mysqlString(v, from, to) })
	case to.Kind == storage.Int && (temporal || from.Kind == storage.Float || from.Kind == storage.Decimal):
		return converts(from, to, func(v storage.Value) (storage.Value, error) { return mysqlInteger(mysqlNumber(v)) })
	case to.Kind == storage.Float && (temporal || to.Size == 4), to.Kind == storage.Decimal && temporal:
		return converts(from, to, func(v storage.Value) (storage.Value, error) {
			v, err := Cast(mysqlNumber(v), to)
			if v.Kind == storage.Float && to.Size == 4 {
				v.Float = decimal.Widen(float32(v.Float))
			}
			return v, err
		})
	case hasDate(to.Kind) && from.Kind != storage.Time, to.Kind == storage.Time:
		if to.Kind == storage.Time {
			to = value.DurationType(to.Scale)
		}
		return converts(from, to, func(v storage.Value) (storage.Value, error) {
			v, err := mysqlTemporal(v, to.Kind)
			return roundFraction(v, to.Scale), err
		})
	}
	return nil
}

// MySQL8Unsigned returns CAST AS UNSIGNED. result is a BIGINT or UnsignedType.
func MySQL8Unsigned(from, result storage.Type) *Call {
	return converts(from, result, func(v storage.Value) (storage.Value, error) {
		if v = mysqlNumber(v); isString(v.Kind) {
			text := trimSpace(v.Text)
			v = value.Text(text[:signLength(text)+digitRun(text[signLength(text):])])
		} else if v.Kind != storage.Int && asFloat(v) < 0 {
			return null, fmt.Errorf("overflow: %s is out of the range of UNSIGNED", describe(v))
		}
		n, err := bitsOf(v)
		if err != nil {
			return null, err
		}
		return unsigned(n, result.Kind)
	})
}

func mysqlString(v storage.Value, from, to storage.Type) (storage.Value, error) {
	if v.Kind != storage.Blob {
		v = value.Text(mysqlText(v, from))
	}
	v, err := Cast(v, to)
	switch {
	case err != nil || to.Size == 0:
		return v, err
	case to.Kind == storage.Text:
		return value.Text(v.Text[:skipChars(v.Text, int64(to.Size))]), nil
	}
	zeros, err := new(Env).repeated("\x00", int64(to.Size-len(v.Text)))
	return value.Blob(v.Text[:min(len(v.Text), to.Size)] + zeros), err
}

var withoutPunctuation = strings.NewReplacer("-", "", ":", "", " ", "")

// mysqlNumber returns a date or a time as the number YYYYMMDDhhmmss or a part of
// it, a truth as 1 or 0, and anything else as it is.
func mysqlNumber(v storage.Value) storage.Value {
	switch v.Kind {
	case storage.Bool, storage.Logic:
		return value.Int(v.Int & 1)
	case storage.Date, storage.Time, storage.DateTime:
		text := Text(v, storage.Type{})
		number, _ := decimal.Parse(text[:1] + withoutPunctuation.Replace(text[1:]))
		return value.Decimal(number)
	}
	return v
}

// mysqlInteger rounds. Only a whole DECIMAL, which may be an unsigned integer, wraps around.
func mysqlInteger(v storage.Value) (storage.Value, error) {
	n, err := bitsOf(v)
	if err == nil && int64(n) < 0 && asFloat(v) > 0 && (v.Kind != storage.Decimal || v.Number.Scale() > 0) {
		err = conversion{to: intType}.errRange(v)
	}
	return value.Int(int64(n)), err
}

// roundFraction rounds a TIME or a DATETIME to so many digits of a second.
func roundFraction(v storage.Value, digits int) storage.Value {
	step := int64(1e9) / decimal.PowersOfTen[digits]
	switch v.Kind {
	case storage.Time:
		v.Int += v.Int%step*2/step*step - v.Int%step
	case storage.DateTime:
		_, nanos := civil.Split(v.Int)
		v, _ = dateTimeOfTicks(v.Int + (nanos%step*2/step*step-nanos%step)/civil.NanosPerTick)
	}
	return v
}

// MySQL8Argument returns the conversion that MySQL applies to argument i of a
// call, or nil where Coerce will do.
func MySQL8Argument(name string, i int, args []storage.Type) *Call {
	e, ok := lookUp(name, len(args))
	if !ok {
		return nil
	}
	switch from := args[i]; e.signature.param(i).accepts {
	case "text", "string":
		if from.Kind != storage.Blob {
			return MySQL8Cast(from, textType)
		}
	case "int":
		if isNumeric(from.Kind) {
			return MySQL8Cast(from, intType)
		}
	case "number":
		if from.Kind == storage.Text {
			return converts(from, floatType, func(v storage.Value) (storage.Value, error) { return Coerce(v, floatType) })
		}
	case "date":
		if from.Kind == storage.Text {
			return converts(from, dateTimeType, func(v storage.Value) (storage.Value, error) { return mysqlTemporal(v, storage.DateTime) })
		}
	}
	return nil
}

// TakesNumber reports whether argument i of a call with count arguments is a number.
func TakesNumber(name string, i, count int) bool {
	e, ok := lookUp(name, count)
	return ok && slices.Contains([]string{"int", "real", "number"}, e.signature.param(i).accepts)
}

// CountsBytes reports whether MySQL's function works on a BLOB's bytes. It is
// then given each of its texts through BytesAsLetters, and any text that it
// returns goes through LettersAsBytes.
func CountsBytes(name string) bool { return slices.Contains(byteWise, bareName(name)) }

// BytesAsLetters returns the conversion of a string to a text with a character for each byte.
func BytesAsLetters() *Call {
	return converts(blobType, textType, func(v storage.Value) (storage.Value, error) {
		var letters strings.Builder
		for i := range len(v.Text) {
			letters.WriteRune(rune(v.Text[i]))
		}
		return value.Text(letters.String()), nil
	})
}

// LettersAsBytes undoes BytesAsLetters.
func LettersAsBytes() *Call {
	return converts(textType, blobType, func(v storage.Value) (storage.Value, error) {
		var bytes []byte
		for _, r := range v.Text {
			bytes = append(bytes, byte(r))
		}
		return value.Blob(string(bytes)), nil
	})
}

// FinalEscapeAsText returns the conversion that doubles an escape at the end of a pattern of LIKE.
func FinalEscapeAsText(escape string) *Call {
	return converts(textType, textType, func(v storage.Value) (storage.Value, error) {
		if run := len(v.Text) - len(trimTrailingWord(v.Text, escape)); run/len(escape)%2 == 1 {
			v.Text += escape
		}
		return v, nil
	})
}
