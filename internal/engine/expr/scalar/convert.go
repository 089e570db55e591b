package scalar

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Cast is the explicit conversion. It reads as much of a text as is a number,
// cuts fractions off integers and rounds decimals, but overflow is an error.
func Cast(v storage.Value, to storage.Type) (storage.Value, error) {
	if !CanCast(v.Kind, to.Kind) {
		return null, errNoConversion(v, to)
	}
	return conversion{to: to, explicit: true}.apply(v)
}

// Coerce is the implicit conversion of operands and arguments. Text must be
// wholly a value of the type, and a number must keep all its places. Only a
// DATETIME loses a part, when it becomes a DATE or a TIME. to.Size is not checked.
func Coerce(v storage.Value, to storage.Type) (storage.Value, error) {
	if !CanCoerce(v.Kind, to.Kind) {
		return null, errNoConversion(v, to)
	}
	return conversion{to: to}.apply(v)
}

func errNoConversion(v storage.Value, to storage.Type) error {
	return fmt.Errorf("cannot convert the %s %s to %s", value.TypeName(storage.Type{Kind: v.Kind}), describe(v), value.TypeName(to))
}

type conversion struct {
	to       storage.Type
	explicit bool
}

func (c conversion) apply(v storage.Value) (storage.Value, error) {
	if v.IsNull() || v.Kind == c.to.Kind && v.Kind != storage.Decimal {
		return v, nil
	}
	if v.Kind == storage.Bool || v.Kind == storage.Logic {
		v = value.Int(v.Int & 1)
	}
	switch c.to.Kind {
	case storage.Bool, storage.Logic:
		return c.toTruth(v)
	case storage.Int:
		return c.toInt(v)
	case storage.Float:
		return c.toFloat(v)
	case storage.Decimal:
		return c.toDecimal(v)
	case storage.Text:
		if v.Kind == storage.Blob && !utf8.ValidString(v.Text) {
			return null, fmt.Errorf("the BLOB %s is not UTF-8 text; hex() shows its bytes", describe(v))
		}
		return value.Text(Text(v, storage.Type{})), nil
	case storage.Blob:
		return value.Blob(Text(v, storage.Type{})), nil
	}
	return c.toTemporal(v)
}

func (c conversion) errRange(v storage.Value) error {
	return fmt.Errorf("overflow: %s is out of the range of %s", describe(v), value.Declaration(c.to))
}

func (c conversion) errInexact(v storage.Value) error {
	return fmt.Errorf("%s would lose digits as %s; use round() or CAST", describe(v), value.Declaration(c.to))
}

func trimSpace(s string) string { return strings.Trim(s, " \t\n\v\f\r") }

// numberText returns the part of a text that spells its number.
func (c conversion) numberText(v storage.Value) (string, error) {
	text := trimSpace(v.Text)
	n := numberLength(text)
	switch {
	case !c.explicit && (n == 0 || n < len(text)):
		return "", fmt.Errorf("%s is not a number%s", describe(v), notNumberHint(text))
	case n == 0:
		return "0", nil
	}
	return text[:n], nil
}

func (c conversion) toTruth(v storage.Value) (storage.Value, error) {
	truth := value.Bool(v.Int != 0 || v.Float != 0 || decimal.Sign(v.Number) != 0)
	if isString(v.Kind) {
		switch text := strings.ToLower(trimSpace(v.Text)); text {
		case "true", "t", "yes", "y", "on":
			truth = value.Bool(true)
		case "false", "f", "no", "n", "off":
			truth = value.Bool(false)
		default:
			if text == "" || numberLength(text) < len(text) {
				return null, fmt.Errorf("%s is not a BOOLEAN; write true or false", describe(v))
			}
			truth = value.Bool(parseNumeral(text).digits != "")
		}
	}
	truth.Kind = c.to.Kind
	return truth, nil
}

