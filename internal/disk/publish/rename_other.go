//go:build !windows

package publish

import (
	"errors"
	"os"
	"syscall"
)

func rename(draft, path string) error { return explain(path, os.Rename(draft, path)) }

func moveAside(path, aside string) error { return explain(path, os.Rename(path, aside)) }

// explain recognises how a mount of a Windows share says that a file is open there.
func explain(path string, err error) error {
	switch {
	case err == nil:
		return nil
	case isShareViolation(err):
		return &inUseError{path}
	}
	return refusal(path, err)
}

func isShareViolation(err error) bool {
	return errors.Is(err, syscall.EBUSY) || errors.Is(err, syscall.ETXTBSY)
}

// reserve makes sure that a file can be moved aside, by doing so. Once settle
// has been told whether it is to go, it is aside or else back in its place.
func reserve(path, aside string, moved func()) (settle func(goes bool), err error) {
	if err := moveAside(path, aside); err != nil {
		return nil, err
	}
	moved()
	return func(goes bool) {
		if !goes {
			_ = os.Rename(aside, path) // At worst the data file is left without an index.
		}
	}, nil
}

func holders(string) []string { return nil }
