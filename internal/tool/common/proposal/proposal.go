// Package proposal turns what inspect finds, and what a Clarion dictionary
// says, into a description: one to save, or one to lay over the source at once.
package proposal

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/inspect"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// Proposal is a description, with the remarks and the doubts that its file gets as comments.
type Proposal struct {
	options []option
	attach  []attachment
	files   []*file
	tables  []*table
	remarks []string

	folder string // where the source's own files are
}

// line is what every entry has.
type line struct {
	doubtful bool // it is only a comment
	remark   string
}

type option struct {
	description.Option
	line
}

type attachment struct {
	name, path string // the second is absolute
}

type file struct {
	name    string
	options []option
	line

	skipUnreadable bool
}

type table struct {
	of            *inspect.Table
	name, caption string // the first is empty unless it is a new one
	qualified     bool   // its entry needs its schema
	columns       []*column
	references    []*reference
	remarks       []string
}

type column struct {
	description.Column
	of     inspect.Field
	maybe  description.Type // that it has not been given
	remark string
}

var types = map[string]description.Type{"date": description.Date, "time": description.Time}

// adopt takes in what inspect found.
func (p *Proposal) adopt(r *inspect.Report) {
	for _, from := range slices.Backward(r.Files) {
		if !from.Linked && !from.Stored.Attached {
			p.folder = filepath.Dir(from.Path)
		}
	}
	for _, from := range r.Files {
		if !from.Linked {
			p.adoptFile(from)
		}
	}
	names, labels := map[string]int{}, map[string]int{}
	for _, from := range r.Tables {
		names[fold.String(from.Name)]++
		labels[fold.String(from.Schema+"."+from.Name)]++
		if file := from.Stored.File.Name; !fold.Equal(file, from.Name) && fold.Equal(file, from.Stored.StoredName+filepath.Ext(file)) {
			names[fold.String(file)]++ // A file's one table answers to that too.
			labels[fold.String(from.Schema+"."+file)]++
		}
	}
	for _, from := range r.Tables {
		// In a description, a name without a schema may stand for every table that has it.
		t := &table{of: from, qualified: from.Stored.Qualified || names[fold.String(from.Name)] > 1 && (from.Schema != "main" || from.Stored.File.Minor)}
		for _, f := range from.Fields() {
			c := &column{Column: description.Column{Name: f.Name}, of: f}
			if g := f.Guess(); g != nil {
				if c.maybe, c.remark = types[g.Kind], joinRemarks(g.Range(), g.StrayNote()); g.Likely {
					c.Type, c.maybe = c.maybe, description.AsStored
				}
			}
			t.columns = append(t.columns, c)
		}
		if labels[fold.String(from.Schema+"."+from.Name)] > 1 {
			p.remarks = append(p.remarks, "Not described, as its name would find another table too: "+from.File)
		} else if !from.Stored.File.Linked {
			p.tables = append(p.tables, t)
		}
	}
	p.adoptRelations()
	p.keepKeysAlike()
}

func (p *Proposal) adoptFile(from *inspect.File) {
	add := func(name, value string, l line) { p.file(from).set(name, value, l) }
	switch {
	case from.Settled():
	case from.Charset != "":
		add("charset", from.Charset, line{})
	case from.Likeliest != "":
		add("charset", from.Likeliest, line{true, "the text does not show it for certain"})
	}
	if from.InvalidNull {
		add("invalid", "null", nullRemark)
	}
	if from.Recover {
		add("recover", "true", line{remark: "the file is damaged; a sound copy is better"})
	} else if from.Error != "" {
		p.remarks = append(p.remarks, "Not described: "+from.Error)
	}
	if from.Stored.SkipUnreadable || !from.HasGaps() {
		return
	}
	p.file(from).skipUnreadable = true
}

var nullRemark = line{remark: "some cells hold no value of their type, and read as NULL"}

// file returns a file's entry, which it adds if need be.
func (p *Proposal) file(from *inspect.File) *file {
	name := from.Stored.Name
	if from.Stored.Attached {
		name = relative(p.folder, from.Path)
	}
	at := slices.IndexFunc(p.files, func(f *file) bool { return fold.Equal(f.name, name) })
	if at < 0 {
		at, p.files = len(p.files), append(p.files, &file{name: name})
	}
	return p.files[at]
}

func (f *file) set(name, value string, l line) {
	f.options = slices.DeleteFunc(f.options, func(o option) bool { return o.Name == name })
	f.options = append(f.options, option{description.Option{Name: name, Value: value}, l})
}

// relative returns the way from a folder to a path, with slashes, or if there is none, the whole path.
func relative(folder, path string) string {
	folder, _ = filepath.Abs(folder)
	path, _ = filepath.Abs(path)
	if way, err := filepath.Rel(folder, path); err == nil {
		path = way
	}
	return filepath.ToSlash(path)
}

// Description returns the proposal less its doubts, and less what only a saved one
// has: it reads no zero as NULL, and lets no export leave a file out.
func (p *Proposal) Description() *description.Description {
	d := &description.Description{Options: stated(p.options)}
	for _, a := range p.attach {
		d.Attach = append(d.Attach, description.Attachment{Name: a.name, Path: a.path})
	}
	for _, f := range p.files {
		if options := stated(f.options); !f.doubtful && (options != nil || f.remark != "") {
			d.Files = append(d.Files, description.File{Name: f.name, Options: options})
		}
	}
	for _, t := range p.tables {
		if entry := t.entry(); entry.From != "" || entry.Caption != "" || entry.Columns != nil || entry.References != nil {
			d.Tables = append(d.Tables, entry)
		}
	}
	return d
}

func stated(options []option) (list []description.Option) {
	for _, o := range options {
		if !o.doubtful {
			list = append(list, o.Option)
		}
	}
	return list
}

// label is the name that the table is to have.
func (t *table) label() string {
	return t.withSchema(t.ownName())
}

func (t *table) ownName() string { return cmp.Or(t.name, t.of.Name) }

func (t *table) withSchema(name string) string {
	if t.qualified {
		return t.of.Schema + "." + name
	}
	return name
}

func (t *table) entry() description.Table {
	entry := description.Table{Name: t.label(), Caption: t.caption}
	if t.name != "" {
		entry.From = t.withSchema(t.of.Name)
	}
	for _, c := range t.columns {
		if stated := t.columnEntry(c); stated != (description.Column{Name: c.Name}) {
			entry.Columns = append(entry.Columns, stated)
		}
	}
	for _, r := range t.listedReferences() {
		if !r.doubtful {
			entry.References = append(entry.References, r.stated())
		}
	}
	return entry
}

func (t *table) columnEntry(c *column) description.Column {
	entry := c.Column
	if r := t.referenceOf(c); r != nil {
		entry.References = r.to.label() + "." + r.key[0].Name
	}
	return entry
}
