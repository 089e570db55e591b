package oracle

import (
	"math/rand/v2"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
)

var smallShapes = []shape{{"empty", 0, 1, 0}, {"one", 1, 3, 10}, {"few", 4, 4, 20}, {"nulls", 9, 4, 55}, {"twins", 12, 2, 5}, {"mixed", 20, 8, 15}}

func TestRandomQueriesOnPLDATA(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name          string
		shapes        []shape
		seeds, budget int
	}{
		{"small", smallShapes, 1200, 3000},
		{"several batches", []shape{{"few", 4, 4, 20}, {"mixed", 20, 20, 15}, {"some", 150, 20, 10}, {"more", 2500, 400, 10}}, 80, 12000},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, generatedPLDATA(t, c.shapes...), everyWay...)
			w.exactSums = true
			w.askRandom(t, c.seeds, func(r *rand.Rand) []question { return w.randomQuery(r, c.budget) })
			if t.Logf("%d questions, %d with rows, %d that SQLite refused", w.asked, w.answered, w.unjudged); w.answered < w.asked/3 {
				t.Error("too many answers are empty to prove much")
			}
			w.asked, w.answered = 0, 0
			w.askRandom(t, c.seeds*2/3, func(r *rand.Rand) []question { return w.randomReport(r, c.budget/4) })
			if w.answered < w.asked/3 {
				t.Error("too many reports are empty to prove much")
			}
		})
	}
}

func TestRandomQueriesOnRealTPS(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]string{
		"inventory": "", "orders": "", "school": "", "knapsack": "", "pubs/Zuper.tps": "", "cp1250": "?charset=cp1250",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, sharedtest.Path(t, "tps/"+name)+options, everyWay...)
			w.askRandom(t, 60, func(r *rand.Rand) []question { return w.randomQuery(r, 5000) })
			w.askRandom(t, 20, func(r *rand.Rand) []question { return w.randomReport(r, 1000) })
		})
	}
}
