package scalar

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// reading is a way to read text by a layout.
type reading struct {
	compile func(string) (layout, error)

	// mysql lets the text run on or stop early, and takes no date that lacks a part.
	mysql bool
}

var (
	exactReading = reading{compile: refusesPicture(mysqlLayout)}
	mysqlReading = reading{compile: mysqlLayout, mysql: true}
)

// bindStrToDate takes its type from a literal format. Text that does not fit gives NULL, as in MySQL.
func bindStrToDate(r reading) binder {
	return func(call *Call, args []Argument) error {
		result := dateTimeType
		if format, ok := args[1].constantText(); ok {
			l, err := r.compile(format)
			if err != nil {
				return err
			}
			if result.Kind = l.kind(); r.mysql && l.has(microsecondPart) {
				result.Scale = microsecondDigits
			}
		}
		return compiles(result, textAt(1), r.compile, func(l layout, _ *Env, args []storage.Value) (storage.Value, error) {
			if r.mysql && l.has(afternoonPart) && !l.has(hour12Part) {
				return null, nil
			}
			return l.parse(args[0].Text, result.Kind, r.mysql)
		})(call, args)
	}
}

func (l layout) has(p *part) bool {
	return slices.ContainsFunc(l, func(e element) bool { return e.part == p })
}

// parsesAs binds to_date or to_timestamp. Text that does not fit is an error, as in PostgreSQL.
func parsesAs(result storage.Type) binder {
	return compiles(result, textAt(1), postgresLayout, func(l layout, _ *Env, args []storage.Value) (storage.Value, error) {
		v, err := l.parse(args[0].Text, result.Kind, false)
		if err == nil && v.IsNull() {
			err = fmt.Errorf("%s is no date of the form %s", describe(args[0]), describe(args[1]))
		}
		return v, err
	})
}

// parse returns NULL if text does not fit. A missing month or day is the first.
func (l layout) parse(text string, kind storage.Kind, mysql bool) (storage.Value, error) {
	in, read := scanner{rest: trimSpace(text)}, map[*part]int{}
	if !mysql {
		read[monthPart], read[dayPart] = 1, 1
	}
	for _, e := range l {
		in.spaces()
		switch {
		case mysql && in.rest == "":
		case e.skips != nil:
			in.rest = strings.TrimLeftFunc(in.rest, e.skips)
		case e.part == nil:
			for word := range strings.FieldsSeq(e.literal) {
				in.spaces()
				in.require(in.accept(word))
			}
		case !readableParts[e.part]:
			return null, fmt.Errorf("cannot read %s: a quarter or this kind of week does not settle a date", describe(value.Text(text)))
		case e.names != nil && mysql && e.part != afternoonPart:
			read[e.part] = in.abbreviation(e.names)
		case e.names != nil:
			read[e.part] = in.name(e.names)
		case e.part == millisecondPart, e.part == microsecondPart:
			read[microsecondPart] = in.fraction() / 1000
		default:
			before := len(in.rest)
			n := in.number(1, e.width)
			if e.part == shortYearPart || e.part == yearPart && before-len(in.rest) <= 2 {
				read[yearPart] = fullYear(n)
			} else {
				read[e.part] = n
			}
			if e.ordinal {
				in.name(ordinalSuffixes)
			}
		}
	}
	if !mysql && !l.has(sundayIs0Part) && slices.ContainsFunc(weekNumberings, func(w weekNumbering) bool { return l.has(w.week) }) {
		return null, fmt.Errorf("cannot read %s: weeks settle a date only with the name of a day", describe(value.Text(text)))
	}
	s, ok := assemble(read, kind)
	if !ok || in.failed || in.rest != "" && !mysql {
		return null, nil
	}
	return fromTime(kind, civil.TicksTime(s.ticks())), nil
}

var readableParts = map[*part]bool{
	yearPart: true, shortYearPart: true, monthPart: true, dayPart: true, dayOfYearPart: true, sundayIs0Part: true,
	hourPart: true, hour12Part: true, afternoonPart: true, minutePart: true, secondPart: true,
	millisecondPart: true, microsecondPart: true,
	sundayWeekPart: true, mondayWeekPart: true, wholeSundayWeekPart: true, sundayYearPart: true, isoWeekPart: true, isoYearPart: true,
}

// assemble makes a stamp of the parts that were read, if they are one.
func assemble(read map[*part]int, kind storage.Kind) (s stamp, ok bool) {
	hour := read[hourPart]
	if onDial, found := read[hour12Part]; found {
		if onDial < 1 || onDial > 12 {
			return s, false
		}
		hour = onDial % 12
	}
	if hour < 12 {
		hour += 12 * read[afternoonPart]
	}
	s.nanos, ok = timeOfDay(int64(hour), int64(read[minutePart]), int64(read[secondPart]))
	if s.nanos += int64(read[microsecondPart]) * 1000; !ok || kind == storage.Time {
		return s, ok
	}
	for _, numbering := range weekNumberings {
		if _, found := read[numbering.week]; found {
			s.day, ok = numbering.day(read)
			return s, ok
		}
	}
	if n, found := read[dayOfYearPart]; found {
		s.day, ok = civil.Day(read[yearPart], 1, 1)
		s.day += int64(n - 1)
		return s, ok && civil.DateTime(s.day).Year() == read[yearPart]
	}
	s.day, ok = civil.Day(read[yearPart], read[monthPart], read[dayPart])
	return s, ok
}

// weekNumbering is a week's number with the year that goes with it. Its week 1
// starts on firstDay, and holds the day decidingDay of January.
type weekNumbering struct {
	week, year  *part
	firstDay    time.Weekday
	decidingDay int
}

var weekNumberings = []weekNumbering{
	{sundayWeekPart, yearPart, time.Sunday, 7}, {wholeSundayWeekPart, sundayYearPart, time.Sunday, 7},
	{mondayWeekPart, yearPart, time.Monday, 4}, {isoWeekPart, isoYearPart, time.Monday, 4},
}

// day returns the day that a year, a week and a day of the week settle.
func (w weekNumbering) day(read map[*part]int) (int64, bool) {
	deciding, ok := civil.Day(read[w.year], 1, w.decidingDay)
	weekday, found := read[sundayIs0Part]
	week := read[w.week]
	days := 7*(week-1) + (weekday-int(w.firstDay)+7)%7 - daysSince(w.firstDay, civil.DateTime(deciding))
	return deciding + int64(days), ok && found && weekday < 7 && week <= 53 && (week > 0 || w.year == yearPart)
}

// abbreviation reads a word that starts just one of the names, and returns its index.
func (in *scanner) abbreviation(names []string) (index int) {
	rest := strings.TrimLeftFunc(in.rest, unicode.IsLetter)
	word, matches := in.rest[:len(in.rest)-len(rest)], 0
	for i, name := range names {
		if _, found := cutCode(name, word); found {
			index, matches = i, matches+1
		}
	}
	in.rest = rest
	in.require(matches == 1)
	return index
}

// name reads one of the names, in any letter case, and returns its index.
func (in *scanner) name(names []string) int {
	for i, name := range names {
		if rest, found := cutCode(in.rest, name); found && name != "" {
			in.rest = rest
			return i
		}
	}
	in.failed = true
	return 0
}
