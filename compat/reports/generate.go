package main

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// generator writes one report over the tables of TPC-H by filling in the patterns of grammar.go.
type generator struct {
	random *rand.Rand
	from   source
	named  map[string]string // what each {rule:name} has become
}

// generatedQueries returns the report of each seed from first on, by the seed.
func generatedQueries(first, count int) map[string]string {
	queries := map[string]string{}
	for seed := first; seed < first+count; seed++ {
		queries[strconv.Itoa(seed)] = generate(seed)
	}
	return queries
}

func generate(seed int) string {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	pattern := pick(random, rules["report"])
	for {
		g := &generator{random: random, from: pick(random, sources), named: map[string]string{}}
		if query, ok := g.fill(pattern); ok {
			return strings.Join(strings.Fields(query), " ")
		}
	}
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }

var blank = regexp.MustCompile(`\{[^{}]+\}`)

// fill fills in a pattern's blanks. It returns false if the source has no column of a kind that they need.
func (g *generator) fill(pattern string) (text string, ok bool) {
	ok = true
	text = blank.ReplaceAllStringFunc(pattern, func(b string) string {
		part, filled := g.fillBlank(b[1 : len(b)-1])
		ok = ok && filled
		return part
	})
	return text, ok
}

// fillBlank takes a rule, a kind of column, low-high for a number or a|b for a choice.
// With :name after it, the blank is the same wherever the query has it.
func (g *generator) fillBlank(b string) (text string, ok bool) {
	if rule, _, named := strings.Cut(b, ":"); named {
		if g.named[b] == "" {
			if text, ok = g.fillBlank(rule); !ok {
				return "", false
			}
			g.named[b] = text
		}
		return g.named[b], true
	}
	var low, high int
	switch _, err := fmt.Sscanf(b, "%d-%d", &low, &high); {
	case strings.Contains(b, "|"):
		return pick(g.random, strings.Split(b, "|")), true
	case err == nil:
		return strconv.Itoa(low + g.random.IntN(high-low+1)), true
	case b == "from":
		return g.from.clause, true
	case b == "unique":
		return g.from.unique, true
	}
	patterns := slices.Clone(rules[b])
	for _, table := range g.from.tables {
		patterns = append(patterns, columns[table][b]...)
	}
	for _, i := range g.random.Perm(len(patterns)) {
		if text, ok = g.fill(patterns[i]); ok {
			break
		}
	}
	return text, ok
}
