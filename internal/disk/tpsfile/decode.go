package tpsfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// maxLevel is far above the 4 or 5 that a 2 GB file needs.
const maxLevel = 32

// What can be wrong with a page. Each completes "the page at offset N".
var (
	errHeader  = errors.New("has an impossible header")
	errPacking = errors.New("does not unpack to its stated size")
	errRecords = errors.New("does not hold the records it counts")
	errOrder   = errors.New("holds records out of order")
)

type pageHeader struct {
	offset                 int64
	stored, unpacked, full int
	count                  int
	level                  uint8
}

func parsePageHeader(b []byte) pageHeader {
	u16 := func(at int) int { return int(binary.LittleEndian.Uint16(b[at:])) }
	return pageHeader{int64(binary.LittleEndian.Uint32(b)), u16(4), u16(6), u16(8), u16(10), b[12]}
}

// bodyStart returns where the records start, after any references.
func (h pageHeader) bodyStart() int {
	if h.level == 0 {
		return PageHeaderSize
	}
	return PageHeaderSize + 4*h.count
}

func (h pageHeader) possible() bool {
	return h.level <= maxLevel && (h.level == 0 || h.count > 0) && min(h.stored, h.unpacked) >= h.bodyStart()
}

// matchesFull reports whether the header's third size is that of p's records,
// each with both lengths and no shared prefix.
func (h pageHeader) matchesFull(p *Page) bool { return h.full == h.bodyStart()+5*p.Len()+len(p.data) }

type decoder struct {
	unpacked []byte
	anyOrder bool // records out of order are no fault; the caller sorts them
}

// decode fills p from a page as stored. If that is cut short it fails, but
// leaves in p the records that came before the cut.
func (d *decoder) decode(p *Page, h pageHeader, stored []byte) error {
	p.reset(h.level)
	if !h.possible() || len(stored) < h.bodyStart() {
		return errHeader
	}
	for at := PageHeaderSize; at < h.bodyStart(); at += 4 {
		p.children = append(p.children, child{ref: binary.LittleEndian.Uint32(stored[at:])})
	}
	body, whole := stored[h.bodyStart():], true
	if h.stored != h.unpacked {
		size := h.unpacked - h.bodyStart()
		d.unpacked = slices.Grow(d.unpacked[:0], size+unpackSlack)[:size+unpackSlack]
		n, ok := unpack(d.unpacked, body)
		body, whole = d.unpacked[:n], ok && n == size
	}
	problem := expand(p, body, h.count, d.anyOrder)
	p.index()
	if !whole {
		return errPacking
	}
	return problem
}

// unpackSlack is room after the output, so that short pieces move as one.
const unpackSlack = 64

// unpack expands alternating literals and repeats of their last byte. It
// returns the length written, and whether src was well formed and fitted.
func unpack(dst, src []byte) (int, bool) {
	limit, n, at := len(dst)-unpackSlack, 0, 0
	for at < len(src) {
		var literal, repeats int
		if literal, at = packedCount(src, at); at > len(src) || literal > limit-n {
			return n, false
		}
		switch {
		case literal <= unpackSlack && at+unpackSlack <= len(src):
			move64(dst[n:], src[at:])
		case at+literal <= len(src):
			copy(dst[n:], src[at:at+literal])
		default:
			return n + copy(dst[n:], src[at:]), false
		}
		if n, at = n+literal, at+literal; at == len(src) {
			break
		}
		if repeats, at = packedCount(src, at); at > len(src) || n == 0 || repeats > limit-n {
			return n, false
		}
		word := uint64(dst[n-1]) * 0x0101010101010101
		for i := n; ; {
			room := (*[48]byte)(dst[i:])
			binary.LittleEndian.PutUint64(room[0:], word)
			binary.LittleEndian.PutUint64(room[8:], word)
			binary.LittleEndian.PutUint64(room[16:], word)
			binary.LittleEndian.PutUint64(room[24:], word)
			binary.LittleEndian.PutUint64(room[32:], word)
			binary.LittleEndian.PutUint64(room[40:], word)
			if i += len(room); i >= n+repeats {
				break
			}
		}
		n += repeats
	}
	return n, true
}

// move64 copies 64 bytes. Of a length that varies, the processor would guess the loop's end wrongly.
func move64(dst, src []byte) {
	to, from := (*[64]byte)(dst), (*[64]byte)(src)
	*(*[16]byte)(to[0:]) = [16]byte(from[0:])
	*(*[16]byte)(to[16:]) = [16]byte(from[16:])
	*(*[16]byte)(to[32:]) = [16]byte(from[32:])
	*(*[16]byte)(to[48:]) = [16]byte(from[48:])
}

// packedCount reads a count of one or two bytes. If the second is missing, the
// position that it returns is past the end.
func packedCount(src []byte, at int) (count, next int) {
	count = int(src[at])
	if count < 128 {
		return count, at + 1
	}
	if at+1 < len(src) {
		count = count&127 + int(src[at+1])<<7
	}
	return count, at + 2
}

// expand appends count records to p, giving each the prefix that it shares.
func expand(p *Page, body []byte, count int, anyOrder bool) error {
	var length, previous int // previous is where the record before starts
	for i := range count {
		if len(body) == 0 {
			return errRecords
		}
		flags := body[0]
		at := 1 + int(flags>>7)*2 + int(flags>>6&1)*2
		if at > len(body) {
			return errRecords
		}
		if flags&0x80 != 0 {
			length = int(binary.LittleEndian.Uint16(body[1:]))
		}
		start, common := len(p.data), int(flags&0x3F)
		if common > length || common > start-previous || at+length-common > len(body) || start+length > math.MaxUint16 {
			return errRecords
		}
		rest, before := body[at:at+length-common], p.data[previous+common:]
		if i > 0 && (len(rest) == 0 || len(before) == 0 || rest[0] <= before[0]) {
			// Separators are shortened, so two may be equal.
			if order := bytes.Compare(before, rest); !anyOrder && (order > 0 || order == 0 && p.level == 0) {
				return errOrder
			}
		}
		if data := p.data[:cap(p.data)]; common <= 8 && start+length+8 <= len(data) {
			binary.LittleEndian.PutUint64(data[start:], binary.LittleEndian.Uint64(data[previous:]))
			if to := data[start+common:]; len(rest) <= 128 && min(len(to), cap(rest)) >= 128 {
				move64(to, rest[:64])
				move64(to[64:], rest[64:128])
			} else {
				copy(to, rest)
			}
			p.data = data[:start+length]
		} else {
			p.data = append(append(p.data, p.data[previous:previous+common]...), rest...)
		}
		p.bounds = append(p.bounds, uint16(len(p.data)))
		previous, body = start, body[at+len(rest):]
	}
	if len(body) != 0 {
		return errRecords
	}
	return nil
}
