package scalar

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// unitChain lists the units that a name such as DAY_SECOND runs through.
var unitChain = []string{"year", "month", "day", "hour", "minute", "second", "microsecond"}

// unitsOf returns the one unit that a name stands for, or its several, the longest first.
func unitsOf(name string) []string {
	from, to, _ := strings.Cut(strings.ToLower(name), "_")
	first, last := slices.Index(unitChain, from), slices.Index(unitChain, to)
	if first == 0 && last == 1 || first >= 2 && last > first {
		return unitChain[first : last+1]
	}
	return []string{strings.ToLower(name)}
}

// interval is MySQL's reading of the amounts of one unit, or of several.
type interval []unit

func intervalNamed(name string) (units interval, err error) {
	for _, part := range unitsOf(name) {
		u, err := unitNamed(part)
		if err != nil {
			return nil, err
		}
		units = append(units, u)
	}
	return units, nil
}

func (i interval) finest() unit { return i[len(i)-1] }

// count returns an amount as a number of the finest unit. Only seconds keep a fraction.
func (i interval) count(amount storage.Value) (storage.Value, error) {
	switch {
	case len(i) > 1:
		return i.countParts(trimSpace(mysqlText(amount, storage.Type{}))), nil
	case i[0] == secondUnit:
		return Cast(amount, storage.Type{Kind: storage.Decimal, Scale: microsecondDigits})
	case isString(amount.Kind):
		return Cast(amount, intType)
	}
	return mysqlInteger(mysqlNumber(amount))
}

// countParts reads text such as '1 10:30'. Missing parts are the first ones, and too many are NULL.
func (i interval) countParts(text string) storage.Value {
	parts := strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	if len(parts) > len(i) {
		return null
	}
	finest, total := i.finest(), int64(0)
	for k, u := range i[len(i)-len(parts):] {
		digits := parts[k]
		if u == microsecondUnit {
			digits += "000000"[min(len(digits), microsecondDigits):]
		}
		n, err := strconv.ParseInt(digits, 10, 64)
		if err == nil {
			n, err = u.times(value.Int(n))
		}
		if err != nil {
			return null
		}
		total += n / (finest.months + finest.ticks)
	}
	if strings.HasPrefix(text, "-") {
		total = -total
	}
	return value.Int(total)
}

// move returns NULL for a result outside the calendar, or outside the range of a TIME.
func (i interval) move(v, amount storage.Value, sign int64) (storage.Value, error) {
	count, err := i.count(amount)
	if err != nil || count.IsNull() {
		return null, err
	}
	if v.Kind == storage.Date && !i.finest().wholeDays() {
		v = value.DateTime(ticksOf(v))
	}
	step := unit{sign * i.finest().months, sign * i.finest().ticks}
	moved, err := step.lengthen(v, count)
	if errors.Is(err, errDateRange) || errors.Is(err, errDurationRange) || moved != clamp(moved) {
		return null, nil
	}
	return moved, err
}

// movesByInterval binds a function whose second argument is an amount, with its
// date and its unit at the given places. Text that is no literal gives text,
// since it may spell a DATE or a DATETIME.
func movesByInterval(sign int64, dateAt, unitAt int) binder {
	return func(call *Call, args []Argument) error {
		name, result := "day", call.Args[dateAt]
		if unitAt < len(args) {
			name, _ = args[unitAt].constantText()
		}
		units, err := intervalNamed(name)
		if err != nil {
			return err
		}
		if text, ok := args[dateAt].constantText(); ok {
			spelled, _ := parseLooseStamp(text)
			if result = dateTimeType; spelled.Kind == storage.Date {
				result = dateType
			}
		}
		digits := fractionDigits(args[dateAt])
		if units.finest() == microsecondUnit {
			digits = microsecondDigits
		} else if len(units) == 1 && units[0] == secondUnit {
			digits = fractionDigits(args[dateAt], args[1])
		}
		switch {
		case result.Kind == storage.Time:
			result = value.DurationType(digits)
		case result.Kind == storage.DateTime, result.Kind == storage.Date && !units.finest().wholeDays():
			result = storage.Type{Kind: storage.DateTime, Scale: digits}
		}
		if len(units) == 1 {
			call.Batch = unit{sign * units[0].months, sign * units[0].ticks}.addBatch(dateAt, 1)
		}
		call.set(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
			v, err := looseDate(args[dateAt])
			if !v.IsNull() {
				v, err = units.move(v, args[1], sign)
			}
			if result.Kind == storage.Text && !v.IsNull() {
				v = value.Text(mysqlText(v, storage.Type{}))
			}
			return v, err
		})
		return nil
	}
}

// looseDate makes a text the DATE or the DATETIME that MySQL reads in it.
func looseDate(v storage.Value) (storage.Value, error) {
	if v.Kind != storage.Text {
		return v, nil
	}
	if read, ok := mysqlMoment(v, storage.DateTime); ok {
		return read, nil
	}
	return mysqlTemporal(v, storage.DateTime) // for its error
}

// bindExtract reads one part, or several side by side as the digits of one number.
func bindExtract(call *Call, args []Argument) error {
	name, _ := args[0].constantText()
	names := unitsOf(name)
	parts := make([]*part, len(names))
	for i, name := range names {
		var err error
		if parts[i], err = named(partsByName, name); err != nil {
			return err
		}
		if parts[i] == isoWeekPart {
			parts[i] = sundayWeekPart
		}
	}
	needsDate := parts[len(parts)-1].needsDate || parts[0] == epochPart
	call.set(intType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		read := spanOf
		if needsDate {
			read = looseDate
		}
		v, err := read(args[1])
		switch {
		case v.IsNull():
			return null, err
		case v.Kind == storage.Time && needsDate:
			return null, fmt.Errorf("the TIME %s has no %s", describe(v), name)
		case v.Kind == storage.Time && v.Int < 0:
			return value.Int(-joinParts(parts, value.Time(-v.Int))), nil
		}
		return value.Int(joinParts(parts, v)), nil
	})
	return nil
}

func joinParts(parts []*part, v storage.Value) (n int64) {
	for _, p := range parts {
		switch isTime := v.Kind == storage.Time; {
		case isTime && p == dayPart:
		case isTime && p == hourPart:
			n = v.Int / int64(time.Hour)
		case p == microsecondPart:
			n = n*1e6 + p.of(timeOf(v.Kind, v.Int))
		default:
			n = n*100 + p.of(timeOf(v.Kind, v.Int))
		}
	}
	return n
}
