package storage

import "math"

// RowID is a row's _recno. A table's stored order is by rising RowID.
type RowID = uint32

// RowIDColumn is the column number that reads each row's RowID as an Int.
const RowIDColumn = -1

// Span is the rows whose ids lie from First to Last, both included.
type Span struct{ First, Last RowID }

// AllRows returns the span that holds every row.
func AllRows() Span { return Span{Last: math.MaxUint32} }

// Cursor reads a table's rows a block at a time. Scan and Fetch may be called
// at any moment to start again; a reused cursor allocates next to nothing.
//
// Where a method takes rows, they are rising positions in the current block.
type Cursor interface {
	// Scan positions the cursor before the rows of span, in stored order or
	// its reverse.
	Scan(span Span, reverse bool)

	// Next makes the scan's next rows, at most limit, the current block and
	// returns how many they are. Only the end of the scan returns 0.
	Next(limit int) (int, error)

	// Fetch makes the rows with these ids the current block, in this order,
	// and returns how many they are. An id of no row is left out.
	Fetch(ids []RowID) (int, error)

	// Read resets dst to the column's type and fills it with the column's
	// values at rows, or with those of the whole block if rows is nil.
	Read(column int, rows []int32, dst *Vector) error

	// Sift tests a Text column's cells without decoding them. It returns rows,
	// which must not be nil, less those that fail, in the same memory. If
	// exact is false some that fail are left, perhaps all of them.
	Sift(test *TextTest, rows []int32) (kept []int32, exact bool, err error)
}

// TextTest is a test for [Cursor.Sift]. NULL fails it. A test is never changed
// once used. It is meant for a few short texts, which a cursor tries in turn.
type TextTest struct {
	Column int

	// OneOf, if not empty, passes a cell equal to one of these.
	OneOf []string

	// Contains, otherwise, passes a cell that holds this text in any letter
	// case. It is not empty.
	Contains string
}
