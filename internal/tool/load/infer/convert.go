package infer

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/tool/load/grid"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/spelling"
	"github.com/pldata-go/pldata/storage"
)

// convert sets v, which is NULL, to the cell's value. If there is none of the
// column's type, it returns what is wrong with the cell.
func (c *Column) convert(cell grid.Cell, calendar spelling.Calendar, v *storage.Value) (fault string) {
	if c.Type.Kind == storage.Text {
		if c.Type.Size > 0 && utf8.RuneCountInString(cell.Text) > c.Type.Size {
			return c.misfit()
		}
		if cell.Text != "" || cell.Kind == grid.String || cell.Kind == grid.Quoted && c.profile.unquoted {
			v.Kind, v.Text = storage.Text, cell.Text
		}
		return ""
	}
	text := spelling.Trim(cell.Text)
	if text == "" || c.profile.missing.exists() && spelling.IsMissing(text) {
		return ""
	}
	v.Kind = c.Type.Kind
	switch c.Type.Kind {
	case storage.Int, storage.Decimal, storage.Float:
		var number spelling.Number
		if !c.parseNumber(cell, &number) {
			return "is not a number; --decimal names the decimal mark, --null what stands for no value, --skip-last leaves out a footer, and " + c.typeFlag("text") + " takes any text"
		}
		if fault = c.convertNumber(&number, v); c.Type.Kind == storage.Float && c.Type.Size != 4 {
			v.Float = cell.Unrounded(v.Float)
		}
		return fault
	case storage.Date, storage.Time, storage.DateTime:
		return c.convertMoment(text, calendar, v)
	case storage.Blob:
		return convertBlob(text, v)
	}
	return convertTruth(text, v)
}

func (c *Column) parseNumber(cell grid.Cell, n *spelling.Number) bool {
	m := c.mark
	if cell.Kind == grid.Number {
		m = point
	}
	ok := n.Parse(spelling.Trim(cell.Text), m.char())
	if n.Percent {
		n.Plain, n.Float = n.Plain+"e-2", true
	}
	return ok
}

// FloatBits returns the width of a floating-point type.
func FloatBits(t storage.Type) int {
	if t.Size == 4 {
		return 32
	}
	return 64
}

func (c *Column) misfit() string {
	message := "does not fit " + value.Declaration(c.Type)
	switch t := c.Type; {
	case t.Kind == storage.Text:
		return message + ", and is never cut; shorten it, or state a longer type"
	case t.Kind == storage.Decimal && t.Size == 0 && t.Scale != storage.VaryingScale && !c.anyScale:
		message += fmt.Sprintf(" with %d places", t.Scale)
	}
	return message + ", and is never rounded or cut to fit; correct it, or keep it as written with " + c.typeFlag("text")
}

func (c *Column) convertNumber(n *spelling.Number, v *storage.Value) (fault string) {
	t := c.Type
	if t.Kind == storage.Float {
		bits := FloatBits(t)
		var err error
		if v.Float, err = strconv.ParseFloat(n.Plain, bits); err != nil {
			return c.misfit()
		} else if bits == 32 {
			v.Float = decimal.Widen(float32(v.Float))
		}
		return ""
	}
	number, ok := exact(n)
	if ok && number.Scale() != t.Scale && t.Scale != storage.VaryingScale && !c.anyScale {
		written := number
		number, ok = decimal.Rescale(written, t.Scale, decimal.TowardZero)
		ok = ok && (t.Scale > written.Scale() || decimal.Compare(number, written) == 0)
	}
	if t.Kind == storage.Decimal {
		v.Number = number
		ok = ok && (t.Size == 0 || decimal.WholeDigits(number) <= t.Size-t.Scale)
	} else if ok {
		v.Int, ok = decimal.Units(number)
		ok = ok && (t.Size == 0 || v.Int>>(8*t.Size-1) == v.Int>>63)
	}
	if !ok {
		return c.misfit()
	}
	return ""
}

// exact returns a number as a decimal, if one can hold it.
func exact(n *spelling.Number) (storage.Number, bool) {
	if !n.Float {
		if n.Whole+n.Places <= spelling.UnitDigits {
			return decimal.New(n.Units, n.Places), true
		}
		return decimal.Parse(n.Plain)
	}
	digits, power, _ := strings.Cut(strings.ToLower(n.Plain), "e")
	exponent, err := strconv.Atoi(power)
	number, ok := decimal.Parse(digits)
	if !ok || err != nil || math.Abs(float64(exponent)) > 2*decimal.MaxDigits {
		return number, false
	}
	units, scale := decimal.Big(number).String(), number.Scale()-exponent
	if number, ok = decimal.Parse(units + strings.Repeat("0", max(-scale, 0))); !ok {
		return number, false
	}
	return decimal.FromBig(decimal.Big(number), max(scale, 0))
}

func (c *Column) convertMoment(text string, calendar spelling.Calendar, v *storage.Value) (fault string) {
	var m spelling.Moment
	ok := m.Parse(text, calendar) && m.Valid[c.order]
	switch c.Type.Kind {
	case storage.Time:
		if v.Int = m.Nanos; !ok || m.HasDate {
			return "is not a time of day"
		} else if m.EndsDay() {
			v.Int = 0
		}
	default:
		if _, err := strconv.ParseFloat(text, 64); !ok && err == nil && len(text) != len("20060102") {
			return "is a number, not a date, and programs count days from different starts; format it as a date in the program that it comes from"
		} else if !ok || !m.HasDate {
			return "is not a date; --date-order names the order of its parts, and --null what stands for no value"
		}
		if c.cutsDigits {
			m.Nanos -= m.Nanos % civil.NanosPerTick
		}
		if v.Int = m.Days[c.order]; c.Type.Kind == storage.DateTime {
			v.Int, ok = m.Ticks(c.order)
		} else {
			ok = m.Nanos == 0
		}
	}
	if !ok || m.Places > c.Type.Scale && !c.anyScale && civil.FractionDigits(m.Nanos) > c.Type.Scale {
		return c.misfit()
	}
	return ""
}

// convertTruth reads a Bool, or a Logic, which may also be one of its five letters.
func convertTruth(text string, v *storage.Value) (fault string) {
	if state := strings.Index("FTftS", text); v.Kind == storage.Logic && len(text) == 1 && state >= 0 {
		if v.Int = int64(state); text == "S" {
			*v = storage.Value{}
		}
		return ""
	}
	truth, ok := spelling.LooseBool(text)
	if !ok {
		return "is not true or false"
	}
	if truth {
		v.Int = storage.True
	}
	return ""
}

func convertBlob(text string, v *storage.Value) (fault string) {
	data, err := base64.StdEncoding.DecodeString(text)
	for _, prefix := range []string{`\x`, "0x"} {
		if digits, ok := strings.CutPrefix(text, prefix); ok {
			if decoded, hexErr := hex.DecodeString(digits); hexErr == nil {
				data, err = decoded, nil
			}
		}
	}
	if v.Text = string(data); err != nil {
		return "is neither base64 nor hex digits after 0x"
	}
	return ""
}
