package scalar

import (
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// ticksEach returns how many ticks one step of a DATE or a DATETIME is.
func ticksEach(kind storage.Kind) int64 {
	if kind == storage.Date {
		return civil.TicksPerDay
	}
	return 1
}

const firstTick, lastTick = civil.MinDay * civil.TicksPerDay, (civil.MaxDay+1)*civil.TicksPerDay - 1

// addBatch is add for dates, whole amounts, and a unit of a fixed length.
func (u unit) addBatch(datesAt, amountsAt int) Batch {
	return func(args []*storage.Vector, out *storage.Vector) bool {
		dates, amounts, each := args[datesAt], args[amountsAt], ticksEach(out.Kind)
		if u.months != 0 || !hasDate(out.Kind) || dates.Kind != out.Kind || amounts.Kind != storage.Int || u.ticks%each != 0 {
			return false
		}
		step, most, first, last := u.ticks/each, calendarTicks/max(u.ticks, -u.ticks), firstTick/each, lastTick/each
		for i, n := range amounts.Ints {
			moved := dates.Ints[i] + n*step
			if out.Ints[i] = moved; n > most || n < -most || moved < first || moved > last {
				return false
			}
		}
		return true
	}
}

// betweenBatch is between for dates.
func (u unit) betweenBatch(args []*storage.Vector, out *storage.Vector) bool {
	a, b := args[1], args[2]
	if !hasDate(a.Kind) || !hasDate(b.Kind) {
		return false
	}
	for i := range out.Ints {
		out.Ints[i] = u.between(a.Ints[i]*ticksEach(a.Kind), b.Ints[i]*ticksEach(b.Kind))
	}
	return true
}

// startBatch is start for dates.
func (u unit) startBatch(args []*storage.Vector, out *storage.Vector) bool {
	if !hasDate(out.Kind) {
		return false
	}
	each := ticksEach(out.Kind)
	for i, n := range args[1].Ints {
		if u.months == 0 {
			out.Ints[i] = (n*each - (n*each-firstTick)%u.ticks) / each
		} else if ticks, inCalendar := civil.Ticks(u.start(timeOf(out.Kind, n))); inCalendar {
			out.Ints[i] = ticks / each
		} else {
			return false
		}
	}
	return true
}

func dateDiffBatch(args []*storage.Vector, out *storage.Vector) bool {
	a, b := args[0], args[1]
	for i := range out.Ints {
		later, _ := civil.Split(a.Ints[i] * ticksEach(a.Kind))
		earlier, _ := civil.Split(b.Ints[i] * ticksEach(b.Kind))
		out.Ints[i] = later - earlier
	}
	return true
}

// combineBatch takes a DATE and a TIME within its day.
func combineBatch(args []*storage.Vector, out *storage.Vector) bool {
	if len(args) != 2 || args[0].Kind != storage.Date || args[1].Kind != storage.Time {
		return false
	}
	for i, nanos := range args[1].Ints {
		ticks := nanos / civil.NanosPerTick
		if out.Ints[i] = args[0].Ints[i]*civil.TicksPerDay + ticks; nanos < 0 || ticks >= civil.TicksPerDay {
			return false
		}
	}
	return true
}

// fromNumber binds a function that makes a date or a time of an integer, or NULL.
func fromNumber(result storage.Type, f func(n int64) (int64, bool)) binder {
	return batched(func(args []*storage.Vector, out *storage.Vector) bool {
		for i, n := range args[0].Ints {
			var ok bool
			if out.Ints[i], ok = f(n); !ok {
				out.SetNull(i)
			}
		}
		return true
	}, returns(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
		if n, ok := f(args[0].Int); ok {
			return storage.Value{Kind: result.Kind, Int: n}, nil
		}
		return null, nil
	}))
}

// DaysOf sets out to the DATE of each DATE or DATETIME, and returns true.
func DaysOf(v, out *storage.Vector) bool {
	for i, n := range v.Ints {
		out.Ints[i], _ = civil.Split(n * ticksEach(v.Kind))
	}
	return true
}
