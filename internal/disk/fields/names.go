package fields

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// NameSet hands out names that differ in more than letter case. It holds the
// last number put after each.
type NameSet map[string]int

// Unique takes a name, or else the first that is free of name_2, name_3 and so on.
func (s NameSet) Unique(name string) string {
	base := fold.String(name)
	for candidate := name; ; candidate = name + "_" + strconv.Itoa(s[base]) {
		if folded := fold.String(candidate); s[folded] == 0 {
			s[folded] = 1
			return candidate
		}
		s[base]++
	}
}

// Present turns a stored name into the one that users see.
func (f *File) Present(stored string) string {
	text, ok := f.Charset.Decode(nil, []byte(stored))
	if !ok {
		western, _ := charset.ForCodePage(1252) // Any bytes are text in it.
		text, _ = western.Decode(nil, []byte(stored))
	}
	return f.cased(string(text))
}

func (f *File) cased(name string) string {
	if f.options.StoredNames {
		return name
	}
	return strings.ToLower(name)
}

// BaseName is the name of a table that has none but its file's.
func (f *File) BaseName() string {
	base := f.options.Name[strings.LastIndexAny(f.options.Name, `/\`)+1:]
	if dot := strings.LastIndexByte(base, '.'); dot > 0 {
		base = base[:dot]
	}
	return f.cased(cmp.Or(strings.ToValidUTF8(base, "_"), "UNNAMED"))
}

// KeyName is Present for the name of a key, which must differ from those taken.
func (f *File) KeyName(stored string, taken NameSet) string {
	return taken.Unique(cmp.Or(withoutPrefix(f.Present(stored)), "key"))
}

// withoutPrefix drops what comes up to the first colon, unless that is all.
func withoutPrefix(name string) string {
	_, rest, _ := strings.Cut(name, ":")
	return cmp.Or(rest, name)
}

func subscripts(indexes []int, mark string) string {
	var text string
	for _, i := range indexes {
		text += mark + strconv.Itoa(i)
	}
	return text
}

// columnName is a column's name, its other spellings, and the names of the
// whole field, by which a hint can take in all of an array.
type columnName struct {
	name    string
	aliases []string
	field   []string
}

func (f *File) nameColumns(slots []Slot) []columnName {
	names := make([]columnName, len(slots))
	uses := map[string]int{"_recno": 1}
	var field []string
	for i, s := range slots {
		if i == 0 || s.Name != slots[i-1].Name {
			full := cmp.Or(f.Present(s.Name), "field")
			field = []string{withoutPrefix(full), full}
		}
		names[i] = columnName{name: field[0] + subscripts(s.Indexes, "_"), field: field}
		uses[fold.String(names[i].name)]++
	}
	// Names that are alone keep theirs, whatever the others are changed to.
	taken := NameSet{"_recno": 1}
	for name, n := range uses {
		if n == 1 {
			taken[name] = 1
		}
	}
	for i, s := range slots {
		n := &names[i]
		short, full := n.field[0], n.field[1]
		index := subscripts(s.Indexes, "_")
		collides := uses[fold.String(n.name)] > 1
		if collides {
			n.name = taken.Unique(strings.Replace(full, ":", "_", 1) + index)
		}
		n.aliases = []string{full + index}
		if odbc := subscripts(s.Indexes, "$"); odbc != "" {
			if n.aliases = append(n.aliases, full+odbc); !collides {
				n.aliases = append(n.aliases, short+odbc)
			}
		}
		n.aliases = slices.DeleteFunc(slices.Compact(n.aliases), func(alias string) bool { return alias == n.name })
	}
	return names
}
