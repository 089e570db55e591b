package catalog

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/live"
	"github.com/pldata-go/pldata/internal/disk/sniff"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
	"github.com/pldata-go/pldata/tps"
)

// Kind is a file's format.
type Kind uint8

// The formats.
const (
	Unknown Kind = iota
	TPS
	PLDATA
)

func (k Kind) String() string { return [...]string{"unknown", "TPS", "PLDATA"}[k] }

// decoded is an open file with the outline of all that it holds.
type decoded struct {
	storage.Source
	*outline
	tables [][]storage.Table // by schema, as descriptions have them
}

// undecoded is the failure to open a file, with what could be told about it.
type undecoded struct {
	error
	*outline
}

func (u *undecoded) Unwrap() error { return u.error }

func (s *site) decode(contents live.Contents) (storage.Source, error) {
	d := &decoded{outline: &outline{size: contents.Size}}
	decode := s.decodeTPS
	if contents.PLDATA {
		decode = s.decodePLDATA
	}
	options, err := s.optionsFor(contents.Path)
	if err == nil {
		err = decode(contents, &options, d)
	}
	if err == nil {
		d.Source = s.edition.budgets.cached(d.Source)
		err = s.redraw(contents.Path, &options, d)
	}
	if err != nil {
		if d.Source != nil {
			d.Close()
		}
		d.schemas = nil
		return nil, &undecoded{err, d.outline}
	}
	return d, nil
}

func (s *site) decodeTPS(contents live.Contents, o *Options, d *decoded) error {
	contents.Data = s.edition.budgets.paged(contents.Data)
	if len(s.layers) > 0 && s.owns(contents.Path) {
		o = s.hintedOptions(contents, *o)
	}
	reader, err := openTPS(contents, o)
	if other := otherKindError(contents, err); other != nil {
		return other
	}
	d.kind, d.storedNames = TPS, o.StoredNames
	if err != nil {
		d.encrypted = errors.Is(err, errs.Access)
		return err
	}
	for _, glob := range reader.UnusedHints() {
		if strings.Contains(glob[strings.LastIndexByte(glob, '.')+1:], "%") {
			s.files.warnOnce(glob + ", in dates= or times=, is no pattern of LIKE; write * for any text, as in *date*")
		} else if contents.Path == s.path { // In a folder, the glob may be meant for another file.
			s.files.warnOnce(fmt.Sprintf("%s: %s, in dates= or times=, matches no integer column; `pldata inspect` lists the columns", contents.Path, glob))
		}
	}
	d.Source, d.encrypted, d.unnamed = reader, reader.Encrypted(), reader.Unnamed()
	for _, schema := range reader.Schemas() {
		d.schemas = append(d.schemas, &schemaOutline{name: mainSchema, codePage: schema.CodePage})
	}
	d.drawTables(reader.Schemas())
	return nil
}

func openTPS(contents live.Contents, o *Options) (*tps.Reader, error) {
	return tps.NewReader(contents.Data, contents.Size, tps.Options{
		Name: contents.Path, Passwords: o.Owners, Charset: o.Charset, Dates: o.Dates, Times: o.Times,
		StoredNames: o.StoredNames, InvalidAsNull: o.InvalidAsNull, Recover: o.Recover, Logger: o.Logger,
	})
}

// otherKindError explains a failure to open a file as TopSpeed if the file is something else, or returns nil.
func otherKindError(contents live.Contents, failure error) error {
	if !errors.Is(failure, tps.ErrFormat) && !errors.Is(failure, errs.Access) && !errors.Is(failure, tps.ErrNoTables) {
		return nil
	}
	head := make([]byte, sniff.HeadSize)
	n, _ := contents.Data.ReadAt(head, 0)
	switch kind := sniff.Of(contents.Path, head[:n], contents.Size); {
	case kind == sniff.ClarionProject && errors.Is(failure, errs.Access):
		return errs.New(errs.Access, "%s %s. Only if it is a data file after all will its password open it", errs.Path(contents.Path), kind.Advice())
	case kind.Advice() != "":
		return errs.New(errs.Unsupported, "%s %s", errs.Path(contents.Path), kind.Advice())
	case !errors.Is(failure, tps.ErrFormat):
		return nil
	case contents.Size == 0:
		return errs.New(errs.Corrupt, "%s is empty, so it is neither a TopSpeed nor a PLDATA file", errs.Path(contents.Path))
	}
	return errs.New(errs.Unsupported, "%s is neither a TopSpeed (.tps) nor a PLDATA (.pld) file; `pldata import` converts CSV, JSON Lines and xlsx", errs.Path(contents.Path))
}

func (s *site) decodePLDATA(contents live.Contents, o *Options, d *decoded) error {
	d.kind = PLDATA
	data, index := s.edition.budgets.paged(contents.Data), s.edition.budgets.paged(contents.Index)
	reader, err := plfile.NewReader(data, contents.Size, plfile.Options{
		Name: contents.Path, Index: index, IndexSize: contents.IndexSize,
		Charset: o.Charset, InvalidAsNull: o.InvalidAsNull, Deleted: o.Deleted, Logger: o.Logger,
	})
	if err != nil {
		return err
	}
	d.Source, d.lastID = reader, int64(reader.Definition().LastID)

	// No option may bring back a deleted user or link, or garble a denial.
	plain := reader
	if o.Deleted && stores(reader, "$schema_list") || (o.Deleted || o.InvalidAsNull || o.Charset != "") && stores(reader, "$scheme_users") {
		if plain, err = plfile.NewReader(contents.Data, contents.Size, plfile.Options{Name: contents.Path}); err != nil {
			return err
		}
		defer plain.Close()
	}
	for i, stored := range plain.Schemas() {
		schema := &schemaOutline{name: stored.Name, codePage: reader.Schemas()[i].CodePage}
		if err := schema.readDictionary(stored); err != nil {
			return err
		}
		d.schemas = append(d.schemas, schema)
	}
	d.drawTables(reader.Schemas())
	return nil
}
