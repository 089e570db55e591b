package tps

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// key is a key or an index. An entry is its prefix, its parts and a row's id.
type key struct {
	table  *Table
	info   storage.Key
	prefix []byte
	parts  []keyPart // as declared; info lists a GROUP or an array column by column
	known  int       // leading parts that are one column each, whose values give their bytes
	size   int       // of an entry
	opt    bool
	count  count
	flaw   string // why it is not Seekable

	needsProof bool
	proof      atomic.Int32 // 0 until tried, then proved or refuted
}

const proved, refuted = 1, 2

type keyPart struct {
	*fields.Column
	descending bool
	lower      *[256]byte // how it folds text, or nil
}

func (t *Table) describeKeys(d *tpsfile.Definition, l *layout, counts map[byte]count) {
	names := make(fields.NameSet)
	for number, stored := range d.Keys[:min(len(d.Keys), tpsfile.KindRow)] {
		// A dynamic index has no parts until a program gives it some.
		if len(stored.Parts) == 0 || len(stored.Parts) > mostKeyColumns ||
			slices.ContainsFunc(stored.Parts, func(p tpsfile.KeyPart) bool { return p.Field >= len(d.Fields) }) {
			continue
		}
		k := &key{table: t, prefix: appendPrefix(nil, t.number, byte(number)), opt: stored.Flags&tpsfile.KeyOpt != 0}
		k.info = storage.Key{
			Name:    t.reader.fields.KeyName(stored.Name, names),
			Primary: stored.Flags&tpsfile.KeyPrimary != 0,
			Unique:  stored.Flags&(tpsfile.KeyDup|tpsfile.KeyIndex|tpsfile.KeyDynamic) == 0,
		}
		if k.addParts(stored, d, l); len(k.info.Parts) > mostKeyColumns || k.size > math.MaxUint16 {
			continue // No page could hold its entries.
		}
		var counted bool
		k.count, counted = counts[byte(number)]
		k.flaw = k.judge(stored.Flags, counted)
		k.info.Seekable = k.flaw == "" && k.known > 0
		k.info.Sparse = k.opt && k.count.records != t.info.Rows
		k.markOrdered()
		t.keys, t.info.Keys = append(t.keys, k), append(t.info.Keys, k.info)
	}
}

func (k *key) addParts(stored tpsfile.KeyDefinition, d *tpsfile.Definition, l *layout) {
	t := k.table
	k.size = tpsfile.PrefixSize + 4
	for i, part := range stored.Parts {
		index := l.first[part.Field]
		p := keyPart{Column: &t.columns[index], descending: part.Descending}
		isText := p.Form == fields.Text
		if isText && stored.Flags&tpsfile.KeyNoCase != 0 {
			p.lower = &t.letters.lower
		}
		if k.known == i && d.Fields[part.Field].Elements == 1 && p.Form != fields.Bytes && p.Size() > 0 && (!isText || t.letters.byteOrder) {
			k.known++
		}
		k.needsProof = k.needsProof || k.known <= i || !p.Stored.IsInteger() && p.Form != fields.Date
		k.size += d.Fields[part.Field].Size
		k.parts = append(k.parts, p)
		for _, column := range l.columnsOf(part.Field) {
			noCase := stored.Flags&tpsfile.KeyNoCase != 0 && t.columns[column].Form == fields.Text
			k.info.Parts = append(k.info.Parts, storage.KeyPart{Column: column, Descending: p.descending, NoCase: noCase})
		}
	}
}

// judge returns why the key may lack rows that it should list, or "".
func (k *key) judge(flags uint8, counted bool) string {
	switch rows := k.table.info.Rows; {
	case flags&tpsfile.KeyDynamic != 0:
		return "is a dynamic index"
	case !counted || !k.table.info.RowsExact:
		return "has no count to be checked by"
	case k.count.outOfDate:
		return "is marked as out of date"
	case k.count.records > rows || k.count.records < rows && !k.opt:
		return "does not count as many entries as there are rows"
	}
	return ""
}

