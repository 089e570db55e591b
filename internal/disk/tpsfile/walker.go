package tpsfile

import (
	"bytes"
	"errors"
)

var (
	errLevel     = errors.New("is not at the level that its parent expects")
	errMisplaced = errors.New("holds records that belong elsewhere in the tree")
)

// Walker stands at a leaf, which it need not have read, and moves among those
// that may hold records with a given prefix.
type Walker struct {
	file   *File
	prefix []byte
	path   []step // from the top to the leaf's parent
	moves  int64
	bulk   bool // see Cursor.SetBulk
}

type step struct {
	page *Page
	at   int
}

// Seek moves to the first leaf that may hold a record not less than target,
// and keeps later moves to the leaves for prefix.
func (w *Walker) Seek(f *File, prefix, target []byte) error {
	return w.descend(f, prefix, target, false)
}

// descend is Seek, or if below is set moves to the last leaf that may hold a
// record less than target.
func (w *Walker) descend(f *File, prefix, target []byte, below bool) error {
	w.file, w.prefix, w.path, w.moves = f, prefix, w.path[:0], 0
	for page := f.top; ; {
		at := 0
		if page.count > 1 {
			at = childFor(page, target, below)
		}
		w.path = append(w.path, step{page, at})
		if page.level == 1 {
			return nil
		}
		var err error
		if page, err = w.child(); err != nil {
			return err
		}
	}
}

func childFor(page *Page, target []byte, below bool) int {
	at := page.search(target)
	if below {
		return max(at-1, 0)
	}
	if at == page.Len() || !bytes.Equal(page.Record(at), target) {
		at--
	}
	for at > 0 && straddles(page.Record(at), target) {
		at--
	}
	return max(at, 0)
}

// straddles reports whether record may lie before a separator that it does not
// sort before, as it may if the separator was shortened to a prefix of it.
func straddles(separator, record []byte) bool {
	wholeRow := len(separator) >= RowHeaderSize && separator[PrefixSize-1] == KindRow
	return !wholeRow && bytes.HasPrefix(record, separator)
}

// move goes to the next leaf or the one before, and reports whether there is
// one. If there is none it stays where it was.
func (w *Walker) move(reverse bool) (bool, error) {
	depth := len(w.path) - 1
	for depth >= 0 && (reverse && w.path[depth].at == 0 || !reverse && w.path[depth].at == w.path[depth].page.Len()-1) {
		depth--
	}
	if depth < 0 {
		return false, nil
	}
	turn := &w.path[depth]
	switch {
	case reverse && !w.precedes(turn.page.Record(turn.at)):
		turn.at--
	case !reverse && !w.follows(turn.page.Record(turn.at+1)):
		turn.at++
	default:
		return false, nil
	}
	if w.moves++; w.moves > w.file.size/PageHeaderSize {
		return false, w.file.Damage("its tree has more leaves than the file has room for")
	}
	for w.path = w.path[:depth+1]; w.path[len(w.path)-1].page.level > 1; {
		page, err := w.child()
		if err != nil {
			return false, err
		}
		at := 0
		if reverse {
			at = page.Len() - 1
		}
		w.path = append(w.path, step{page, at})
	}
	return true, nil
}

// precedes reports whether no record with the prefix lies before a separator.
func (w *Walker) precedes(separator []byte) bool {
	return bytes.Compare(separator, w.prefix) < 0 && !bytes.HasPrefix(w.prefix, separator)
}

// follows reports whether no record with the prefix lies after a separator.
func (w *Walker) follows(separator []byte) bool { return beyond(separator, w.prefix) }

// beyond reports whether record is greater than everything that starts with prefix.
func beyond(record, prefix []byte) bool {
	return bytes.Compare(record[:min(len(record), len(prefix))], prefix) > 0
}

// child returns the page that the path leads to, through the cache.
func (w *Walker) child() (*Page, error) {
	parent := w.path[len(w.path)-1]
	link := &parent.page.children[parent.at]
	if page := link.page.Load(); page != nil {
		w.file.cache.Touch(&page.used)
		return page, nil
	}
	page, err := w.file.readPage(link.ref)
	if err != nil {
		return nil, err
	}
	if err := w.verify(page); err != nil {
		return nil, err
	}
	page.slot = &link.page
	miss := &link.miss
	if page.level > 0 {
		miss = nil
	}
	if w.bulk && page.level == 0 {
		if page.bulk = &w.file.bulk; page.bulk.Load() >= w.file.cache.Limit()/bulkShare {
			return page, nil
		}
	}
	if w.file.cache.MakeRoom(miss, page.heapSize()) {
		w.file.cache.Keep(page, page.heapSize(), func() bool {
			kept := link.page.CompareAndSwap(nil, page)
			if kept && page.bulk != nil {
				page.bulk.Add(int64(page.heapSize()))
			}
			return kept
		})
	}
	return page, nil
}

// verify checks that page belongs where the path leads.
func (w *Walker) verify(page *Page) error {
	var within interval
	for depth := len(w.path) - 1; depth >= 0 && (within.low == nil || within.high == nil); depth-- {
		outer := interval{}.child(w.path[depth].page, w.path[depth].at)
		if within.low == nil {
			within.low = outer.low
		}
		if within.high == nil {
			within.high = outer.high
		}
	}
	if problem := within.admits(page, w.path[len(w.path)-1].page.level-1); problem != nil {
		return w.file.pageDamage(page.ref, problem)
	}
	return nil
}

// interval is the records from low up to high, or to the end if high is empty.
type interval struct{ low, high []byte }

// child narrows an inner page's interval to that of a child. The first
// separator is not relied on: nothing is ever sought to its left.
func (in interval) child(page *Page, at int) interval {
	if at > 0 {
		in.low = page.Record(at)
	}
	if at+1 < page.Len() {
		in.high = page.Record(at + 1)
	}
	return in
}

// admits checks a page against its place. Levels fall, so the tree has no
// cycle, and intervals are disjoint, so no leaf is out of order or met twice.
func (in interval) admits(page *Page, level uint8) error {
	if page.level != level {
		return errLevel
	}
	first := min(int(level), 1)
	if page.Len() <= first {
		return nil
	}
	least, greatest := page.Record(first), page.Record(page.Len()-1)
	if bytes.Compare(least, in.low) < 0 && (level == 0 || !bytes.HasPrefix(in.low, least)) {
		return errMisplaced
	}
	if len(in.high) > 0 && bytes.Compare(greatest, in.high) >= 0 && !straddles(in.high, greatest) {
		return errMisplaced
	}
	return nil
}
