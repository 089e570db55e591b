package scalar

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

const nanosPerDay = int64(24 * time.Hour)

var (
	durationType = value.DurationType(0)

	errDurationRange = errors.New("overflow: a duration is at most 292 years; use datediff or timestampdiff")
)

func durationOfTicks(ticks int64) (storage.Value, error) {
	if max(ticks, -ticks) > math.MaxInt64/civil.NanosPerTick {
		return null, errDurationRange
	}
	return value.Time(ticks * civil.NanosPerTick), nil
}

// parseDuration reads [-][days ]hours:minutes[:seconds], or digits as HHMMSS.
// Text of that shape with a minute or second past 59 is NULL.
func parseDuration(text string) (v storage.Value, ok bool) {
	in := scanner{rest: trimSpace(text)}
	negative := in.accept("-")
	first := in.number(1, 7)
	var days, hours, minutes, seconds, nanos int
	switch hasDays := in.spaces(); {
	case hasDays || strings.HasPrefix(in.rest, ":"):
		if hours = first; hasDays {
			days, hours = first, in.number(1, 2)
		}
		if in.accept(":") {
			if minutes = in.number(1, 2); in.accept(":") {
				seconds = in.number(1, 2)
			}
		}
	default:
		hours, minutes, seconds = first/10_000, first/100%100, first%100
	}
	if in.accept(".") {
		nanos = in.fraction()
	}
	if ok = !in.failed && in.rest == ""; !ok || minutes > 59 || seconds > 59 {
		return null, ok
	}
	v, err := durationOfTicks((((int64(min(days, 1e6))*24+int64(hours))*60+int64(minutes))*60 + int64(seconds)) * civil.TicksPerSecond)
	if v.Int += int64(nanos); negative {
		v.Int = -v.Int
	}
	return v, err == nil
}

// spanOf makes a text the DATETIME or the duration that it spells.
func spanOf(v storage.Value) (storage.Value, error) {
	if v.Kind == storage.Text {
		if length, _ := parseDuration(v.Text); !length.IsNull() {
			return length, nil
		}
	}
	return momentOf(v)
}

// TextAsDuration returns the conversion of a text that stands beside a duration.
func TextAsDuration() *Call {
	return converts(textType, durationType, func(v storage.Value) (storage.Value, error) {
		if length, _ := parseDuration(v.Text); !length.IsNull() {
			return length, nil
		}
		return null, fmt.Errorf("%s is not a duration; write it as HH:MM:SS, or as an INTERVAL", describe(v))
	})
}

// fractionDigits returns the most digits of a second that any of the arguments is known to have.
func fractionDigits(args ...Argument) (digits int) {
	for _, arg := range args {
		if text, ok := arg.constantText(); ok {
			_, fraction, _ := strings.Cut(text, ".")
			digits = max(digits, digitRun(fraction))
		} else if arg.Type.Kind == storage.Float {
			digits = microsecondDigits
		} else {
			digits = max(digits, arg.Type.Scale)
		}
	}
	return min(digits, microsecondDigits)
}

// keepsFraction gives a function's time the digits of its arguments.
func keepsFraction(bind binder) binder {
	return func(call *Call, args []Argument) error {
		err := bind(call, args)
		if call.Result.Kind == storage.Time || call.Result.Kind == storage.DateTime {
			call.Result.Scale = fractionDigits(args...)
		}
		return err
	}
}

func spans(a, b storage.Value) (x, y storage.Value, err error) {
	if x, err = spanOf(a); err == nil {
		y, err = spanOf(b)
	}
	return x, y, err
}

var bindTimeDiff = keepsFraction(returns(durationType, func(_ *Env, args []storage.Value) (storage.Value, error) {
	a, b, err := spans(args[0], args[1])
	if err != nil {
		return null, err
	}
	if hasDate(a.Kind) != hasDate(b.Kind) {
		return null, fmt.Errorf("a difference needs two dates or two times, not %s and %s", describe(a), describe(b))
	}
	return durationOfTicks(ticksOf(a) - ticksOf(b))
}))

// addsTime binds addtime, for a sign of 1, or subtime. Text that is no literal
// may spell either a DATETIME or a duration, so its result is text.
func addsTime(sign int64) binder {
	return keepsFraction(func(call *Call, args []Argument) error {
		kind, digits := call.Args[0].Kind, fractionDigits(args...)
		if text, ok := args[0].constantText(); ok {
			spelled, _ := spanOf(value.Text(text))
			kind = spelled.Kind
		}
		result := dateTimeType
		switch kind {
		case storage.Time:
			result = durationType
		case storage.Text:
			result = textType
		}
		call.set(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
			a, b, err := spans(args[0], args[1])
			if err == nil {
				a, err = addDuration(a, b, sign)
			}
			if err == nil && result.Kind == storage.Text {
				a = value.Text(mysqlText(a, storage.Type{Scale: digits}))
			}
			return a, err
		})
		return nil
	})
}

