package relation

import (
	"strings"

	"github.com/pldata-go/pldata/storage"
)

// namedByKey returns the tables that the name of a key stands for, as in KeyCustomer and FK_Orders_Customer.
func (f *finder) namedByKey(t *table, stored storage.Key) namings {
	found, name := namings{}, squeeze(stored.Name)
	name = strings.TrimPrefix(name, strings.TrimSuffix(t.names[stored.Parts[0].Column], t.short[stored.Parts[0].Column]))
	add := func(word string, points float64) {
		for other, how := range f.named(t, stem{word, true}) {
			if how.points >= abbreviated && other != t {
				found.keep(other, naming{points: points + how.points - exact, key: stored.Name})
			}
		}
	}
	if rest, isForeign := cutForeignMark(name); isForeign {
		add(rest, abbreviated)
		for head, tail := range cuts(rest) {
			if f.named(t, stem{head, true})[t].points >= abbreviated {
				add(tail, exact)
				add(strings.TrimRight(tail, "0123456789"), exact-0.25) // Tools number such keys.
			} else if f.named(t, stem{tail, true})[t].points >= abbreviated {
				add(head, exact)
			}
		}
	} else if first := t.short[stored.Parts[0].Column]; !stored.Unique {
		for _, rest := range indexWords.without(name) {
			for _, s := range stemsOf(rest) {
				switch {
				case len(stored.Parts) > 1 && !strings.Contains(first, s.word): // It may be named after a later part.
				case isGeneric(first) && s.marked: // KeyVoucherNo(number) may be the row's own.
					add(s.word, vague)
				default:
					add(s.word, qualified)
				}
			}
		}
	}
	return found
}

// cutForeignMark knows "foreign key", and the Croatian "vanjski ključ".
func cutForeignMark(name string) (string, bool) {
	if rest, ok := strings.CutSuffix(name, "fk"); ok {
		return rest, true
	}
	return name[min(2, len(name)):], strings.HasPrefix(name, "fk") || strings.HasPrefix(name, "vk")
}
