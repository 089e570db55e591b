package expr

import (
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// likePatterns compiles the patterns of one LIKE.
type likePatterns struct {
	env       *scalar.Env
	matchCase bool

	last    likeSource
	pattern *scalar.Pattern // of last

	// known has the first short patterns of a column, since a join to a table of
	// keywords comes back to each again and again. It is nil if all rows have the same.
	known map[likeSource]*scalar.Pattern
}

type likeSource struct{ text, escape string }

func (l *likePatterns) compile(text, escape string) (_ *scalar.Pattern, err error) {
	const mostKnown, longestKnown, mostWildcards = 512, 48, 4 // about 2 MiB at the most
	source := likeSource{text, escape}
	if l.pattern != nil && source == l.last {
		return l.pattern, nil
	}
	if known := l.known[source]; known != nil {
		return known, nil
	}
	l.last = likeSource{strings.Clone(text), strings.Clone(escape)}
	l.pattern, err = l.env.NewPattern(text, escape, l.matchCase)
	if err == nil && l.known != nil && len(l.known) < mostKnown && len(text) <= longestKnown && strings.Count(text, "%") <= mostWildcards {
		l.known[l.last] = l.pattern
	}
	return l.pattern, err
}

func (c *Compiler) likeKernel(e *Expr) kernel {
	patterns := &likePatterns{env: c.callEnv(), matchCase: e.MatchCase}
	if e.Args[1].Has(PerRow) || e.Args[2].Has(PerRow) {
		patterns.known = map[likeSource]*scalar.Pattern{}
	}
	return kernel{
		row: func(args []storage.Value) (storage.Value, error) {
			pattern, err := patterns.compile(args[1].Text, args[2].Text)
			if err != nil {
				return storage.Value{}, err
			}
			matches, err := patterns.env.Match(pattern, args[0].Text)
			return value.Bool(matches), err
		},
		batch: func(args []*storage.Vector, out *storage.Vector) bool {
			var pattern *scalar.Pattern
			for i, s := range args[0].Texts {
				if i == 0 || patterns.known != nil {
					var err error
					if pattern, err = patterns.compile(args[1].Texts[i], args[2].Texts[i]); err != nil || pattern.Slow() {
						return false
					}
				}
				out.Ints[i] = vec.Bit[int64](pattern.Match(s))
			}
			return true
		},
	}
}
