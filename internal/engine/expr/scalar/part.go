package scalar

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// timeOf returns a DATE, TIME or DATETIME as a time in UTC. A TIME falls on 1970-01-01.
func timeOf(kind storage.Kind, n int64) time.Time {
	switch kind {
	case storage.Date:
		return civil.DateTime(n)
	case storage.Time:
		return time.Unix(0, n).UTC()
	}
	return civil.TicksTime(n)
}

// fromTime returns the wall clock of t as a value of that kind, or NULL outside the years 1 to 9999.
func fromTime(kind storage.Kind, t time.Time) storage.Value {
	ticks, ok := civil.Ticks(t)
	switch day, nanos := civil.Split(ticks); {
	case !ok:
		return null
	case kind == storage.Date:
		return value.Date(day)
	case kind == storage.Time:
		return value.Time(nanos + int64(t.Nanosecond()%civil.NanosPerTick))
	}
	return value.DateTime(ticks)
}

// momentOf makes a text the DATETIME or the TIME that it spells.
func momentOf(v storage.Value) (storage.Value, error) {
	if v.Kind != storage.Text {
		return v, nil
	}
	if s, ok := parseStamp(v.Text); ok && !s.hasDate {
		return value.Time(s.nanos), nil
	}
	return Coerce(v, dateTimeType)
}

// part is a number that can be read off a date or a time.
type part struct {
	of        func(time.Time) int64
	needsDate bool
}

func calendarPart(of func(time.Time) int) *part {
	return &part{of: func(t time.Time) int64 { return int64(of(t)) }, needsDate: true}
}

func clockPart(of func(time.Time) int) *part { return &part{of: calendarPart(of).of} }

// daysBefore1970 counts from the year 0, as MySQL's to_days does.
const daysBefore1970 = 719_528

var (
	yearPart            = calendarPart(time.Time.Year)
	shortYearPart       = calendarPart(func(t time.Time) int { return t.Year() % 100 })
	quarterPart         = calendarPart(func(t time.Time) int { return (int(t.Month()) + 2) / 3 })
	monthPart           = calendarPart(func(t time.Time) int { return int(t.Month()) })
	dayPart             = calendarPart(time.Time.Day)
	dayOfYearPart       = calendarPart(time.Time.YearDay)
	sundayIs0Part       = calendarPart(func(t time.Time) int { return int(t.Weekday()) })
	sundayIs1Part       = calendarPart(func(t time.Time) int { return int(t.Weekday()) + 1 })
	mondayIs0Part       = calendarPart(func(t time.Time) int { return daysSince(time.Monday, t) })
	mondayIs1Part       = calendarPart(func(t time.Time) int { return daysSince(time.Monday, t) + 1 })
	isoWeekPart         = weekPart(3)
	calendarWeekPart    = calendarPart(func(t time.Time) int { return (t.YearDay() + 12 - int(t.Weekday())) / 7 })
	sundayWeekPart      = weekPart(0)
	mondayWeekPart      = weekPart(1)
	wholeSundayWeekPart = weekPart(2)
	sundayYearPart      = weekYearPart(2)
	isoYearPart         = weekYearPart(3)
	dayNumberPart       = calendarPart(func(t time.Time) int { return int(fromTime(storage.Date, t).Int) + daysBefore1970 })
	hourPart            = clockPart(time.Time.Hour)
	hour12Part          = clockPart(func(t time.Time) int { return (t.Hour()+11)%12 + 1 })
	afternoonPart       = clockPart(func(t time.Time) int { return t.Hour() / 12 })
	minutePart          = clockPart(time.Time.Minute)
	secondPart          = clockPart(time.Time.Second)
	millisecondPart     = clockPart(func(t time.Time) int { return t.Nanosecond() / 1e6 })
	microsecondPart     = clockPart(func(t time.Time) int { return t.Nanosecond() / 1e3 })
	secondOfDayPart     = clockPart(func(t time.Time) int { return (t.Hour()*60+t.Minute())*60 + t.Second() })
	epochPart           = &part{of: time.Time.Unix}
)

var partsByName = map[string]*part{
	"century":    calendarPart(func(t time.Time) int { return (t.Year() + 99) / 100 }),
	"decade":     calendarPart(func(t time.Time) int { return t.Year() / 10 }),
	"year_month": calendarPart(func(t time.Time) int { return t.Year()*100 + int(t.Month()) }),
	"year":       yearPart, "isoyear": isoYearPart, "quarter": quarterPart, "month": monthPart, "week": isoWeekPart,
	"day": dayPart, "doy": dayOfYearPart, "dow": sundayIs0Part, "isodow": mondayIs1Part,
	"hour": hourPart, "minute": minutePart, "second": secondPart,
	"millisecond": millisecondPart, "microsecond": microsecondPart, "epoch": epochPart,
}

