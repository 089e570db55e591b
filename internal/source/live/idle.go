package live

import "time"

// An idle file is let go of: its handles are closed, so that another program can
// have it exclusively. The File, its Source and all that is cached for them stay,
// and the next Pin takes the file up again if it is still the same.

// letGone is a bit of File.pins.
const letGone = 1 << 62

func (p *Pool) scheduleSweep() {
	if p.idle > 0 && p.sweeper == nil && !p.closed {
		// A file goes at the second sweep after its use. The last third is for
		// a timer that is late.
		start := p.clock.Add(1)
		p.sweeper = time.AfterFunc(max(p.idle/3, time.Millisecond), func() { p.sweep(start) })
	}
}

// sweep lets go of the files that nobody has touched since the clock showed start.
func (p *Pool) sweep(start int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sweeper = nil
	for _, f := range p.files {
		if f.lastUse.Load() < start {
			f.letGo()
		}
		if f.pins.Load()&letGone == 0 && !f.Imaged() {
			p.scheduleSweep()
		}
	}
}

// letGo does nothing unless the pool's is the only pin.
func (f *File) letGo() {
	if !f.handles.TryLock() {
		return
	}
	defer f.handles.Unlock()
	if !f.Imaged() && f.pins.CompareAndSwap(1, 1|letGone) {
		f.closeHandles()
	}
}

// ready is called before a pinned file's handles are used. Under stale, pinning does not take them up.
func (f *File) ready() error {
	if f.pool.Stale > 0 && f.pins.Load()&letGone != 0 {
		return f.takeUp()
	}
	return nil
}

// takeUp opens a pinned file again. If that is not the file that was let go of,
// it is withdrawn. One that is only locked is kept for the next try.
func (f *File) takeUp() error {
	f.handles.Lock()
	defer f.handles.Unlock()
	if f.pins.Load()&letGone == 0 {
		return nil
	}
	if f.Imaged() {
		f.pins.And(^letGone)
		return nil
	}
	var err error
	for i := 0; i < len(f.parts) && err == nil; i++ {
		err = f.parts[i].takeUp()
	}
	if err == nil {
		var now sight
		if now, err = look(f.place, f.parts[0].handle); err == nil && now != f.sight {
			err = changedError(f.place)
		}
	}
	if err != nil {
		f.closeHandles()
		return f.fail(err)
	}
	f.pins.And(^letGone)
	f.pool.mu.Lock()
	defer f.pool.mu.Unlock()
	f.pool.scheduleSweep()
	return nil
}

func (f *File) closeHandles() {
	for _, p := range f.parts {
		if _, inMemory := p.handle.(unpacked); inMemory || p.handle == nil || p.idle {
			continue
		}
		if p.mapping != nil && !remap(p.mapping, nil) {
			p.mapping, p.lost = nil, true
		}
		p.handle.Close()
		p.idle = true
	}
}

func (p *part) takeUp() error {
	if !p.idle {
		return nil
	}
	h, err := p.place.open()
	if err != nil {
		return err
	}
	p.handle, p.idle = h, false
	if now, err := h.stat(); err != nil || now != p.stamp || p.lost {
		return changedError(p.place)
	}
	if p.mapping != nil && !remap(p.mapping, h) {
		p.mapping, p.lost = nil, true
		return changedError(p.place)
	}
	return nil
}
