package format

import (
	"context"
	"errors"
	"io"
	"log/slog"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format/dat"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
	"github.com/pldata-go/pldata/tps"
)

// ErrNoTables is the failure to open a sound file that defines no tables.
var ErrNoTables = tps.ErrNoTables

// Input is the bytes of a file in one state.
type Input struct {
	Part
	Path       string
	Format     *Format // by [ToOpen]
	Companions []Part  // one for each of the format's; the zero Part where there is no such file
}

// Part is a data file or a companion.
type Part struct {
	Data io.ReaderAt
	Size int64
}

// Options is those of a source's options that concern a format.
type Options struct {
	Charset                                      string
	Owners, Dates, Times                         []string
	StoredNames, InvalidAsNull, Recover, Deleted bool
	Logger                                       *slog.Logger
}

// File is an open data file.
type File struct {
	storage.Source
	Facts
	UnusedHints []string // the globs of Dates and Times that match no column

	// Warnings has what the file has logged so far, if whoever opened it keeps that.
	Warnings *errs.Warnings
}

// Facts is what is known of a file beside its tables.
type Facts struct {
	Format     *Format // nil if it is not data
	Size       int64
	Encrypted  bool
	LowerNames bool  // its names are shown in lower case
	Unnamed    bool  // it has one table, which has no name but the file's
	LastID     int64 // of a PLDATA file's generator
}

// ToOpen returns the format to open a file as. What has no data format's mark
// may be an encrypted TPS file.
func ToOpen(name string, head []byte, size int64) *Format {
	if f := Of(name, head, size); f.IsData() {
		return f
	}
	return TPS
}

// Open opens a file. Even with an error, it returns the Facts that could be told.
func Open(in Input, o *Options) (*File, error) {
	file, err := in.Format.open(in, o)
	if file.Size = in.Size; err != nil {
		if refusal := refuse(in, err); refusal != nil {
			return &File{Facts: Facts{Size: in.Size}}, refusal
		}
	}
	file.Format = in.Format
	return file, err
}

// refuse explains the failure to open a file that turns out not to be data, or returns nil.
func refuse(in Input, failure error) error {
	if !errors.Is(failure, tps.ErrFormat) && !errors.Is(failure, errs.NeedsOwner) && !errors.Is(failure, tps.ErrNoTables) {
		return nil
	}
	head := make([]byte, HeadSize)
	n, _ := in.Data.ReadAt(head, 0)
	switch f, name := Of(in.Path, head[:n], in.Size), errs.Path(in.Path); {
	case f == ClarionProject && errors.Is(failure, errs.Access):
		return errs.New(errs.Access, "%s is %s. Only if it is a data file after all will its password open it", name, f.Advice)
	case f.Advice != "":
		return errs.New(errs.Unsupported, "%s is %s", name, f.Advice)
	case !errors.Is(failure, tps.ErrFormat):
		return nil
	case in.Size == 0:
		return errs.New(errs.Corrupt, "%s is empty, so it is neither a TopSpeed nor a PLDATA file", name)
	default:
		return errs.New(errs.Unsupported, "%s is neither a TopSpeed (.tps) nor a PLDATA (.pld) file, nor in Clarion's older .DAT format; `pldata import` converts CSV, JSON Lines and xlsx", name)
	}
}

func openTPS(in Input, o *Options) (*File, error) {
	r, err := tps.NewReader(in.Data, in.Size, tps.Options{
		Name: in.Path, Passwords: o.Owners, Charset: o.Charset, Dates: o.Dates, Times: o.Times,
		StoredNames: o.StoredNames, InvalidAsNull: o.InvalidAsNull, Recover: o.Recover, Logger: o.Logger,
	})
	if err != nil {
		return &File{Facts: Facts{Encrypted: errors.Is(err, errs.Access)}}, err
	}
	return &File{Source: r, Facts: Facts{Encrypted: r.Encrypted(), LowerNames: !o.StoredNames, Unnamed: r.Unnamed()}, UnusedHints: r.UnusedHints()}, nil
}

func (o *Options) forDAT(path string) dat.Options {
	return dat.Options{Passwords: o.Owners, Recover: o.Recover, Options: fields.Options{
		Name: path, Charset: o.Charset, Dates: o.Dates, Times: o.Times, StoredNames: o.StoredNames, InvalidAsNull: o.InvalidAsNull, Logger: o.Logger,
	}}
}

func openDAT(in Input, o *Options) (*File, error) {
	options := o.forDAT(in.Path)
	options.Memos, options.MemosSize = in.Companions[0].Data, in.Companions[0].Size
	r, err := dat.Open(in.Data, in.Size, options)
	if err != nil {
		return &File{Facts: Facts{Encrypted: errors.Is(err, errs.Access)}}, err
	}
	return &File{Source: r, Facts: Facts{Encrypted: r.Encrypted(), LowerNames: !o.StoredNames, Unnamed: true}, UnusedHints: r.UnusedHints()}, nil
}

func openPLDATA(in Input, o *Options) (*File, error) {
	r, err := plfile.NewReader(in.Data, in.Size, plfile.Options{
		Name: in.Path, Index: in.Companions[0].Data, IndexSize: in.Companions[0].Size,
		Charset: o.Charset, InvalidAsNull: o.InvalidAsNull, Deleted: o.Deleted, Logger: o.Logger,
	})
	if err != nil {
		return &File{}, err
	}
	return &File{Source: r, Facts: Facts{LastID: int64(r.Definition().LastID)}}, nil
}

// Moving is a file that is read while another program writes to it.
type Moving = tpsfile.Moving

// Assemble writes a new file that has each of a moving file's rows as it was at some moment.
// files are the data file and then the companions that it wants, nil where one is missing; out has a
// writer for each. The header that it returns, if any, must then be put over the start of the first.
func Assemble(ctx context.Context, f *Format, path string, files []Moving, o *Options, out []io.Writer) (header []byte, err error) {
	if f.assemble == nil {
		return nil, errs.New(errs.NoPause, "%s is being written by another program without a pause, and consistency=row cannot read %s; allow longer with the option wait", errs.Path(path), f.Noun)
	}
	return f.assemble(ctx, path, files, o, out)
}

func assembleTPS(ctx context.Context, path string, files []Moving, o *Options, out []io.Writer) ([]byte, error) {
	stated, _ := charset.Lookup(o.Charset) // If none is, every likely one is tried.
	return tpsfile.Assemble(ctx, path, files[0], tpsfile.Spellings(o.Owners, stated), out[0])
}

func assembleDAT(ctx context.Context, path string, files []Moving, o *Options, out []io.Writer) ([]byte, error) {
	files, out = append(files, nil), append(out, nil) // for a table without a memo
	return nil, dat.Assemble(ctx, files[0], files[1], o.forDAT(path), out[0], out[1])
}
