package sharedtest

import "testing"

// DATFile is a reference .DAT file with its answer.
type DATFile struct {
	File, Options string
	Answer
}

// DATFiles lists the files under dat/.
func DATFiles(t testing.TB) (files []DATFile) {
	t.Helper()
	for decoder := newDecoder(open(t, "dat/expected.jsonl")); decoder.More(); {
		var f DATFile
		if err := decoder.Decode(&f); err != nil {
			t.Fatal(err)
		}
		settleCells(f.Rows)
		files = append(files, f)
	}
	return files
}
