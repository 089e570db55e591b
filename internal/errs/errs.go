// Package errs is the one form of failure that every layer reports. An [Error]
// has a code, a place, a path and a remedy as fields, so that no caller needs to
// read its text.
package errs

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
)

// The kinds of failure; the root package exports and documents them.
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

// The finer codes, for callers that treat one failure of a kind differently from
// another. errors.Is matches each with its kind too.
//
//nolint:staticcheck // As above.
var (
	NoColumn        = New(NotFound, "no such column")
	NoSchema        = New(NotFound, "no such schema")
	NoFunction      = New(NotFound, "no such function")
	NoCollation     = New(NotFound, "no such collation")
	AmbiguousColumn = New(Syntax, "ambiguous column")
	NotUTF8         = New(Syntax, "an argument is not UTF-8")
	ColumnDenied    = New(Access, "no right to read the column")
	Writing         = New(Changed, "the file is being written")
	NoPause         = New(Changed, "the file was written without a pause for as long as one was waited for")
	Unrepeatable    = New(Changed, "a file is no longer as it was when the work began")
	NeedsOwner      = New(Access, "the owner's password is missing or wrong")
	NeedsLogin      = New(Access, "a user and password are missing")
	WrongLogin      = New(Access, "the user or password is wrong")
)

// The codes of warnings that a caller words or places in its own way.
//
//nolint:staticcheck // As above.
var (
	NoCodePage = errors.New("the file does not state its code page")
	LeftOut    = errors.New("a listing lacks something")
)

// Path is the path of a file or folder on this machine. Give it this type as an
// argument of [New], so that a server can keep it from its clients.
type Path string

// Base returns the last name of the path, be it written for this system or another.
func (p Path) Base() string {
	path := strings.TrimRight(string(p), `/\`)
	return path[strings.LastIndexAny(path, `/\`)+1:]
}

// Remedy is advice that depends on who reads it, such as an option of a DSN. Give
// it this type as an argument of [New], so that a server or a page can replace it.
type Remedy string

// Stack is the trace of a panic.
type Stack string

// Error is a failure with its parts. Each part but the code is also in the text.
type Error struct {
	Code   error  // a kind or a finer code; nil if a wrapped error has it, or none does
	Place  *Place // in the SQL
	Path   Path   // the first that the message names
	Remedy Remedy
	Stack  Stack

	format  string
	args    []any
	message error
}

// New returns an [Error] that errors.Is matches with code, which may be nil. Its
// text is the formatted message alone, and %w works in it. Arguments of the types
// [Place], [Path], [Remedy] and [Stack] also fill its fields.
func New(code error, format string, args ...any) error {
	e := &Error{Code: code, format: format, args: args, message: fmt.Errorf(format, args...)}
	for _, arg := range args {
		switch part := arg.(type) {
		case Place:
			e.Place = &part
		case Path:
			if e.Path == "" {
				e.Path = part
			}
		case Remedy:
			e.Remedy = part
		case Stack:
			e.Stack = part
		}
	}
	return e
}

// InFile puts the path of a file before err, which may be nil.
func InFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return New(nil, "%s: %w", Path(path), err)
}

// Panicked turns what recover returned into an error. Call it in the deferred
// function, while the stack still shows the panic.
func Panicked(cause any) error {
	return New(nil, "internal error, please report it: %v%s", cause, Stack("\n"+string(debug.Stack())))
}

func (e *Error) Error() string { return e.message.Error() }

func (e *Error) Unwrap() []error {
	if e.Code == nil {
		return []error{e.message}
	}
	return []error{e.Code, e.message}
}

// Find returns the outermost [Error] in err that passes a test, or nil.
func Find(err error, test func(*Error) bool) *Error {
	if e, ok := err.(*Error); ok && test(e) { //nolint:errorlint // This is the walk that errors.As would do.
		return e
	}
	for _, cause := range causesOf(err) {
		if e := Find(cause, test); e != nil {
			return e
		}
	}
	return nil
}

func causesOf(err error) []error {
	switch wrapper := err.(type) { //nolint:errorlint // Only the outermost error is meant.
	case interface{ Unwrap() []error }:
		return wrapper.Unwrap()
	case interface{ Unwrap() error }:
		if cause := wrapper.Unwrap(); cause != nil {
			return []error{cause}
		}
	}
	return nil
}
