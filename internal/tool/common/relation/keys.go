package relation

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pldata-go/pldata/storage"
)

// key is columns that tell a table's rows apart, or may.
type key struct {
	table    *table
	columns  []int
	name     string // squeezed; empty if the table declares none
	declared bool   // as unique
	main     bool   // it is the table's first choice
	noCase   bool

	// The anchor is the part that identifies a row among those that the others select: the
	// one that is named after the table, if the key is owned, and otherwise the last.
	anchor   int
	owned    float64 // the points for that name, or 0
	borrowed bool    // another table has a better claim to that name
}

func (k *key) column() int { return k.columns[k.anchor] }

func (t *table) addKeys() {
	for _, unique := range []bool{true, false} {
		for _, stored := range t.Keys {
			k := &key{table: t, name: squeeze(stored.Name), declared: unique}
			for _, part := range stored.Parts {
				k.columns, k.noCase = append(k.columns, part.Column), k.noCase || part.NoCase
			}
			// A key that has a unique one within it adds only an order.
			redundant := slices.ContainsFunc(t.keys, func(other *key) bool { return other.declared && within(other.columns, k.columns) })
			if (stored.Unique || stored.Primary) != unique || redundant || len(k.columns) == 0 || len(k.columns) > longestKey ||
				slices.ContainsFunc(k.columns, func(column int) bool { return t.names[column] == "" }) {
				continue
			}
			t.keys = slices.DeleteFunc(t.keys, func(other *key) bool { return unique && within(k.columns, other.columns) })
			k.main, t.keys = stored.Primary, append(t.keys, k)
		}
	}
	if len(t.Keys) == 0 && len(t.Readable) > 0 && t.names[t.Readable[0]] != "" {
		t.keys = []*key{{table: t, columns: t.Readable[:1]}}
	}
}

func within(some, all []int) bool {
	return !slices.ContainsFunc(some, func(column int) bool { return !slices.Contains(all, column) })
}

// keyed returns the key that starts with some columns, in any order, or else one that has them all.
func (t *table) keyed(columns []int) (found *storage.Key, leads bool) {
	for i, stored := range t.Keys {
		var parts []int
		for _, part := range stored.Parts {
			parts = append(parts, part.Column)
		}
		if len(parts) >= len(columns) && within(columns, parts[:len(columns)]) {
			return &t.Keys[i], true
		} else if found == nil && within(columns, parts) {
			found = &t.Keys[i]
		}
	}
	return found, false
}

// settle finds a key's anchor, and reports whether others could refer to the key.
func (f *finder) settle(k *key) bool {
	t := k.table
	k.anchor = len(k.columns) - 1
	for part, column := range k.columns {
		named := f.namedByColumn(t, column)
		if k.declared && named.bestBut(t) < exact && slices.ContainsFunc(stemsOf(t.short[column]), func(s stem) bool { return s.marked && abbreviates(s.word, t.name) }) {
			named.keep(t, naming{points: abbreviated}) // apptId, in appointments
		}
		if k.declared && len(k.columns) == 1 && named[t].points >= abbreviated {
			maps.DeleteFunc(named, func(other *table, _ naming) bool { return other != t && f.goesByAnother(other, t.names[column]) })
		}
		if own := named[t]; own.points >= max(vague, k.owned) && own.points > named.bestBut(t)-nearlyAsGood && !own.qualified && !t.isAttribute(column) {
			k.anchor, k.owned = part, own.points
		}
	}
	switch name := t.short[k.column()]; {
	case k.declared && len(k.columns) == 1:
		return t.class(k.column()) != moment
	case k.declared:
		return k.owned > 0 || slices.ContainsFunc(k.columns, func(column int) bool { return isMarked(t.short[column]) })
	case k.owned >= abbreviated:
		return isMarked(name)
	default:
		return len(k.columns) == 1 && isGeneric(name) && !slices.ContainsFunc(t.keys, func(other *key) bool { return other.declared })
	}
}

// goesByAnother reports whether a table has no column of a name, and others refer to it by a name of its own.
func (f *finder) goesByAnother(t *table, name string) bool {
	_, has := t.byName[name]
	return !has && slices.ContainsFunc(t.keys, func(k *key) bool {
		column := k.columns[0]
		return k.main && len(k.columns) == 1 && !isGeneric(t.short[column]) && f.uses[t.names[column]] > 1
	})
}

// isBorrowed reports whether a key that seems named after its table is rather another's:
// custNo fits both customer and custPrefs, and belongs to the larger.
func (f *finder) isBorrowed(k *key) bool {
	t := k.table
	entries, distance := f.lookUp(t, byKeyColumn, t.names[k.column()])
	return distance == 0 && slices.ContainsFunc(entries, func(e entry) bool {
		other := e.key
		if other.owned == 0 || len(other.columns) != len(k.columns) || e.table.resembles(t) {
			return false
		} else if other.declared != k.declared {
			return other.declared
		}
		return cmp.Or(cmp.Compare(other.owned, k.owned), cmp.Compare(e.table.Rows, t.Rows), len(e.table.Columns)-len(t.Columns)) > 0
	})
}

// words returns what a key's column and the key itself call the table's rows: teacher, for KeyTeacherNumber.
func (k *key) words() (found []string) {
	stems := stemsOf(k.table.short[k.column()])
	if len(stems) > 1 {
		stems = stems[1:]
	}
	for _, rest := range indexWords.without(k.name) {
		stems = append(stems, stemsOf(rest)...)
	}
	for _, s := range stems {
		if length(s.word) > 2 && !isGeneric(s.word) && !attributeWords[s.word] && !slices.Contains(found, s.word) &&
			(s.marked || len(stemsOf(s.word)) == 1) && s.word != "primary" && s.word != "principal" && s.word != "unique" && s.word != "auto" {
			found = append(found, s.word)
		}
	}
	return found
}
