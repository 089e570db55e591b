package storage

import "errors"

// Key describes a key or an index.
type Key struct {
	Name    string
	Parts   []KeyPart
	Primary bool
	Unique  bool // as declared; the engine takes it as a hint, never as a fact

	// Seekable is false for a key that is declared but cannot be trusted or
	// has no entries.
	Seekable bool

	// Sparse marks a key that lacks some rows. Seek declines any range that
	// such a row could match.
	Sparse bool
}

// KeyPart is one column of a key.
type KeyPart struct {
	Column     int
	Descending bool
	NoCase     bool

	// Ordered promises that, among entries whose earlier parts are equal, the
	// key's order is exactly SQL's order of this column (NULL least, text by
	// code point), or its reverse if Descending. It also promises that Seek
	// matches Equal values on the earlier parts so tightly that the entries it
	// yields keep that order. No part of a Sparse key is Ordered.
	Ordered bool

	// Exact promises that a range which restricts only such parts yields the
	// rows in it and no other id, so that they can be counted unread.
	Exact bool
}

// Range selects entries of a key. Every value is NULL or has its column's
// kind, and a Decimal its column's scale if that is fixed, but it may be one
// that the stored field cannot hold.
type Range struct {
	// Equal holds values for the leading parts. Here NULL matches NULL.
	Equal []Value

	// Low and High bound the next part in SQL's order, both included. NULL
	// is no bound. With either bound the part's NULLs are outside the range.
	Low, High Value

	// Prefix, if not empty, is how the next part's text starts. It is not
	// used together with Low and High.
	Prefix string

	// AnyCase makes Equal and Prefix ignore letter case, in every script, on
	// the parts that are NoCase.
	AnyCase bool
}

// ErrKeyUnusable is a [KeyCursor]'s way to say "scan instead": the key cannot
// serve this range, or has turned out to be damaged.
var ErrKeyUnusable = errors.New("the key cannot be used")

// KeyCursor lists the ids of the rows in a range of a key. It may yield more
// rows than match, never fewer, and none twice; the caller checks each row.
type KeyCursor interface {
	// Seek positions the cursor before the entries of r, in the key's order
	// or its reverse. It does not keep r, and may be called again at any time.
	Seek(r *Range, reverse bool) error

	// Next appends up to limit ids. Only the end of the range appends none.
	Next(ids []RowID, limit int) ([]RowID, error)
}
