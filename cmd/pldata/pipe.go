package main

import (
	"errors"
	"runtime"
	"syscall"
)

// What Windows answers to a write that nobody will read.
const (
	errorBrokenPipe syscall.Errno = 109
	errorNoData     syscall.Errno = 232
)

// isClosedPipe reports whether err says that the reader of our output has gone, as head does.
func isClosedPipe(err error) bool {
	if runtime.GOOS == "windows" {
		return errors.Is(err, errorBrokenPipe) || errors.Is(err, errorNoData)
	}
	return errors.Is(err, syscall.EPIPE)
}
