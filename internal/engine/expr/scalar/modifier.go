package scalar

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// Julian days in milliseconds, which is how SQLite counts.
const (
	millisPerDay    = 86_400_000
	unixEpochMillis = 210_866_760_000_000
	lastMillis      = 464_269_060_799_999 // the end of the year 9999
)

// reckoning is a time value of SQLite's date functions on its way through the modifiers.
type reckoning struct {
	time  time.Time // in UTC
	valid bool

	number   float64 // the value, which the first modifier may read another way
	isNumber bool
	modified bool

	overflow       int  // days by which the last step of months ran past the month's end
	subsecond      bool // the result keeps its milliseconds
	isUTC, isLocal bool // a change to that zone has nothing to do
}

// reckon reads a time value and applies the modifiers after it. No value is now.
func reckon(env *Env, args []storage.Value) reckoning {
	r := reckoning{time: env.Now.UTC(), valid: true, isUTC: true}
	if len(args) == 0 {
		return r
	}
	r.start(args[0])
	for _, modifier := range args[1:] {
		if !r.modify(strings.ToLower(modifier.Text), env.Now.Location()) {
			return reckoning{}
		}
		r.isNumber, r.modified = false, true
	}
	millis := r.julianMillis()
	r.valid = r.valid && 0 <= millis && millis <= lastMillis
	return r
}

func (r *reckoning) julianMillis() int64 { return r.time.UnixMilli() + unixEpochMillis }

func (r *reckoning) start(v storage.Value) {
	const year2000 = 10_957 // the day of a time that has none
	if v.Kind == storage.Text && strings.EqualFold(v.Text, "now") {
		return
	}
	r.isUTC = false
	switch v.Kind {
	case storage.Date, storage.DateTime:
		r.time = timeOf(v.Kind, v.Int)
	case storage.Time:
		r.time = civil.DateTime(year2000).Add(time.Duration(v.Int))
	default:
		if s, ok := parseStamp(v.Text); ok && digitRun(v.Text) < len(v.Text) {
			if !s.hasDate {
				s.day = year2000
			}
			r.time, r.isUTC = civil.TicksTime(s.ticks()), s.shifted
			return
		}
		number, err := Coerce(v, floatType)
		if r.valid, r.isNumber, r.number = false, err == nil, number.Float; r.isNumber {
			r.setJulian(r.number * millisPerDay)
		}
	}
}

func (r *reckoning) setJulian(millis float64) {
	if r.valid = 0 <= millis && millis <= lastMillis; r.valid {
		r.time = time.UnixMilli(int64(millis+0.5) - unixEpochMillis).UTC()
	}
}

// modify applies one modifier, and returns false if the result is NULL.
func (r *reckoning) modify(modifier string, zone *time.Location) bool {
	overflow := r.overflow
	r.overflow = 0
	switch modifier {
	case "unixepoch", "auto", "julianday":
		if r.isNumber && (modifier == "unixepoch" || modifier == "auto" && !r.valid) {
			r.setJulian(r.number*1000 + unixEpochMillis)
		}
		return r.valid && (r.isNumber || modifier == "auto" && !r.modified)
	case "start of day":
		r.time = dayUnit.start(r.time)
	case "start of month":
		r.time = dayUnit.start(r.time).AddDate(0, 0, 1-r.time.Day())
	case "start of year":
		r.time = dayUnit.start(r.time).AddDate(0, 0, 1-r.time.YearDay())
	case "localtime":
		if !r.isLocal {
			r.time, r.isLocal, r.isUTC = fromWallClock(r.time.In(zone), time.UTC), true, false
		}
	case "utc":
		if !r.isUTC {
			r.time, r.isLocal, r.isUTC = fromWallClock(r.time, zone).UTC(), false, true
		}
	case "subsec", "subsecond":
		r.subsecond = true
	case "floor":
		r.time = r.time.AddDate(0, 0, -overflow)
	case "ceiling":
	default:
		return r.valid && (r.toWeekday(modifier) || r.shiftByUnits(modifier) || r.shiftByClock(modifier))
	}
	return r.valid
}

func (r *reckoning) toWeekday(modifier string) bool {
	text, found := strings.CutPrefix(modifier, "weekday ")
	day, err := strconv.Atoi(trimSpace(text))
	if !found || err != nil || day < 0 || day > 6 {
		return false
	}
	r.time = r.time.AddDate(0, 0, (7-daysSince(time.Weekday(day), r.time))%7)
	return true
}

// unitMillis gives a fraction of a month or a year the length that SQLite does.
var unitMillis = map[string]float64{
	"second": 1000, "minute": 60_000, "hour": 3_600_000,
	"day": millisPerDay, "month": 30 * millisPerDay, "year": 365 * millisPerDay,
}

