package errs

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"
)

// Wording says how one kind of reader is told the parts of an error. A nil
// function leaves its part as it is.
type Wording struct {
	Path    func(Path) string
	Place   func(Place) string
	Remedy  func(*Error) Remedy
	NoStack bool
}

// Text returns the text of err, with its parts and those of its causes reworded.
func (w Wording) Text(err error) string {
	switch e := err.(type) { //nolint:errorlint // Each layer of the error is reworded in turn.
	case *Error:
		args := slices.Clone(e.args)
		for i, arg := range args {
			args[i] = w.part(e, arg)
		}
		return fmt.Errorf(e.format, args...).Error()
	case *fs.PathError:
		return w.Text(New(nil, "%s %s: %w", e.Op, Path(e.Path), e.Err))
	}
	// Any other wrapper has the text of its causes somewhere in its own.
	text := err.Error()
	for _, cause := range causesOf(err) {
		text = strings.Replace(text, cause.Error(), w.Text(cause), 1)
	}
	return text
}

// part rewords one argument of an error's message.
func (w Wording) part(of *Error, arg any) any {
	switch part := arg.(type) {
	case error:
		return reworded(w.Text(part))
	case Path:
		if w.Path != nil {
			return w.Path(part)
		}
	case Place:
		if w.Place != nil {
			return w.Place(part)
		}
	case Remedy:
		if w.Remedy != nil {
			return w.Remedy(of)
		}
	case Stack:
		if w.NoStack {
			return ""
		}
	}
	return arg
}

// reworded is a cause in new words. It is an error because %w takes nothing else.
type reworded string

func (r reworded) Error() string { return string(r) }
