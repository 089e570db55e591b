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
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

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
	s := storedSchema{o, root, in.Path, &metadata.File{Facts: file.Facts, Schemas: []*metadata.Schema{{StoredName: MainSchema}}}, 0, nil}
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

func (s storedSchema) applyToColumns(t *metadata.Table, rows storage.Table, stored storage.Schema, entries []entry, options *source.Options) (storage.Table, error) {
	stated := statedColumns(&t.Info, entries, func(c description.Column) {
		s.overlay.warnOfColumn(s.warnings, c, errs.New(nil, "table %s of %s", t.StoredName, errs.Path(s.path)), &t.Info)
	})
	for number, c := range stated {
		if c.Type == description.Blob && retype.Converts(t.Info.Columns[number].Type.Kind, c.Type) {
			rows = stored.Tables[t.Index]
		}
	}
	rows, err := s.overlay.retype(s.warnings, rows, stated, s.path, stored.CodePage, options)
	if err != nil {
		return nil, err
	}
	t.Info = *rows.Info()
	annotate(t, entries, stated)
	return rows, nil
}

// moveAside numbers the tables whose names a description has given to others.
func (s storedSchema) moveAside(schema *metadata.Schema) {
	taken := func(name string, by func(*metadata.Table) bool) bool {
		return s.isDefault() && s.overlay.Defines(s.root.Attachment, name) ||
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
		s.overlay.WarnDisplaced(s.warnings, name, s.path, free)
	}
}

// WarnDisplaced warns that the table in a file has had to give up its name.
func (o *Overlay) WarnDisplaced(list *errs.Warnings, name, path, now string) {
	o.Source.Warn(list, errs.New(nil, "the description gives the name %q to something else, so the table of that name in %s is called %q", name, errs.Path(path), now))
}
