package errs

import "fmt"

// Place is a place in the text of a statement.
type Place struct {
	Offset       int    // in bytes
	Line, Column int    // from 1; 0 while only the offset is known
	Near         string // the text from there on, cut short
	AtEnd        bool
	InSentence   bool // it follows other words of the message, so starts with "at"
}

// String gives the place as in `line 2, column 8, near "FORM t"`.
func (p Place) String() string {
	text := fmt.Sprintf("line %d, column %d, %s", p.Line, p.Column, p.Excerpt())
	if p.InSentence {
		return "at " + text
	}
	return text
}

// Excerpt gives the place by its text alone.
func (p Place) Excerpt() string {
	if p.AtEnd {
		return "at the end"
	}
	return fmt.Sprintf("near %q", p.Near)
}

// At gives err a byte offset in the SQL text, unless it has one or is nil. The
// layers that find such faults don't have the text, so [Locate] words it later.
func At[Offset ~int](offset Offset, err error) error {
	if _, placed := Unlocated(err); placed != nil || err == nil {
		return err
	}
	return &Error{Place: &Place{Offset: int(offset)}, format: "%w", args: []any{err}, message: err}
}

// Unlocated returns the offset and the error that were given to [At]. The error is
// nil if err has no such place.
func Unlocated(err error) (offset int, cause error) {
	if e := Find(err, func(e *Error) bool { return e.Place != nil && e.Place.Line == 0 }); e != nil {
		return e.Place.Offset, e.message
	}
	return 0, nil
}

// PlaceOf returns the place in the SQL that an error names, or nil.
func PlaceOf(err error) *Place {
	if e := Find(err, func(e *Error) bool { return e.Place != nil }); e != nil {
		return e.Place
	}
	return nil
}

// Locate puts a place before an error that [Unlocated] returned.
func Locate(place Place, cause error) error { return New(nil, "%s: %w", place, cause) }