func (c conversion) toInt(v storage.Value) (storage.Value, error) {
	switch {
	case v.Kind == storage.Int:
		return v, nil
	case v.Kind == storage.Float:
		if v.Float < -(1<<63) || v.Float >= 1<<63 {
			return null, c.errRange(v)
		}
		if !c.explicit && v.Float != math.Trunc(v.Float) {
			return null, c.errInexact(v)
		}
		return value.Int(int64(v.Float)), nil
	case isString(v.Kind) && c.explicit: // SQLite reads no further than the digits: '1e3' is 1.
		text := trimSpace(v.Text)
		sign := signLength(text)
		digits := digitRun(text[sign:])
		n, err := strconv.ParseInt(text[:sign+digits], 10, 64)
		if err != nil && digits > 0 {
			return null, c.errRange(v)
		}
		return value.Int(n), nil
	}
	d, err := c.decimalOf(v, storage.VaryingScale)
	if err != nil {
		return null, err
	}
	whole, _ := decimal.Rescale(d, 0, decimal.TowardZero)
	n, fits := decimal.Units(whole)
	if !fits {
		return null, c.errRange(v)
	}
	if !c.explicit && decimal.Compare(whole, d) != 0 {
		return null, c.errInexact(v)
	}
	return value.Int(n), nil
}

func (c conversion) toFloat(v storage.Value) (storage.Value, error) {
	switch v.Kind {
	case storage.Int:
		return value.Float(float64(v.Int)), nil
	case storage.Decimal:
		return value.Float(decimal.Float(v.Number)), nil
	}
	text, err := c.numberText(v)
	if err != nil {
		return null, err
	}
	f, _ := strconv.ParseFloat(text, 64) // Too large is infinite, as in SQLite.
	return value.Float(f), nil
}

func (c conversion) toDecimal(v storage.Value) (storage.Value, error) {
	d, err := c.decimalOf(v, c.to.Scale)
	if err != nil {
		return null, err
	}
	if c.explicit && c.to.Size > 0 && decimal.WholeDigits(d) > c.to.Size-max(c.to.Scale, 0) {
		return null, c.errRange(v)
	}
	return value.Decimal(d), nil
}

// decimalOf converts a number or a text to scale places, or to its own.
func (c conversion) decimalOf(v storage.Value, scale int) (decimal.Decimal, error) {
	var ok bool
	d := v.Number
	switch v.Kind {
	case storage.Int:
		d = decimal.New(v.Int, 0)
	case storage.Float:
		if math.IsInf(v.Float, 0) {
			return d, c.errRange(v)
		}
		if d, ok = decimal.FromFloat(v.Float); !ok {
			return c.fit(v, floatNumeral(v.Float), scale)
		}
	case storage.Text, storage.Blob:
		text, err := c.numberText(v)
		if err != nil {
			return d, err
		}
		if d, ok = decimal.Parse(text); !ok {
			return c.fit(v, parseNumeral(text), scale)
		}
	}
	if scale == storage.VaryingScale {
		return d, nil
	}
	scaled, ok := decimal.Rescale(d, scale, decimal.HalfAwayFromZero)
	if !ok {
		return d, c.errRange(v)
	}
	if !c.explicit && scale < d.Scale() && decimal.Compare(scaled, d) != 0 {
		return d, c.errInexact(v)
	}
	return scaled, nil
}

// fit is decimalOf for a number with an exponent or too many digits.
func (c conversion) fit(v storage.Value, n numeral, scale int) (decimal.Decimal, error) {
	if scale == storage.VaryingScale {
		scale = max(min(n.places(), decimal.MaxDigits-max(n.point, 0)), 0)
	}
	d, ok := n.decimal(scale)
	if !ok {
		return d, c.errRange(v)
	}
	if n.digits = strings.TrimRight(n.digits, "0"); !c.explicit && n.digits != "" && n.places() > scale {
		return d, c.errInexact(v)
	}
	return d, nil
}

func (c conversion) toTemporal(v storage.Value) (storage.Value, error) {
	s := stamp{day: v.Int, hasDate: true}
	if v.Kind == storage.DateTime {
		s.day, s.nanos = civil.Split(v.Int)
	} else if isString(v.Kind) {
		var ok bool
		s, ok = parseStamp(v.Text)
		if !ok || c.to.Kind == storage.Time && !s.hasTime || c.to.Kind != storage.Time && !s.hasDate {
			return null, fmt.Errorf("%s is not a %s; write it as %s", describe(v), value.TypeName(c.to), isoForms[c.to.Kind])
		}
		if c.to.Kind == storage.Date && s.nanos != 0 && !c.explicit {
			return null, fmt.Errorf("%s has a time of day, which a DATE cannot hold; use date() or CAST", describe(v))
		}
	}
	switch c.to.Kind {
	case storage.Date:
		return value.Date(s.day), nil
	case storage.Time:
		return value.Time(s.nanos), nil
	}
	return value.DateTime(s.ticks()), nil
}
