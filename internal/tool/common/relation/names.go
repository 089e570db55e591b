package relation

import (
	"slices"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/value/fold"
)

// The points for a name with a key word in it. A bare one, such as customer, gets one fewer.
const (
	exact       = 6.0 // customerId
	abbreviated = 5.0 // custId, or cusId after the prefix CUS:
	qualified   = 4.0 // lastCustomerId
	vague       = 3.0

	nearlyAsGood = 0.8 // as a table's prefix is, beside the start of its name
)

// naming is how well a name stands for a table.
type naming struct {
	points    float64
	qualified bool
	key       string // of the column's own table, if it is that key's name that does
}

type namings map[*table]naming

func (n namings) keep(t *table, found naming) {
	if found.points > n[t].points {
		n[t] = found
	}
}

// bestBut returns the most points of any table but one and its copies.
func (n namings) bestBut(t *table) (best float64) {
	for other, found := range n {
		if other != t && found.points > best && !other.resembles(t) {
			best = found.points
		}
	}
	return best
}

// named returns the tables that a whole stem may stand for.
func (f *finder) named(from *table, s stem) namings {
	found, word, size := namings{}, s.word, length(s.word)
	try := func(how form, spelling string, points func(entry) float64) {
		entries, distance := f.lookUp(from, how, spelling)
		if !s.marked {
			distance++
		}
		if !s.marked && twofoldWords[word] {
			distance++
		}
		for _, e := range entries {
			found.keep(e.table, naming{points: points(e) - distance})
		}
	}
	always := func(points float64) func(entry) float64 { return func(entry) float64 { return points } }
	try(byRoot, root(word), func(e entry) float64 {
		if size < 4 && !strings.HasPrefix(e.word, word) {
			return vague
		}
		return exact
	})
	try(byStart, word, func(e entry) float64 {
		rest := e.word[len(word):]
		switch {
		case size < 3 || endsInDigit(word) || partWords.borders(rest) || partWords[strings.TrimPrefix(rest, "s")] || size == 3 && !s.marked:
			return vague - 1
		case attributeWords[word]:
			return vague
		case size > 5 && length(rest) == 1:
			return exact
		}
		return abbreviated
	})
	try(byEnd, root(word), always(qualified+0.5))
	if s.marked {
		try(byPrefix, word, always(abbreviated+0.75))
	}
	for start, rest := range cuts(word) { // The table's name is the shorter.
		if length(start) > 2 && !attributeWords.borders(rest) && !partWords.borders(rest) && !unicode.IsDigit(rune(rest[0])) {
			try(byWord, start, func(e entry) float64 { return extended(e, rest) })
		}
	}
	if bones := skeleton(word); length(bones) > 2 && bones == word && s.marked || length(bones) > 3 && size > 6 && !endsInDigit(word) {
		try(bySkeletonStart, bones, func(e entry) float64 {
			if length(bones) < 5 && !abbreviates(word, e.word) { // So few letters fit many whole words.
				return 0
			}
			return qualified + 0.5
		})
		for start := range cuts(bones) {
			try(bySkeleton, start, func(e entry) float64 {
				if length(start) < 4 || length(e.word) != dosName || strings.HasPrefix(word, e.word[:6]) {
					return 0
				}
				return abbreviated
			})
		}
	}
	for _, group := range synonyms {
		if slices.Contains(group, word) {
			for _, other := range group {
				try(byRoot, root(other), always(qualified))
			}
		}
	}
	return found
}

// dosName is the most letters in the name of a file under DOS.
const dosName = 8

// extended returns the points for a stem that is a table's word and then some more letters.
func extended(e entry, rest string) float64 {
	switch size := length(e.word); {
	case !e.longest:
		return 0
	case size == dosName && length(rest) <= 2:
		return exact
	case size == dosName && length(rest) <= 4:
		return abbreviated + 0.5
	case size == dosName, size < 6 && length(rest) <= 5:
		return qualified
	}
	return vague - 1
}

func endsInDigit(word string) bool { return word != "" && unicode.IsDigit(rune(word[len(word)-1])) }

