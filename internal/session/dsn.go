package session

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
)

// ParseDSN reads a data source name, as the root package documents it.
func ParseDSN(dsn string) (*Options, error) {
	path, query := splitDSN(dsn)
	if straySecret.MatchString(path) {
		return nil, errs.New(errs.Syntax, "the DSN has an option inside its path; write path?option=value&option=value")
	}
	path, err := source.PathOf(path)
	if err != nil {
		return nil, err
	}
	if path == "" {
		return nil, errs.New(errs.Syntax, `the DSN has no path; name a data file or a folder ("." is the current one)`)
	}
	options := &Options{Path: path}
	previous := ""
	for pair := range strings.SplitSeq(query, "&") {
		if pair == "" {
			continue
		}
		if previous, err = setOption(options, pair, previous); err != nil {
			return nil, err
		}
		if description.IsPath(path) {
			options.Overrides = append(options.Overrides, previous)
		}
	}
	if err := options.Validate(); err != nil {
		return nil, err
	}
	return options, nil
}

// splitDSN cuts at the first question mark that is not part of Windows' \\?\.
func splitDSN(dsn string) (path, query string) {
	start := 0
	if strings.HasPrefix(dsn, `\\?\`) || strings.HasPrefix(dsn, "//?/") {
		start = len(`\\?\`)
	}
	path, query, _ = strings.Cut(dsn[start:], "?")
	return dsn[:start] + path, query
}

// straySecret finds a password after the wrong separator. Paths and values are
// quoted in messages, so it must not pass for part of one.
var straySecret = regexp.MustCompile(`(?i)(^|[?&;,\s])(password|owner)\s*=`)

var plainWord = regexp.MustCompile(`^[\pL_-]+$`)

// setOption applies one name=value, which follows the option named previous,
// and returns its name.
func setOption(o *Options, pair, previous string) (string, error) {
	name, encoded, _ := strings.Cut(pair, "=")
	name = strings.ToLower(strings.TrimSpace(name))
	if !slices.Contains(source.OptionNames(), name) {
		return "", unknownOption(name, previous)
	}
	value, err := url.QueryUnescape(encoded)
	if (name == "dates" || name == "times") && (err != nil || !utf8.ValidString(value)) { // The %da of %date is an escape.
		return "", errs.New(errs.Syntax, "in the DSN option %s, write * for any text, as in %[1]s=*%s*; %% is for URL-encoding, and is itself %%25", name, name[:4])
	}
	if err != nil {
		return "", errs.New(errs.Syntax, "the value of the DSN option %s is not URL-encoded; write %% as %%25", name)
	}
	if !source.IsSecret(name) && straySecret.MatchString(value) {
		return "", errs.New(errs.Syntax, "the value of the DSN option %s runs into another option; separate options with &", name)
	}
	if err := o.Set(name, value); err != nil {
		return "", errs.New(errs.Syntax, "the DSN option %s cannot be %q: %w", name, value, err)
	}
	return name, nil
}

// unknownOption quotes name only where it cannot be a piece of a password.
func unknownOption(name, previous string) error {
	names := source.OptionNames()
	hint := errs.Suggest(name, names)
	switch {
	case source.IsSecret(previous):
		return errs.New(errs.Syntax, "unknown DSN option after %s (write & in a password as %%26)%s", previous, hint)
	case !plainWord.MatchString(name):
		return errs.New(errs.Syntax, "the DSN has a malformed option; write path?option=value&option=value")
	case hint == "":
		hint = "; the options are " + strings.Join(names, ", ")
	}
	return errs.New(errs.Syntax, "unknown DSN option %q%s", name, hint)
}

// ParseSize reads a number of bytes, such as 64MiB.
func ParseSize(value string) (int64, error) { return source.ParseSize(value) }
