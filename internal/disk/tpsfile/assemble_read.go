package tpsfile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sort"
)

// idRange is the record numbers from first to last. It is empty if last is less.
type idRange struct{ first, last int64 }

// idSet is ranges in order, none of them empty or overlapping.
type idSet []idRange

func newIDSet(ranges []idRange) (set idSet) {
	slices.SortFunc(ranges, func(a, b idRange) int { return cmp.Compare(a.first, b.first) })
	for _, r := range ranges {
		if n := len(set); n > 0 && r.first <= set[n-1].last+1 {
			set[n-1].last = max(set[n-1].last, r.last)
		} else if r.first <= r.last {
			set = append(set, r)
		}
	}
	return set
}

// from returns the ranges that end at or after an id.
func (s idSet) from(id int64) idSet {
	return s[sort.Search(len(s), func(i int) bool { return s[i].last >= id }):]
}

func (s idSet) meets(r idRange) bool {
	rest := s.from(r.first)
	return r.first <= r.last && len(rest) > 0 && rest[0].first <= r.last
}

func (s idSet) within(other idSet) idSet { return s.without(s.without(other)) }

func (s idSet) without(other idSet) (left idSet) {
	for _, r := range s {
		for _, cut := range other.from(r.first) {
			if cut.first > r.last {
				break
			}
			if cut.first > r.first {
				left = append(left, idRange{r.first, cut.first - 1})
			}
			r.first = cut.last + 1
		}
		if r.first <= r.last {
			left = append(left, r)
		}
	}
	return left
}

// idOf returns the record number in a row, a memo or a separator, with fill for the bytes that it lacks.
func idOf(record []byte, fill byte) int64 {
	id := [4]byte{fill, fill, fill, fill}
	copy(id[:], record[min(PrefixSize, len(record)):])
	return int64(binary.BigEndian.Uint32(id[:]))
}

// reading is one reading of some of a table's rows and their memos.
type reading struct {
	wanted      idSet
	rows, memos records
	bytes       int
	unreadable  []idRange
	problem     string // with the first of those
}

// records is a table's records of one kind, as one reading found them.
type records struct {
	prefix []byte
	all    [][]byte

	// A margin is the stretch between a leaf's outer record and its parent's separator. If the leaf
	// was split after its parent was read, the margin only seems empty. The key is both of its ends.
	margins map[[2]string]idRange
}

// between returns the ids that a record of the kind can have, if it is not less than low and less than high.
func (r *records) between(low, high []byte) idRange {
	ids := idRange{0, math.MaxUint32}
	if beyond(low, r.prefix) {
		ids.first = math.MaxUint32 + 1
	} else if bytes.HasPrefix(low, r.prefix) {
		ids.first = idOf(low, 0)
	}
	switch {
	case bytes.HasPrefix(high, r.prefix) && !straddles(high, high):
		ids.last = idOf(high, 0) - 1
	case bytes.HasPrefix(high, r.prefix):
		ids.last = idOf(high, 0xFF)
	case bytes.Compare(high, r.prefix) < 0 && !bytes.HasPrefix(r.prefix, high):
		ids.last = -1
	}
	return ids
}

func (r *records) within(ids idRange) [][]byte {
	at := func(id int64) int {
		return sort.Search(len(r.all), func(i int) bool { return idOf(r.all[i], 0) >= id })
	}
	return r.all[at(ids.first):at(ids.last+1)]
}

