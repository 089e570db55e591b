package dat

import (
	"encoding/binary"
	"reflect"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
)

// mostDescriptorBytes is more than the largest counts call for, unless every one has a picture.
const mostDescriptorBytes = 16 << 20

// mostDimensions is more than Clarion lets groups and arrays nest.
const mostDimensions = 64

// definition is a file's descriptors. Pictures say how to show a field, and are not kept.
type definition struct {
	fields []field
	keys   []key
	arrays []array
}

type field struct {
	Type         uint8
	Name         [16]byte
	Offset, Size uint16 // of its first element
	_, Places    uint8
	Array, _     uint16 // the numbers of its array and its picture, or 0
}

type key struct {
	keyHead
	parts []keyPart
}

type keyHead struct {
	Parts    uint8
	Name     [16]byte
	Flags, _ uint8
}

type keyPart struct {
	_             uint8
	Field, Offset uint16
	Size          uint8
}

const (
	keyIndex  = 0x01
	keyDup    = 0x10
	keyNoCase = 0x20
	keyOpt    = 0x40
)

// array has the dimensions of the groups round a field, and then the field's own.
type array struct {
	own        int
	dimensions []dimension
}

type dimension struct{ Count, Stride uint16 }

// pieces reads descriptors in turn.
type pieces struct {
	rest  []byte
	short bool // one was cut off
}

func (p *pieces) take(n int) []byte {
	if p.short = p.short || n > len(p.rest); p.short {
		return nil
	}
	piece := p.rest[:n]
	p.rest = p.rest[n:]
	return piece
}

// next decodes a piece, which is masked from its own start.
func (p *pieces) next(into any, m mask) {
	piece := slices.Clone(p.take(binary.Size(into)))
	m.apply(piece)
	_, _ = binary.Decode(piece, binary.LittleEndian, into) // It fails only if p is short.
}

func (r *Reader) readDescriptors() (*definition, error) {
	end := int64(r.DataOffset)
	switch {
	case r.Fields == 0 || r.SlotSize <= slotHeader || end < headerSize || end > mostDescriptorBytes:
		return nil, r.damage("its header, at offset 13, gives %d fields in records of %d bytes from offset %d; it may be no Clarion .DAT file", r.Fields, r.SlotSize, end)
	case end > r.size:
		return nil, r.damage("it ends at offset %d, inside its descriptors, which its header says go on to offset %d; restore it from a copy", r.size, end)
	}
	p := pieces{rest: make([]byte, end-headerSize)}
	if err := r.readAt(p.rest, headerSize); err != nil {
		return nil, err
	}
	d := &definition{fields: make([]field, r.Fields), keys: make([]key, r.Keys)}
	for i := range d.fields {
		p.next(&d.fields[i], r.mask)
	}
	for i := range d.keys {
		k := &d.keys[i]
		p.next(&k.keyHead, r.mask)
		k.parts = make([]keyPart, k.Parts)
		for n := range k.parts {
			p.next(&k.parts[n], r.mask)
		}
	}
	// Sources disagree on whether these two are masked, so the reading that fits is taken.
	fits := false
	for _, masks := range [][2]mask{{r.mask, r.mask}, {0, r.mask}, {r.mask, 0}, {0, 0}} {
		arrays, ok := r.readArrays(p, masks[0], masks[1])
		if ok && fits && !reflect.DeepEqual(arrays, d.arrays) {
			return nil, errs.New(errs.Unsupported, "%s has arrays whose descriptors can be read in two ways; have Clarion's own tools make a copy without an owner", errs.Path(r.file.Name()))
		} else if ok {
			d.arrays, fits = arrays, true
		}
	}
	if !fits {
		return nil, r.damage("its descriptors do not end at offset %d, where its header puts the first record; it may be no Clarion .DAT file", end)
	}
	return d, nil
}

// readArrays passes over the pictures and reads the arrays, which must take up all that is left.
func (r *Reader) readArrays(p pieces, pictures, arrays mask) (all []array, fits bool) {
	for range r.Pictures {
		var length uint16
		p.next(&length, pictures)
		p.take(int(length))
	}
	for range r.Arrays {
		var head struct{ Own, All, _ uint16 }
		if p.next(&head, arrays); p.short || head.Own > head.All || head.All > mostDimensions {
			return nil, false
		}
		var a array
		for left := head.All; left > 0; left-- {
			var d dimension
			if p.next(&d, arrays); d.Count == 1 { // As in a TPS file, DIM(1) is no array.
				continue
			}
			if a.dimensions = append(a.dimensions, d); left <= head.Own {
				a.own++
			}
		}
		all = append(all, a)
	}
	return all, !p.short && len(p.rest) == 0
}