func (k *key) markOrdered() {
	if !k.info.Seekable || k.info.Sparse {
		return
	}
	for i, p := range k.parts[:k.known] {
		ordered, oneSpelling := p.order(k.table.reader.fields.Charset, i == 0)
		if k.info.Parts[i].Ordered = ordered; !oneSpelling {
			return
		}
	}
}

// order reports whether the part's bytes sort as SQL sorts its values, and
// whether equal values always have equal bytes.
func (p keyPart) order(page *charset.Charset, leading bool) (ordered, oneSpelling bool) {
	const latin1 = 28591
	switch {
	case p.Lenient || p.Form == fields.Float: // NULLs lie anywhere.
		return false, false
	case p.Form == fields.Decimal: // Zero may have either sign.
		return true, false
	case p.Form == fields.ClarionDate:
		// NULL lies above the negative days. A cursor can fetch it first only in the leading part.
		least, _ := limits(p.Stored)
		return leading || least == 0, true
	case p.Form == fields.Text:
		// A STRING's padding may be spaces or NULs, and a PSTRING may end in NULs of its own.
		plain := p.Stored == tpsfile.CString && p.lower == nil
		byCodePoint := page.CodePage() == latin1 || page.CodePage() == charset.UTF8
		return plain && byCodePoint, plain && page.OneToOne()
	}
	return true, true
}

// appendCell appends the bytes that stand for a cell in a key.
func (p keyPart) appendCell(dst, cell []byte) []byte {
	start := len(dst)
	dst = append(dst, cell...)
	part := dst[start:]
	switch p.Form {
	case fields.Text:
		if p.Stored != tpsfile.String {
			text, _ := fields.TextBytes(p.Stored, cell)
			clear(part[copy(part, text):])
		}
		p.fold(part)
	case fields.Decimal:
		orderDecimal(part)
	case fields.Float:
		slices.Reverse(part)
		orderFloat(part)
	default:
		slices.Reverse(part)
		if p.Stored == tpsfile.Short || p.Stored == tpsfile.Long {
			part[0] ^= 0x80
		}
	}
	if p.descending {
		invert(part)
	}
	return dst
}

func (p keyPart) fold(text []byte) {
	if p.lower != nil {
		for i, b := range text {
			text[i] = p.lower[b]
		}
	}
}

func orderDecimal(packed []byte) {
	if packed[0] > 15 {
		invert(packed)
		packed[0] = 0x70 | packed[0]&15
	} else {
		packed[0] |= 0x80
	}
}

func orderFloat(bigEndian []byte) {
	if bigEndian[0] >= 0x80 {
		invert(bigEndian)
	} else {
		bigEndian[0] |= 0x80
	}
}

func invert(b []byte) {
	for i := range b {
		b[i] = ^b[i]
	}
}

// appendKnown appends the start of a row's entry, up to the first part not known.
func (k *key) appendKnown(dst []byte, d *fields.Decoder, record []byte) []byte {
	dst = append(dst, k.prefix...)
	for _, p := range k.parts[:k.known] {
		dst = p.appendCell(dst, d.Cell(p.Column, record))
	}
	return dst
}

func entryID(entry []byte) storage.RowID { return binary.BigEndian.Uint32(entry[len(entry)-4:]) }

// prove compares the key's outer entries with their rows, once. Only the bytes
// of integers and dates are beyond doubt: those of text depend on the machine
// that wrote them, and the other types are rare in keys.
func (k *key) prove() (bool, error) {
	if proof := k.proof.Load(); proof != 0 || !k.needsProof {
		return proof != refuted, nil
	}
	var entries tpsfile.Cursor
	rows := k.table.newCursor()
	for _, reverse := range []bool{false, true} {
		entries.Seek(k.table.reader.file, k.prefix, k.prefix, reverse)
		entry, ok := entries.Next()
		if err := entries.Err(); err != nil {
			return false, err
		} else if !ok {
			break
		}
		record, ok := rows.find(entryID(entry))
		if err := rows.tree.Err(); err != nil {
			return false, err
		}
		if !ok || len(entry) != k.size || !bytes.HasPrefix(entry, k.appendKnown(nil, &rows.Decoder, record)) {
			k.proof.Store(refuted)
			return false, nil
		}
	}
	k.proof.Store(proved)
	return true, nil
}
