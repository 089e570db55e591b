package inspect

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// Examiner reads every row of a source, since a single cell can fail an export.
type Examiner struct {
	Options   session.Options
	Described *description.Description // if set, laid over the source
	Only      []*session.Table         // of the listing; nil for all
	Progress  func(table string, done, total int64)

	// KeepCharset takes a code page that an option names for right, whatever the text says.
	KeepCharset bool

	SkipRelations bool

	opened map[variant]*opened
}

// variant is a way to open the source other than the options say.
type variant struct {
	charset          string
	recover, lenient bool
}

type opened struct {
	*session.Source
	listing *session.Listing
}

func (e *Examiner) open(ctx context.Context, v variant) (*opened, error) {
	if o := e.opened[v]; o != nil {
		return o, nil
	}
	options := e.Options
	options.Charset, options.Logger = cmp.Or(v.charset, options.Charset), slog.New(slog.DiscardHandler)
	options.Recover, options.InvalidAsNull = options.Recover || v.recover, options.InvalidAsNull || v.lenient
	options.Cache = 2 << 20 // Every row is read once.
	source, err := session.OpenWith(options, session.Extras{Description: e.Described, Brief: true})
	if err != nil {
		return nil, err
	}
	listing, err := source.List(ctx)
	if err != nil {
		return nil, errors.Join(err, source.Close())
	}
	e.opened[v] = &opened{source, listing}
	return e.opened[v], nil
}

func tablesIn(source *session.Listing, path string) []*session.Table {
	return slices.DeleteFunc(slices.Clone(source.Tables), func(t *session.Table) bool { return t.File.Path != path })
}

// Examine is Describe with what the rows tell: their count, Clarion dates and
// times, relations, code pages, damage, and so the DSN. A table that cannot be read gets an Error.
// The listing is the caller's, if it has one already.
func (e Examiner) Examine(ctx context.Context, source *session.Listing) (*Report, error) {
	e.opened = map[variant]*opened{}
	defer func() {
		for _, o := range e.opened {
			o.Close()
		}
	}()
	plain, err := e.open(ctx, variant{})
	if err != nil {
		return nil, err
	}
	source = cmp.Or(source, plain.listing)
	r := Describe(source, slices.DeleteFunc(slices.Concat(source.Unions, source.Views), func(v *session.Table) bool { return e.Only != nil && !slices.Contains(e.Only, v) }))
	if r.inForce, err = plain.Options(); err != nil {
		return nil, err
	}
	if e.Only == nil {
		r.LeftOut, r.Dictionaries = leftout.OfSource(source.Path, source.Files), r.findDictionaries()
	}
	scans := map[*File][]*scan{}
	for _, file := range r.Files {
		if scans[file], err = e.scanFile(ctx, source, file); err != nil {
			return nil, err
		}
	}
	r.guessCodePages()
	for _, file := range r.Files {
		if err := e.addTables(ctx, r, file, scans[file]); err != nil {
			return nil, err
		}
	}
	if !e.SkipRelations {
		if err := e.findRelations(ctx, r, plain); err != nil {
			return nil, err
		}
	}
	guessColumns(r.Tables)
	for _, file := range r.Files {
		for _, t := range file.Tables {
			file.InvalidNull = file.InvalidNull || !file.lenient && slices.ContainsFunc(t.Columns, func(c Column) bool {
				return c.Impossible > 0 || c.LooksLike != nil && c.LooksLike.Likely && c.LooksLike.Impossible > 0
			})
		}
	}
	r.Suggest(e.Options)
	return r, nil
}

// scanFile returns a scan for each of a file's tables, or nil for one that is
// not wanted. It turns to recovery if that reads more.
func (e *Examiner) scanFile(ctx context.Context, source *session.Listing, file *File) ([]*scan, error) {
	listed := tablesIn(source, file.Path)
	wanted := func(i int) bool { return e.Only == nil || i < len(listed) && slices.Contains(e.Only, listed[i]) }
	if e.Only != nil && !slices.ContainsFunc(listed, func(t *session.Table) bool { return slices.Contains(e.Only, t) }) {
		return nil, nil
	}
	file.stated, file.lenient = file.Stored.Options.Charset != "", file.Stored.Options.InvalidAsNull
	isClarion := file.Stored.Kind.IsClarion()
	var v variant
	if page, err := charset.ForCodePage(file.CodePage); err == nil && isClarion && !page.SingleByte() {
		v.charset = "1252" // Any bytes are text in it, and so can be had back.
	}
	attempt := func(v variant) (scans []*scan, err error) {
		o, err := e.open(ctx, v)
		if err != nil {
			return nil, err
		}
		for i, t := range tablesIn(o.listing, file.Path) {
			if scans = append(scans, nil); wanted(i) {
				if scans[i], err = e.scanTable(ctx, v, t); err != nil {
					return nil, err
				}
			}
			file.CodePage = cmp.Or(file.CodePage, t.File.CodePage)
		}
		return scans, nil
	}
	scans, err := attempt(v)
	if err != nil {
		return nil, err
	}
	if tables, cut := soundness(scans); isClarion && !file.Stored.Options.Recover && (errors.Is(file.Stored.Err, errs.Corrupt) || cut > 0 || slices.ContainsFunc(scans, (*scan).damaged)) {
		v.recover = true
		again, err := attempt(v)
		if err != nil {
			return nil, err
		}
		if tablesNow, cutNow := soundness(again); tablesNow > tables || tablesNow == tables && cutNow < cut {
			file.Recover, file.Error = true, cmp.Or(file.Error, firstFault(scans))
			scans = again
		}
	}
	for _, s := range scans {
		if s != nil {
			file.text.Merge(&s.text)
		}
	}
	return scans, nil
}

