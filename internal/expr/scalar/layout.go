package scalar

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/civil"
	"github.com/pldata-go/pldata/storage"
)

// layout is a compiled format of dates and times, whichever dialect wrote it.
type layout []element

// element is literal text, or a part as a number or a name.
type element struct {
	literal string
	part    *part
	width   int                    // the digits of a number, or the letters that a name is padded to
	pad     byte                   // '0', ' ' or none
	names   []string               // indexed by the part
	custom  func(time.Time) string // replaces all of the above but part
}

func (l layout) format(t time.Time) string {
	out := make([]byte, 0, 48)
	for _, e := range l {
		switch {
		case e.custom != nil:
			out = append(out, e.custom(t)...)
		case e.part == nil:
			out = append(out, e.literal...)
		case e.names != nil:
			name := e.names[e.part.of(t)]
			out = e.appendPadding(append(out, name...), len(name))
		default:
			var room [20]byte
			digits := strconv.AppendInt(room[:0], e.part.of(t), 10)
			out = append(e.appendPadding(out, len(digits)), digits...)
		}
	}
	return string(out)
}

func (e element) appendPadding(out []byte, length int) []byte {
	for ; length < e.width && e.pad != 0; length++ {
		out = append(out, e.pad)
	}
	return out
}

// kind returns the kind of value that has just the layout's parts.
func (l layout) kind() storage.Kind {
	var date, clock bool
	for _, e := range l {
		if e.part != nil {
			date, clock = date || e.part.needsDate, clock || !e.part.needsDate
		}
	}
	switch {
	case date && clock:
		return storage.DateTime
	case date:
		return storage.Date
	}
	return storage.Time
}

// formats binds a function that writes its first argument in the layout of its second.
func formats(compile func(string) (layout, error)) binder {
	return withLayout(textType, compile, func(l layout, args []storage.Value) (storage.Value, error) {
		v, err := momentOf(args[0])
		if err != nil {
			return null, err
		}
		if v.Kind == storage.Time && l.kind() != storage.Time {
			return null, errNoDate(v)
		}
		return textValue(l.format(timeOf(v.Kind, v.Int))), nil
	})
}

func withLayout(result storage.Type, compile func(string) (layout, error), f func(layout, []storage.Value) (storage.Value, error)) binder {
	return func(call *Call, _ []Argument) error {
		call.Result = result
		call.New = func() Func {
			layouts := memo[string, layout]{compile: compile}
			return func(_ *Env, args []storage.Value) (storage.Value, error) {
				l, err := layouts.get(args[1].Text)
				if err != nil {
					return null, err
				}
				return f(l, args)
			}
		}
		return nil
	}
}

// bindStrToDate takes its type from a literal format. Text that does not fit gives NULL, as in MySQL.
func bindStrToDate(call *Call, args []Argument) error {
	result := dateTimeType
	if format, ok := args[1].constantText(); ok {
		l, err := mysqlLayout(format)
		if err != nil {
			return err
		}
		result.Kind = l.kind()
	}
	return withLayout(result, mysqlLayout, func(l layout, args []storage.Value) (storage.Value, error) {
		return l.parse(args[0].Text, result.Kind)
	})(call, args)
}

// parsesAs binds to_date or to_timestamp. Text that does not fit is an error, as in PostgreSQL.
func parsesAs(result storage.Type) binder {
	return withLayout(result, postgresLayout, func(l layout, args []storage.Value) (storage.Value, error) {
		v, err := l.parse(args[0].Text, result.Kind)
		if err == nil && v.IsNull() {
			err = fmt.Errorf("%s is no date of the form %s", describe(args[0]), describe(args[1]))
		}
		return v, err
	})
}

// parse returns NULL if text does not fit. A missing month or day is the first.
func (l layout) parse(text string, kind storage.Kind) (storage.Value, error) {
	in, read := scanner{rest: trimSpace(text)}, map[*part]int{monthPart: 1, dayPart: 1}
	for _, e := range l {
		in.spaces()
		switch {
		case e.part == nil:
			for word := range strings.FieldsSeq(e.literal) {
				in.spaces()
				in.require(in.accept(word))
			}
		case !readableParts[e.part]:
			return null, fmt.Errorf("cannot read %s: weeks and quarters in a format don't settle a date", describe(textValue(text)))
		case e.names != nil:
			read[e.part] = in.name(e.names)
		case e.part == millisecondPart, e.part == microsecondPart:
			read[microsecondPart] = in.fraction() / 1000
		default:
			before := len(in.rest)
			n := in.number(1, e.width)
			if e.part == shortYearPart || e.part == yearPart && before-len(in.rest) <= 2 {
				read[yearPart] = 1970 + (n+30)%100
			} else {
				read[e.part] = n
			}
			if e.custom != nil {
				in.name([]string{"st", "nd", "rd", "th"})
			}
		}
	}
	s, ok := assemble(read, kind)
	if !ok || in.failed || in.rest != "" {
		return null, nil
	}
	return fromTime(kind, civil.TicksTime(s.ticks())), nil
}

var readableParts = map[*part]bool{
	yearPart: true, shortYearPart: true, monthPart: true, dayPart: true, dayOfYearPart: true, sundayIs0Part: true,
	hourPart: true, hour12Part: true, afternoonPart: true, minutePart: true, secondPart: true,
	millisecondPart: true, microsecondPart: true,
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
	s.day, ok = civil.Day(read[yearPart], read[monthPart], read[dayPart])
	if n, found := read[dayOfYearPart]; found && ok {
		s.day, _ = civil.Day(read[yearPart], 1, 1)
		s.day += int64(n - 1)
		ok = civil.DateTime(s.day).Year() == read[yearPart]
	}
	return s, ok
}

// name reads one of the names, in any letter case, and returns its index.
func (in *scanner) name(names []string) int {
	for i, name := range names {
		if name != "" && len(name) <= len(in.rest) && strings.EqualFold(in.rest[:len(name)], name) {
			in.rest = in.rest[len(name):]
			return i
		}
	}
	in.failed = true
	return 0
}
