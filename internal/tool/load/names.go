package load

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/tool/common/naming"
)

// storedNames returns, for a set of names, ones that a file can keep. A name
// that already does is never the one to give way.
func storedNames(names []string, reserved func(string) bool) []string {
	pool := naming.Pool{Fit: fit, Forbidden: reserved}
	return pool.TakeAll(names)
}

// fit cuts a name so that it fits with a suffix.
func fit(name, suffix string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == utf8.RuneError {
			return '_'
		}
		return r
	}, strings.TrimSpace(name))
	room := dictedit.LongestName - len(suffix)
	for i, r := range name {
		if room -= dictedit.NameLength(string(r)); room < 0 {
			name = strings.TrimSpace(name[:i])
			break
		}
	}
	return cmp.Or(name, "unnamed") + suffix
}

// noteRenaming warns if a name could not be kept, and returns a comment that has it whole.
func (j *job) noteRenaming(origin, what, name, stored, comment string) string {
	switch {
	case name == stored:
		return comment
	case dictedit.NameLength(name) > dictedit.LongestName:
		j.warnf("%s: the name of the %s %q is longer than %d characters; it is shortened to %q and kept whole in the comment",
			origin, what, name, dictedit.LongestName, stored)
	default:
		j.warnf("%s: the %s %q cannot have that name, and is called %q", origin, what, name, stored)
	}
	if comment != "" {
		return name + ": " + comment
	}
	return name
}

// nameEverything settles the names in the file, and returns those of the schemas.
func (j *job) nameEverything() []string {
	wanted := j.schemaNames()
	schemas := storedNames(wanted, dictedit.IsReservedSchema)
	for s, schema := range wanted {
		if schemas[s] != schema {
			j.warnf("the schema %q cannot have that name, and is called %q", schema, schemas[s])
		}
		var tables []*table
		var names []string
		for _, t := range j.tables {
			if t.schema == schema {
				tables, names = append(tables, t), append(names, t.name)
			}
		}
		for i, stored := range storedNames(names, dictedit.IsTable) {
			t := tables[i]
			t.storedSchema, t.stored = schemas[s], stored
			t.comment = j.noteRenaming(t.origin, "table", t.name, stored, t.comment)
			j.nameColumnsAndKeys(t)
		}
	}
	return schemas
}

func (j *job) nameColumnsAndKeys(t *table) {
	var columns, keys []string
	for _, c := range t.columns {
		columns = append(columns, c.name)
	}
	for i, stored := range storedNames(columns, nil) {
		c := t.columns[i]
		c.field.Name, c.field.Comment = stored, j.noteRenaming(t.origin, "column", c.name, stored, c.field.Comment)
	}
	for _, k := range t.keys {
		keys = append(keys, k.name)
	}
	for i, stored := range storedNames(keys, nil) {
		t.keys[i].name = stored
	}
}
