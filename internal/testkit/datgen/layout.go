package datgen

import (
	"cmp"
	"slices"
)

// layout is where the fields lie.
type layout struct {
	fields           []placed
	pictures, arrays [][]byte
	cells            []cell // in the order of a row's values
}

type placed struct {
	*Field
	offset, size   int // of its first element
	array, picture int
}

type cell struct {
	field  *Field
	offset int
}

type dimension struct{ count, stride int }

// extent is the bytes of one element of a field, and of all of them.
func (f *Field) extent() (one, all int) {
	if one = f.size(); f.Type == Group {
		for i := range f.Fields {
			if _, member := f.Fields[i].extent(); f.Fields[i].Over == "" {
				one += member
			}
		}
	}
	all = one
	for _, count := range f.Dim {
		all *= count
	}
	return one, all
}

// add places fields from an offset on, within the dimensions of their groups, and returns where they end.
func (l *layout) add(fields []Field, end int, outer []dimension, over bool) int {
	for i := range fields {
		f := &fields[i]
		one, all := f.extent()
		p := placed{Field: f, offset: end, size: one}
		if f.Over != "" {
			p.offset = l.fields[l.number(f.Over)-1].offset
		} else {
			end += all
		}
		dims := slices.Clone(outer)
		for _, count := range f.Dim {
			all /= count
			dims = append(dims, dimension{count, all})
		}
		if len(dims) > 0 {
			array := pack(uint16(len(f.Dim)), uint16(len(dims)), uint16(one))
			for _, d := range dims {
				array = append(array, pack(uint16(d.count), uint16(d.stride))...)
			}
			l.arrays = append(l.arrays, array)
			p.array = len(l.arrays)
		}
		if f.Picture != "" {
			l.pictures = append(l.pictures, pack(uint16(len(f.Picture)), []byte(f.Picture)))
			p.picture = len(l.pictures)
		}
		l.fields = append(l.fields, p)
		if f.Type == Group {
			l.add(f.Fields, p.offset, dims, over || f.Over != "")
		} else if !over && f.Over == "" {
			l.addCells(f, p.offset, dims)
		}
	}
	return end
}

func (l *layout) addCells(f *Field, offset int, dims []dimension) {
	if len(dims) == 0 {
		l.cells = append(l.cells, cell{f, offset})
		return
	}
	for i := range dims[0].count {
		l.addCells(f, offset+i*dims[0].stride, dims[1:])
	}
}

func (l *layout) number(name string) int {
	return 1 + slices.IndexFunc(l.fields, func(p placed) bool { return p.Name == name })
}

func (f File) descriptors(l *layout) (all []byte) {
	for _, p := range l.fields {
		whole := 0
		if p.Type == Decimal {
			whole = p.Size - p.Places
		}
		all = append(all, f.mask(pack(p.Type, padded(p.Name, 16), uint16(p.offset), uint16(p.size), uint8(whole), uint8(p.Places), uint16(p.array), uint16(p.picture)))...)
	}
	for _, k := range f.Keys {
		var parts []byte
		length := 0
		for _, name := range k.Fields {
			p := l.fields[l.number(name)-1]
			parts, length = append(parts, f.mask(pack(p.Type, uint16(l.number(name)), uint16(p.offset), uint8(p.size)))...), length+p.size
		}
		flags := bit(k.Index, 0x01) | bit(k.Dup, 0x10) | bit(k.NoCase, 0x20) | bit(k.Opt, 0x40)
		all = slices.Concat(all, f.mask(pack(uint8(len(k.Fields)), padded(cmp.Or(k.Name, "KEY"), 16), uint8(flags), uint8(length))), parts)
	}
	for _, piece := range slices.Concat(l.pictures, l.arrays) {
		if !f.PlainArrays {
			f.mask(piece)
		}
		all = append(all, piece...)
	}
	return all
}
