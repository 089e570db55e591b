package source

import (
	"cmp"
	"context"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/disk/budget"
	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// budgets is the memory for what is kept of a source's files.
type budgets struct {
	pages   *budget.Budget
	columns *budget.Budget // the same, or nil if the cache is off
}

func newBudgets(size int64, brief bool) budgets {
	const treeTops = 1 << 20 // Without them, every seek would start from the file.
	switch {
	case size < 0:
		return budgets{pages: budget.New(treeTops)}
	case brief:
		own := budget.NewFrugal(cmp.Or(size, budget.DefaultSize))
		return budgets{own, own}
	case size == 0:
		return budgets{budget.Default, budget.Default}
	}
	own := budget.New(size)
	return budgets{own, own}
}

// Read opens a file's format, with its pages and columns in the source's cache. Even with an
// error, it returns the facts that could be told.
func (r *Root) Read(in format.Input, o *Options) (*format.File, error) {
	budgets := r.layout.budgets
	in.Data, in.Companions = budget.Reader{ReaderAt: in.Data, Budget: budgets.pages}, slices.Clone(in.Companions)
	for i, companion := range in.Companions {
		if companion.Data != nil {
			in.Companions[i].Data = budget.Reader{ReaderAt: companion.Data, Budget: budgets.pages}
		}
	}
	warnings, options := new(errs.Warnings), o.forFormat()
	options.Logger = warnings.Logger(o.Logger)
	file, err := format.Open(in, options)
	if err != nil {
		return file, err
	}
	file.Warnings = warnings
	for _, glob := range file.UnusedHints {
		if strings.Contains(glob[strings.LastIndexByte(glob, '.')+1:], "%") {
			r.layout.Source.Warn(warnings, errs.New(nil, "%s, in dates= or times=, is no pattern of LIKE; write * for any text, as in *date*", glob))
		} else if in.Path == r.Path { // In a folder, the glob may be meant for another file.
			r.layout.Source.Warn(warnings, errs.New(nil, "%s: %s, in dates= or times=, matches no integer column; `pldata inspect` lists the columns", errs.Path(in.Path), glob))
		}
	}
	if journal := r.journalOf(in); journal != "" {
		r.layout.Source.Warn(warnings, errs.New(nil, "%s lies beside its data file, so a transaction may be under way or its program may have crashed; the file is read as it stands", errs.Path(journal)))
	}
	if in.Format.Unmarked && o.Stale == 0 {
		budgets.columns = nil
	}
	file.Source = cache.Wrap(file.Source, budgets.columns)
	return file, nil
}

// journalOf returns the path of a file's journal, or "" if it has none.
func (r *Root) journalOf(in format.Input) string {
	if in.Format.Journal == "" {
		return ""
	}
	for _, extension := range []string{in.Format.Journal, strings.ToUpper(in.Format.Journal)} {
		journal := strings.TrimSuffix(in.Path, path.Ext(r.Base(in.Path))) + extension
		if _, err := statIn(r.fsys, journal); err == nil {
			return journal
		}
	}
	return ""
}

func (o *Options) forFormat() *format.Options {
	return &format.Options{
		Charset: o.Charset, Owners: o.Owners, Dates: o.Dates, Times: o.Times,
		StoredNames: o.StoredNames, InvalidAsNull: o.InvalidAsNull, Recover: o.Recover, Deleted: o.Deleted, Logger: o.Logger,
	}
}

// assemble serves consistency=row.
func (r *Root) assemble(ctx context.Context, f *format.Format, path string, files []format.Moving, out []io.Writer) ([]byte, error) {
	options, _ := r.OptionsFor(path) // Opening the file reports a fault in them.
	return format.Assemble(ctx, f, path, files, options.forFormat(), out)
}

// Entries returns what descriptions say, under files:, of the root's file of this name.
func (r *Root) Entries(name string) []*description.File { return r.named[fold.String(name)] }

// namedFiles indexes the entries under files: that are for the root's folder or file.
func (r *Root) namedFiles() map[string][]*description.File {
	plain := func(name string) string { return fold.String(path.Clean(strings.ReplaceAll(name, `\`, "/"))) }
	here := []string{plain(r.Path), plain(r.Options.Path)}
	named := map[string][]*description.File{}
	for _, l := range r.Layers {
		data := l.Data.Options.Path
		for i := range l.Files {
			name := plain(l.Files[i].Name)
			isHere := func(folder string) bool {
				full := path.Join(folder, name)
				return slices.Contains(here, full) || slices.Contains(here, path.Dir(full))
			}
			isOwnFile := data == r.Options.Path && name == path.Base(here[0])
			if isOwnFile || isHere(plain(data)) || strings.Contains(name, "/") && (isHere("") || isHere(path.Dir(plain(l.Path)))) {
				key := path.Base(name)
				if l.Yields {
					named[key] = slices.Insert(named[key], 0, &l.Files[i])
				} else {
					named[key] = append(named[key], &l.Files[i])
				}
			}
		}
	}
	return named
}

// OptionsFor returns the options with which a file is read.
func (r *Root) OptionsFor(file string) (options Options, err error) {
	options = r.Options
	if r.Owns(file) {
		for _, f := range r.Entries(r.Base(file)) {
			if options, err = overrideOptions(options, f.Options); err != nil {
				return options, f.Wrap(err)
			}
		}
	}
	return options, nil
}