func daysSince(day time.Weekday, t time.Time) int { return int(t.Weekday()-day+7) % 7 }

// week returns the week of t in one of MySQL's eight modes, and the year it
// belongs to. Bit 0 starts weeks on Monday, and bit 1 replaces week 0 with the
// neighbouring year's.
func week(t time.Time, mode int64) (year, number int) {
	deciding := t.AddDate(0, 0, -daysSince(time.Weekday(mode&1), t)) // The week belongs to this day's year.
	if mode&1 != mode>>2&1 {                                         // Week 1 is the first with four days in the year.
		deciding = deciding.AddDate(0, 0, 3)
	}
	if mode&2 != 0 {
		return deciding.Year(), (deciding.YearDay() + 6) / 7
	}
	dayOfYear := t.YearDay() + int(deciding.Sub(t)/(24*time.Hour))
	return t.Year(), (dayOfYear + 6) / 7
}

func weekPart(mode int64) *part {
	return calendarPart(func(t time.Time) int { _, number := week(t, mode); return number })
}

func weekYearPart(mode int64) *part {
	return calendarPart(func(t time.Time) int { year, _ := week(t, mode); return year })
}

func weekOf(_ *Env, args []storage.Value) (storage.Value, error) {
	_, number := week(timeOf(args[0].Kind, args[0].Int), optionalInt(args, 1, 0))
	return value.Int(number), nil
}

func yearWeekOf(_ *Env, args []storage.Value) (storage.Value, error) {
	year, number := week(timeOf(args[0].Kind, args[0].Int), optionalInt(args, 1, 0)|2)
	return value.Int(year*100 + number), nil
}

func (p *part) read(v storage.Value) (storage.Value, error) {
	v, err := momentOf(v)
	if err != nil {
		return null, err
	}
	if p.needsDate && v.Kind == storage.Time {
		return null, errNoDate(v)
	}
	return value.Int(p.of(timeOf(v.Kind, v.Int))), nil
}

func errNoDate(v storage.Value) error { return fmt.Errorf("the TIME %s has no date", describe(v)) }

// bind binds a function that reads the part off its last argument.
func (p *part) bind(call *Call, _ []Argument) error {
	last := len(call.Args) - 1
	call.set(intType, func(_ *Env, args []storage.Value) (storage.Value, error) { return p.read(args[last]) })
	if kind := call.Args[last].Kind; hasDate(kind) || kind == storage.Time && !p.needsDate {
		each := each1(func(n int64) int64 { return p.of(timeOf(kind, n)) })
		call.Batch = func(args []*storage.Vector, out *storage.Vector) bool { return each(args[last:], out) }
	}
	return nil
}

func bindDatePart(call *Call, args []Argument) error {
	if value.IsDuration(call.Args[1]) {
		if name, _ := args[0].constantText(); strings.EqualFold(name, "epoch") {
			return returns(storage.Type{Kind: storage.Decimal, Scale: storage.VaryingScale}, durationSeconds)(call, args)
		}
		return returns(intType, durationPart)(call, args)
	}
	if name, ok := args[0].constantText(); ok {
		p, err := named(partsByName, name)
		if err != nil {
			return err
		}
		return p.bind(call, args)
	}
	call.set(intType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		p, err := named(partsByName, args[0].Text)
		if err != nil {
			return null, err
		}
		return p.read(args[1])
	})
	return nil
}

// named finds a unit or a part by its name, in any letter case, singular or plural.
func named[T any](table map[string]T, name string) (T, error) {
	found, ok := table[strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(name), "sql_tsi_"), "s")]
	if !ok {
		return found, errs.New(errs.Unsupported, "the unit %s is not one of %s",
			describe(value.Text(name)), strings.Join(slices.Sorted(maps.Keys(table)), ", "))
	}
	return found, nil
}

// names binds a function that names a part of a date.
func names(name func(time.Time) string) binder {
	return func(call *Call, args []Argument) error {
		kind := call.Args[0].Kind
		return maps1(textType, func(n int64) string { return name(timeOf(kind, n)) })(call, args)
	}
}

func dayName(t time.Time) string   { return t.Weekday().String() }
func monthName(t time.Time) string { return t.Month().String() }
