package tpsfile

import (
	"errors"

	"github.com/pldata-go/pldata/internal/errs"
)

// hasBothEnds reports whether the tree starts with the empty record and ends with names, as a whole one does.
func (f *File) hasBothEnds() (bool, error) {
	var c Cursor
	c.Seek(f, nil, []byte{KindName}, false)
	if first, ok := c.Next(); !ok || len(first) > 0 {
		return false, c.Err()
	}
	c.Seek(f, []byte{KindName}, []byte{KindName}, false)
	_, named := c.Next()
	return named, c.Err()
}

// Misrooted reports whether the header leads to a mere part of the tree: some other
// page in use is as high as the root, and some leaf defines a table.
// It follows [File.LoadRoot], and reads the whole file only if the tree lacks an end.
func (f *File) Misrooted() (bool, error) {
	if whole, err := f.hasBothEnds(); whole || errors.Is(err, errs.Corrupt) {
		return false, nil // Other damage is for those who meet it to report.
	} else if err != nil {
		return false, err
	}
	found, _, err := f.sweep()
	if err != nil {
		return false, err
	}
	tops, defined, err := f.highest(found)
	return defined && (len(tops) != 1 || tops[0] != f.rootRef()), err
}

// highest returns the pages in use of the highest level, and whether any page in use defines a table.
func (f *File) highest(found []foundPage) (tops []uint32, defined bool, err error) {
	var reader pageReader
	var page Page
	var level uint8
	for i := range found {
		if !f.inUse(found[i].ref) {
			continue
		}
		if err := f.readFound(&reader, &page, &found[i]); err != nil {
			return nil, false, err
		}
		if page.level > level {
			tops, level = nil, page.level
		}
		if page.level == level {
			tops = append(tops, page.ref)
		}
		for n := 0; page.level == 0 && !defined && n < page.Len(); n++ {
			record := page.Record(n)
			defined = len(record) > PrefixSize && record[0] < KindName && record[PrefixSize-1] == KindDefinition
		}
	}
	return tops, defined, nil
}
