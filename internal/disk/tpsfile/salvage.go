package tpsfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"sort"
)

// salvage is a tree of our own over the records that a damaged file still has.
// A reference below len(pieces) is a leaf, and the rest count into inner.
type salvage struct {
	pieces []piece
	inner  []*Page

	// known lists, in order, the stretches in which every record is accounted for.
	known []interval
}

// piece is a run of a found page's records.
type piece struct {
	page     *foundPage
	from, to int
	first    []byte // the identity of its first record
}

// Report says what [File.Salvage] found.
type Report struct {
	Problems []string // the faults of the file's own tree
	Mended   int      // pages whose lost carriage returns were put back
	Sorted   int      // pages whose records were out of order

	// By table: how many rows there are, and how many of those come from space
	// that the file had freed, and so may since have been changed or deleted.
	Rows, Stale map[uint32]int64
}

// Salvage makes cursors read every record that can still be found, once, and
// no key entries. A leaf that the tree reaches rules over its whole stretch;
// what is left goes to other pages in use, and only then to freed ones.
// In a file that is [File.Misrooted], the tree starts at the highest page, if there is just one.
func (f *File) Salvage(misrooted bool) (*Report, error) {
	found, mended, err := f.sweep()
	if err != nil {
		return nil, err
	}
	s := &salvager{file: f, found: found, claimed: make(map[uint32]int64)}
	s.report = Report{Mended: mended, Rows: make(map[uint32]int64), Stale: make(map[uint32]int64)}
	roots := []uint32{f.rootRef()}
	if misrooted {
		s.report.Problems = append(s.report.Problems, fmt.Sprintf("the header's link to the page at offset %d, which is not the root", offsetOf(roots[0])))
		roots, _, err = f.highest(found)
	}
	if err == nil && len(roots) == 1 {
		err = s.takeReached(roots[0])
	}
	if err != nil {
		return nil, err
	}
	if err := s.takeStrays(true); err != nil {
		return nil, err
	}
	if err := s.takeDisplaced(); err != nil {
		return nil, err
	}
	if err := s.takeStrays(false); err != nil {
		return nil, err
	}
	s.sortPieces()
	for _, page := range found {
		if page.sorted && f.inUse(page.ref) {
			s.report.Sorted++
		}
	}
	f.salvage = &s.salvage
	f.setRoot(s.buildTree())
	return &s.report, nil
}

func (s *salvage) sortPieces() {
	slices.SortFunc(s.pieces, func(a, b piece) int { return bytes.Compare(a.first, b.first) })
}

// Accounts reports whether a record with this identity would be in the tree
// had the file held it. Only a salvaged file can leave that in doubt.
func (f *File) Accounts(identity []byte) bool {
	return f.salvage == nil || covers(f.salvage.known, identity)
}

func covers(known []interval, identity []byte) bool {
	after := sort.Search(len(known), func(i int) bool { return bytes.Compare(known[i].low, identity) > 0 })
	return after > 0 && (len(known[after-1].high) == 0 || bytes.Compare(identity, known[after-1].high) < 0)
}

// identity returns the part of a record that two versions of it share, and
// whether it is of a kind worth saving.
func identity(record []byte) ([]byte, bool) {
	if len(record) < PrefixSize || record[0] >= KindName {
		return record, len(record) >= PrefixSize && record[0] == KindName
	}
	var size int
	switch record[PrefixSize-1] {
	case KindRow:
		size = RowHeaderSize
	case KindMemo:
		size = MemoHeaderSize
	case KindCount, KindLetters:
		size = PrefixSize + 1
	case KindDefinition:
		size = PrefixSize + 2
	}
	if size == 0 || size > len(record) {
		return record, false
	}
	return record[:size], true
}

type salvager struct {
	salvage
	file    *File
	found   []foundPage
	reader  pageReader
	report  Report
	claimed map[uint32]int64 // rows by table, as count records in use have it

	displaced []piece // single records that lie in a page meant for others
}

func (s *salvager) takeReached(root uint32) error {
	byRef := make(map[uint32]*foundPage, len(s.found))
	for i := range s.found {
		byRef[s.found[i].ref] = &s.found[i]
	}
	var last []byte
	v := visitor{ctx: context.Background(), file: s.file}
	v.bad = func(problem string) { s.report.Problems = append(s.report.Problems, problem) }
	v.read = func(p *Page, ref uint32, _ []child) error {
		if byRef[ref] == nil {
			return s.file.pageDamage(ref, errNotFound)
		}
		return s.file.readFound(&s.reader, p, byRef[ref])
	}
	v.leaf = func(p *Page, within interval) {
		found := byRef[p.ref]
		found.reached = true
		last = s.take(found, p, p.Len(), nil, last, false)
		if found.partial {
			v.bad(fmt.Sprintf("the page at offset %d can be read only in part", offsetOf(p.ref)))
		}
		if found.hasGaps() {
			s.known = append(s.known, singles(p)...)
		} else if n := len(s.known); n > 0 && bytes.Equal(s.known[n-1].high, within.low) {
			s.known[n-1].high = bytes.Clone(within.high)
		} else {
			s.known = append(s.known, interval{bytes.Clone(within.low), bytes.Clone(within.high)})
		}
	}
	v.misplaced = func(p *Page, within interval) bool { return s.takeMisplaced(byRef[p.ref], p, within) }
	return v.run(root)
}

