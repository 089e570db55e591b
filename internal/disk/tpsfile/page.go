package tpsfile

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/pldata-go/pldata/internal/disk/budget"
)

// Page is a page with its records written out in full. Once a tree holds it,
// its records never change.
type Page struct {
	// A search reads only these, which share a cache line.
	data        []byte
	first, last uint64 // the heads of the outer records
	used        budget.Use
	count       int32
	stride      int32 // the length of every record, or 0 if they differ
	common      int32 // the length of the prefix that all records share
	level       uint8

	bounds   []uint16 // where each record starts and the last ends; not needed with a stride
	children []child
	slot     *atomic.Pointer[Page] // where the parent keeps it while it is cached
	bulk     *atomic.Int64         // while it is cached as part of a long value, the file's count of such bytes
	ref      uint32
}

// child is an inner page's link. Keeping the cached page in it lets a descent
// run with no lock and no hashing.
type child struct {
	page atomic.Pointer[Page]
	ref  uint32
	miss budget.Miss
}

// newPage returns a page of records that are in order and total under 64 KiB.
func newPage(level uint8, records [][]byte) *Page {
	p := new(Page)
	p.reset(level)
	for _, record := range records {
		p.data = append(p.data, record...)
		p.bounds = append(p.bounds, uint16(len(p.data)))
	}
	p.index()
	return p
}

func (p *Page) reset(level uint8) {
	p.level, p.count, p.stride, p.common = level, 0, 0, 0
	p.data, p.bounds, p.children = p.data[:0], append(p.bounds[:0], 0), p.children[:0]
}

// index works out what Record and search need from data and bounds.
func (p *Page) index() {
	if p.count = int32(len(p.bounds) - 1); p.count == 0 {
		return
	}
	p.stride = int32(p.bounds[1])
	for i, at := range p.bounds {
		if int(at) != i*int(p.stride) {
			p.stride = 0
			break
		}
	}
	first, last := p.Record(0), p.Record(p.Len()-1)
	common := commonPrefix(first, last)
	p.common, p.first, p.last = int32(common), head(first[common:]), head(last[common:])
}

func (p *Page) clone() *Page {
	c := &Page{
		data: slices.Clone(p.data), first: p.first, last: p.last,
		count: p.count, stride: p.stride, common: p.common, level: p.level, ref: p.ref,
	}
	if p.stride == 0 {
		c.bounds = slices.Clone(p.bounds)
	}
	if p.level > 0 {
		c.children = slices.Grow(c.children, len(p.children))[:len(p.children)]
		for i := range c.children {
			c.children[i].ref = p.children[i].ref
		}
	}
	return c
}

func (p *Page) heapSize() int {
	return int(unsafe.Sizeof(*p)) + cap(p.data) + 2*cap(p.bounds) + int(unsafe.Sizeof(child{}))*cap(p.children)
}

// LastUse is for [budget.Item].
func (p *Page) LastUse() *budget.Use { return &p.used }

// Evict is for [budget.Item].
func (p *Page) Evict() {
	if p.slot.Store(nil); p.bulk != nil {
		p.bulk.Add(-int64(p.heapSize()))
	}
}

// Len returns the number of records.
func (p *Page) Len() int { return int(p.count) }

// Record returns record i, which the caller must not change.
func (p *Page) Record(i int) []byte {
	if stride := int(p.stride); stride != 0 {
		return p.data[i*stride : (i+1)*stride]
	}
	return p.data[p.bounds[i]:p.bounds[i+1]]
}

// search returns how many records are less than target. Every probe of a big
// table misses the processor's caches, and most keys are spread evenly, so it
// starts from an interpolated guess and widens from there.
func (p *Page) search(target []byte) int {
	n, probe := p.Len(), 0
	if h := p.headOf(target); h >= p.last {
		probe = n - 1
	} else if h > p.first {
		probe = int(float64(int64((h-p.first)>>1))/float64(int64((p.last-p.first)>>1|1))*float64(n-1) + 0.5)
	}
	low, high := 0, n
	for step := 1; low < high; step *= 2 {
		if bytes.Compare(p.Record(probe), target) < 0 {
			low, probe = probe+1, probe+step
		} else {
			high, probe = probe, probe-step
		}
		if probe < low || probe >= high {
			probe, step = (low+high)/2, n
		}
	}
	return low
}

// headOf returns the head that target has, if it shares the page's prefix.
func (p *Page) headOf(target []byte) uint64 { return head(target[min(int(p.common), len(target)):]) }

// mayEnclose is a quick guess at whether target lies among the page's records.
func (p *Page) mayEnclose(target []byte) bool {
	h := p.headOf(target)
	return p.first <= h && h <= p.last && bytes.HasPrefix(target, p.data[:p.common])
}

// head returns the first eight bytes of b as a number that sorts as they do.
func head(b []byte) uint64 {
	if len(b) >= 8 {
		return binary.BigEndian.Uint64(b)
	}
	var h uint64
	for i, c := range b {
		h |= uint64(c) << (56 - 8*i&63)
	}
	return h
}

func commonPrefix(a, b []byte) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
