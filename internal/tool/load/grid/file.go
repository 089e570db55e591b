package grid

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/pldata-go/pldata/internal/disk"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
)

// File is an open input. Its tables can be scanned until it is closed.
type File struct {
	Tables []*Table

	path    string      // for messages
	name    string      // that of a table is made from it
	handle  *os.File    // nil for a stream
	content *os.File    // handle, or a copy that can be read again
	opened  os.FileInfo // of content
	warn    func(string)
	scratch []*disk.Temp
}

var errShrunk = errs.New(errs.Changed, "the input became shorter while it was read")

// Input is a file, or a stream.
type Input struct {
	Path string

	// Stream, if it is not nil, is read in place of a file, and Path only names its table.
	Stream io.Reader

	// Choose is given the sheets of a workbook that are not empty, and names
	// those to read. If it is nil or names none, all are read.
	Choose func(sheets []*Table) ([]string, error)
}

// Open opens an input, whose content decides how it is read. options is asked
// about each table, of which only Name, Sheet and Hidden are set, and may leave it out.
func Open(ctx context.Context, input Input, options func(*Table) (Options, bool), warn func(string)) (*File, error) {
	f := &File{path: input.Path, name: filepath.Base(input.Path), warn: warn}
	if err := f.load(ctx, input, options); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Close closes the file.
func (f *File) Close() {
	_ = f.handle.Close()
	for _, scratch := range f.scratch {
		_ = scratch.Close()
	}
}

// newScratch returns a temporary file that lasts until Close.
func (f *File) newScratch() (*os.File, error) {
	scratch, err := disk.CreateTemp("")
	if err != nil {
		return nil, err
	}
	f.scratch = append(f.scratch, scratch)
	return scratch.File, nil
}

func (f *File) load(ctx context.Context, input Input, options func(*Table) (Options, bool)) error {
	if err := f.open(ctx, input.Stream); err != nil {
		return err
	}
	head, err := f.unpack(ctx)
	if err != nil {
		return err
	}
	isZip := format.Zip.Signs(head)
	t := &Table{Name: f.baseName(), file: f, Size: f.opened.Size()}
	if !isZip {
		var wanted bool
		if t.options, wanted = options(t); !wanted {
			return nil
		}
	}
	if err := f.refuseOtherFormat(head); err != nil {
		return err
	} else if isZip {
		return f.loadWorkbook(ctx, input.Choose, options)
	}
	f.Tables = append(f.Tables, t)
	return t.openText(head)
}

func (f *File) open(ctx context.Context, stream io.Reader) (err error) {
	if stream != nil {
		f.path = "standard input"
		return f.spool(ctx, stream)
	}
	if f.handle, err = os.Open(f.path); err != nil {
		return err
	}
	f.content = f.handle
	if f.opened, err = f.handle.Stat(); err != nil || f.opened.Mode().IsRegular() {
		return err
	} else if f.opened.IsDir() {
		return errs.New(errs.Unsupported, "%s is a folder; name a CSV, JSON Lines or xlsx file", f.path)
	}
	return f.spool(ctx, f.handle)
}

func (f *File) unpackedName() string {
	if extension := filepath.Ext(f.name); format.Gzip.Names(f.name) && extension != f.name {
		return strings.TrimSuffix(f.name, extension)
	}
	return f.name
}

func (f *File) baseName() string {
	name := f.unpackedName()
	return cmp.Or(strings.TrimSuffix(name, filepath.Ext(name)), name)
}

// unchanged fails if the file has been written to since it was opened.
func (f *File) unchanged() error {
	now, err := f.content.Stat()
	if err == nil && (now.Size() != f.opened.Size() || !now.ModTime().Equal(f.opened.ModTime())) {
		return errs.New(errs.Changed, "%s changed while it was read; try again when nothing is writing to it", f.path)
	}
	return err
}

var startsAsJSON = regexp.MustCompile(`^\s*(\[\s*)?\{\s*["}]`)

func (t *Table) openText(head []byte) error {
	f := t.file
	encoding, err := detectEncoding(head, t.options.Charset)
	if err != nil {
		return err
	}
	if encoding.wide == nil && format.IsBinary(head) {
		return f.errNotText()
	}
	if t.Charset = encoding.page; t.Charset != nil && looksLikeUTF8(head) {
		f.warn(fmt.Sprintf("%s looks like UTF-8, but is read as %s as was asked; --fallback-charset is for stray bytes in UTF-8", f.path, t.Charset.Name()))
	}
	if encoding.fallback, err = parseFallback(t.options.FallbackCharset); err != nil {
		return err
	}
	newWindow := func() window {
		return window{table: t, line: 1, input: &decoder{encoding: encoding, file: f.content, offset: encoding.start, size: t.Size}}
	}
	first := newWindow()
	if err := first.growTo(len(head) / longestCharacter); err != nil {
		return err
	}
	if name := f.unpackedName(); !format.JSON.Names(name) && !format.JSONLines.Names(name) && !startsAsJSON.MatchString(first.text) {
		return t.openCSV(newWindow)
	}
	return t.openJSON(newWindow)
}
