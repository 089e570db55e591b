package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/description"
	"github.com/pldata-go/pldata/internal/catalog/live"
	"github.com/pldata-go/pldata/internal/catalog/retype"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// statedColumn is all that descriptions say of one column.
type statedColumn struct {
	description.Column // whose Place is that of its type
	reference          reference
}

// statedColumns gathers what entries say of each column, and passes gone those that name none.
func statedColumns(info *storage.TableInfo, entries []entry, gone func(description.Column)) map[int]statedColumn {
	stated := map[int]statedColumn{}
	add := func(number int, c description.Column, l *layer) {
		all := stated[number]
		if c.Type != description.AsStored {
			all.Place, all.Type, all.Picture = c.Place, c.Type, c.Picture
		}
		if c.References != "" {
			all.reference = reference{c.References, l.schema, c.Place}
		}
		all.Caption, all.Comment = cmp.Or(c.Caption, all.Caption), cmp.Or(c.Comment, all.Comment)
		stated[number] = all
	}
	for _, e := range entries {
		numbers := make([]int, len(e.Columns))
		for i, c := range e.Columns { // Whole arrays come first, so that an element can differ.
			if numbers[i] = columnNamed(info, c.Name); numbers[i] < 0 {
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

// hintedOptions adds to dates= and times= the integer columns that descriptions give
// those types. The TPS reader converts them itself, and keeps their keys' order. The
// file is opened to learn their names.
func (s *site) hintedOptions(contents live.Contents, o Options) *Options {
	quiet := o
	quiet.Logger = nil
	reader, err := openTPS(contents, &quiet)
	if err != nil {
		return &o // Opening it again reports that.
	}
	defer reader.Close()
	a := address{s, contents.Path, &outline{unnamed: reader.Unnamed(), schemas: []*schemaOutline{{name: mainSchema}}}, 0}
	o.Dates, o.Times = slices.Clip(o.Dates), slices.Clip(o.Times)
	for _, table := range reader.Tables() {
		info := table.Info()
		entries, _ := a.entries(info.Name)
		for number, c := range statedColumns(info, entries, func(description.Column) {}) {
			column := info.Columns[number]
			glob := globEscapes.Replace(info.Name + "." + column.Name)
			switch {
			case column.Type.Kind != storage.Int || strings.Contains(column.Name, "."):
			case c.Type == description.Date:
				o.Dates = append(o.Dates, glob)
			case c.Type == description.Time:
				o.Times = append(o.Times, glob)
			}
		}
	}
	return &o
}

// redraw makes an open file's outline and tables what descriptions say that they are.
func (s *site) redraw(path string, options *Options, d *decoded) error {
	for i, stored := range d.Schemas() {
		d.tables = append(d.tables, slices.Clone(stored.Tables))
		if len(s.layers) > 0 && s.owns(path) {
			if err := (address{s, path, d.outline, i}).redraw(d.tables[i], options); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a address) redraw(tables []storage.Table, options *Options) error {
	schema := a.whole.schemas[a.index]
	for _, t := range schema.tables {
		entries, name := a.entries(t.storedName)
		for _, e := range entries {
			t.entries = append(t.entries, e.Table)
			t.caption, t.comment = cmp.Or(e.Caption, t.caption), cmp.Or(e.Comment, t.comment)
		}
		if len(entries) > 0 && t.broken == nil {
			var err error
			if tables[t.index], err = a.redrawColumns(t, tables[t.index], entries, options); err != nil {
				return err
			}
		}
		if name != "" {
			t.info.Name, t.renamed = name, true
		}
	}
	if !a.inFolder() || !a.whole.unnamed {
		a.moveAside(schema)
	}
	return nil
}

func (a address) redrawColumns(t *tableOutline, rows storage.Table, entries []entry, options *Options) (_ storage.Table, err error) {
	stated := statedColumns(&t.info, entries, func(c description.Column) {
		var names []string
		for _, column := range t.info.Columns {
			names = append(names, column.Name)
		}
		a.site.files.warnAt(c.Place, "table %s of %s has no column %q%s", t.storedName, a.path, c.Name, errs.Suggest(c.Name, names))
	})
	var changes []retype.Change
	for number, column := range t.info.Columns {
		switch c := stated[number]; {
		case retype.Has(column.Type.Kind, c.Type):
		case retype.Converts(column.Type.Kind):
			changes = append(changes, retype.Change{Column: number, Type: c.Type, Picture: c.Picture})
		default:
			a.site.files.warnAt(c.Place, "column %s.%s stays %s, which cannot be read as a %s", t.storedName, column.Name, value.TypeName(column.Type), c.Type)
		}
	}
	if len(changes) > 0 {
		if rows, err = retype.Table(rows, changes, retype.Options{Path: a.path, InvalidAsNull: options.InvalidAsNull}); err != nil {
			return nil, errs.New(errs.Syntax, "table %s: %w", t.storedName, err)
		}
		t.info = *rows.Info()
	}
	t.info.Columns = slices.Clone(t.info.Columns)
	for number, c := range stated {
		column := &t.info.Columns[number]
		column.Caption, column.Comment = cmp.Or(c.Caption, column.Caption), cmp.Or(c.Comment, column.Comment)
		t.columns[number].reference = c.reference
	}
	return rows, nil
}

// moveAside numbers the tables whose names a description has given to others.
func (a address) moveAside(schema *schemaOutline) {
	taken := func(name string, by func(*tableOutline) bool) bool {
		return a.isDefault() && a.site.edition.view(a.site.schema, name) != nil ||
			slices.ContainsFunc(schema.tables, func(t *tableOutline) bool { return fold.Equal(t.info.Name, name) && by(t) })
	}
	for _, t := range schema.tables {
		name := t.info.Name
		if !taken(name, func(other *tableOutline) bool { return other != t && other.renamed }) {
			continue
		}
		free := name
		for n := 2; taken(free, func(*tableOutline) bool { return true }); n++ {
			free = name + "_" + strconv.Itoa(n)
		}
		t.info.Name = free
		a.site.files.warnDisplaced(name, a.path, free)
	}
}

func (c *files) warnDisplaced(name, path, now string) {
	c.warnOnce(fmt.Sprintf("the description gives the name %q to something else, so the table of that name in %s is called %q", name, path, now))
}

// warnAt warns of something that a description says.
func (c *files) warnAt(place description.Place, format string, args ...any) {
	c.warnOnce(cmp.Or(place.String(), "the description") + ": " + fmt.Sprintf(format, args...))
}
