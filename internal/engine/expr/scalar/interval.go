package scalar

import (
	"errors"
	"fmt"
	"time"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// unit is a length of time: so many months, or else so many ticks.
type unit struct{ months, ticks int64 }

var (
	microsecondUnit = unit{ticks: civil.TicksPerSecond / 1e6}
	secondUnit      = unit{ticks: civil.TicksPerSecond}
	dayUnit         = unit{ticks: civil.TicksPerDay}
	monthUnit       = unit{months: 1}

	unitsByName = map[string]unit{
		"microsecond": microsecondUnit, "millisecond": {ticks: civil.TicksPerSecond / 1e3},
		"second": secondUnit, "minute": {ticks: 60 * civil.TicksPerSecond},
		"hour": {ticks: 3600 * civil.TicksPerSecond}, "day": dayUnit, "week": {ticks: 7 * civil.TicksPerDay},
		"month": monthUnit, "quarter": {months: 3}, "year": {months: 12}, "decade": {months: 120},
	}

	errDateRange = errors.New("overflow: the date falls outside the years 1 to 9999")
)

// calendarTicks is the length of the calendar; no longer step stays inside it.
const calendarTicks = (civil.MaxDay - civil.MinDay + 1) * civil.TicksPerDay

func (u unit) wholeDays() bool { return u.ticks%civil.TicksPerDay == 0 }

func ticksOf(v storage.Value) int64 {
	switch v.Kind {
	case storage.Date:
		return v.Int * civil.TicksPerDay
	case storage.Time:
		return v.Int / civil.NanosPerTick
	}
	return v.Int
}

// times returns the length of n units, in months or to the nearest tick.
func (u unit) times(n storage.Value) (int64, error) {
	length, ok := decimal.MulInt64(n.Int, u.months+u.ticks)
	if n.Kind != storage.Int {
		amount, err := Cast(n, storage.Type{Kind: storage.Decimal, Scale: 18})
		product, fits := decimal.Mul(amount.Number, decimal.New(u.months+u.ticks, 0))
		whole, _ := decimal.Rescale(product, 0, decimal.HalfAwayFromZero)
		if u.months != 0 && decimal.Compare(whole, product) != 0 {
			return 0, fmt.Errorf("a date moves by whole months, which %s of these units are not", describe(n))
		}
		length, ok = decimal.Units(whole)
		ok = ok && fits && err == nil
	}
	if !ok || length < -calendarTicks || length > calendarTicks || u.months != 0 && max(length, -length) > 12*9999 {
		return 0, errDateRange
	}
	return length, nil
}

// addMonths keeps the day of the month, or takes the month's last.
func addMonths(t time.Time, months int) time.Time {
	moved := t.AddDate(0, months, 0)
	if moved.Day() != t.Day() {
		return moved.AddDate(0, 0, -moved.Day())
	}
	return moved
}

// add moves v by n units. A TIME goes round the clock.
func (u unit) add(v, n storage.Value) (storage.Value, error) {
	length, err := u.times(n)
	var moved time.Time
	switch {
	case err != nil:
		return null, err
	case v.Kind == storage.Time && u.months != 0:
		return null, errNoDate(v)
	case v.Kind == storage.Time:
		_, nanos := civil.Split(ticksOf(v) + length)
		return value.Time(nanos + v.Int%civil.NanosPerTick), nil
	case u.months != 0:
		moved = addMonths(timeOf(v.Kind, v.Int), int(length))
	case v.Kind == storage.Date && length%civil.TicksPerDay != 0:
		return null, fmt.Errorf("a DATE moves by whole days, which %s of these units are not; cast it to DATETIME", describe(n))
	default:
		moved = civil.TicksTime(ticksOf(v) + length)
	}
	if v = fromTime(v.Kind, moved); v.IsNull() {
		return null, errDateRange
	}
	return v, nil
}

// lengthen is add for a TIME that is a duration, and so does not go round.
func (u unit) lengthen(v, n storage.Value) (storage.Value, error) {
	if v.Kind != storage.Time || u.months != 0 {
		return u.add(v, n)
	}
	length, err := u.times(n)
	if err != nil {
		return null, err
	}
	return durationOfTicks(ticksOf(v) + length)
}

// between counts the whole units from one moment to another, both in ticks.
func (u unit) between(from, to int64) int64 {
	if u.months == 0 {
		return (to - from) / u.ticks
	}
	if to < from {
		return -u.between(to, from)
	}
	fromMonth, fromRest := splitMonth(from)
	toMonth, toRest := splitMonth(to)
	return (toMonth - fromMonth - vec.Bit[int64](toRest < fromRest)) / u.months
}

// splitMonth returns the number of a moment's month, and the nanoseconds since that began.
func splitMonth(ticks int64) (number, nanos int64) {
	days, nanos := civil.Split(ticks)
	year, month, day := civil.DateTime(days).Date()
	return int64(12*year + int(month)), int64(day-1)*int64(24*time.Hour) + nanos
}

// start returns the beginning of the unit that holds t. Weeks begin on Monday.
func (u unit) start(t time.Time) time.Time {
	if u.months != 0 {
		months := t.Year()*12 + int(t.Month()) - 1
		months -= months % int(u.months)
		return time.Date(months/12, time.Month(months%12+1), 1, 0, 0, 0, 0, time.UTC)
	}
	return t.Truncate(time.Duration(u.ticks * civil.NanosPerTick)) // Go counts from 0001-01-01, a Monday.
}

// temporalType settles the type of an argument that the result shares. A text
// literal is what it spells, and any other text a DATETIME.
func temporalType(arg Argument) storage.Type {
	if hasDate(arg.Type.Kind) || arg.Type.Kind == storage.Time {
		return arg.Type
	}
	text, _ := arg.constantText()
	switch s, ok := parseStamp(text); {
	case ok && !s.hasTime:
		return dateType
	case ok && !s.hasDate:
		return timeType
	}
	return dateTimeType
}

// withUnit binds a function whose first argument names a unit. It has a batch form if that is a literal.
func withUnit(call *Call, args []Argument, result storage.Type, batch func(unit) Batch, f func(unit, *Env, []storage.Value) (storage.Value, error)) error {
	if name, ok := args[0].constantText(); ok {
		u, err := unitNamed(name)
		if err != nil {
			return err
		}
		call.Batch = batch(u)
	}
	return compiles(result, textAt(0), unitNamed, f)(call, args)
}

func unitNamed(name string) (unit, error) { return named(unitsByName, name) }

func bindTimestampAdd(call *Call, args []Argument) error {
	t := temporalType(args[2])
	name, _ := args[0].constantText()
	if u, err := unitNamed(name); t.Kind == storage.Date && (err != nil || !u.wholeDays()) {
		t = dateTimeType
	}
	call.Args[2] = t
	return withUnit(call, args, t, func(u unit) Batch { return u.addBatch(2, 1) }, func(u unit, _ *Env, args []storage.Value) (storage.Value, error) {
		if value.IsDuration(t) {
			return u.lengthen(args[2], args[1])
		}
		return u.add(args[2], args[1])
	})
}

// adds binds a function that moves its first argument by a number of units.
func adds(u unit) binder {
	return func(call *Call, args []Argument) error {
		if t := temporalType(args[0]); hasDate(t.Kind) {
			call.Args[0] = t
		}
		call.Batch = u.addBatch(0, 1)
		call.set(call.Args[0], func(_ *Env, args []storage.Value) (storage.Value, error) { return u.add(args[0], args[1]) })
		return nil
	}
}

func bindTimestampDiff(call *Call, args []Argument) error {
	return withUnit(call, args, intType, func(u unit) Batch { return u.betweenBatch }, func(u unit, _ *Env, args []storage.Value) (storage.Value, error) {
		a, errA := momentOf(args[1])
		b, errB := momentOf(args[2])
		if err := errors.Join(errA, errB); err != nil {
			return null, err
		}
		if hasDate(a.Kind) != hasDate(b.Kind) {
			return null, fmt.Errorf("timestampdiff needs two dates or two times, not %s and %s", describe(a), describe(b))
		}
		return value.Int(u.between(ticksOf(a), ticksOf(b))), nil
	})
}

func bindDateTrunc(call *Call, args []Argument) error {
	call.Args[1] = temporalType(args[1])
	return withUnit(call, args, call.Args[1], func(u unit) Batch { return u.startBatch }, func(u unit, _ *Env, args []storage.Value) (storage.Value, error) {
		v := args[1]
		if v.Kind == storage.Time && u.wholeDays() {
			return null, errNoDate(v)
		}
		return fromTime(v.Kind, u.start(timeOf(v.Kind, v.Int))), nil
	})
}

func dateDiff(_ *Env, args []storage.Value) (storage.Value, error) {
	later, _ := civil.Split(ticksOf(args[0]))
	earlier, _ := civil.Split(ticksOf(args[1]))
	return value.Int(later - earlier), nil
}

func lastDay(_ *Env, args []storage.Value) (storage.Value, error) {
	return fromTime(storage.Date, monthUnit.start(timeOf(args[0].Kind, args[0].Int)).AddDate(0, 1, -1)), nil
}
