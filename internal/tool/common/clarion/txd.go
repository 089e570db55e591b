package clarion

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// textReader reads a .txd: Clarion declarations under [SECTION] headings, each
// perhaps followed by a line of further attributes that starts with !!>.
type textReader struct {
	Dictionary
	line    int
	section string
	tables  map[string]*Table // by upper-case name, an alias's too

	table    *Table
	field    *Field   // the latest declaration, if it was of a field
	ofTable  bool     // the latest declaration was the table's own
	prefixes []string // of the structures that are open
	keys     [][]string

	relation  *Relation
	manyFirst bool
	ends      [2]*Table // FILE and RELATED_FILE
	reversed  bool      // pairs now name the related file's field first
}

func parseText(text string) (*Dictionary, error) {
	r := &textReader{tables: map[string]*Table{}}
	continued := ""
	for line := range strings.Lines(text) {
		r.line++
		line = continued + strings.TrimSpace(line)
		if start, goesOn := strings.CutSuffix(line, "|"); goesOn && !strings.Contains(line, "!") {
			continued = start
			continue
		}
		continued = ""
		r.read(line)
	}
	if len(r.prefixes) > 0 {
		return nil, fmt.Errorf("line %d: it ends inside a declaration, so it was cut short; export the dictionary again", r.line)
	}
	r.endTable()
	return &r.Dictionary, nil
}

func (r *textReader) read(line string) {
	switch upper := strings.ToUpper(line); {
	case slices.Contains([]string{"[DICTIONARY]", "[FILES]", "[ALIASES]", "[RELATIONS]"}, upper):
		r.endTable()
		r.section = upper
	case strings.HasPrefix(line, "!!>"):
		attributes, _ := parseAttributes(line[len("!!>"):])
		r.annotate(attributes)
	case line == "" || line[0] == '!' || line[0] == '[':
	case upper == "END" || upper == ".":
		r.end()
	case r.section == "[RELATIONS]":
		r.readRelation(line)
	case r.section == "[FILES]" || r.section == "[ALIASES]":
		r.declare(parseDeclaration(line))
	}
}

func (r *textReader) open(prefix string) {
	if n := len(r.prefixes); n > 0 {
		prefix = cmp.Or(prefix, r.prefixes[n-1])
	}
	r.prefixes = append(r.prefixes, prefix)
}

func (r *textReader) end() {
	r.prefixes = r.prefixes[:max(0, len(r.prefixes)-1)]
	if len(r.prefixes) == 0 && r.relation != nil {
		if len(r.relation.One) > 0 {
			r.Relations = append(r.Relations, *r.relation)
		}
		r.relation = nil
	}
}

func (r *textReader) declare(d declaration) {
	r.field, r.ofTable = nil, false
	switch {
	case d.kind() == "FILE":
		r.endTable()
		r.table, r.ofTable = &Table{Name: d.label, Prefix: d.text("PRE"), Description: d.comment, Path: d.text("NAME"), driver: d.text("DRIVER")}, true
		r.Tables, r.tables[strings.ToUpper(d.label)] = append(r.Tables, r.table), r.table
		r.open(r.table.Prefix)
	case d.kind() == "ALIAS":
		r.tables[strings.ToUpper(d.label)] = r.tables[strings.ToUpper(d.text("ALIAS"))]
	case len(r.prefixes) == 0, d.kind() == "INDEX":
	case d.kind() == "KEY":
		if !d.has("DUP") {
			r.keys = append(r.keys, d.arguments("KEY"))
		}
	case d.kind() == "RECORD", d.kind() == "" && strings.EqualFold(d.label, "RECORD"):
		r.open(d.text("PRE"))
	case d.kind() != "":
		r.field = &Field{Table: r.table, Name: d.label, Prefix: r.prefixes[len(r.prefixes)-1], External: d.text("NAME"), Description: d.comment}
		if stored := d.text(d.kind()); strings.HasPrefix(stored, "@") { // STRING(@d6)
			r.field.Picture = stored
		}
		if r.table.Fields = append(r.table.Fields, r.field); d.kind() == "GROUP" || d.kind() == "QUEUE" {
			r.open(d.text("PRE"))
		}
	}
}

func (r *textReader) annotate(a attributes) {
	if r.ofTable {
		r.table.usage = cmp.Or(a.text("USAGE"), r.table.usage)
	}
	if f := r.field; f != nil {
		f.Picture = cmp.Or(f.Picture, a.text("PICTURE"))
		f.Prompt = cmp.Or(plainPrompt(a.text("PROMPT")), f.Prompt, oneLine(a.text("HEADER")))
		f.Boolean = f.Boolean || strings.HasPrefix(strings.ToUpper(a.text("VALID")), "BOOLEAN")
	}
}

// endTable resolves the keys, which are declared before their fields.
func (r *textReader) endTable() {
	for _, names := range r.keys {
		parts := make([]*Field, len(names))
		for i, name := range names {
			parts[i] = r.table.field(strings.TrimLeft(name, "+- "))
		}
		r.table.Unique = append(r.table.Unique, parts)
	}
	r.table, r.field, r.ofTable, r.keys, r.prefixes = nil, nil, false, nil, nil
}

// field finds a field by its full name. Under an alias it has another prefix.
func (t *Table) field(name string) (found *Field) {
	if t == nil || strings.EqualFold(name, "NOLINK") {
		return nil
	}
	short := name[strings.IndexAny(name, ":.")+1:]
	for _, f := range t.Fields {
		if strings.EqualFold(f.Prefix+":"+f.Name, name) {
			return f
		}
		if found == nil && strings.EqualFold(f.Name, short) {
			found = f
		}
	}
	return found
}

func (r *textReader) readRelation(line string) {
	a, _ := parseAttributes(line)
	switch d := parseDeclaration(line); {
	case d.kind() == "FILE":
		r.ends[0] = r.tables[strings.ToUpper(d.label)]
	case d.kind() == "RELATED_FILE":
		r.ends[1] = r.tables[strings.ToUpper(d.label)]
	case a.kind() == "RELATION":
		r.relation, r.manyFirst, r.ends, r.prefixes = new(Relation), a.has("MANY:ONE"), [2]*Table{}, nil
		r.open("")
	case a.kind() == "FILE_TO_RELATED_KEY", a.kind() == "RELATED_FILE_TO_KEY":
		r.reversed = a.kind() == "RELATED_FILE_TO_KEY"
		r.open("")
	case a.kind() == "FIELD" && r.relation != nil && len(a.arguments("FIELD")) == 2:
		names := a.arguments("FIELD")
		if r.reversed {
			slices.Reverse(names)
		}
		one, many := r.ends[0].field(names[0]), r.ends[1].field(names[1])
		if r.manyFirst {
			one, many = many, one
		}
		r.relation.pair([]*Field{one}, []*Field{many})
	}
}
