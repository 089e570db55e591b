package pldata

import (
	"fmt"
	"io/fs"
	"log/slog"
	"time"

	"github.com/pldata-go/pldata/internal/session"
)

// Config says what to open and how to read it. A zero field means the default,
// so Config{Path: path} is complete. Each comment starts with the name of the
// DSN option that sets the field.
//
// Printing or logging a Config masks Password and Owners.
type Config struct {
	// Path is a data file, a folder or a zip archive of them, or a
	// description (.yaml), which says more about one of those.
	Path string

	// Charset (charset) is the code page of single-byte text, such as "1251",
	// "cp866" or "utf-8". By default the file's own is used.
	Charset string

	// Owners (owner) are the passwords to try on encrypted Clarion files.
	Owners []string

	// Dates (dates) and Times (times) are globs over "column" or
	// "table.column". They name the integer columns of TPS files that hold
	// Clarion dates and times.
	Dates, Times []string

	// StoredNames (names=stored) reports TPS names as the file spells them,
	// not in lower case.
	StoredNames bool

	// InvalidAsNull (invalid=null) reads a cell whose bytes are no value of
	// its type as NULL, not as an error.
	InvalidAsNull bool

	// Recover (recover) reads what is left of a damaged TPS file.
	Recover bool

	// MySQLDialect (dialect=mysql) reads backslashes, double quotes, ||, &&
	// and / as MySQL does.
	MySQLDialect bool

	// MySQL8Dialect (dialect=mysql8) does that too, and gives functions and
	// operators the meanings that they have in MySQL 8.
	MySQL8Dialect bool

	// Collation (collation=) is how text compares, groups, sorts and is searched: "binary",
	// the default, by code point; "nocase", in any letter case; or "noaccent", which ignores
	// accents too. A COLLATE or BINARY in the query comes first.
	Collation string

	// User (user) and Password (password) log in to PLDATA schemas that have users.
	User, Password string

	// Deleted (deleted) shows PLDATA rows that are marked deleted.
	Deleted bool

	// AnyLinks (links=any) follows a PLDATA file's links out of its folder.
	AnyLinks bool

	// Memory (memory) is how many bytes a query may hold before it spills to
	// temporary files. The default is 256 MiB.
	Memory int64

	// Cache (cache) is how many bytes of decoded columns and TPS pages the
	// source keeps. Sources that leave it zero share 192 MiB, or 64 MiB in a
	// 32-bit process. A negative size, cache=off, keeps no column.
	Cache int64

	// Threads (threads) is the most goroutines that one query runs on. The
	// default is GOMAXPROCS.
	Threads int

	// DisableKeys (keys=false) answers every query by scanning.
	DisableKeys bool

	// Idle (idle) is the time within which a file that no query uses is let go
	// of, so that another program can open it exclusively. What is cached of it
	// stays. The default is 20 ms on Windows, and elsewhere never, as is a
	// negative time.
	Idle time.Duration

	// Wait (wait) is how long a query waits for a file that another program
	// holds exclusively, has locked, or writes without a pause. The default is
	// 5 s; a negative time is none.
	Wait time.Duration

	// RowConsistency (consistency=row) reads a TPS file that never stands still
	// for long enough to be copied. Each row is then as it was at some moment,
	// but not all at the same one. By default such a query fails with ErrChanged.
	RowConsistency bool

	// Stale (stale) lets an answer come from a state of the files that is this
	// old, so that a file which is written all the time can be served from the cache.
	Stale time.Duration

	// Overrides names the options whose fields win over a description even
	// where they are zero; a field that is not zero always does. For the path
	// of a description, ParseDSN lists here the options that the DSN states.
	Overrides []string

	// FS, if not nil, is the file system that Path is in, such as an embed.FS.
	// An empty Path is then its root.
	FS fs.FS

	// Logger receives warnings. The default is [slog.Default].
	Logger *slog.Logger
}

// ParseDSN reads a data source name, path[?option=value&…]. The path is taken
// literally, unless it is a file: URL; values are URL-encoded. The options are
// listed at [Config]. ParseDSN does not look at the path.
func ParseDSN(dsn string) (*Config, error) {
	options, err := session.ParseDSN(dsn)
	return (*Config)(options), err
}

// maskedConfig is a Config without secrets, and without the methods that
// would make printing it recurse.
type maskedConfig Config

func (c Config) masked() maskedConfig {
	const mask = "***"
	if c.Password != "" {
		c.Password = mask
	}
	if len(c.Owners) > 0 {
		c.Owners = []string{mask}
	}
	c.FS, c.Logger = nil, nil // A file system in memory would print its files.
	return maskedConfig(c)
}

// Format implements [fmt.Formatter], masking passwords under every verb.
func (c Config) Format(f fmt.State, verb rune) {
	fmt.Fprintf(f, fmt.FormatString(f, verb), c.masked())
}

// LogValue implements [slog.LogValuer], masking passwords.
func (c Config) LogValue() slog.Value { return slog.AnyValue(c.masked()) }
