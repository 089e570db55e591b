package scalar

import (
	"errors"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

func TestMatcherFindsWhatRegexpDoes(t *testing.T) {
	pieces := []string{"a", "b", "я", " ", ".", "a*", "b+?", "(a|ab)", "(b)?", "|", "^", "$", `\b`, `\B`, "(?m)", "(?i)", "(?U)", `\n`, `[^a]`, "a{2}", `\Q.`}
	rapid.Check(t, func(t *rapid.T) {
		pattern := strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 5).Draw(t, "pattern"), "")
		text := rapid.StringOfN(rapid.RuneFrom([]rune("aabAя .\n")), 0, 12, -1).Draw(t, "text")
		re, env := regexp.MustCompile(pattern), new(Env)
		m, err := newMatcher(env, pattern)
		if err != nil {
			t.Fatal(err)
		}
		for _, m.step = range []int64{1, math.MaxInt32} { // The second takes any text for a long one.
			var got [][]int
			err := m.each(env, text, func(match []int) (bool, error) {
				got = append(got, match)
				return true, nil
			})
			matches, errMatches := m.matches(env, text)
			if diff := cmp.Diff(re.FindAllStringSubmatchIndex(text, -1), got); diff != "" || matches != (got != nil) || errors.Join(err, errMatches) != nil {
				t.Fatalf("step %d: matches %v, errors %v and %v\n%s", m.step, matches, err, errMatches, diff)
			}
		}
	})
}

func TestGappedLikeFindsAMatchAcrossItsParts(t *testing.T) {
	env := new(Env)
	p, err := env.NewPattern("%я"+strings.Repeat("_", 4000)+"z%", "", false)
	if err != nil {
		t.Fatal(err)
	}
	for _, before := range []int{0, 128<<10 - 4002, 128<<10 - 2000, 128 << 10, 248<<10 - 1} {
		for gap, want := range map[int]bool{4000: true, 4001: false} {
			text := "a" + strings.Repeat("ю", before) + "Я" + strings.Repeat("ю", gap) + "Z" + strings.Repeat("ю", 9000)
			if got, err := env.Match(p, text); got != want || err != nil {
				t.Errorf("a gap of %d after %d characters: got %v, %v", gap, before, got, err)
			}
		}
	}
}

// Each call would take from seconds to hours if it did not ask whether to go on.
func TestASlowCallAsksWhetherToStop(t *testing.T) {
	long, stopped := strings.Repeat("a", 4<<20), errors.New("stopped")
	for name, texts := range map[string][]string{
		"regexp_like":    {long, strings.Repeat("(a|aa)*", 300) + "b"},
		"regexp_substr":  {long, strings.Repeat("(a?)", 100) + "b"},
		"regexp_replace": {long[:100_000], `a*b|\Ba`, "x"},
		"glob":           {strings.Repeat("*[a]", 1000) + "b", long},
		"like":           {"%" + strings.Repeat("a_", 2000) + "b%", long},
	} {
		var known []Argument
		var args []storage.Value
		for _, text := range texts {
			known, args = append(known, Argument{Type: textType}), append(args, value.Text(text))
		}
		call, err := Bind(name, known)
		if err != nil {
			t.Fatal(err)
		}
		scope := &memory.Scope{Account: memory.NewAccount(0), Stop: func() error { return stopped }}
		if _, err := call.New()(&Env{Meter: scope.NewMeter()}, args); !errors.Is(err, stopped) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
