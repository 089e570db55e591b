package vec

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Form is which slice of a vector holds its values.
type Form uint8

// The forms, named after their slices.
const (
	Ints Form = iota
	Floats
	Texts
	Numbers
)

var formBytes = [...]int64{Ints: 8, Floats: 8, Texts: 16, Numbers: 32}

// FormOf returns the form that v has now.
func FormOf(v *storage.Vector) Form {
	switch {
	case v.Kind == storage.Float:
		return Floats
	case v.Kind == storage.Text || v.Kind == storage.Blob:
		return Texts
	case len(v.Numbers) != 0:
		return Numbers
	}
	return Ints
}

// TypeOf returns a type that resets a vector to v's kind and scale.
func TypeOf(v *storage.Vector) storage.Type {
	return storage.Type{Kind: v.Kind, Scale: int(v.Scale)}
}

// Bytes estimates the memory that v's values take.
func Bytes(v *storage.Vector) int64 {
	total := int64(v.Len)*formBytes[FormOf(v)] + int64(len(v.Nulls))
	if FormOf(v) == Texts {
		total += TextBytes(v.Texts)
	}
	return total
}

func gather[T any](dst, src []T, rows []int32) []T {
	dst = Resize(dst, len(rows))[:len(rows)]
	if unsafe.SliceData(rows) == &everyRow[0] { // They are of All.
		copy(dst, src)
		return dst
	}
	for i, row := range rows {
		dst[i] = src[row]
	}
	return dst
}

// Gather makes dst the values of src at rows, in any order.
func Gather(dst, src *storage.Vector, rows []int32) {
	dst.Reset(TypeOf(src), len(rows))
	switch FormOf(src) {
	case Ints:
		gather(dst.Ints, src.Ints, rows)
	case Floats:
		gather(dst.Floats, src.Floats, rows)
	case Texts:
		gather(dst.Texts, src.Texts, rows)
	case Numbers:
		dst.Numbers = gather(dst.Numbers, src.Numbers, rows)
	}
	if len(src.Nulls) != 0 {
		dst.Nulls = gather(dst.Nulls, src.Nulls, rows)
	}
}

// AppendIDs appends values of storage.RowIDColumn to a list of ids.
func AppendIDs(ids []storage.RowID, values []int64) []storage.RowID {
	for _, id := range values {
		ids = append(ids, storage.RowID(id))
	}
	return ids
}

// Copy makes dst a copy of src.
func Copy(dst, src *storage.Vector) {
	dst.Reset(TypeOf(src), src.Len)
	switch FormOf(src) {
	case Ints:
		copy(dst.Ints, src.Ints)
	case Floats:
		copy(dst.Floats, src.Floats)
	case Texts:
		copy(dst.Texts, src.Texts)
	case Numbers:
		dst.Numbers = append(dst.Numbers, src.Numbers...)
	}
	dst.Nulls = append(dst.Nulls, src.Nulls...)
}

// View makes dst share the values from to to of src. Such a dst must never be
// reset or written to, only made a view again.
func View(dst, src *storage.Vector, from, to int) {
	dst.Kind, dst.Scale, dst.Len = src.Kind, src.Scale, to-from
	dst.Nulls, dst.Numbers = nil, nil
	switch FormOf(src) {
	case Ints:
		dst.Ints = src.Ints[from:to]
	case Floats:
		dst.Floats = src.Floats[from:to]
	case Texts:
		dst.Texts = src.Texts[from:to]
	case Numbers:
		dst.Numbers = src.Numbers[from:to]
	}
	if len(src.Nulls) != 0 {
		dst.Nulls = src.Nulls[from:to]
	}
}

func fill[T any](dst []T, value T) {
	const first = 16
	for i := range dst[:min(len(dst), first)] {
		dst[i] = value
	}
	for done := first; done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}

// Fill makes dst n copies of a value of type t.
func Fill(dst *storage.Vector, t storage.Type, value storage.Value, n int) {
	if value.Kind == storage.Decimal {
		t.Scale = value.Number.Scale()
	}
	dst.Reset(t, n)
	switch units, fits := decimal.Units(value.Number); {
	case FormOf(dst) == Floats:
		fill(dst.Floats, value.Float)
	case FormOf(dst) == Texts:
		fill(dst.Texts, value.Text)
	case value.Kind != storage.Decimal:
		fill(dst.Ints, value.Int)
	case fits:
		fill(dst.Ints, units)
	default:
		dst.Numbers = Resize(dst.Numbers, n)
		fill(dst.Numbers, value.Number)
	}
	if value.IsNull() {
		dst.Nulls = Resize(dst.Nulls, n)
		fill(dst.Nulls, true)
	}
}

func scatter[T any](dst, src []T, rows []int32) {
	for i, row := range rows {
		dst[row] = src[i]
	}
}

