package pldata

import "github.com/pldata-go/pldata/internal/errs"

// The kinds of failure, for [errors.Is]. An error's own text names the place
// and, where there is one, the remedy.
var (
	// ErrSyntax reports SQL text or a DSN that is not well formed.
	ErrSyntax = errs.Syntax

	// ErrUnsupported reports a construct or a kind of file that the driver
	// recognises but does not read.
	ErrUnsupported = errs.Unsupported

	// ErrNotFound reports a path, schema, table, column or function that does
	// not exist, or that the user has no right to find.
	ErrNotFound = errs.NotFound

	// ErrReadOnly reports a statement that would write.
	ErrReadOnly = errs.ReadOnly

	// ErrAccess reports a missing or wrong password, a missing right, or a
	// file that the operating system will not let the process read.
	ErrAccess = errs.Access

	// ErrCorrupt reports a damaged file.
	ErrCorrupt = errs.Corrupt

	// ErrChanged reports that another program wrote to a file while a query
	// was reading it: the file had seemed at rest, or its writer never paused.
	// Discard the rows received; the message has the remedy.
	ErrChanged = errs.Changed

	// ErrLimit reports a statement or a value past one of the documented limits.
	ErrLimit = errs.Limit
)
