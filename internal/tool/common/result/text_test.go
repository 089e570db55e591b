package result

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestFloatsPrintAsTheirShortestDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := float64(rapid.Int64Range(-1e15+1, 1e15-1).Draw(t, "units")) / math.Pow10(rapid.IntRange(0, 6).Draw(t, "places"))
		if rapid.Bool().Draw(t, "next") && f > 1e-5 {
			f = math.Nextafter(f, 0)
		}
		if got, want := string(appendFloat(nil, f)), strconv.FormatFloat(f, 'f', -1, 64); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
}
