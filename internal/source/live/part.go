package live

import "github.com/pldata-go/pldata/internal/format"

// part is the data file or a companion of a [File]. A companion that could not be opened has no handle.
type part struct {
	file    *File
	place   *place
	stamp   stamp
	handle  handle
	mapping []byte
	content blocks // not nil once the file has adopted an image

	idle bool // the handle is closed, and the mapping is only reserved
	lost bool // the Source has a mapping that could not be kept
}

// mapFiles is turned off by the benchmark that compares mapping with reading.
var mapFiles = true

// mappedPart offers the mapping to a reader that can use one.
type mappedPart struct{ *part }

func (m mappedPart) Mapping() []byte { return m.mapping }

// input notes the state that the part is opened in, and returns it for a format to read.
// Under stale nothing is mapped, since a read of a mapping cannot be counted.
func (p *part) input(now stamp) format.Part {
	if p.stamp = now; mapFiles && p.file.sight.format().Replaced && p.file.pool.Stale == 0 {
		if p.mapping = mapFile(p.handle, now.size); p.mapping != nil {
			return format.Part{Data: mappedPart{p}, Size: now.size}
		}
	}
	return format.Part{Data: p, Size: now.size}
}

func (p *part) close() {
	if p.handle == nil {
		return
	}
	if p.mapping != nil {
		unmap(p.mapping)
	}
	if !p.idle {
		p.handle.Close()
	}
}

// intact reports whether the open file is known not to have been written. The
// error says why that cannot be told.
func (p *part) intact() (bool, error) {
	if p.handle == nil {
		return true, nil
	}
	now, err := p.handle.stat()
	if err != nil || now.size != p.stamp.size || now.modified != p.stamp.modified {
		return false, err
	}
	// Renaming, linking and deleting move ctime too. If none of them explains
	// it, a writer has set mtime back.
	return now.changed == p.stamp.changed || now.links != p.stamp.links || !p.place.is(now), nil
}

// moved reports whether a companion is not as it was. For an index, which is mapped,
// asking the open file is enough: one that matches the data file has no better successor.
func (p *part) moved() bool {
	if p.mapping == nil {
		return !p.place.is(p.stamp)
	}
	now, err := p.handle.stat()
	return err != nil || now != p.stamp
}
