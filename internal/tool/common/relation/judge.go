package relation

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/storage"
)

const (
	likely        = 6.5 // points
	doubtful      = 4.5
	mostForValues = 3.0

	// closeRival is the lead that a candidate needs over one to another table.
	closeRival = 0.7
)

// weighKeysAndTypes adds the points for what the tables declare. A Clarion program
// needs a key that starts with the columns to go from a row to those that refer to it.
func (c *candidate) weighKeysAndTypes() {
	t, parent := c.table, c.key.table
	switch stored, leads := t.keyed(c.columns); {
	case t.IsUnique(c.columns) && len(c.columns) > 1:
		c.add(-1, "unique in both tables")
	case t.IsUnique(c.columns):
		c.add(0.5, "unique in both tables")
	case leads:
		c.add(2, "leads the key "+stored.Name)
	case stored != nil:
		c.add(1, "in the key "+stored.Name)
	case c.mayBeCount():
		c.add(-1.5, "in no key, and may be a count")
	case len(t.Keys) == 0 && t.Rows <= 1:
		c.add(-2, "in a table of settings, and may be a counter")
	default:
		c.add(0, "in no key")
	}
	worst := 0.5
	for i, column := range c.columns {
		worst = min(worst, typePoints(t.Columns[column].Type, parent.Columns[c.key.columns[i]].Type))
	}
	if worst <= -2 {
		c.add(worst, "of another type")
	} else {
		c.add(worst, "")
	}
	if !c.key.declared {
		c.add(-0.5, "its target is not declared unique")
	}
}

// mayBeCount knows numbers called orders, numOrders or broj_gostiju, unless the key is called so too.
func (c *candidate) mayBeCount() bool {
	name, parent := c.table.short[c.column()], c.key.table
	return c.table.class(c.column()) == number && (name == parent.name && strings.HasSuffix(name, "s") ||
		slices.ContainsFunc([]string{"broj", "num", "noof"}, func(word string) bool {
			return strings.HasPrefix(name, word) && (word == "broj" || strings.HasSuffix(name, "s")) && !strings.HasPrefix(parent.short[c.key.column()], word)
		}))
}

func typePoints(from, to storage.Type) float64 {
	switch {
	case from == to:
		return 0.5
	case classOf(from) != classOf(to):
		return -4
	case from.Kind == storage.Int && from.Size < 4 && from.Size < to.Size, from.Kind == storage.Float:
		return -1.25 // It may be a flag or an amount.
	case from.Kind == storage.Text && (from.Size < to.Size-1 || from.Size > 2*to.Size+1):
		return -0.5
	}
	return 0
}

// weighValues adds the points for the values. Small integers that agree prove no more than
// no values do, and a few that do not prove little, since a program's test data often has orphans.
func (c *candidate) weighValues() {
	values, target := c.values, c.keyValues
	found, sought := values.foundIn(target)
	unrefuted := 1.0
	if c.unproven {
		unrefuted = 0
	}
	switch {
	case target.repeats && !c.key.declared:
		c.add(-2*likely, "")
		return
	case c.unproven && !values.repeats && slices.ContainsFunc(c.table.keys, func(own *key) bool { return slices.Equal(own.columns, c.columns) }):
		c.add(-2, "may be the table's own number")
		return
	case values.failed || target.failed:
		c.add(unrefuted, "the values cannot be read")
		return
	case sought == 0:
		c.add(unrefuted, "no values to compare")
		return
	case target.rows == 0:
		c.add(unrefuted-1, c.key.table.Name+" is empty")
		return
	}
	c.share = float64(found) / float64(sought)
	bits := float64(found) * target.surprise()
	var points float64
	switch few := sought <= 5; {
	case c.share >= 0.8 && bits >= 12:
		points = mostForValues
	case c.share >= 0.8 && bits >= 4, c.share >= 0.5 && bits >= 12:
		points = 2
	case c.share >= 0.8:
		points = 1
	case c.share >= 0.5 && sought <= 20, c.share >= 0.2 && bits >= 12:
		points = unrefuted
	case c.share >= 0.5, found > 0 && few:
		points = unrefuted - 1
	case few && values.greatest <= 10*target.greatest+100:
		points = unrefuted - 1.5
	case few, found > 0 && sought <= 20, bits >= 12:
		points = -2
	default:
		points = -5
	}
	all := terminal.Count(int64(sought), "value")
	if len(values.hashes) > sought || values.limit != ^uint64(0) {
		all = "a sample of " + all
	}
	c.add(points, fmt.Sprintf("%d of %s found", found, all))
}

// choose keeps the best candidate for each column.
func (t *table) choose() {
	byColumn := map[int][]*candidate{}
	for _, c := range t.candidates {
		if c.keyValues != nil {
			c.weighValues()
		}
		byColumn[c.column()] = append(byColumn[c.column()], c)
	}
	for column := range t.names {
		rivals := byColumn[column]
		if len(rivals) == 0 {
			continue
		}
		best := slices.MaxFunc(rivals, func(a, b *candidate) int { return cmp.Compare(a.points, b.points) })
		// Of a table and its leftover copies, the one that holds the values is in use, or else the one with the plain name.
		copies := slices.DeleteFunc(slices.Clone(rivals), func(c *candidate) bool {
			return c != best && !c.key.table.isCopyOf(best.key.table)
		})
		points := best.points
		best = slices.MaxFunc(copies, func(a, b *candidate) int {
			return cmp.Or(cmp.Compare(a.share, b.share), cmp.Compare(a.points, b.points), len(b.key.table.Name)-len(a.key.table.Name))
		})
		if best.likely = points >= likely; points < doubtful {
			continue
		}
		for _, c := range rivals {
			if best.likely && c.key.table != best.key.table && !slices.Contains(copies, c) && c.points > points-closeRival {
				best.likely = false
				best.add(0, c.key.table.Label()+" fits as well")
			}
		}
		t.chosen = append(t.chosen, best)
	}
}

// leadsTo returns the key that one column likely refers to, or nil.
func (t *table) leadsTo(column int) *key {
	at := slices.IndexFunc(t.chosen, func(c *candidate) bool { return c.likely && len(c.columns) == 1 && c.column() == column })
	if at < 0 {
		return nil
	}
	return t.chosen[at].key
}

// doubtImplied marks what follows from other relations: a line's customer is that of its
// order, and its product's code was copied from the row that its product's number leads to.
func (t *table) doubtImplied() {
	for _, c := range t.chosen {
		if !c.likely {
			continue
		}
		for _, other := range t.chosen {
			part := slices.Index(c.columns, other.column())
			switch {
			case other == c || !other.likely || other.implied || len(other.columns) > 1:
			case part >= 0 && c.key.table.leadsTo(c.key.columns[part]) == other.key, other.key.table == c.key.table && c.key.main && !other.key.main:
				other.implied = true
				other.add(0, "follows from the relation to "+c.key.table.Label())
			}
		}
	}
}
