package spill

import "testing"

type TempFile = tempFile

// WrapTempFiles passes each temporary file through wrap until the test ends.
func WrapTempFiles(t *testing.T, wrap func(TempFile) TempFile) {
	create := createTemp
	t.Cleanup(func() { createTemp = create })
	createTemp = func() (tempFile, error) {
		file, err := create()
		return wrap(file), err
	}
}
