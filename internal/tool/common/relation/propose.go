package relation

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
)

// candidate is a relation that is being judged.
type candidate struct {
	table   *table
	columns []int // one for each of the key's
	key     *key

	points   float64
	evidence []string
	likely   bool
	unproven bool // its name counts only with values that agree
	implied  bool // by other relations

	values, keyValues *sample
	share             float64 // of its values that the key has
}

// column returns the partner of the key's anchor.
func (c *candidate) column() int { return c.columns[c.key.anchor] }

func (c *candidate) add(points float64, evidence string) {
	if c.points += points; evidence != "" {
		c.evidence = append(c.evidence, evidence)
	}
}

// offers gathers a table's candidates, each with the best reason for it.
type offers struct {
	table *table
	kin   namings
	found map[offer]*candidate
}

type offer struct {
	column int
	key    *key
}

// propose gives a table the candidates that its names suggest, with the points for names, keys and types.
func (f *finder) propose(t *table) {
	o := offers{t, f.kin(t), map[offer]*candidate{}}
	byKey := map[int]namings{}
	for _, stored := range t.Keys {
		if len(stored.Parts) > 0 && byKey[stored.Parts[0].Column] == nil {
			if found := f.namedByKey(t, stored); len(found) > 0 {
				byKey[stored.Parts[0].Column] = found
			}
		}
	}
	for column, name := range t.names {
		if name == "" || slices.ContainsFunc(t.References, func(r *session.Reference) bool { return slices.Contains(r.Columns, column) }) {
			continue
		}
		if slices.ContainsFunc(t.keys, func(k *key) bool {
			return k.declared && len(k.columns) == 1 && k.column() == column && k.owned >= abbreviated
		}) {
			continue // It is the row's own number.
		}
		before, named := len(o.found), f.namedByColumn(t, column)
		isKeyName := f.offerSameNames(&o, column, named, byKey[column])
		f.addTree(&o, column, named)
		o.offerNamedTables(column, named, byKey[column], isKeyName)
		if _, leads := t.keyed([]int{column}); len(o.found) == before && t.class(column) == text && !t.IsUnique([]int{column}) && (leads || isMarked(name)) {
			f.unnamed = append(f.unnamed, &candidate{table: t, columns: []int{column}})
		}
	}
	all := slices.SortedFunc(maps.Values(o.found), func(a, b *candidate) int {
		return cmp.Or(a.column()-b.column(), strings.Compare(a.key.table.SQL(), b.key.table.SQL()), slices.Compare(a.key.columns, b.key.columns))
	})
	for _, c := range all {
		if c.weighKeysAndTypes(); c.points+mostForValues >= doubtful {
			c.values, c.keyValues = t.sampleOf(c.columns, c.key.noCase, fewValues), c.key.table.sampleOf(c.key.columns, c.key.noCase, manyValues)
			t.candidates = append(t.candidates, c)
		}
	}
}

// offerSameNames offers the keys whose anchor has the same name, and reports whether one of them is owned.
func (f *finder) offerSameNames(o *offers, column int, named, byKey namings) (owned bool) {
	t := o.table
	for _, name := range slices.Compact([]string{t.names[column], t.short[column]}) {
		entries, distance := f.lookUp(t, byKeyColumn, name)
		entries = slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return e.table == t })
		alone := !slices.ContainsFunc(entries, func(e entry) bool { return !e.table.resembles(entries[0].table) })
		for _, e := range entries {
			k, points := e.key, abbreviated
			switch anonymous := isGeneric(name) || t.isAttribute(column); {
			case (anonymous || twofoldWords[name]) && t.IsUnique([]int{column}): // Two tables' own serial numbers are no relation.
				continue
			case len(k.columns) > 1 && k.owned == 0:
				points = vague + 0.5
			case anonymous && t.isAttribute(column):
				points = 1
			case anonymous && alone:
				points = vague
			case anonymous:
				points = vague - 1.5
			case k.owned < exact && byKey[e.table].points == 0 && byKey.bestBut(e.table) > abbreviated: // Its key says which table is meant.
				points = vague
			case k.owned > 0:
				points, owned = exact+0.5, true
			case k.borrowed, max(named.bestBut(e.table), named[t].points) >= abbreviated: // The name is a third table's, to which both refer.
				points = vague - 1
			case t.IsUnique([]int{column}):
				points = vague - 1
			case k.main && alone && isMarked(name):
				points = exact
			case !k.main && isMarked(name):
				points = qualified
			case !k.main: // Customers and suppliers each have a tax number of their own.
				points = vague
			}
			o.offer(column, k, points-distance, "same name")
		}
	}
	for parent := range o.kin {
		for _, k := range parent.keys {
			if parent.short[k.column()] == t.short[column] && isGeneric(t.short[column]) && !t.IsUnique([]int{column}) {
				o.offer(column, k, abbreviated, "same name, in a table named after "+parent.Name)
			}
		}
	}
	return owned
}

