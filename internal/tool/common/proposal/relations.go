package proposal

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/inspect"
)

// reference leads from some columns of a table to as many of another's.
type reference struct {
	columns, key []*column
	to           *table
	line

	found *inspect.Relation // nil if a dictionary declares it
}

func (r *reference) stated() description.Reference {
	names := func(columns []*column) (names []string) {
		for _, c := range columns {
			names = append(names, c.Name)
		}
		return names
	}
	return description.Reference{Columns: names(r.columns), To: r.to.label(), Key: names(r.key)}
}

// adoptRelations takes in the relations that inspect found among the described tables.
func (p *Proposal) adoptRelations() {
	tables := map[*session.Table]*table{}
	for _, t := range p.tables {
		tables[t.of.Stored] = t
	}
	for _, t := range p.tables {
		for _, found := range t.of.Relations {
			if to := tables[found.Found.To]; to != nil {
				t.references = append(t.references, &reference{
					columns: t.columnsAt(found.Found.Columns), key: to.columnsAt(found.Found.Key), to: to,
					line: line{!found.Likely, strings.Join(found.Evidence, "; ")}, found: found,
				})
			}
		}
	}
}

// columnsAt returns the entries of some columns, none of which is an element of an array.
func (t *table) columnsAt(numbers []int) (columns []*column) {
	for _, n := range numbers {
		columns = append(columns, t.columns[slices.IndexFunc(t.columns, func(c *column) bool { return slices.Contains(c.of.Columns, &t.of.Columns[n]) })])
	}
	return columns
}

// declare adds a dictionary's reference, in the place of those found for its columns.
func (t *table) declare(r *reference) {
	t.references = slices.DeleteFunc(t.references, func(other *reference) bool {
		return other.found != nil && !slices.ContainsFunc(other.columns, func(c *column) bool { return !slices.Contains(r.columns, c) }) ||
			other.to == r.to && slices.Equal(other.columns, r.columns)
	})
	t.references = append(t.references, r)
}

// referenceOf returns the reference that goes into a column's own entry, or nil. Any other goes into the table's list.
func (t *table) referenceOf(c *column) *reference {
	at := slices.IndexFunc(t.references, func(r *reference) bool {
		// A column's entry could not tell where a key's name with a dot in it starts.
		return !r.doubtful && len(r.columns) == 1 && r.columns[0] == c && !strings.Contains(r.key[0].Name, ".")
	})
	if at < 0 {
		return nil
	}
	return t.references[at]
}

// listedReferences returns those that are in no column's entry.
func (t *table) listedReferences() []*reference {
	return slices.DeleteFunc(slices.Clone(t.references), func(r *reference) bool { return t.referenceOf(r.columns[0]) == r })
}

// zeroIsNone reports whether a column has zeros or blanks that refer to nothing. Those in a
// primary key stay, and so do those of a column that is also matched with a key that has them.
func (t *table) zeroIsNone(c *column) (none bool) {
	if !c.of.Columns[0].HasZero || c.Type != description.AsStored || slices.ContainsFunc(t.of.Keys, func(key inspect.Key) bool {
		return key.Primary && slices.ContainsFunc(key.Parts, func(p inspect.KeyPart) bool { return p.Column == c.Name })
	}) {
		return false
	}
	for _, r := range t.references {
		if at := slices.Index(r.columns, c); at >= 0 && !r.doubtful {
			if r.key[at].of.Columns[0].HasZero {
				return false
			}
			none = true
		}
	}
	return none
}

// keepKeysAlike takes back a guessed date or time at either end of a reference, unless the
// other end has it too: serial numbers can pass for dates, and the two must stay comparable.
func (p *Proposal) keepKeysAlike() {
	for _, t := range p.tables {
		for _, r := range t.references {
			for i, c := range r.columns {
				if r.doubtful || r.found == nil || c.Type == r.key[i].Type {
					continue
				}
				for _, end := range []*column{c, r.key[i]} {
					if end.Type != description.AsStored {
						end.doubt("it is part of a relation")
					}
				}
			}
		}
	}
}
