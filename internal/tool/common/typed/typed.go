// Package typed reads one value as a person types it into a search or a filter.
// With no column of others to settle a doubt, it gives every reading.
package typed

import (
	"slices"
	"time"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/spelling"
	"github.com/pldata-go/pldata/storage"
)

// Numbers returns the numbers that text can be. Where it can be two, as 1.234
// can, the first takes the point for the decimal mark.
func Numbers(text string) (numbers []storage.Number) {
	for _, mark := range []byte{'.', ','} {
		var spelled spelling.Number
		if !spelled.Parse(spelling.Trim(text), mark) || spelled.Percent {
			continue
		}
		number, ok := decimal.Parse(spelled.Plain)
		if ok && !slices.ContainsFunc(numbers, func(other storage.Number) bool { return decimal.Compare(number, other) == 0 }) {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// Moments returns the dates, times of day or dates with a time that text can be.
// A year of two digits is at most twenty years ahead.
func Moments(text string) (moments []storage.Value) {
	var spelled spelling.Moment
	switch {
	case !spelled.Parse(spelling.Trim(text), spelling.Calendar(time.Now().Year()-79)):
		return nil
	case !spelled.HasDate:
		return []storage.Value{value.Time(spelled.Nanos)}
	}
	for order := range spelling.Orders {
		moment, ok := value.Date(spelled.Days[order]), spelled.Valid[order]
		if ok && spelled.HasTime {
			moment.Kind = storage.DateTime
			moment.Int, ok = spelled.Ticks(order)
		}
		if ok && !slices.Contains(moments, moment) {
			moments = append(moments, moment)
		}
	}
	return moments
}
