package dat

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// types has each type by its number. The fourth is PICTURE, which is text in the shape of one.
var types = map[uint8]tpsfile.Type{
	1: tpsfile.Long, 2: tpsfile.Real, 3: tpsfile.String, 4: tpsfile.String,
	5: tpsfile.Byte, 6: tpsfile.Short, 7: tpsfile.GroupType, 8: tpsfile.Decimal,
}

// layout is the fields with their arrays written out: a slot for each column.
type layout struct {
	slots []fields.Slot
	first []int // each field's first slot

	taken []bool  // the bytes of a record that some field other than a GROUP has
	open  []group // the record itself, and the groups within it
	bytes int     // of all the slots
}

// group is a GROUP whose members may still follow.
type group struct {
	start, end int           // of its first element
	filled     int           // where its members so far end
	dims       [][]dimension // those of each DIM round its members, outermost first
	over       bool
}

// describe makes the table's columns and keys.
func (r *Reader) describe(d *definition) error {
	size := int(r.SlotSize) - slotHeader
	l := &layout{taken: make([]bool, size), open: []group{{end: size}}}
	names := r.storedNames(d)
	for i, f := range d.fields {
		if problem := l.add(f, names[i], d.arrays); problem != "" {
			return r.damage("the descriptor of field %q, at offset %d, %s", r.file.Present(names[i]), headerSize+27*i, problem)
		}
		if len(l.slots) > fields.MostColumns || l.bytes > fields.MostRowBytes {
			return errs.New(errs.Limit, "%s: its arrays and overlapping fields come to more than %d columns or %d bytes a row", errs.Path(r.file.Name()), fields.MostColumns, fields.MostRowBytes)
		}
	}
	if r.Flags&flagMemo != 0 {
		l.slots = append(l.slots, fields.Slot{Column: fields.MemoColumn(fields.Memo, 0), Name: names[len(d.fields)]})
	}
	r.table = r.file.NewTable(r.file.BaseName(), l.slots)
	// The counts are only an estimate, since a program that crashes leaves them wrong.
	r.info = storage.TableInfo{Name: r.table.Name, Columns: r.table.Info, Rows: int64(r.Slots - min(r.Deleted, r.Slots)), FetchCost: 100}
	taken := fields.NameSet{}
	for _, stored := range d.keys {
		k := storage.Key{Name: r.file.KeyName(trimmed(stored.Name[:]), taken), Unique: stored.Flags&(keyDup|keyIndex) == 0, Sparse: stored.Flags&keyOpt != 0}
		if k.Parts = l.keyParts(stored); k.Parts == nil {
			r.file.Warnf("key %s names a field that the table lacks, and is left out", k.Name)
			continue
		}
		r.info.Keys = append(r.info.Keys, k)
	}
	return nil
}

func trimmed(name []byte) string { return string(fields.TrimPadding(name)) }

// storedNames returns the name of each field, and then the memo's. Names are cut to 16 bytes, so
// they may repeat; the later ones are numbered.
func (r *Reader) storedNames(d *definition) []string {
	var names []string
	for _, f := range d.fields {
		names = append(names, trimmed(f.Name[:]))
	}
	memo := cmp.Or(trimmed(r.MemoName[:]), "MEMO")
	if prefix := trimmed(r.Prefix[:]); prefix != "" && !slices.Contains(r.MemoName[:], ':') {
		memo = prefix + ":" + memo
	}
	names = append(names, memo)
	taken, seen := fields.NameSet{}, map[string]bool{}
	for _, name := range names {
		taken[fold.String(r.file.Present(name))] = 1
	}
	for i, name := range names {
		shown := r.file.Present(name)
		if seen[fold.String(shown)] {
			names[i] += taken.Unique(shown)[len(shown):]
		}
		seen[fold.String(shown)] = true
	}
	return names
}

