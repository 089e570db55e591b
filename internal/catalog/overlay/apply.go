package overlay

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/retype"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// statedColumn is all that descriptions say of one column.
type statedColumn struct {
	description.Column // whose Place is that of its type
	reference          *metadata.Reference
}

// statedColumns gathers what entries say of each column, and passes gone those that name none.
func statedColumns(info *storage.TableInfo, entries []entry, gone func(description.Column)) map[int]statedColumn {
	stated := map[int]statedColumn{}
	add := func(number int, c description.Column, l *source.Layer) {
		all := stated[number]
		if c.Type != description.AsStored {
			all.Place, all.Type, all.Picture = c.Place, c.Type, c.Picture
		}
		if c.References != "" {
			all.reference = &metadata.Reference{Reference: c.Reference(), Attachment: l.Attachment}
			all.reference.Columns[0] = info.Columns[number].Name
		}
		all.Caption, all.Comment = cmp.Or(c.Caption, all.Caption), cmp.Or(c.Comment, all.Comment)
		stated[number] = all
	}
	for _, e := range entries {
		numbers := make([]int, len(e.Columns))
		for i, c := range e.Columns { // Whole arrays come first, so that an element can differ.
			if numbers[i] = metadata.ColumnNamed(info, c.Name); numbers[i] < 0 {
				elements := elementsOf(info, c.Name)
				for _, element := range elements {
					add(element, c, e.layer)
				}
				if len(elements) == 0 {
					gone(c)
				}
			}
		}
		for i, c := range e.Columns {
			if numbers[i] >= 0 {
				add(numbers[i], c, e.layer)
			}
		}
	}
	return stated
}

// elementsOf numbers the columns of an array, which each have an alias name$1.
func elementsOf(info *storage.TableInfo, array string) (elements []int) {
	prefix := fold.String(array) + "$"
	for i, column := range info.Columns {
		if slices.ContainsFunc(column.Aliases, func(alias string) bool { return strings.HasPrefix(fold.String(alias), prefix) }) {
			elements = append(elements, i)
		}
	}
	return elements
}

var globEscapes = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`)

// addDateHints adds to dates= and times= the integer columns that descriptions give
// those types. The format's reader converts them itself, and keeps their keys' order.
// The file is opened to learn their names.
func (o *Overlay) addDateHints(root *source.Root, in format.Input, options *source.Options) {
	file, err := format.Open(in, &format.Options{Charset: options.Charset, Owners: options.Owners, StoredNames: options.StoredNames, Recover: options.Recover})
	if err != nil {
		return // Opening it again reports that.
	}
	defer file.Close()
	s := storedSchema{o, root, in.Path, &metadata.File{Facts: file.Facts, Schemas: []*metadata.Schema{{StoredName: MainSchema}}}, 0}
	options.Dates, options.Times = slices.Clip(options.Dates), slices.Clip(options.Times)
	for _, table := range file.Schemas()[0].Tables {
		info := table.Info()
		entries, _ := s.entries(info.Name)
		for number, c := range statedColumns(info, entries, func(description.Column) {}) {
			column := info.Columns[number]
			glob := globEscapes.Replace(info.Name + "." + column.Name)
			switch {
			case column.Type.Kind != storage.Int || strings.Contains(column.Name, "."):
			case c.Type == description.Date:
				options.Dates = append(options.Dates, glob)
			case c.Type == description.Time:
				options.Times = append(options.Times, glob)
			}
		}
	}
}

// apply makes a schema's metadata and tables what descriptions say that they are.
// stored is the schema beneath the cache.
func (s storedSchema) apply(tables []storage.Table, stored storage.Schema, options *source.Options) error {
	schema := s.file.Schemas[s.index]
	for _, t := range schema.Tables {
		entries, name := s.entries(t.StoredName)
		for _, e := range entries {
			t.Entries = append(t.Entries, e.Table)
			t.Caption, t.Comment = cmp.Or(e.Caption, t.Caption), cmp.Or(e.Comment, t.Comment)
		}
		if len(entries) > 0 && t.Broken == nil {
			var err error
			if tables[t.Index], err = s.applyToColumns(t, tables[t.Index], stored, entries, options); err != nil {
				return err
			}
		}
		if name != "" {
			t.Info.Name, t.Renamed = name, true
		}
	}
	if !s.inFolder() || !s.file.Unnamed {
		s.moveAside(schema)
	}
	return nil
}

func (s storedSchema) applyToColumns(t *metadata.Table, rows storage.Table, stored storage.Schema, entries []entry, options *source.Options) (_ storage.Table, err error) {
	stated := statedColumns(&t.Info, entries, func(c description.Column) {
		var names []string
		for _, column := range t.Info.Columns {
			names = append(names, column.Name)
		}
		s.overlay.Source.WarnAt(c.Place, "table %s of %s has no column %q%s", t.StoredName, s.path, c.Name, errs.Suggest(c.Name, names))
	})
	var changes []retype.Change
	for number, column := range t.Info.Columns {
		switch c := stated[number]; {
		case retype.Has(column.Type.Kind, c.Type):
		case retype.Converts(column.Type.Kind, c.Type):
			if c.Type == description.Blob {
				rows = stored.Tables[t.Index]
			}
			changes = append(changes, retype.Change{Column: number, Type: c.Type, Picture: c.Picture})
		default:
			s.overlay.Source.WarnAt(c.Place, "column %s.%s stays %s, which cannot be read as a %s", t.StoredName, column.Name, value.TypeName(column.Type), c.Type)
		}
	}
	if len(changes) > 0 {
		page, err := charset.ForCodePage(cmp.Or(stored.CodePage, charset.UTF8))
		if err != nil {
			return nil, err
		}
		if rows, err = retype.Table(rows, changes, retype.Options{Path: s.path, Charset: page, InvalidAsNull: options.InvalidAsNull}); err != nil {
			return nil, errs.New(errs.Syntax, "table %s: %w", t.StoredName, err)
		}
		t.Info = *rows.Info()
	}
	t.Info.Columns = slices.Clone(t.Info.Columns)
	for number := range t.Info.Columns {
		c, column := stated[number], &t.Info.Columns[number]
		column.Caption, column.Comment = cmp.Or(c.Caption, column.Caption), cmp.Or(c.Comment, column.Comment)
		if c.reference != nil {
			t.References = append(t.References, *c.reference)
		}
	}
	for _, e := range entries {
		for _, r := range e.References {
			t.References = append(t.References, metadata.Reference{Reference: r, Attachment: e.layer.Attachment})
		}
	}
	return rows, nil
}

// moveAside numbers the tables whose names a description has given to others.
func (s storedSchema) moveAside(schema *metadata.Schema) {
	taken := func(name string, by func(*metadata.Table) bool) bool {
		return s.isDefault() && s.overlay.View(s.root.Attachment, name) != nil ||
			slices.ContainsFunc(schema.Tables, func(t *metadata.Table) bool { return fold.Equal(t.Info.Name, name) && by(t) })
	}
	for _, t := range schema.Tables {
		name := t.Info.Name
		if !taken(name, func(other *metadata.Table) bool { return other != t && other.Renamed }) {
			continue
		}
		free := name
		for n := 2; taken(free, func(*metadata.Table) bool { return true }); n++ {
			free = name + "_" + strconv.Itoa(n)
		}
		t.Info.Name = free
		s.overlay.WarnDisplaced(name, s.path, free)
	}
}

// WarnDisplaced warns that the table in a file has had to give up its name.
func (o *Overlay) WarnDisplaced(name, path, now string) {
	o.Source.Warnf("the description gives the name %q to something else, so the table of that name in %s is called %q", name, path, now)
}
