// Package overlay applies what descriptions say of tables: their names, types,
// captions and references, and the views over them. It does so when a file is opened.
package overlay

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Overlay is the descriptions of one layout, indexed. It is that layout's decoder.
type Overlay struct {
	*source.Layout
	Views   []*View
	Unions  []*Union
	Audited atomic.Int32  // how thoroughly the catalog has sought what the descriptions name
	Gone    errs.Warnings // what it has not found

	views        map[viewName]*View
	byOld, byNew map[entryName][]*description.Table // by each name that an entry may be for, and that it may give
}

// New fails if attachments or views are at fault.
func New(layout *source.Layout) (source.Decoder, error) {
	o := &Overlay{Layout: layout, views: map[viewName]*View{}, byOld: map[entryName][]*description.Table{}, byNew: map[entryName][]*description.Table{}}
	for i, root := range layout.Roots {
		if slices.ContainsFunc(layout.Roots[:i], func(other *source.Root) bool { return strings.EqualFold(other.Attachment, root.Attachment) }) {
			return nil, root.Place.Wrap(errs.New(errs.Syntax, "two attachments have the schema name %q", root.Attachment))
		}
	}
	for _, l := range layout.Layers {
		o.index(l)
		if err := cmp.Or(o.addViews(l), o.addUnions(l)); err != nil {
			return nil, err
		}
	}
	return o, o.checkViews()
}

// File is an open file, as descriptions have it.
type File struct {
	storage.Source
	Metadata *metadata.File
	Tables   [][]storage.Table // by schema
	Warnings *errs.Warnings
}

// DecodeError is the failure to open a file whose bytes could be read.
type DecodeError struct {
	error
	format.Facts
}

func (e *DecodeError) Unwrap() error { return e.error }

// Decode returns a [File], or a [DecodeError].
func (o *Overlay) Decode(root *source.Root, in format.Input) (storage.Source, error) {
	options, err := root.OptionsFor(in.Path)
	if err != nil {
		return nil, &DecodeError{err, format.Facts{Size: in.Size}}
	}
	described := len(root.Layers) > 0 && root.Owns(in.Path)
	if described && in.Format.DateHints {
		o.addDateHints(root, in, &options)
	}
	stored, err := root.Read(in, &options)
	if err != nil {
		return nil, &DecodeError{err, stored.Facts}
	}
	f := &File{Source: stored.Source, Warnings: stored.Warnings}
	f.Metadata, err = readMetadata(root, in, &options, stored)
	for i, schema := range f.Schemas() {
		f.Tables = append(f.Tables, slices.Clone(schema.Tables))
		if described && err == nil {
			err = storedSchema{o, root, in.Path, f.Metadata, i, f.Warnings}.apply(f.Tables[i], cache.Unwrap(f.Source).Schemas()[i], &options)
		}
	}
	if err != nil {
		f.Close()
		return nil, &DecodeError{err, stored.Facts}
	}
	return f, nil
}

func readMetadata(root *source.Root, in format.Input, o *source.Options, file *format.File) (*metadata.File, error) {
	stored := cache.Unwrap(file.Source)
	if !in.Format.Dictionary {
		return metadata.Read(file.Facts, stored.Schemas(), nil)
	}
	// No option may bring back a deleted user or link, or garble a denial.
	plain := stored
	if o.Deleted && stores(stored, "$schema_list") || (o.Deleted || o.InvalidAsNull || o.Charset != "") && stores(stored, "$scheme_users") {
		again, err := root.Read(in, &source.Options{})
		if err != nil {
			return nil, err
		}
		defer again.Close()
		plain = cache.Unwrap(again.Source)
	}
	return metadata.Read(file.Facts, stored.Schemas(), plain.Schemas())
}

// stores reports whether any schema of a file has a table of this name.
func stores(file storage.Source, table string) bool {
	return slices.ContainsFunc(file.Schemas(), func(s storage.Schema) bool {
		return slices.ContainsFunc(s.Tables, func(t storage.Table) bool { return fold.Equal(t.Info().Name, table) })
	})
}