// add appends a field's slots, or says what is wrong with it.
func (l *layout) add(f field, name string, arrays []array) (problem string) {
	stored, known := types[f.Type]
	start, size := int(f.Offset), int(f.Size)
	var a array
	switch fixed := stored.Size(); {
	case !known:
		return "has an unknown type"
	case fixed != 0 && size != fixed, size == 0 && stored != tpsfile.GroupType,
		stored == tpsfile.Decimal && max(2*size-1, int(f.Places)) > decimal.MaxDigits:
		return "has a size that its type cannot have"
	case start+size > len(l.taken):
		return "puts it outside the record"
	case int(f.Array) > len(arrays):
		return "names an array that the file lacks"
	case f.Array != 0:
		a = arrays[f.Array-1]
	}
	outer, own, ok := l.enclose(start, size, a)
	if !ok {
		return "has dimensions that are not those of the groups round it"
	}
	extent := size
	for _, d := range slices.Backward(own) {
		if d.Count == 0 || int(d.Stride) < max(extent, 1) || int64(d.Count-1)*int64(d.Stride) > int64(len(l.taken)) {
			return "has an array whose elements overlap or do not fit"
		}
		extent += int(d.Count-1) * int(d.Stride)
	}
	if start+extent > outer.end {
		return "has an array that does not fit in its record or its group"
	}
	outer.filled = max(outer.filled, start+extent)
	self := group{start: start, end: start + size, filled: start, dims: outer.dims}
	self.over = outer.over || slices.Contains(l.taken[start:start+size], true) // Nothing else marks OVER.
	if len(own) > 0 {
		self.dims = append(slices.Clip(self.dims), own)
	}
	if stored == tpsfile.GroupType {
		l.open = append(l.open, self)
	}
	l.first = append(l.first, len(l.slots))
	l.expand(fields.Slot{Column: fields.FieldColumn(stored, fieldsStart+start, size, int(f.Places)), Name: name}, self.dims)
	l.claim(l.slots[l.first[len(l.first)-1]:], self.over)
	return ""
}

// enclose finds the group that a field is a member of, and which of its dimensions are its own.
// Nothing but its place says so, and a field that lies over a group has the place of a member.
func (l *layout) enclose(start, size int, a array) (outer *group, own []dimension, ok bool) {
	for ; ; l.open = l.open[:len(l.open)-1] {
		outer = &l.open[len(l.open)-1]
		leading := slices.Concat(outer.dims...)
		own, inherits := a.dimensions, len(a.dimensions) >= len(leading) && slices.Equal(a.dimensions[:len(leading)], leading)
		if inherits {
			own = own[len(leading):]
		}
		inside := outer.start <= start && start < outer.end && start+size <= outer.end
		fits := len(own) == 0 || int64(start)+int64(own[0].Count-1)*int64(own[0].Stride) < int64(outer.end)
		if len(l.open) == 1 || inside && (start >= outer.filled || inherits && fits) {
			return outer, own, inherits || a.own == len(own) // A member's descriptor, if it has one, may leave out its groups' dimensions.
		}
	}
}

// expand appends s once for each combination of indexes. The dimensions of one DIM share an index.
func (l *layout) expand(s fields.Slot, dims [][]dimension) {
	if len(dims) == 0 {
		l.slots, l.bytes = append(l.slots, s), l.bytes+s.Size()
		return
	}
	count := 1
	for _, d := range dims[0] {
		count *= int(d.Count)
	}
	for i := range count {
		element, rest := s, i
		for _, d := range slices.Backward(dims[0]) {
			shift := rest % int(d.Count) * int(d.Stride)
			element.Start, element.End, rest = element.Start+shift, element.End+shift, rest/int(d.Count)
		}
		element.Indexes = append(slices.Clip(s.Indexes), i+1)
		l.expand(element, dims[1:])
	}
}

// claim notes the bytes that a field's slots take, and marks those as overlays if any of them was taken.
func (l *layout) claim(slots []fields.Slot, over bool) {
	for _, s := range slots {
		bytes := l.taken[s.Start-fieldsStart : s.End-fieldsStart]
		for i := range bytes {
			over, bytes[i] = over || bytes[i], bytes[i] || s.Stored != tpsfile.GroupType
		}
	}
	for i := range slots {
		slots[i].Overlay = over
	}
}

// keyParts returns a key's columns, with a GROUP's members in its place; or nil if it names none.
func (l *layout) keyParts(k key) (parts []storage.KeyPart) {
	for _, p := range k.parts {
		if p.Field == 0 || int(p.Field) > len(l.first) {
			return nil
		}
		first, before := l.first[p.Field-1], len(parts)
		whole := l.slots[first]
		start, end := fieldsStart+int(p.Offset), fieldsStart+int(p.Offset)+int(p.Size)
		for i, s := range l.slots[first:min(first+mostKeySlots, len(l.slots))] {
			isMember := s.Name == whole.Name || whole.Stored == tpsfile.GroupType && s.Overlay == whole.Overlay
			if isMember && start <= s.Start && s.End <= end && s.Stored != tpsfile.GroupType {
				parts = append(parts, storage.KeyPart{Column: first + i, NoCase: k.Flags&keyNoCase != 0 && s.Form == fields.Text})
			}
		}
		if len(parts) == before {
			parts = append(parts, storage.KeyPart{Column: first, NoCase: k.Flags&keyNoCase != 0 && whole.Form == fields.Text})
		}
		if len(parts) > mostKeySlots {
			return nil
		}
	}
	return parts
}

// mostKeySlots is more than any key needs, and bounds the work on a strange one.
const mostKeySlots = 1024
