package scalar

import (
	"fmt"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// lastUnixTime ends the instants that MySQL 8 knows, in the year 3001.
const lastUnixTime = 32_536_771_199

// instantOf reads a date in a zone, unless it is text with an offset of its own.
func instantOf(v storage.Value, zone *time.Location) (time.Time, error) {
	if v.Kind == storage.Text {
		if s, _ := parseStamp(v.Text); s.hasZone {
			zone = time.UTC
		}
	}
	v, err := Coerce(v, dateTimeType)
	return fromWallClock(timeOf(v.Kind, v.Int), zone), err
}

// ZoneNamed returns nil for a name that is no zone, and time.Local for SYSTEM.
func ZoneNamed(name string) (*time.Location, error) {
	const longestName = 255
	if len(name) > longestName {
		return nil, nil
	}
	if signLength(name) == 1 {
		in := scanner{rest: name[1:]}
		hours := in.number(1, 2)
		in.require(in.accept(":"))
		minutes := in.number(1, 2)
		seconds := (hours*60 + minutes) * 60
		if name[0] == '-' {
			seconds = -seconds
		}
		if in.failed || in.rest != "" || minutes > 59 || seconds <= -14*3600 || seconds > 14*3600 {
			return nil, nil
		}
		return time.FixedZone(name, seconds), nil
	}
	if strings.EqualFold(name, "SYSTEM") {
		return time.Local, nil
	}
	for _, spelling := range []string{name, strings.ToUpper(name), initCap(name)} {
		if zone, err := time.LoadLocation(spelling); err == nil && name != "" {
			return zone, nil
		}
	}
	if _, err := time.LoadLocation("Europe/London"); err != nil {
		return nil, fmt.Errorf("cannot look up the zone %s, as this system lists none; import time/tzdata, or write an offset such as '+02:00'",
			describe(value.Text(name)))
	}
	return nil, nil
}

var bindConvertZone = keepsFraction(compiles(dateTimeType,
	func(args []storage.Value) [2]string { return [2]string{args[1].Text, args[2].Text} },
	func(names [2]string) (zones [2]*time.Location, err error) {
		if zones[0], err = ZoneNamed(names[0]); err == nil {
			zones[1], err = ZoneNamed(names[1])
		}
		return zones, err
	},
	func(zones [2]*time.Location, _ *Env, args []storage.Value) (storage.Value, error) {
		if zones[0] == nil || zones[1] == nil {
			return null, nil
		}
		t, err := instantOf(args[0], zones[0])
		return fromTime(storage.DateTime, t.In(zones[1])), err
	}))

// withinUnixTime has convert_tz leave alone the dates that MySQL cannot convert.
func withinUnixTime(bind binder) binder {
	return wraps(bind, func(convert Func, env *Env, args []storage.Value) (storage.Value, error) {
		t, err := instantOf(args[0], time.UTC)
		if err != nil || 0 < t.Unix() && t.Unix() <= lastUnixTime {
			return convert(env, args)
		}
		if known, err := convert(env, []storage.Value{value.DateTime(0), args[1], args[2]}); known.IsNull() {
			return null, err // A zone is wrong.
		}
		return fromTime(storage.DateTime, t), nil
	})
}
