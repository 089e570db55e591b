// Package civil converts between the calendar and the integers that hold
// DATE, TIME and DATETIME values. It knows no time zones.
package civil

import (
	"strconv"
	"time"
)

// The units of a DATETIME, which counts ticks of 100 ns.
const (
	NanosPerTick   = 100
	TicksPerSecond = 10_000_000
	TicksPerDay    = 86_400 * TicksPerSecond
)

// The days of 0001-01-01 and 9999-12-31.
const (
	MinDay = -719_162
	MaxDay = 2_932_896
)

// ClarionEpoch is the day that Clarion counts from, 1800-12-28.
const ClarionEpoch = -61_730

var daysBeforeMonth = [13]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// Day returns the days since 1970-01-01, and false if there is no such date
// in the years 1 to 9999.
func Day(year, month, day int) (int64, bool) {
	if year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	start, end := daysBeforeMonth[month-1], daysBeforeMonth[month]
	if year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		if month > 2 {
			start++
		}
		if month >= 2 {
			end++
		}
	}
	past := uint(year - 1)
	return int64(past*365+past/4-past/100+past/400) + int64(start+day-1) + MinDay, day <= end-start
}

// DateTime returns midnight of a day, in UTC.
func DateTime(day int64) time.Time { return time.Unix(day*86_400, 0).UTC() }

// Split returns the day of a DATETIME and its nanoseconds since midnight.
func Split(ticks int64) (day, nanos int64) {
	day, rest := ticks/TicksPerDay, ticks%TicksPerDay
	if rest < 0 {
		day, rest = day-1, rest+TicksPerDay
	}
	return day, rest * NanosPerTick
}

// TicksTime returns a DATETIME as a time in UTC.
func TicksTime(ticks int64) time.Time {
	return time.Unix(ticks/TicksPerSecond, ticks%TicksPerSecond*NanosPerTick).UTC()
}

// Ticks returns t's wall clock as a DATETIME, and false outside the years 1 to 9999.
func Ticks(t time.Time) (int64, bool) {
	_, offset := t.Zone()
	seconds := t.Unix() + int64(offset)
	ok := seconds >= MinDay*86_400 && seconds < (MaxDay+1)*86_400
	return seconds*TicksPerSecond + int64(t.Nanosecond()/NanosPerTick), ok
}

// AppendDate appends a day as 2006-01-02.
func AppendDate(dst []byte, day int64) []byte {
	year, month, dayOfMonth := DateTime(day).Date()
	y, m, d := uint(year), byte(month), byte(dayOfMonth)
	return append(dst, '0'+byte(y/1000), '0'+byte(y/100%10), '0'+byte(y/10%10), '0'+byte(y%10), '-', '0'+m/10, '0'+m%10, '-', '0'+d/10, '0'+d%10)
}

// AppendTime appends nanoseconds since midnight as 15:04:05. A fraction that
// is not zero follows, with at least places digits and as many as it needs. A
// duration has its sign, and all its hours.
func AppendTime(dst []byte, nanos int64, places int) []byte {
	if nanos < 0 {
		dst, nanos = append(dst, '-'), -nanos
	}
	const hundredHours = int64(100 * time.Hour)
	if nanos >= hundredHours {
		dst, nanos = strconv.AppendInt(dst, nanos/hundredHours, 10), nanos%hundredHours
	}
	seconds, fraction := int(nanos/1e9), int(nanos%1e9)
	dst = appendPair(dst, seconds/3600)
	dst = appendPair(append(dst, ':'), seconds/60%60)
	dst = appendPair(append(dst, ':'), seconds%60)
	if fraction == 0 {
		return dst
	}
	dst = append(dst, '.')
	for ; fraction != 0 || places > 0; places-- {
		dst = append(dst, byte('0'+fraction/1e8))
		fraction = fraction % 1e8 * 10
	}
	return dst
}

// AppendDateTime appends a DATETIME as its date, a space and its time.
func AppendDateTime(dst []byte, ticks int64, places int) []byte {
	day, nanos := Split(ticks)
	return AppendTime(append(AppendDate(dst, day), ' '), nanos, places)
}

func appendPair(dst []byte, n int) []byte { return append(dst, byte('0'+n/10), byte('0'+n%10)) }

// FractionDigits returns how many digits the fraction of a second needs.
func FractionDigits(nanos int64) int {
	digits := 0
	for fraction := nanos % 1e9; fraction != 0; fraction = fraction % 1e8 * 10 {
		digits++
	}
	return digits
}