// namedByColumn returns the tables that a column's name may stand for.
func (f *finder) namedByColumn(t *table, column int) namings {
	found := namings{}
	for _, name := range slices.Compact([]string{t.names[column], t.short[column]}) {
		if isGeneric(name) {
			continue
		}
		for _, s := range stemsOf(name) {
			for other, how := range f.named(t, s) {
				found.keep(other, how)
			}
			f.addQualified(found, t, s)
			f.addSatellites(found, t, s)
		}
	}
	// Two letters abbreviate only where they are set apart, as in kod_gr: paid is no key of a "pa".
	if parts := strings.Split(fold.String(t.Columns[column].Name), "_"); len(parts) == 2 {
		for i, part := range parts {
			if entries, distance := f.lookUp(t, byStart, part); length(part) == 2 && keyWords[parts[1-i]] {
				for _, e := range entries {
					found.keep(e.table, naming{points: vague + 0.5 - distance})
				}
			}
		}
	}
	return found
}

// addSatellites adds the tables that are named after a column and its own table together: phones.typeId leads to phoneTypes.
func (f *finder) addSatellites(found namings, t *table, s stem) {
	points := exact
	if !s.marked {
		points--
	}
	letters := []rune(t.name)
	for _, own := range []string{t.name, strings.TrimSuffix(t.name, "s"), t.prefix, string(letters[:min(len(letters), 3)]), string(letters[:min(len(letters), 4)])} {
		for _, whole := range []string{own + s.word, s.word + own} {
			entries, distance := f.lookUp(t, byRoot, root(whole))
			if cut := []rune(whole); len(cut) > dosName && max(length(own), length(s.word)) < dosName-1 {
				more, _ := f.lookUp(t, byWord, string(cut[:dosName]))
				entries = slices.Concat(entries, more)
			}
			for _, e := range entries {
				if e.table != t && own != "" && length(s.word) > 2 && strings.HasPrefix(e.word, whole[:min(len(whole)-1, dosName)]) {
					found.keep(e.table, naming{points: points - distance})
				}
			}
		}
	}
}

// addQualified adds the tables that a stem names with a word before or after: billRegion, invoiceIdMatched, product2.
func (f *finder) addQualified(found namings, t *table, s stem) {
	try := func(part, qualifier string, after bool) {
		isRole := roleWords[qualifier] || strings.Trim(qualifier, "0123456789") == "" && len(qualifier) == 1
		if !isRole && (length(qualifier) < 3 || attributeWords.borders(qualifier) || partWords[qualifier] || keyWords[qualifier] || endsInDigit(part) && after) {
			return
		}
		for _, inner := range stemsOf(part) {
			marked := s.marked || inner.marked
			if length(inner.word) < 3 || keyWords[inner.word] || after && !marked && !isRole {
				continue
			}
			for other, how := range f.named(t, stem{inner.word, true}) {
				points := min(how.points, exact) - exact + qualified
				switch {
				case isRole:
					points++
				case !marked && (length(inner.word) < 4 || how.points < exact || twofoldWords[inner.word]):
					points--
				case after && !inner.marked: // customerSiteId is more often another thing's key.
					points -= 0.5
				case how.points < exact && (!after || strings.HasSuffix(part, inner.word)): // One word may have been cut in two: idProv|incia.
					points--
				}
				if other == t && !isRole && !marked { // Many languages call each column after its table, as in title_of_book.
					points = min(points, vague)
				}
				// The rest of a table's own name qualifies nothing: cableType is no "cab" of a "leType".
				if how.points >= abbreviated && (!after || isRole || !strings.HasPrefix(other.name, part+string([]rune(qualifier)[0]))) {
					found.keep(other, naming{points: points, qualified: true})
				}
			}
		}
	}
	for head, tail := range cuts(s.word) {
		try(tail, head, false)
		try(head, tail, true)
	}
}

// kin returns the tables that a table is named after, as detfact is after facturas.
func (f *finder) kin(t *table) namings {
	found := namings{}
	for head, tail := range cuts(t.name) {
		for _, parts := range [][2]string{{head, tail}, {tail, head}} {
			if length(parts[0]) > 3 && length(parts[1]) > 2 || length(parts[0]) > 2 && partWords[parts[1]] {
				for other, how := range f.named(t, stem{parts[0], true}) {
					if how.points >= abbreviated && other != t && (partWords[parts[1]] || root(parts[0]) == root(other.name)) {
						found.keep(other, how)
					}
				}
			}
		}
	}
	return found
}