func addDuration(v, length storage.Value, sign int64) (storage.Value, error) {
	ticks := ticksOf(v) + sign*ticksOf(length)
	switch {
	case length.Kind != storage.Time:
		return null, fmt.Errorf("%s is not a duration; write it as HH:MM:SS", describe(length))
	case v.Kind == storage.Time:
		return durationOfTicks(ticks)
	}
	return dateTimeOfTicks(ticks)
}

func dateTimeOfTicks(ticks int64) (storage.Value, error) {
	if day, _ := civil.Split(ticks); day < civil.MinDay || day > civil.MaxDay {
		return null, errDateRange
	}
	return value.DateTime(ticks), nil
}

// field is the count of a unit in a length of time, less any whole cycles.
type field struct{ unit, cycle time.Duration }

func (f field) of(nanos int64) int64 {
	if f.cycle != 0 {
		nanos %= int64(f.cycle)
	}
	return nanos / int64(f.unit)
}

// durationFields are what EXTRACT reads off a duration.
var durationFields = map[string]field{
	"epoch": {unit: time.Second}, "day": {unit: 24 * time.Hour}, "hour": {time.Hour, 24 * time.Hour},
	"minute": {time.Minute, time.Hour}, "second": {time.Second, time.Minute},
	"millisecond": {time.Millisecond, time.Second}, "microsecond": {time.Microsecond, time.Second},
}

func durationPart(_ *Env, args []storage.Value) (storage.Value, error) {
	f, err := named(durationFields, args[0].Text)
	if err != nil {
		return null, err
	}
	return value.Int(f.of(args[1].Int)), nil
}

// durationSeconds is no integer, so that dividing it into hours drops nothing.
func durationSeconds(_ *Env, args []storage.Value) (storage.Value, error) {
	units, places := args[1].Int, 9
	for ; places > 0 && units%10 == 0; places-- {
		units /= 10
	}
	return value.Decimal(decimal.New(units, places)), nil
}

// clockOf returns a duration, or the time of day of a date, in nanoseconds.
func clockOf(v storage.Value) int64 {
	if v.Kind == storage.Time {
		return v.Int
	}
	_, nanos := civil.Split(ticksOf(v))
	return nanos
}

// readsClock binds hour and its like, which drop a duration's sign unless signed.
func readsClock(f field, signed bool) binder {
	read := func(v storage.Value) int64 {
		n := f.of(clockOf(v))
		if signed {
			return n
		}
		return max(n, -n)
	}
	return func(call *Call, _ []Argument) error {
		call.set(intType, func(_ *Env, args []storage.Value) (storage.Value, error) {
			v, err := spanOf(args[0])
			return value.Int(read(v)), err
		})
		if kind := call.Args[0].Kind; kind != storage.Text {
			call.Batch = each1(func(n int64) int64 { return read(storage.Value{Kind: kind, Int: n}) })
		}
		return nil
	}
}

// formatDuration writes a duration with its sign and all its hours.
func (l layout) formatDuration(nanos int64) string {
	sign, whole := "", make(layout, len(l))
	if nanos < 0 {
		sign, nanos = "-", -nanos
	}
	for i, e := range l {
		if whole[i] = e; e.part == hourPart {
			whole[i].part = &part{of: func(time.Time) int64 { return nanos / int64(time.Hour) }}
		}
	}
	return sign + whole.format(timeOf(storage.Time, nanos))
}

// DurationAsSeconds returns the conversion of a duration to a DECIMAL.
func DurationAsSeconds() *Call {
	return converts(durationType, storage.Type{Kind: storage.Decimal, Scale: 9}, func(v storage.Value) (storage.Value, error) {
		return value.Decimal(decimal.New(v.Int, 9)), nil
	})
}

// SecondsAsDuration returns the conversion of a number of seconds, to the nearest microsecond.
func SecondsAsDuration(from storage.Type) *Call {
	return converts(from, durationType, func(v storage.Value) (storage.Value, error) {
		ticks, err := microsecondTicks(v)
		if err != nil {
			return null, errDurationRange
		}
		return durationOfTicks(ticks)
	})
}
