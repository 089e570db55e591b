package relation

import (
	"cmp"
	"slices"
	"strings"
)

// finder has the tables under every form of their names, so that a column's name is looked
// up, and not compared with each table's.
type finder struct {
	tables []*table
	index  map[indexKey][]entry
	uses   map[string]int // how many tables have a column of each name

	unnamed []*candidate // text that leads a key and that no name explains; their key is nil
}

// form is a way to spell a word in the index.
type form uint8

const (
	byRoot          form = iota
	byWord               // whole
	byStart              // each start of the word
	bySkeleton           // whole
	bySkeletonStart      // each start of its skeleton
	byPrefix             // of the table's fields
	byEnd                // the name without the mark of its module
	byKeyColumn          // the name of a key's anchor
)

// A name is sought in the table's own schema, then in its folder, then in the source's own, then anywhere.
const scopes = 4

var scopePenalties = [scopes]float64{0, 0, 0.25, 1.5}

func scopesOf(t *table) [scopes]string {
	return [scopes]string{"schema " + t.Schema, "folder " + t.File.Attachment, "folder ", ""}
}

type indexKey struct {
	scope    string
	form     form
	spelling string
}

type entry struct {
	table   *table
	word    string
	longest bool // no other word of the table starts with it
	key     *key // for byKeyColumn
}

// mostNamesakes is how many tables may share a spelling before it tells nothing.
const mostNamesakes = 24

func (f *finder) add(how form, spelling string, e entry) {
	for level, scope := range scopesOf(e.table) {
		at := indexKey{scope, how, spelling}
		if level != 2 && len(f.index[at]) <= mostNamesakes { // The third is a folder's.
			f.index[at] = append(f.index[at], e)
		}
	}
}

// lookUp returns the nearest tables with a spelling, and the points that their distance costs.
func (f *finder) lookUp(from *table, how form, spelling string) ([]entry, float64) {
	for level, scope := range scopesOf(from) {
		found := f.index[indexKey{scope, how, spelling}]
		if len(found) > mostNamesakes {
			break
		} else if level == scopes-1 || slices.ContainsFunc(found, func(e entry) bool { return e.table != from || how != byKeyColumn }) {
			return found, scopePenalties[level]
		}
	}
	return nil, 0
}

func newFinder(tables []Table) *finder {
	f := &finder{index: map[indexKey][]entry{}, uses: map[string]int{}}
	counted := words{} // A folder for each year repeats its tables.
	for _, from := range tables {
		t := newTable(from)
		f.tables = append(f.tables, t)
		f.addWords(t, t.ownWords())
		f.add(byPrefix, t.prefix, entry{table: t, word: t.prefix})
		for _, word := range t.endings() {
			f.add(byEnd, root(word), entry{table: t, word: word})
		}
		for name := range t.byName {
			if !counted[t.name] {
				f.uses[name]++
			}
		}
		counted[t.name] = true
	}
	for _, t := range f.tables {
		t.keys = slices.DeleteFunc(slices.Clone(t.keys), func(k *key) bool { return !f.settle(k) })
		if len(t.keys) > 0 && !slices.ContainsFunc(t.keys, func(k *key) bool { return k.main }) {
			t.keys[max(slices.IndexFunc(t.keys, func(k *key) bool { return k.declared && (k.owned > 0 || isGeneric(t.short[k.column()])) }), 0)].main = true
		}
		for _, k := range t.keys {
			for _, name := range slices.Compact([]string{t.names[k.column()], t.short[k.column()]}) {
				f.add(byKeyColumn, name, entry{table: t, key: k})
			}
		}
	}
	f.addWordsOfKeys()
	for _, t := range f.tables {
		for _, k := range t.keys {
			if k.owned > 0 && f.isBorrowed(k) {
				k.owned, k.borrowed = 0, true
			}
		}
	}
	return f
}

// addWordsOfKeys lets each table go by what its main key calls its rows, unless that is another
// table's word too: a table of photographs may have the key customerId, and every table entryNo.
func (f *finder) addWordsOfKeys() {
	wanted := make([][]string, len(f.tables))
	first, contested := map[string]*table{}, words{}
	for i, t := range f.tables {
		for _, k := range t.keys {
			if k.main && len(k.columns) == 1 {
				wanted[i] = slices.DeleteFunc(k.words(), func(word string) bool {
					return f.named(t, stem{word, true}).bestBut(t) >= abbreviated ||
						slices.ContainsFunc(t.ownWords(), func(own string) bool { return strings.HasPrefix(own, word) })
				})
			}
		}
		for _, word := range wanted[i] {
			first[word] = cmp.Or(first[word], t)
			contested[word] = contested[word] || !first[word].resembles(t)
		}
	}
	for i, t := range f.tables {
		f.addWords(t, slices.DeleteFunc(wanted[i], func(word string) bool { return contested[word] }))
	}
}

func (f *finder) addWords(t *table, all []string) {
	for _, word := range all {
		e := entry{table: t, word: word}
		e.longest = !slices.ContainsFunc(all, func(other string) bool {
			return other != word && strings.HasPrefix(other, word) && !tableWords[other[len(word):]]
		})
		f.add(byRoot, root(word), e)
		f.add(byWord, word, e)
		for start := range cuts(word) {
			if length(start) > 1 {
				f.add(byStart, start, e)
			}
		}
		f.add(bySkeleton, skeleton(word), e)
		for start := range cuts(skeleton(word) + ".") {
			if length(start) > 2 {
				f.add(bySkeletonStart, start, e)
			}
		}
	}
}
