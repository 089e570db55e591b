package session

import (
	"cmp"
	"context"
	"crypto/sha256"
	"runtime"
	"strings"
	"sync"

	"github.com/pldata-go/pldata/internal/catalog"
	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
)

// Settings is what a connection may choose about its statements.
type Settings struct {
	Dialect syntax.Dialect
	Schema  string // what unqualified names mean; empty for the source's default
	Memory  int64
	Threads int
	Exact   bool   // text compares by code point, whatever the option collation says
	Without Passes // for tests
}

// Passes is a set of the optimizer's passes.
type Passes = plan.Passes

// mostKept bounds the logins that a source keeps, and the settings that a login keeps.
const mostKept = 64

// kept holds derived sources, so that connections which are alike share plans.
// One that is dropped goes on working for those who have it.
type kept[K comparable] struct {
	mu      sync.Mutex
	sources map[K]*Source
}

func (k *kept[K]) get(key K) *Source {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.sources[key]
}

// add returns the source that is now kept under key.
func (k *kept[K]) add(key K, added *Source) *Source {
	k.mu.Lock()
	defer k.mu.Unlock()
	if rival := k.sources[key]; rival != nil {
		return rival
	}
	if k.sources == nil || len(k.sources) >= mostKept {
		k.sources = map[K]*Source{}
	}
	k.sources[key] = added
	return added
}

// credentials has the password's digest, so that the time of a look-up tells
// nothing of the password.
type credentials struct {
	name     string
	password [sha256.Size]byte
	settings Settings // of the source that was logged in to
}

// derive returns a source with statements, and so plans, of its own.
func (s *Source) derive(c *catalog.Catalog, settings Settings, variants *kept[Settings]) *Source {
	return &Source{path: s.path, catalog: c, settings: settings, moment: s.moment, derived: true, logins: s.logins, variants: variants, cache: s.cache}
}

func (s *Source) as(name, password string) *Source {
	settings := s.Settings()
	settings.Schema = ""
	return s.derive(s.catalog.As(name, password), settings, new(kept[Settings]))
}

// Guest returns the same open files as seen without a login: only what has no users.
func (s *Source) Guest() *Source {
	return s.logins.add(credentials{settings: s.Settings()}, s.as("", ""))
}

// LogIn returns the same open files as a user sees them. It fails with
// errs.Access unless some PLDATA schema has an active user with this name and
// password. Each schema judges them for itself, now and at every later query.
func (s *Source) LogIn(name, password string) (*Source, error) {
	key := credentials{name, sha256.Sum256([]byte(password)), s.Settings()}
	user := s.logins.get(key)
	if user == nil {
		user = s.as(name, password)
	}
	if err := user.CheckLogin(); err != nil {
		return nil, err
	}
	return s.logins.add(key, user), nil
}

// CheckLogin fails as LogIn does once the password has been changed or the user
// disabled. It hashes no password that it has hashed before.
func (s *Source) CheckLogin() error { return s.persist(context.Background(), s.catalog.CheckLogin) }

// User returns the name that the source logs in with.
func (s *Source) User() string { return s.catalog.User() }

// Settings returns the source's settings.
func (s *Source) Settings() Settings {
	if s.derived {
		return s.settings
	}
	options, _ := s.catalog.Options() // A query reports a fault in the description.
	return s.settingsUnder(options)
}

func (s *Source) settingsUnder(options *Options) Settings {
	if s.derived {
		return s.settings
	}
	return Settings{Dialect: overlay.Dialect(options), Memory: cmp.Or(options.Memory, defaultMemory), Threads: cmp.Or(options.Threads, runtime.GOMAXPROCS(0))}
}

// With returns the same user's source under other settings.
func (s *Source) With(settings Settings) *Source {
	if known := s.variants.get(settings); known != nil {
		return known
	}
	return s.variants.add(settings, s.derive(s.catalog.In(settings.Schema), settings, s.variants))
}

// Exact returns the same user's source for the queries by which a command checks data.
// Their answers must not depend on the option collation.
func (s *Source) Exact() *Source {
	settings := s.Settings()
	settings.Exact = true
	return s.With(settings)
}

// Collation returns how text compares: binary, nocase or noaccent.
func (s *Source) Collation() string { return s.Settings().collationUnder(s.catalog.LastOptions()) }

func (s Settings) collationUnder(options *Options) string {
	if s.Exact || options.Collation == "" {
		return "binary"
	}
	return strings.ToLower(options.Collation)
}

// FindSchema returns the spelling of a schema that the user may find, for [Settings].
func (s *Source) FindSchema(name string) (spelled string, err error) {
	err = s.persist(context.Background(), func() error {
		spelled, err = s.catalog.FindSchema(name)
		return err
	})
	return spelled, err
}

// Database returns the name of the default schema.
func (s *Source) Database() (string, error) {
	names, err := s.catalog.Resolver()
	if err != nil {
		return "", err
	}
	defer names.Snapshot.Release()
	return names.Database(), nil
}