// addTree adds a column's own table, if it is called as a link within a tree is.
func (f *finder) addTree(o *offers, column int, named namings) {
	t, points := o.table, qualified
	if f.uses[t.short[column]] > 2 { // Where many tables have a parent, it is often a row of another.
		points = vague
	}
	for _, s := range stemsOf(t.short[column]) {
		if treeWords[s.word] && len(o.kin) == 0 && !partWords[t.name] {
			named.keep(t, naming{points: points, qualified: true})
		}
	}
}

// offerNamedTables offers the keys of the tables that a column's name, or its key's, stands for.
func (o *offers) offerNamedTables(column int, named, byKey namings, isKeyName bool) {
	t, all := o.table, maps.Clone(named)
	for parent, how := range byKey {
		if both := all[parent]; both.points >= how.points {
			both.points += 0.75
			all[parent] = both
		} else if !t.isAttribute(column) {
			all[parent] = how
		}
	}
	for parent, how := range all {
		if parent == t && !how.qualified {
			continue // That is the row's own number.
		}
		// A name that fits another table better is that one's, whether or not it has a key to refer to.
		points, why := how.points-max(all.bestBut(parent)-how.points, 0), "named after "+parent.Name
		if own := all[t]; parent != t && !own.qualified && own.points > how.points-nearlyAsGood {
			points -= 2
		}
		if isKeyName {
			points--
		}
		if how.key != "" {
			why = fmt.Sprintf("its key %s is named after %s", how.key, parent.Name)
		} else if parent == t {
			why = "named as a link within the table"
		}
		twin, hasTwin := parent.byName[t.names[column]]
		if !hasTwin {
			twin, hasTwin = parent.byName[t.short[column]]
		}
		for _, k := range parent.keys {
			switch {
			case k.borrowed:
				o.offer(column, k, points-2, why)
			case hasTwin && twin != k.column() && parent.class(twin) == t.class(column) && parent != t && !isGeneric(t.short[column]): // It is a copy of that column.
				o.offer(column, k, points-3, why)
			case k.main || strings.Contains(t.names[column], parent.short[k.column()]):
				o.offer(column, k, points, why)
			default:
				o.offer(column, k, points-1, why)
			}
		}
	}
}

// offer proposes that a column refers to a key's anchor. The key's others need columns of their own names.
func (o *offers) offer(column int, k *key, points float64, why string) {
	t := o.table
	c := &candidate{table: t, key: k}
	for i, part := range k.columns {
		partner := column
		if i != k.anchor {
			// A row's own number cannot select among another table's rows that lead back to it.
			if partner = t.partnerOf(k.table, part, column); partner < 0 || partner == column || t.IsUnique([]int{partner}) {
				return
			}
		}
		if slices.Contains(c.columns, partner) {
			return
		}
		c.columns = append(c.columns, partner)
	}
	if t == k.table && slices.Equal(c.columns, k.columns) || t.IsUnique(c.columns) && t.resembles(k.table) {
		return
	}
	c.unproven = points <= vague || len(c.columns) > 1 && points < qualified
	if c.add(points, why); len(c.columns) > 1 && o.kin[k.table].points > 0 {
		c.add(1, "")
	}
	if at := (offer{column, k}); o.found[at] == nil || o.found[at].points < c.points {
		o.found[at] = c
	}
}

// partnerOf returns the column that is about the same thing as one of another table's, or -1.
func (t *table) partnerOf(other *table, part, except int) int {
	for _, name := range []string{other.names[part], other.short[part]} {
		if column, ok := t.byName[name]; ok {
			return column
		}
	}
	for _, s := range stemsOf(other.short[part]) {
		for _, stored := range t.Keys {
			for _, p := range stored.Parts {
				if p.Column != except && t.names[p.Column] != "" && slices.ContainsFunc(stemsOf(t.short[p.Column]), func(own stem) bool {
					return min(len(own.word), len(s.word)) > 2 && (strings.HasPrefix(own.word, s.word) || strings.HasPrefix(s.word, own.word))
				}) {
					return p.Column
				}
			}
		}
	}
	return -1
}
