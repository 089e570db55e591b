package scalar

import (
	"fmt"
	"math"
	"time"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// now binds a reading of the statement's clock. Its argument, if it has one,
// is the digits of a second's fraction to keep.
func now(result storage.Type, inZone func(time.Time) time.Time) binder {
	var read Func = func(env *Env, args []storage.Value) (storage.Value, error) { //nolint:unparam // It is a Func.
		step := time.Second
		if len(args) > 0 {
			step /= time.Duration(math.Pow10(int(min(max(args[0].Int, 0), 7))))
		}
		return fromTime(result.Kind, inZone(env.Now.Truncate(step))), nil
	}
	return func(call *Call, args []Argument) error {
		if call.set(result, read); len(args) > 0 && args[0].Constant != nil {
			call.Result.Scale = int(min(max(args[0].Constant.Int, 0), 7))
		}
		return nil
	}
}

func local(t time.Time) time.Time { return t }

// fromWallClock returns the instant at which the clocks of a zone show t.
func fromWallClock(t time.Time, zone *time.Location) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
}

func unixTimestamp(env *Env, args []storage.Value) (storage.Value, error) {
	if len(args) == 0 {
		return value.Int(env.Now.Unix()), nil
	}
	t, err := instantOf(args[0], env.Now.Location())
	return value.Int(t.Unix()), err
}

func fromUnixTime(env *Env, args []storage.Value) (storage.Value, error) {
	ticks, err := secondUnit.times(args[0])
	if err != nil {
		return null, err
	}
	return fromTime(storage.DateTime, civil.TicksTime(ticks).In(env.Now.Location())), nil
}

// dayAfter returns the day n after a base, and false unless n is positive and the day in the calendar.
func dayAfter(base, n int64) (int64, bool) {
	return base + n, n > 0 && n <= civil.MaxDay-base && base+n >= civil.MinDay
}

func clarionDate(n int64) (int64, bool) { return dayAfter(civil.ClarionEpoch, n) }
func clarionTime(n int64) (int64, bool) { return (n - 1) * 1e7, 0 < n && n <= 24*3600*100 }
func fromDays(n int64) (int64, bool)    { return dayAfter(-daysBefore1970, n) }

// small keeps a number that is out of range so, where int has 32 bits.
func small(v storage.Value) int { return int(min(max(v.Int, -1), 10_000)) }

func fromDayOfYear(_ *Env, args []storage.Value) (storage.Value, error) {
	newYear, isYear := civil.Day(small(args[0]), 1, 1)
	if day, ok := dayAfter(newYear-1, args[1].Int); ok && isYear {
		return value.Date(day), nil
	}
	return null, nil
}

func makeDate(_ *Env, args []storage.Value) (storage.Value, error) {
	day, ok := civil.Day(small(args[0]), small(args[1]), small(args[2]))
	if !ok {
		return null, fmt.Errorf("there is no date with the year %d, month %d and day %d", args[0].Int, args[1].Int, args[2].Int)
	}
	return value.Date(day), nil
}

func makeTime(_ *Env, args []storage.Value) (storage.Value, error) {
	nanos, ok := timeOfDay(args[0].Int, args[1].Int, 0)
	ticks, err := secondUnit.times(args[2])
	if !ok || err != nil || ticks < 0 || ticks >= 60*civil.TicksPerSecond {
		return null, fmt.Errorf("there is no time with the hour %d, minute %d and second %s", args[0].Int, args[1].Int, describe(args[2]))
	}
	return value.Time(nanos + ticks*civil.NanosPerTick), nil
}

func makeTimestamp(env *Env, args []storage.Value) (storage.Value, error) {
	date, err := makeDate(env, args[:3])
	if err != nil {
		return null, err
	}
	clock, err := makeTime(env, args[3:])
	return value.DateTime(ticksOf(date) + ticksOf(clock)), err
}

// combine puts a date and a time together, since Clarion files keep them apart.
func combine(_ *Env, args []storage.Value) (storage.Value, error) {
	ticks := ticksOf(args[0])
	if len(args) > 1 {
		clock, err := spanOf(args[1])
		if err != nil {
			return null, err
		}
		ticks += clockOf(clock) / civil.NanosPerTick
	}
	return dateTimeOfTicks(ticks)
}

func secondsToTime(_ *Env, args []storage.Value) (storage.Value, error) {
	ticks, err := secondUnit.times(args[0])
	if err != nil || ticks < 0 || ticks >= civil.TicksPerDay {
		return null, fmt.Errorf("%s seconds are no time of day, which is from 0 to below 86400", describe(args[0]))
	}
	return value.Time(ticks * civil.NanosPerTick), nil
}
