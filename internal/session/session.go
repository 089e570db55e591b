// Package session is the one door to the engine. The driver, the commands and
// the server all open a [Source], and then prepare statements, read their rows
// as typed batches and list tables through it.
package session

import (
	"context"
	"sync"

	"github.com/pldata-go/pldata/internal/catalog"
	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/planner"
	"github.com/pldata-go/pldata/storage"
)

const defaultMemory = 256 << 20

// Options says what to open and how.
type Options = source.Options

// Source is a data file or a folder as one user sees it, with the statements
// that were run on it. It is safe for concurrent use.
type Source struct {
	path     string // as it was given
	catalog  *catalog.Catalog
	settings Settings // of a derived source; any other follows its options

	moment *source.Moment // nil unless the source is frozen

	derived  bool               // from another Source, which owns the files
	logins   *kept[credentials] // shared by all that have the same files
	variants *kept[Settings]    // shared by all that have the same login

	statements sync.Map        // statementKey to *Statement
	cache      *statementCache // shared by all that have the same files
}

// Open checks the options. It opens no file yet; Ping or the first query does.
func Open(options Options) (*Source, error) { return OpenWith(options, Extras{}) }

// Extras is what a command may open a source with beside options. What the
// options or a description file say wins over it.
type Extras = source.Extras

// OpenWith is Open with extras.
func OpenWith(options Options, extras Extras) (*Source, error) {
	files, err := catalog.Open(options, extras, planner.Plan)
	if err != nil {
		return nil, err
	}
	return &Source{path: options.Path, catalog: files, logins: new(kept[credentials]), variants: new(kept[Settings]), cache: new(statementCache)}, nil
}

// Options returns the options in force, with the path of the data in place of a description's.
func (s *Source) Options() (Options, error) {
	options, err := s.catalog.Options()
	return *options, err
}

// Dialect returns the dialect that statements are read in.
func (s *Source) Dialect() syntax.Dialect { return s.Settings().Dialect }

// Ping reports why the source cannot be read. A folder passes if any of its files can.
func (s *Source) Ping(ctx context.Context) error {
	return s.persist(ctx, func() error { return s.catalog.Ping(ctx) })
}

// Close closes each file as soon as no open Rows reads it. For a source that is
// derived from another, it does nothing.
func (s *Source) Close() error {
	if s.derived {
		return nil
	}
	s.cache.clear()
	return s.catalog.Close()
}

// Prepare parses text, or finds it in the cache.
func (s *Source) Prepare(text string) (*Statement, error) {
	if !s.derived { // Planning notices a change of dialect, which spares a known text this look at the description.
		if st := s.known(statementKey{text, overlay.Dialect(s.catalog.LastOptions()), true}); st != nil {
			return st, nil
		}
	}
	return s.prepare(statementKey{text, s.Dialect(), !s.derived})
}

// statementKey finds a statement in the cache.
type statementKey struct {
	text    string
	dialect syntax.Dialect
	follows bool // the dialect is that of the options, which a description may change
}

// PrepareIn is Prepare for a connection that has a dialect of its own.
func (s *Source) PrepareIn(dialect syntax.Dialect, text string) (*Statement, error) {
	return s.prepare(statementKey{text, dialect, false})
}

func (s *Source) known(key statementKey) *Statement {
	cached, ok := s.statements.Load(key)
	if !ok {
		return nil
	}
	st := cached.(*Statement)
	st.touch()
	return st
}

func (s *Source) prepare(key statementKey) (*Statement, error) {
	if st := s.known(key); st != nil {
		return st, nil
	}
	parsed, err := syntax.Parse(key.text, key.dialect)
	if err != nil {
		return nil, err
	}
	st := &Statement{source: s, key: key, text: key.text, parsed: parsed}
	s.cache.add(st)
	return st, nil
}

// Query runs a statement on a connection of its own. The rows must be closed.
func (s *Source) Query(ctx context.Context, text string, args ...storage.Value) (*Rows, error) {
	return s.Connect().Query(ctx, text, args...)
}

// First returns the first row of a query, or nil if it has none.
func (s *Source) First(ctx context.Context, text string, args ...storage.Value) ([]storage.Value, error) {
	rows, err := s.Query(ctx, text, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	batch, err := rows.Next()
	if batch == nil {
		return nil, err
	}
	return batch.Row(nil, 0), nil
}
