package fileview

import (
	"sync/atomic"

	"github.com/pldata-go/pldata/internal/disk/budget"
)

// A system call costs many times what a row or an index block costs in a
// mapping. So a file that is not mapped keeps the pages that small reads come
// back to, within a budget.
const (
	// PageSize is the most that counts as a small read.
	PageSize = 4 << 10

	groupPages = 256
)

type pages struct {
	owner  *budget.Owner
	groups []atomic.Pointer[[groupPages]slot] // made as they are needed
}

type slot struct {
	page atomic.Pointer[[PageSize]byte]
	use  budget.Use
	miss budget.Miss
}

func (s *slot) LastUse() *budget.Use { return &s.use }
func (s *slot) Evict()               { s.page.Store(nil) }

func newPages(within *budget.Budget, size int64) *pages {
	const mostKept = 1 << 36 // of a file that claims any size
	if size <= 0 || size > mostKept {
		return nil
	}
	return &pages{within.NewOwner(), make([]atomic.Pointer[[groupPages]slot], size/(PageSize*groupPages)+1)}
}

func (p *pages) slot(number int64) *slot {
	group := &p.groups[number/groupPages]
	if group.Load() == nil {
		group.CompareAndSwap(nil, new([groupPages]slot))
	}
	return &group.Load()[number%groupPages]
}

// Spare is one goroutine's last page among those that found no room. It serves
// reads that lie close together. The zero value is ready.
type Spare struct {
	number int64
	page   *[PageSize]byte
}

// ReadSmall is Read for bytes of the file that may be wanted again, or whose
// neighbours may. spare may be nil.
func (f *File) ReadSmall(dst []byte, offset int64, spare *Spare) error {
	if f.pages == nil || len(dst) > PageSize || offset < 0 || offset+int64(len(dst)) > f.Size {
		return f.Read(dst, offset)
	}
	for len(dst) > 0 {
		page, err := f.page(offset/PageSize, spare)
		if err != nil {
			return err
		} else if page == nil {
			return f.Read(dst, offset)
		}
		n := copy(dst, page[offset%PageSize:])
		dst, offset = dst[n:], offset+int64(n)
	}
	return nil
}

// Kept returns the rest of the page from an offset in the file, or nil if that is not kept. The bytes never change.
func (f *File) Kept(offset int64) ([]byte, error) {
	if f.pages == nil {
		return nil, nil
	}
	page, err := f.page(offset/PageSize, nil)
	if page == nil {
		return nil, err
	}
	return page[offset%PageSize:], nil
}

// page returns nil if the page is not worth reading whole.
func (f *File) page(number int64, spare *Spare) (*[PageSize]byte, error) {
	s, owner := f.pages.slot(number), f.pages.owner
	if page := s.page.Load(); page != nil {
		owner.Touch(&s.use)
		return page, nil
	}
	switch {
	case spare != nil && spare.page != nil && spare.number == number:
		return spare.page, nil
	case !s.miss.Happened():
		owner.Note(&s.miss)
		return nil, nil
	case owner.MakeRoom(&s.miss, PageSize):
		page := new([PageSize]byte)
		if err := f.readPage(page, number); err != nil || f.Sound != nil && !f.Sound(page[:min(PageSize, f.Size-number*PageSize)]) {
			return nil, err
		}
		owner.Keep(s, PageSize, func() bool { return s.page.CompareAndSwap(nil, page) })
		return page, nil
	case spare == nil:
		return nil, nil
	case spare.page == nil:
		spare.page = new([PageSize]byte)
	}
	spare.number = number
	if err := f.readPage(spare.page, number); err != nil {
		*spare = Spare{}
		return nil, err
	}
	return spare.page, nil
}

func (f *File) readPage(page *[PageSize]byte, number int64) error {
	return f.Read(page[:min(PageSize, f.Size-number*PageSize)], number*PageSize)
}

// Close gives back the pages that are kept.
func (f *File) Close() {
	if f.pages != nil {
		f.pages.owner.Close()
	}
}
