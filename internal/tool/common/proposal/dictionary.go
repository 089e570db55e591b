package proposal

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/source/description/picture"
	"github.com/pldata-go/pldata/internal/tool/common/clarion"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/inspect"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// matched is a table with its declaration.
type matched struct {
	*table
	*clarion.Match
}

// column returns the column of a field, or nil if the file has none.
func (m matched) column(f *clarion.Field) *column {
	if len(m.Columns[f]) == 0 {
		return nil
	}
	first := &m.of.Columns[m.Columns[f][0]]
	at := slices.IndexFunc(m.columns, func(c *column) bool { return c.of.Columns[0] == first })
	if at < 0 {
		return nil
	}
	return m.columns[at]
}

// learn puts what a dictionary says in the place of guesses, and says how many
// tables it knows. It refuses one that seems to be another application's.
func (p *Proposal) learn(d *clarion.Dictionary) (summary string, err error) {
	var all []matched
	var unknown []string
	declared := map[*clarion.Table]bool{}
	for _, t := range p.tables {
		if !t.of.Stored.File.Kind.IsClarion() {
			continue
		}
		if m := d.Match(t.of.Stored); m != nil {
			all, declared[m.Declared] = append(all, matched{t, m}), true
		} else {
			unknown, t.remarks = append(unknown, t.label()), append(t.remarks, "The dictionary does not have this table.")
		}
	}
	summary = fmt.Sprintf("%d of the source's %s matched, and %d of the dictionary's %d",
		len(all), terminal.Count(int64(len(all)+len(unknown)), "table"), len(declared), len(d.Tables))
	if len(all) == 0 || len(all) < len(unknown) && 2*len(declared) < len(d.Tables) {
		return "", fmt.Errorf("only %s, so it seems to be the dictionary of another application; nothing was written", summary)
	}
	for _, m := range all {
		p.rename(m, all)
		m.caption = unlessNamed(m.Declared.Description, m.Declared.Name)
		for _, f := range m.Declared.Fields {
			if c := m.column(f); c != nil {
				c.learn(f, m.Stored.Columns[m.Columns[f][0]])
			}
		}
	}
	for _, relation := range d.Relations {
		for _, m := range all {
			m.relate(relation, all)
		}
	}
	doubtUndeclared(all)
	return summary, nil
}

// unlessNamed drops a caption that only repeats a name.
func unlessNamed(caption, name string) string {
	if fold.Equal(caption, name) {
		return ""
	}
	return caption
}

// sharing lists the tables with a declaration, or if there are any, those of them that are beside a table.
func sharing(declared *clarion.Table, beside *session.Table, all []matched) []matched {
	found := slices.DeleteFunc(slices.Clone(all), func(m matched) bool { return m.Declared != declared })
	for _, closer := range []func(matched) bool{
		func(m matched) bool { return m.Stored.Schema == beside.Schema },
		func(m matched) bool { return m.Stored.File.Attached == beside.File.Attached },
		func(m matched) bool { return m.Named },
	} {
		if slices.ContainsFunc(found, closer) {
			found = slices.DeleteFunc(found, func(m matched) bool { return !closer(m) })
		}
	}
	return found
}

// rename gives a table its declared name, unless it is one of several that could have it.
func (p *Proposal) rename(m matched, all []matched) {
	name, stored := m.Declared.Name, m.Stored
	if !stored.File.Options.StoredNames {
		name = strings.ToLower(name)
	}
	rivals := sharing(m.Declared, stored, all)
	if name == "" || strings.Contains(name, ".") || fold.Equal(name, stored.Name) || len(rivals) > 1 || rivals[0].table != m.table ||
		slices.ContainsFunc(p.tables, func(t *table) bool {
			other := t.of.Stored
			return (fold.Equal(other.Name, name) || fold.Equal(t.name, name)) && (other.Schema == stored.Schema || !stored.Qualified)
		}) {
		return
	}
	m.name = name
}

func (c *column) learn(f *clarion.Field, stored storage.Column) {
	if stored.Hidden {
		return
	}
	// One caption for all the elements of an array would leave them without a name each.
	if c.Caption, c.Comment = f.Prompt, f.Description; len(c.of.Columns) > 1 {
		c.Caption, c.Comment = "", joinRemarks(f.Prompt, f.Description)
	}
	kind, declared := stored.Type.Kind, description.AsStored
	switch start := strings.ToLower(f.Picture[:min(len(f.Picture), 2)]); {
	case kind != storage.Int && kind != storage.Decimal && kind != storage.Float && kind != storage.Text:
		return
	case start == "@d":
		declared = description.Date
	case start == "@t":
		declared = description.Time
	case f.Boolean:
		declared = description.Boolean
	case f.Picture != "" && c.Type != description.AsStored:
		c.doubt("the dictionary has the picture " + f.Picture)
	}
	if declared == description.AsStored {
		return
	}
	if declared != c.Type && declared != c.maybe {
		c.remark = ""
	}
	c.Type, c.maybe = declared, description.AsStored
	if _, err := picture.Parse(f.Picture); err == nil && kind == storage.Text {
		c.Picture = f.Picture
	}
	// A program may choose its own two values, such as 1 and 2, which would both read as true.
	if declared == description.Boolean && slices.ContainsFunc(c.of.Columns, func(c *inspect.Column) bool { return c.Unequal }) {
		c.doubt("the dictionary says so, but several numbers would read as true")
	}
}