// shiftByUnits applies a modifier such as "-1.5 days".
func (r *reckoning) shiftByUnits(modifier string) bool {
	text, name, _ := strings.Cut(modifier, " ")
	name = strings.TrimSuffix(strings.TrimLeft(name, " "), "s")
	amount, err := strconv.ParseFloat(text, 64)
	millis, known := unitMillis[name]
	if !known || err != nil || numberLength(text) < len(text) || math.Abs(amount*millis) > lastMillis {
		return false
	}
	if months := unitsByName[name].months; months != 0 {
		r.shiftMonths(int(amount) * int(months))
		amount -= math.Trunc(amount)
	}
	whole := int64(math.Round(amount * millis))
	r.time = r.time.AddDate(0, 0, int(whole/millisPerDay)).Add(time.Duration(whole%millisPerDay) * time.Millisecond)
	return max(r.time.Year(), -r.time.Year()) < 100_000
}

// shiftMonths lets a day that the month lacks run on into the next.
func (r *reckoning) shiftMonths(months int) {
	day := r.time.Day()
	if r.time = r.time.AddDate(0, months, 0); r.time.Day() != day {
		r.overflow = r.time.Day()
	}
}

// shiftByClock applies ±HH:MM[:SS[.SSS]] or ±YYYY-MM-DD[ HH:MM…].
func (r *reckoning) shiftByClock(modifier string) bool {
	in, sign := scanner{rest: modifier}, 1
	if in.accept("-") {
		sign = -1
	}
	if signed := sign < 0 || in.accept("+"); signed && digitRun(in.rest) == 4 {
		years := in.number(4, 4)
		in.require(in.accept("-"))
		months := in.number(2, 2)
		in.require(in.accept("-"))
		days := in.number(2, 2)
		in.require(months < 12 && days < 31)
		r.shiftMonths(sign * (12*years + months))
		if r.time = r.time.AddDate(0, 0, sign*days); !in.spaces() {
			return !in.failed && in.rest == ""
		}
	}
	r.time = r.time.Add(time.Duration(int64(sign) * in.clock()))
	return !in.failed && in.rest == ""
}

// reckons binds one of SQLite's date functions, which give NULL for what they cannot read.
func reckons(result storage.Type, f func(reckoning) storage.Value) binder {
	return func(call *Call, args []Argument) error {
		call.set(result, func(env *Env, args []storage.Value) (storage.Value, error) {
			if r := reckon(env, args); r.valid {
				return f(r), nil
			}
			return null, nil
		})
		return checkReckoning(args)
	}
}

// reckonsAs binds date, time or datetime.
func reckonsAs(result storage.Type) binder {
	return reckons(result, func(r reckoning) storage.Value {
		if r.subsecond {
			return fromTime(result.Kind, r.time.Truncate(time.Millisecond))
		}
		return fromTime(result.Kind, r.time.Truncate(time.Second))
	})
}

func julianDay(t time.Time) float64 { return float64(t.UnixMilli()+unixEpochMillis) / millisPerDay }

var bindJulianDay = reckons(floatType, func(r reckoning) storage.Value { return value.Float(julianDay(r.time)) })

func bindUnixEpoch(call *Call, args []Argument) error {
	for _, arg := range args {
		if text, _ := arg.constantText(); strings.HasPrefix(strings.ToLower(text), "subsec") {
			return reckons(floatType, func(r reckoning) storage.Value { return value.Float(float64(r.time.UnixMilli()) / 1000) })(call, args)
		}
	}
	return reckons(intType, func(r reckoning) storage.Value { return value.Int(r.time.Unix()) })(call, args)
}

func bindStrftime(call *Call, args []Argument) error {
	if format, _ := args[len(args)-1].constantText(); len(args) == 2 && strings.Contains(format, "%") {
		return errors.New("the format comes first")
	}
	return cmp.Or(checkReckoning(args[1:]), formatsReckoning(call, args))
}

var formatsReckoning = compiles(textType, textAt(0), refusesPicture(strftimeLayout), func(l layout, env *Env, args []storage.Value) (storage.Value, error) {
	if r := reckon(env, args[1:]); r.valid && r.time.Year() > 0 {
		return value.Text(l.format(r.time)), nil
	}
	return null, nil
})

func bindDate(call *Call, args []Argument) error {
	if len(args) == 1 && hasDate(args[0].Type.Kind) {
		call.Batch = func(args []*storage.Vector, out *storage.Vector) bool { return DaysOf(args[0], out) }
	}
	return reckonsAs(dateType)(call, args)
}