// readRows reads the wanted rows of a table and their memos, or about room bytes of the first of them.
func (f *File) readRows(ctx context.Context, table uint32, wanted idSet, room int) (*reading, error) {
	r := &reading{wanted: wanted, rows: records{prefix: prefixOf(table, KindRow)}, memos: records{prefix: prefixOf(table, KindMemo)}}
	for _, into := range []*records{&r.rows, &r.memos} {
		into.margins = map[[2]string]idRange{}
		d := &descent{ctx: ctx, file: f, reading: r, into: into, room: room / 2}
		if err := d.visit([]child{{ref: f.rootRef()}}, interval{}, nil); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// descent walks the parts of the tree that may hold wanted records of one kind.
type descent struct {
	*reading
	ctx    context.Context
	file   *File
	reader pageReader
	into   *records
	room   int
}

// visit takes in the first of links; the others are its later siblings.
func (d *descent) visit(links []child, in interval, parent *Page) error {
	ids := d.into.between(in.low, in.high)
	if !d.wanted.meets(ids) {
		return d.ctx.Err()
	}
	page := new(Page)
	if !d.wanted.meets(idRange{ids.last + 1, ids.last + 1}) {
		links = links[:1] // Its siblings are not worth reading ahead.
	}
	err := d.reader.read(d.file, page, links[0].ref, links[1:])
	if err == nil && parent != nil {
		if problem := in.admits(page, parent.level-1); problem != nil {
			err = d.file.pageDamage(links[0].ref, problem)
		}
	}
	if damage, ok := errors.AsType[*DamageError](err); ok {
		d.unreadable, d.problem = append(d.unreadable, ids), cmp.Or(d.problem, damage.Problem)
		return nil
	} else if err != nil {
		return err
	}
	if page.level == 0 {
		d.takeLeaf(page, in)
	}
	for at := range page.children {
		if err := d.visit(page.children[at:], in.child(page, at), page); err != nil {
			return err
		}
	}
	return nil
}

func (d *descent) takeLeaf(leaf *Page, in interval) {
	into := d.into
	if leaf.Len() == 0 {
		into.margins[[2]string{string(in.low), string(in.high)}] = into.between(in.low, in.high)
		return
	}
	first, _ := identity(leaf.Record(0))
	last, _ := identity(leaf.Record(leaf.Len() - 1))
	if len(first) > 0 { // The file starts with an empty record.
		into.margins[[2]string{string(in.low), string(first)}] = into.between(in.low, first)
	}
	after := into.between(last, in.high)
	if bytes.HasPrefix(last, d.rows.prefix) && into == &d.rows {
		after.first++
	}
	into.margins[[2]string{string(last), string(in.high)}] = after

	for i := range leaf.Len() {
		record := leaf.Record(i)
		id := idOf(record, 0)
		if !bytes.HasPrefix(record, into.prefix) || !d.wanted.meets(idRange{id, id}) {
			continue
		}
		if n := len(into.all); n > 0 {
			before, _ := identity(into.all[n-1])
			if own, _ := identity(record); bytes.Compare(own, before) <= 0 { // It is in both halves of a split.
				d.unreadable = append(d.unreadable, idRange{id, idOf(before, 0)})
				continue
			}
			if d.room < 0 && id > idOf(before, 0) {
				d.wanted = d.wanted.without(idSet{{id, math.MaxUint32}})
				return
			}
		}
		into.all = append(into.all, record)
		d.room, d.bytes = d.room-len(record), d.bytes+len(record)
	}
}

// disputes returns the ids on which two readings, a rest apart, differ or fail.
func (r *reading) disputes(later *reading) idSet {
	return newIDSet(slices.Concat(r.unreadable, later.unreadable, r.rows.disputes(&later.rows), r.memos.disputes(&later.memos),
		// A memo that escapes one reading in a margin may be truly absent from the other, as its row comes or goes.
		r.memos.marginsNotIn(&later.memos), later.memos.marginsNotIn(&r.memos)))
}

func (r *records) disputes(later *records) (ids []idRange) {
	for a, b := r.all, later.all; len(a) > 0 || len(b) > 0; {
		order := len(b) - len(a)
		if len(a) > 0 && len(b) > 0 {
			order = bytes.Compare(a[0], b[0])
		}
		switch {
		case order == 0:
			a, b = a[1:], b[1:]
		case order < 0:
			ids, a = append(ids, idRange{idOf(a[0], 0), idOf(a[0], 0)}), a[1:]
		default:
			ids, b = append(ids, idRange{idOf(b[0], 0), idOf(b[0], 0)}), b[1:]
		}
	}
	return ids
}

// doubts returns the ids of rows that may have escaped both readings. A split that was under way at the first is over
// by the second, so a margin that both have is truly empty. What is left is the overlap of margins that each has alone.
func (r *reading) doubts(later *reading) idSet {
	return r.rows.marginsNotIn(&later.rows).within(later.rows.marginsNotIn(&r.rows))
}

func (r *records) marginsNotIn(other *records) idSet {
	var ranges []idRange
	for ends, ids := range r.margins {
		if _, shared := other.margins[ends]; !shared {
			ranges = append(ranges, ids)
		}
	}
	return newIDSet(ranges)
}