// Scatter sets the values of dst at rows to those of src, which has its kind.
func Scatter(dst, src *storage.Vector, rows []int32) {
	switch form := FormOf(src); {
	case src.Kind == storage.Decimal && (form == Numbers || form != FormOf(dst) || src.Scale != dst.Scale):
		for i, row := range rows {
			dst.SetNumber(int(row), src.Number(i))
		}
	case form == Floats:
		scatter(dst.Floats, src.Floats, rows)
	case form == Texts:
		scatter(dst.Texts, src.Texts, rows)
	default:
		scatter(dst.Ints, src.Ints, rows)
	}
	if len(src.Nulls)+len(dst.Nulls) == 0 {
		return
	}
	if dst.Nulls = Extend(dst.Nulls, dst.Len-len(dst.Nulls)); len(src.Nulls) != 0 {
		scatter(dst.Nulls, src.Nulls, rows)
		return
	}
	for _, row := range rows {
		dst.Nulls[row] = false
	}
}

// CopyValue sets value i of dst, which is not yet NULL, to value j of src.
func CopyValue(dst *storage.Vector, i int, src *storage.Vector, j int) {
	switch {
	case src.IsNull(j):
		dst.SetNull(i)
	case FormOf(src) == Ints && len(dst.Numbers) == 0 && src.Scale == dst.Scale:
		dst.Ints[i] = src.Ints[j]
	default:
		dst.Set(i, src.Value(j))
	}
}

// InheritNulls makes dst NULL wherever src is.
func InheritNulls(dst, src *storage.Vector) {
	if len(src.Nulls) == 0 || FormOf(dst) != Ints {
		for i, null := range src.Nulls {
			if null {
				dst.SetNull(i)
			}
		}
		return
	}
	dst.Nulls = Extend(dst.Nulls, dst.Len-len(dst.Nulls))
	ints, nulls, found := dst.Ints[:len(src.Nulls)], dst.Nulls[:len(src.Nulls)], 0
	for i, null := range src.Nulls {
		is := Bit[int](null) | Bit[int](nulls[i])
		ints[i], nulls[i], found = ints[i]&int64(is-1), is != 0, found|is
	}
	if found == 0 {
		dst.Nulls = dst.Nulls[:0]
	}
}

// Extend adds n zero values to s. It doubles, where append would creep.
func Extend[T any](s []T, n int) []T {
	if cap(s)-len(s) < n {
		s = slices.Grow(s, max(n, len(s)))
	}
	s = s[:len(s)+n]
	clear(s[len(s)-n:])
	return s
}

// appendRows adds the values of src at rows to dst and returns their size, less that of any texts.
func appendRows(dst, src *storage.Vector, rows []int32) int64 {
	if len(rows) == 0 {
		return 0
	}
	start, n := dst.Len, len(rows)
	if start == 0 {
		dst.Scale = src.Scale
	}
	dst.Len += n
	switch form := FormOf(src); {
	case form == Floats:
		dst.Floats = Grow(dst.Floats, n)
		gather(dst.Floats[start:], src.Floats, rows)
	case form == Texts:
		dst.Texts = Grow(dst.Texts, n)
		gather(dst.Texts[start:], src.Texts, rows)
	case form == Ints && FormOf(dst) == Ints && src.Scale == dst.Scale:
		dst.Ints = Grow(dst.Ints, n)
		gather(dst.Ints[start:], src.Ints, rows)
	default:
		if FormOf(dst) == Numbers {
			dst.Numbers = Extend(dst.Numbers, n)
		} else {
			dst.Ints = Extend(dst.Ints, n)
		}
		for i, row := range rows {
			dst.SetNumber(start+i, src.Number(int(row)))
		}
	}
	if len(src.Nulls)+len(dst.Nulls) != 0 {
		dst.Nulls = Extend(dst.Nulls, dst.Len-len(dst.Nulls))
		if len(src.Nulls) != 0 {
			gather(dst.Nulls[start:], src.Nulls, rows)
		}
	}
	return int64(n) * formBytes[FormOf(dst)]
}

// ownTexts moves the strings into one new allocation and returns its size. Those
// that were one string, as a dictionary's words are, mostly stay one.
func ownTexts(texts []string) int64 {
	const tried = 64
	var recent [256]int16 // by a hash of its address, where a string last was, plus one
	var earlier [BatchRows]int16
	var same []int16 // for each string, an earlier one that it is, plus one
	size, repeats := 0, 0
	if len(texts) >= tried && len(texts) <= BatchRows {
		same = earlier[:len(texts)]
	}
	for i, s := range texts {
		if i < len(same) && (i < tried || repeats > 0) {
			slot := &recent[addressHash(s)>>56]
			if at := *slot; at != 0 && sameString(texts[at-1], s) {
				same[i], repeats = at, repeats+1
				continue
			}
			*slot = int16(i + 1)
		}
		size += len(s)
	}
	var all strings.Builder
	all.Grow(size)
	for i, s := range texts {
		if i < len(same) && same[i] != 0 {
			texts[i] = texts[same[i]-1]
			continue
		}
		all.WriteString(s)
		texts[i] = all.String()[all.Len()-len(s):]
	}
	return int64(size)
}
