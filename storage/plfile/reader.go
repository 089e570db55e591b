package plfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/fileview"
)

// Options says how to read a file. The zero value is usable.
type Options struct {
	// Name is the file's path, for messages.
	Name string

	// Index is the index file, of IndexSize bytes, or nil if there is none.
	Index     io.ReaderAt
	IndexSize int64

	// Charset, such as "1251" or "utf-8", overrides the schemas' code pages.
	Charset string

	// InvalidAsNull reads a cell that is no value of its type as NULL.
	InvalidAsNull bool

	// Deleted shows the rows that are marked deleted.
	Deleted bool

	// Logger gets warnings. Nil drops them.
	Logger *slog.Logger
}

// Reader is an open PLDATA file. It is safe for concurrent use.
type Reader struct {
	file    *fileview.File
	options Options

	header  [headerSize]byte
	indexed bool
	lastID  uint32

	stamp   stamp
	stamped bool

	// tail is the stamp's bytes, or else the file's last, as they were when opened.
	tail   []byte
	tailAt int64

	// canary is the offset of a byte near the end that is not zero. The rest of
	// the page in which a mapped file is cut reads as zeros instead of faulting.
	canary int64

	names
	public     []storage.Schema
	regions    []region          // sorted, without the catalogues and blobs
	openKeys   bool              // the list of foreign keys runs to the end of the data
	findings   []storage.Finding // what opening noticed and could live with
	warned     bool
	index      *index // nil if there is none to use
	indexFault error  // why not, if there should be one
}

// names finds the parts of a file, being read or written, by name.
type names struct {
	schemas []*schema
	byName  map[string]*schema
}

type schema struct {
	name     string
	codePage int
	charset  *charset.Charset // nil if no field needs one
	tables   []*table
	byName   map[string]*table
}

// NewReader opens a file of size bytes. It reads the descriptors and no more,
// so a large file opens as fast as a small one.
//
// If r or options.Index has a method Mapping() []byte that returns the whole
// file mapped into memory, the Reader uses that, and reports a fault in it as
// an error.
func NewReader(r io.ReaderAt, size int64, options Options) (*Reader, error) {
	options.Name = cmp.Or(options.Name, "PLDATA file")
	reader, err := readDefinition(r, size, options)
	if err != nil {
		return nil, err
	}
	reader.openIndex()
	return reader, nil
}

// readDefinition opens a file without its index.
func readDefinition(from io.ReaderAt, size int64, options Options) (*Reader, error) {
	if options.Logger == nil {
		options.Logger = slog.New(slog.DiscardHandler)
	}
	r := &Reader{file: fileview.New(options.Name, from, size), options: options}
	if err := r.readEnds(); err != nil {
		return nil, err
	}
	if err := r.readDescriptors(); err != nil {
		return nil, err
	}
	return r, r.publish()
}

func (r *Reader) readEnds() error {
	head := r.header[:max(min(r.file.Size, headerSize), 0)]
	if err := r.file.Read(head, 0); err != nil {
		return err
	}
	switch stored := r.header[len(magic):][:len(version)]; {
	case !bytes.HasPrefix(head, []byte(magic)):
		return r.file.Corrupt("not a PLDATA file: it does not start with %q", magic)
	case len(head) < headerSize:
		return r.file.Corrupt("the file ends inside its header")
	case string(stored) != version:
		return errs.New(errs.Unsupported, "%s: PLDATA version %q needs a later release; this one reads %q", errs.Path(r.file.Name), stored, version)
	}
	last := make([]byte, min(r.file.Size, blockSize))
	start := r.file.Size - int64(len(last))
	if err := r.file.Read(last, start); err != nil {
		return err
	}
	if len(last) == blockSize {
		r.stamp, r.stamped = parseStamp(last)
	}
	r.tail, r.tailAt = last[:min(stampSize, len(last))], start
	if !r.stamped {
		r.tail, r.tailAt = last[len(last)-len(r.tail):], r.file.Size-int64(len(r.tail))
	}
	for i, b := range last {
		if b != 0 {
			r.canary = start + int64(i)
		}
	}
	return nil
}

// dataEnd returns where the stamp starts, or else the file's size.
func (r *Reader) dataEnd() int64 {
	if r.stamped {
		return r.file.Size - blockSize
	}
	return r.file.Size
}

// intact fails if the mapping no longer reaches the end of the file.
func (r *Reader) intact() error {
	if r.file.Mapping != nil && r.file.Mapping[r.canary] == 0 {
		return r.file.Cut()
	}
	return nil
}

// Schemas lists the schemas, with dictionary tables under their stored names.
func (r *Reader) Schemas() []storage.Schema { return r.public }

// Changed reports whether the header or the end of the file differs from what
// was opened.
func (r *Reader) Changed() (bool, error) {
	same, err := r.sameEnds()
	if errors.Is(err, errs.Changed) {
		return true, nil
	}
	return !same && err == nil, err
}

func (r *Reader) sameEnds() (same bool, err error) {
	defer r.file.Recover(debug.SetPanicOnFault(true), &err)
	var buffer []byte
	tail, err := r.file.View(r.tailAt, len(r.tail), &buffer)
	if err != nil || !bytes.Equal(tail, r.tail) {
		return false, err
	}
	header, err := r.file.View(0, headerSize, &buffer)
	return bytes.Equal(header, r.header[:]), err
}

// Close frees memory. A Reader does not own its files.
func (r *Reader) Close() error {
	r.file.Close()
	if r.index != nil {
		r.index.Close()
	}
	return nil
}

// mostFindings keeps a file of nothing but faults from filling the memory.
const mostFindings = 100

// note keeps a finding for Check.
func (r *Reader) note(damage bool, format string, args ...any) {
	if len(r.findings) < mostFindings {
		r.findings = append(r.findings, storage.Finding{Damage: damage, Message: r.file.Name + ": " + fmt.Sprintf(format, args...)})
	}
}

// warn is note for what may change an answer. Only the first is logged.
func (r *Reader) warn(damage bool, format string, args ...any) {
	if r.note(damage, format, args...); !r.warned {
		r.warned = true
		errs.Warn(r.options.Logger, errs.New(nil, "%s: %w; `pldata check` lists such faults", errs.Path(r.file.Name), errs.New(nil, format, args...)))
	}
}

// table returns the table of that name in any letter case, or nil.
func (s *schema) table(name string) *table {
	if s == nil {
		return nil
	}
	return s.byName[fold.String(name)]
}

// resolve returns the field that a reference from schema s names, or nil.
func (n *names) resolve(s *schema, ref Reference) *field {
	if ref.Schema != "" {
		s = n.byName[fold.String(ref.Schema)]
	}
	return s.table(ref.Table).field(ref.Field)
}
