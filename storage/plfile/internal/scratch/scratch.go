// Package scratch makes private temporary files.
package scratch

import (
	"errors"
	"fmt"
	"os"
)

// File is a temporary file that only its owner can read.
type File struct {
	*os.File
	linked bool
}

// Create makes a file in dir, or in the system's place for them if dir is empty.
// Where the system allows, the file has no name and so cannot outlive the process.
func Create(dir string) (*File, error) {
	file, err := os.CreateTemp(dir, ".pldata-*.tmp")
	if err != nil {
		return nil, fmt.Errorf("making a temporary file: %w", err)
	}
	return &File{File: file, linked: os.Remove(file.Name()) != nil}, nil
}

// Close removes the file, which may be nil.
func (f *File) Close() error {
	if f == nil {
		return nil
	}
	err := f.File.Close()
	if f.linked {
		err = errors.Join(err, os.Remove(f.Name()))
	}
	return err
}