// soundness counts the tables that could be read, and their memos and BLOBs that could not.
func soundness(scans []*scan) (tables int, cut int64) {
	for _, s := range scans {
		if s != nil && s.err == nil {
			tables, cut = tables+1, cut+s.cutMemos
		}
	}
	return tables, cut
}

func firstFault(scans []*scan) string {
	for _, s := range scans {
		if s != nil && (s.err != nil || s.cutMemos > 0) {
			return cmp.Or(s.err, s.firstCut).Error()
		}
	}
	return ""
}

// addTables lists a file's tables as they are named in the code page that was found.
func (e *Examiner) addTables(ctx context.Context, r *Report, file *File, scans []*scan) error {
	if len(scans) == 0 {
		return nil
	}
	page, err := charset.ForCodePage(file.CodePage)
	if err != nil {
		page = nil
	}
	v := variant{recover: file.Recover}
	if e.KeepCharset && file.stated {
		file.Charset, file.Likeliest, file.contradicts = "", "", false
	} else if found, err := charset.Lookup(file.Charset); err == nil && found != page {
		v.charset, page = file.Charset, found
	}
	if page != nil {
		faults := file.text.Faults(page)
		if n := faults.Excused + faults.Others; n > 0 && !file.lenient && (!file.contradicts || v.charset != "") {
			file.InvalidNull = true
			r.findf("%s has %s that %s cannot read: binary data, or text cut inside a character.", filepath.Base(file.Path), terminal.Count(n, "value"), page.Name())
		}
	}
	o, err := e.open(ctx, v)
	if err != nil {
		return err
	}
	for i, from := range tablesIn(o.listing, file.Path) {
		if i >= len(scans) || scans[i] == nil {
			continue
		}
		t, s := describeTable(from), scans[i]
		file.unreadable = from.File.Err != nil
		t.source = o.Source
		if t.Rows = s.rows; s.err != nil {
			t.Error = s.err.Error()
		}
		for n := range min(len(t.Columns), len(s.columns)) {
			c, found := &t.Columns[n], s.columns[n]
			c.numbers, c.Impossible, c.Values, c.Unequal = found.numbers, found.impossible, found.values, found.unequal
			c.HasZero = found.hasZero
		}
		r.Tables, file.Tables = append(r.Tables, t), append(file.Tables, t)
	}
	return nil
}

// Redescribe makes the report show the tables as a description has them. The DSN stays that of the source itself.
func (r *Report) Redescribe(ctx context.Context, options session.Options, d *description.Description) error {
	e := Examiner{Options: options, Described: d, opened: map[variant]*opened{}}
	o, err := e.open(ctx, variant{})
	if err != nil {
		return err
	}
	defer o.Close()
	renamed := map[*session.Table]*session.Table{}
	for _, file := range r.Files {
		for i, from := range tablesIn(o.listing, file.Path) {
			if i < len(file.Tables) && len(from.Columns) == len(file.Tables[i].Columns) {
				t, now := file.Tables[i], describeTable(from)
				for n, c := range t.Columns {
					if now.Columns[n].Impossible = c.Impossible; now.Columns[n].Type == c.Type {
						now.Columns[n].LooksLike = c.LooksLike
					}
				}
				now.Rows, now.Error = t.Rows, t.Error
				now.Relations = slices.DeleteFunc(t.Relations, func(found *Relation) bool {
					return slices.ContainsFunc(now.ForeignKeys, func(key ForeignKey) bool { return slices.Equal(key.Columns, found.Columns) })
				})
				renamed[t.Stored] = from
				*t = *now
			}
		}
	}
	for _, t := range r.Tables {
		for _, found := range t.Relations {
			ends := &found.Found.Reference
			ends.From, ends.To = t.Stored, cmp.Or(renamed[ends.To], ends.To)
			found.ForeignKey = NewForeignKey(ends)
		}
	}
	return nil
}
