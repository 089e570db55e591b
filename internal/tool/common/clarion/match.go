package clarion

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Match is a table of a source with its declaration.
type Match struct {
	Stored   *session.Table
	Declared *Table
	Columns  map[*Field][]int // several for an array

	// Named says that the table's name agrees too, and not only its prefix and fields.
	Named bool
}

// Match finds a table's declaration, or returns nil. Files are often named
// otherwise than their tables, and many may share a declaration.
func (d *Dictionary) Match(t *session.Table) (best *Match) {
	fields, bestScore := fieldsOf(t), 0.0
	for _, declared := range d.Tables {
		if m, score := fields.match(t, declared); score > bestScore {
			best, bestScore = m, score
		}
	}
	return best
}

// StoredField returns the name, with its prefix, of the field that a column of
// a Clarion table is, and whether it is an element of that.
func StoredField(c storage.Column) (name string, element bool) {
	for _, alias := range c.Aliases {
		if field, subscripts, _ := strings.Cut(alias, "$"); subscripts != "" && strings.Trim(subscripts, "$0123456789") == "" {
			return field, true
		}
	}
	if len(c.Aliases) > 0 {
		return c.Aliases[0], false
	}
	return c.Name, false
}

// storedFields holds a table's columns by the folded names of their fields.
type storedFields struct {
	full, short map[string][]int
	prefixes    map[string]bool
}

func fieldsOf(t *session.Table) storedFields {
	s := storedFields{map[string][]int{}, map[string][]int{}, map[string]bool{}}
	for i, c := range t.Columns {
		name, _ := StoredField(c)
		name = fold.String(name)
		prefix, short, found := strings.Cut(name, ":")
		if !found {
			prefix, short = "", name
		}
		if name != fold.String("_recno") {
			s.full[name], s.short[short], s.prefixes[prefix] = append(s.full[name], i), append(s.short[short], i), true
		}
	}
	return s
}

func (s storedFields) columns(f *Field) []int {
	external, _, _ := strings.Cut(f.External, "|") // What follows is meant for other drivers.
	for _, name := range []string{f.Name, strings.Trim(external, "' ")} {
		full, short := fold.String(f.Prefix+":"+name), fold.String(name)
		for _, columns := range [][]int{s.full[full], s.full[short], s.short[short]} {
			if columns != nil {
				return columns
			}
		}
	}
	return nil
}

// columnsInDAT is columns for a file that cuts names short, and numbers those that then repeat.
// seen counts the cut names of the earlier fields.
func (s storedFields) columnsInDAT(f *Field, seen map[string]int) []int {
	const longest = 16
	whole := []rune(f.Prefix + ":" + f.Name)
	name := fold.String(string(whole[:min(len(whole), longest)]))
	if seen[name]++; seen[name] > 1 {
		return s.full[name+"_"+strconv.Itoa(seen[name])]
	} else if columns := s.full[name]; columns != nil {
		return columns
	}
	return s.columns(f)
}

// match scores 0 for a declaration that is another table's. Fields come and go
// between a program's versions, so they need not all agree.
func (s storedFields) match(t *session.Table, declared *Table) (*Match, float64) {
	m := &Match{Stored: t, Declared: declared, Columns: map[*Field][]int{}, Named: declared.names(t.Name) || declared.names(t.StoredName)}
	prefixed := s.prefixes[fold.String(declared.Prefix)] && declared.Prefix != ""
	if !prefixed && !m.Named {
		return nil, 0
	}
	isDAT, seen := t.File.Kind == format.ClarionDAT, map[string]int{}
	for _, f := range declared.Fields {
		columns := s.columns(f)
		if isDAT {
			columns = s.columnsInDAT(f, seen)
		}
		if columns != nil {
			m.Columns[f] = columns
		}
	}
	score, least := 2*float64(len(m.Columns))/float64(len(declared.Fields)+len(s.full)), 0.75
	if prefixed && m.Named {
		least = 0.55
	}
	if score < least {
		return nil, 0
	}
	if prefixed {
		score++
	}
	if m.Named {
		score += 0.5
	}
	if declared.isDAT() == isDAT { // A program that converts a table declares it for both drivers.
		score += 0.25
	}
	return m, score
}

// names reports whether a stored table has the declared name, that of the
// declared file, or either as DOS would cut it.
func (t *Table) names(stored string) bool {
	file := path.Base(strings.ReplaceAll(strings.Trim(t.Path, "'"), `\`, "/"))
	return slices.ContainsFunc([]string{t.Name, strings.TrimPrefix(strings.TrimSuffix(file, path.Ext(file)), "!")}, func(name string) bool {
		letters := []rune(name)
		return fold.Equal(name, stored) || fold.Equal(string(letters[:min(len(letters), 8)]), stored)
	})
}

// IsUnique reports whether some fields hold all of a unique key, in the dictionary or in the file.
func (m *Match) IsUnique(fields []*Field) bool {
	var columns []int
	for _, f := range fields {
		columns = append(columns, m.Columns[f]...)
	}
	return m.Stored.IsUnique(columns) || slices.ContainsFunc(m.Declared.Unique, func(parts []*Field) bool {
		return len(parts) > 0 && !slices.ContainsFunc(parts, func(f *Field) bool { return !slices.Contains(fields, f) })
	})
}
