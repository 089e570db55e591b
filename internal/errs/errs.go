// Package errs holds the kinds of failure that every layer reports and that
// the driver exports.
package errs

import (
	"errors"
	"fmt"
)

// The sentinels; the root package documents them.
//
//nolint:staticcheck // errs.ErrLimit would stutter.
var (
	Syntax      = errors.New("syntax error")
	Unsupported = errors.New("not supported")
	NotFound    = errors.New("not found")
	ReadOnly    = errors.New("read-only")
	Access      = errors.New("access denied")
	Corrupt     = errors.New("damaged file")
	Changed     = errors.New("file changed while it was read")
	Limit       = errors.New("limit exceeded")
)

// New returns an error that errors.Is matches with kind. Its text is the
// formatted message alone, and %w works in it.
func New(kind error, format string, args ...any) error {
	return &kinded{kind: kind, error: fmt.Errorf(format, args...)}
}

type kinded struct {
	error
	kind error
}

func (e *kinded) Unwrap() []error { return []error{e.kind, e.error} }