// doubt takes a column's type back.
func (c *column) doubt(why string) {
	c.Type, c.maybe, c.Picture, c.remark = description.AsStored, c.Type, "", joinRemarks(c.remark, why)
}

// relate adds a relation to the table if that is the side that refers to the other.
func (m matched) relate(r clarion.Relation, all []matched) {
	own, other := r.Many, r.One
	isUnique := func(fields []*clarion.Field) bool {
		return slices.ContainsFunc(sharing(fields[0].Table, m.Stored, all), func(m matched) bool { return m.IsUnique(fields) })
	}
	if !isUnique(other) && isUnique(own) {
		own, other = other, own
	}
	if own[0].Table != m.Declared {
		return
	}
	var why string
	switch targets := sharing(other[0].Table, m.Stored, all); {
	case len(targets) == 0:
		why = "that table is not among those read"
	case len(targets) > 1:
		why = "several files hold that table"
	default:
		declared := &reference{to: targets[0].table}
		for i := range own {
			declared.columns, declared.key = append(declared.columns, m.column(own[i])), append(declared.key, targets[0].column(other[i]))
		}
		// A key that allows duplicates will do if it has several columns, or if its rows have none.
		confirmed := slices.ContainsFunc(m.references, func(found *reference) bool { return slices.Equal(found.key, declared.key) })
		switch {
		case len(own) == 1 && !isUnique(other) && !confirmed:
			why = "neither side is unique"
		case slices.ContainsFunc(slices.Concat(declared.columns, declared.key), func(c *column) bool { return !isPlain(c) }):
			why = "it is not between plain columns"
		default:
			m.declare(declared)
			return
		}
	}
	m.remarks = append(m.remarks, fmt.Sprintf("Relation (%s) to %s (%s): %s.", fieldNames(own), strings.ToLower(other[0].Table.Name), fieldNames(other), why))
}

// doubtUndeclared takes back the relations that were found between tables that the dictionary knows.
func doubtUndeclared(all []matched) {
	known := map[*table]bool{}
	for _, m := range all {
		known[m.table] = true
	}
	for _, m := range all {
		for _, r := range m.references {
			if r.found != nil && known[r.to] {
				const why = "the dictionary does not declare it"
				r.line, r.found.Likely, r.found.Evidence = line{true, joinRemarks(r.remark, why)}, false, append(r.found.Evidence, why)
			}
		}
	}
}

func isPlain(c *column) bool { return c != nil && len(c.of.Columns) == 1 && !c.of.Columns[0].Hidden }

func fieldNames(fields []*clarion.Field) string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = strings.ToLower(f.Name)
	}
	return strings.Join(names, ", ")
}

// verify takes in a report on the source as it is described. A type that most of
// a column's cells refute is taken back; a few such cells are read as NULL.
// Those of a truth value are more likely a word for true, as in S and N, and must not be lost.
func (p *Proposal) verify(plain, described *inspect.Report) {
	for _, first := range plain.Files {
		at := slices.IndexFunc(described.Files, func(f *inspect.File) bool { return f.Path == first.Path })
		if at < 0 {
			continue
		}
		from := described.Files[at]
		tables := slices.DeleteFunc(slices.Clone(p.tables), func(t *table) bool { return t.of.File != from.Path })
		for i := range min(len(tables), len(from.Tables)) {
			fields := from.Tables[i].Fields()
			for n, c := range tables[i].columns[:min(len(fields), len(tables[i].columns))] {
				var impossible, values int64
				for _, element := range fields[n].Columns {
					impossible, values = impossible+element.Impossible, values+element.Values
				}
				switch {
				case c.Type == description.AsStored:
				case impossible > values || impossible > 0 && (from.Tables[i].Error != "" || c.Type == description.Boolean):
					c.doubt("the dictionary says so, but the cells cannot be read so")
				case impossible > 0:
					p.file(from).set("invalid", "null", nullRemark)
					first.InvalidNull = true
				}
			}
		}
	}
}
