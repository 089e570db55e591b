package errs

import "errors"

// Placed is an error about one place in the SQL text. The layers that find
// such faults don't have the text, so the driver words the place.
type Placed struct {
	Offset int
	Err    error
}

func (e *Placed) Error() string { return e.Err.Error() }
func (e *Placed) Unwrap() error { return e.Err }

// At gives err a byte offset in the SQL text, unless it has one or is nil.
func At[Offset ~int](offset Offset, err error) error {
	if err == nil {
		return nil
	}
	if _, placed := errors.AsType[*Placed](err); placed {
		return err
	}
	return &Placed{Offset: int(offset), Err: err}
}
