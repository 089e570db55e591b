package source

import (
	"io/fs"
	"log/slog"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// Options says what to open and how. The root package's Config documents the
// fields and converts to this type, so the compiler keeps the two in step.
type Options struct {
	Path           string
	Charset        string
	Owners         []string
	Dates, Times   []string
	StoredNames    bool
	InvalidAsNull  bool
	Recover        bool
	MySQLDialect   bool
	MySQL8Dialect  bool
	Collation      string
	User, Password string
	Deleted        bool
	AnyLinks       bool
	Memory, Cache  int64
	Threads        int
	DisableKeys    bool
	Idle, Wait     time.Duration
	RowConsistency bool
	Stale          time.Duration
	Overrides      []string
	FS             fs.FS
	Logger         *slog.Logger
}

// Validate reports what is wrong with the options whatever the files hold.
func (o Options) Validate() error {
	switch {
	case o.Path == "" && o.FS == nil:
		return errs.New(errs.Syntax, "the path is empty; name a data file or a folder")
	case strings.ContainsRune(o.Path, 0):
		return errs.New(errs.Syntax, "the path holds a NUL character")
	case o.Memory < 0:
		return errs.New(errs.Syntax, "memory is %d; it cannot be negative", o.Memory)
	case o.Stale < 0:
		return errs.New(errs.Syntax, "stale is %v; it cannot be negative", o.Stale)
	case o.Threads < 0:
		return errs.New(errs.Syntax, "threads is %d; it cannot be negative", o.Threads)
	}
	if err := checkCollation(o.Collation); o.Collation != "" && err != nil {
		return errs.New(errs.Syntax, "the collation cannot be %q: %w", o.Collation, err)
	}
	if o.Charset != "" {
		if _, err := charset.Lookup(o.Charset); err != nil {
			return errs.New(errs.Syntax, "charset: %w", err)
		}
	}
	for _, glob := range slices.Concat(o.Dates, o.Times) {
		if _, err := path.Match(glob, ""); err != nil {
			return errs.New(errs.Syntax, "dates and times take globs such as *_date or orders.placed; %q is malformed", glob)
		}
	}
	return nil
}

func (o *Options) timing() live.Timing { return live.Timing{Idle: o.Idle, Wait: o.Wait} }