// stretch returns the interval from one record of p to another, both included.
func stretch(p *Page, first, last int) interval {
	low, _ := identity(p.Record(first))
	high, _ := identity(p.Record(last))
	return interval{bytes.Clone(low), append(bytes.Clone(high), 0)}
}

func singles(p *Page) []interval {
	each := make([]interval, p.Len())
	for i := range each {
		each[i] = stretch(p, i, i)
	}
	return each
}

// takeStrays takes what is still missing from the leaves that the tree does not reach.
func (s *salvager) takeStrays(inUse bool) error {
	type stray struct {
		*foundPage
		interval
	}
	var strays []stray
	var page Page
	for i := range s.found {
		if found := &s.found[i]; !found.reached && s.file.inUse(found.ref) == inUse {
			if err := s.file.readFound(&s.reader, &page, found); err != nil {
				return err
			}
			if page.level == 0 && page.Len() > 0 {
				strays = append(strays, stray{found, stretch(&page, 0, page.Len()-1)})
			}
		}
	}
	slices.SortStableFunc(strays, func(a, b stray) int { return bytes.Compare(a.low, b.low) })
	var last []byte
	known := mergeIntervals(s.known)
	s.known = slices.Clone(known)
	for i, stray := range strays {
		if err := s.file.readFound(&s.reader, &page, stray.foundPage); err != nil {
			return err
		}
		// Pages in use overlap only if records have changed places.
		end, before := page.Len(), len(s.pieces)
		if inUse && i+1 < len(strays) {
			end = max(1, page.search(strays[i+1].low))
		}
		stray.sorted = stray.sorted || end < page.Len()
		if last = s.take(stray.foundPage, &page, end, known, last, !inUse); inUse {
			s.setAside(stray.foundPage, &page, s.pieces[before:])
		}
		if stray.hasGaps() {
			s.known = append(s.known, singles(&page)...)
		} else if inUse {
			s.known = append(s.known, stray.interval)
		}
	}
	s.known = mergeIntervals(s.known)
	return nil
}

func mergeIntervals(all []interval) []interval {
	slices.SortFunc(all, func(a, b interval) int { return bytes.Compare(a.low, b.low) })
	var merged []interval
	for _, next := range all {
		last := len(merged) - 1
		switch {
		case last < 0 || len(merged[last].high) > 0 && bytes.Compare(merged[last].high, next.low) < 0:
			merged = append(merged, next)
		case len(merged[last].high) > 0 && (len(next.high) == 0 || bytes.Compare(merged[last].high, next.high) < 0):
			merged[last].high = next.high
		}
	}
	return merged
}

// take makes pieces of the records before end that come after last and outside
// known. It returns the new last.
func (s *salvager) take(found *foundPage, p *Page, end int, known []interval, last []byte, stale bool) []byte {
	extending := false
	for i := range end {
		id, wanted := identity(p.Record(i))
		if !wanted || bytes.Compare(id, last) <= 0 || covers(known, id) || !s.tally(p.Record(i), stale) {
			extending = false
			continue
		}
		if !extending || found.hasGaps() || spans(known, last, id) {
			s.pieces = append(s.pieces, piece{page: found, from: i, first: bytes.Clone(id)})
		}
		s.pieces[len(s.pieces)-1].to, extending = i+1, true
		last = append(last[:0], id...)
	}
	return last
}

// spans reports whether a known stretch starts between two identities.
func spans(known []interval, low, high []byte) bool {
	next := sort.Search(len(known), func(i int) bool { return bytes.Compare(known[i].low, low) > 0 })
	return next < len(known) && bytes.Compare(known[next].low, high) < 0
}

// tally counts a record in, unless it is a stale row of a table that lacks none.
func (s *salvager) tally(record []byte, stale bool) bool {
	table, kind := binary.BigEndian.Uint32(record), record[PrefixSize-1]
	switch {
	case record[0] == KindName:
	case kind == KindCount && !stale && len(record) >= PrefixSize+5 && record[PrefixSize] == KindRow:
		s.claimed[table] = int64(binary.LittleEndian.Uint32(record[PrefixSize+1:]))
	case kind == KindRow && stale:
		if claimed, ok := s.claimed[table]; ok && s.report.Rows[table]-s.report.Stale[table] >= claimed {
			return false
		}
		s.report.Stale[table]++
		fallthrough
	case kind == KindRow:
		s.report.Rows[table]++
	}
	return true
}
