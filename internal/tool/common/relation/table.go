package relation

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/clarion"
	"github.com/pldata-go/pldata/storage"
)

// table is what the finder knows of a table.
type table struct {
	Table
	name, prefix string   // squeezed; the second is that of its fields, as CUS in CUS:Name
	names        []string // of its columns, squeezed; empty for one that can take no part
	short        []string // the same, less a start that they all share, as cli in cli_codigo
	byName       map[string]int
	keys         []*key // that others may refer to

	samples            []*sample
	candidates, chosen []*candidate
}

const (
	longestKey  = 5 // columns
	longestText = 255
)

func newTable(from Table) *table {
	t := &table{Table: from, name: squeeze(from.Name), names: make([]string, len(from.Columns)), byName: map[string]int{}}
	if from.StoredName != "" && from.File.Name == from.Name { // It goes by its file's whole name.
		t.name = squeeze(from.StoredName)
	}
	for _, i := range from.Readable {
		field, isElement := clarion.StoredField(from.Columns[i])
		if prefix, _, found := strings.Cut(field, ":"); found && t.prefix == "" {
			t.prefix = squeeze(prefix)
		}
		if !isElement && classOf(from.Columns[i].Type) != unfit {
			t.names[i] = squeeze(from.Columns[i].Name)
		}
	}
	shared := t.sharedStart()
	t.short = make([]string, len(t.names))
	for i, name := range slices.Backward(t.names) {
		if t.short[i] = name; name != "" {
			if rest, ok := strings.CutPrefix(name, shared); ok && rest != "" {
				t.short[i] = rest
			}
			t.byName[t.short[i]], t.byName[name] = i, i
		}
	}
	t.addKeys()
	return t
}

// sharedStart returns the first word of the columns' names, if nearly all have the same.
func (t *table) sharedStart() string {
	counts := map[string]int{}
	for _, i := range t.Readable {
		name := t.Columns[i].Name
		if at := strings.IndexAny(name, "_:"); at > 0 {
			counts[squeeze(name[:at])]++
		} else if strings.HasPrefix(t.names[i], t.prefix) {
			counts[t.prefix]++
		}
	}
	for start, n := range counts {
		if n > 1 && 4*n > 3*len(t.Readable) && !keyWords[start] {
			return start
		}
	}
	return ""
}

// isAttribute reports whether a column is called as names, dates and amounts are.
func (t *table) isAttribute(column int) bool {
	name := t.short[column]
	return attributeWords.borders(name) && !isMarked(name) && root(name) != root(t.name)
}

// ownWords returns the table's name, also without what adds nothing to it.
func (t *table) ownWords() []string {
	own := []string{t.name}
	for _, rest := range tableWords.without(t.name) {
		// A single letter is a word only where it is set apart.
		apart := strings.Contains(t.Name, "_"+rest) || strings.Contains(t.Name, rest+"_")
		if length(rest) > 2 && (apart || length(t.name)-length(rest) > 2) {
			own = append(own, rest)
		}
	}
	return own
}

// endings returns what may be left of the table's name without the mark of its module: accounts, of glAccounts or fin01_accounts.
func (t *table) endings() (found []string) {
	first, _, _ := strings.Cut(strings.TrimLeft(t.Name, "_"), "_")
	for head, tail := range cuts(t.name) {
		if (length(head) <= 3 && length(tail) > 4 || head == squeeze(first) && length(tail) > 3) && !attributeWords[head] && !partWords[head] && head != "sub" &&
			!attributeWords[tail] && !partWords[tail] {
			found = append(found, tail)
		}
	}
	return found
}

// resembles reports whether two tables have nearly the same columns, as a leftover copy has.
func (t *table) resembles(other *table) bool {
	same := 0
	for _, c := range t.Columns {
		if _, ok := other.byName[squeeze(c.Name)]; ok {
			same++
		}
	}
	fit := func(t *table) int {
		return len(slices.DeleteFunc(slices.Clone(t.names), func(name string) bool { return name == "" }))
	}
	return 5*same >= 4*max(fit(t), fit(other)) && (same > 3 || t.isNamedLike(other))
}

// isCopyOf is stricter than resembles, since two lists of codes may have the same columns too.
func (t *table) isCopyOf(other *table) bool {
	return t != other && t.isNamedLike(other) && t.resembles(other)
}

func (t *table) isNamedLike(other *table) bool {
	return t.prefix == other.prefix && (t.prefix != "" || strings.Contains(t.name, other.name) || strings.Contains(other.name, t.name))
}

// class is the values that can equal each other.
type class uint8

const (
	unfit class = iota
	number
	text
	moment
)

func classOf(t storage.Type) class {
	switch {
	case t.Kind == storage.Int, t.Kind == storage.Float, t.Kind == storage.Decimal && t.Scale == 0:
		return number
	case t.Kind == storage.Text && t.Size > 0 && t.Size <= longestText:
		return text
	case t.Kind == storage.Date, t.Kind == storage.Time, t.Kind == storage.DateTime:
		return moment
	}
	return unfit
}

func (t *table) class(column int) class { return classOf(t.Columns[column].Type) }
