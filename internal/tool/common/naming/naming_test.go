package naming

import (
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/pldata-go/pldata/internal/value/fold"
)

func TestWantedNamesComeFirst(t *testing.T) {
	got := new(Pool).TakeAll([]string{"a", "A", "a_2", "я", "Я"})
	if diff := cmp.Diff([]string{"a", "A_3", "a_2", "я", "Я_2"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestNamesAreDistinctAndFit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		wanted := rapid.SliceOfN(rapid.StringOf(rapid.RuneFrom([]rune("aAяЯ_2"))), 0, 60).Draw(t, "names")
		pool, seen := Pool{Limit: 6}, map[string]bool{}
		for _, name := range pool.TakeAll(wanted) {
			if seen[fold.String(name)] || len(name) > pool.Limit || !utf8.ValidString(name) {
				t.Fatalf("got %q", name)
			}
			seen[fold.String(name)] = true
		}
	})
}
