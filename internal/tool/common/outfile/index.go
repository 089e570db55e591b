package outfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/storage/plfile"
)

// WatchIndex is for a command that is about to write a PLDATA file. Files that differ only
// in their extensions have one name for their indexes, so it may take another's. The
// function that it returns warns if that has happened.
func WatchIndex(path string, warn func(string)) (done func()) {
	index := plfile.IndexPath(path)
	before, err := os.Stat(index)
	if err != nil || !before.Mode().IsRegular() {
		return func() {}
	}
	os.SameFile(before, before) // Windows learns a file's identity at the first comparison.
	return func() {
		if after, err := os.Stat(index); err == nil && os.SameFile(before, after) {
			return
		}
		own, _ := os.Stat(path)
		entries, _ := os.ReadDir(filepath.Dir(path))
		for _, entry := range entries {
			other := filepath.Join(filepath.Dir(path), entry.Name())
			if !strings.EqualFold(filepath.Base(plfile.IndexPath(other)), filepath.Base(index)) || format.OfFile(nil, other) != format.PLDATA {
				continue
			}
			if info, err := os.Stat(other); err == nil && !os.SameFile(info, own) {
				warn(fmt.Sprintf("%s was also the name of the index of %s, which is left without one; "+
					"give the two files names that differ before the dot, and run `pldata index` on each", index, other))
			}
		}
	}
}
