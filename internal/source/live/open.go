package live

import (
	"errors"
	"path/filepath"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Decoder opens the format in a file.
type Decoder func(format.Input) (storage.Source, error)

// slowOpen is too long for an opening to fit between the writes to a busy file. Recovering
// one takes longer, as does any over a slow network. Such a file is opened from an image.
const slowOpen = 20 * time.Millisecond

// open reads the present state of a file.
func (pool *Pool) open(p *place, past *history) (*File, error) {
	file, now, err := pool.openAtRest(p, past, 0)
	if err != nil && !errors.Is(err, errs.Changed) && !IsLocked(err) && past.sound.sameFile(now.stamp) && now.kind == regular && now.age() < longRest {
		// It was sound a moment ago, so its writer may only have paused.
		file, _, err = pool.openAtRest(p, past, longRest)
	}
	return file, err
}

func (pool *Pool) openAtRest(p *place, past *history, rest time.Duration) (*File, sight, error) {
	h, err := p.open()
	if err != nil {
		return nil, sight{}, err
	}
	f := &File{Version: &Version{place: p}, pool: pool}
	f.parts = []*part{{file: f, place: p, handle: h}}
	if f.sight, err = past.awaitRest(p, h, rest); err == nil {
		f.from = Now() - 1
		err = f.decode()
		if moved := f.unmoved(); moved != nil {
			if err = moved; !IsLocked(moved) {
				if past.sawWriting(f.sight.stamp); Now()-f.from > slowOpen {
					past.slowOpens++
				}
			}
		}
	}
	if err != nil {
		f.close()
		return nil, f.sight, err
	}
	f.confirm(f.from + 1)
	if pool.Stale > 0 && f.sight.format().Unmarked {
		f.expires = f.from + pool.Stale
	}
	past.compare(&f.sight)
	if until := past.busyUntil(f.sight.stamp); until > Now() && !f.sight.format().Replaced {
		f.busyUntil = until
	}
	past.sound, past.slowOpens = f.sight, 0
	return f, f.sight, nil
}

// Format tells a file's format by its first bytes. It does not wait for the file to be at rest.
func (pool *Pool) Format(path string) (*format.Format, error) {
	p := newPlace(pool.fsys, path)
	h, err := p.open()
	if err != nil {
		return nil, err
	}
	defer h.Close()
	var now sight
	if now.stamp, err = h.stat(); err == nil {
		now.head, err = readHead(p, h)
	}
	return format.Of("", now.head[:], now.size), err
}

// decode opens the format in the file, or in its image.
func (f *File) decode() error {
	in := format.Input{Path: f.place.path, Format: f.sight.format()}
	if im := f.image.Load(); im != nil {
		in.Part = format.Part{Data: im.content[0], Size: im.content[0].size()}
	} else if in.Part = f.parts[0].input(f.sight.stamp); f.sight.racy() > 0 {
		if f.witness = newWitness(f.parts[0], f.sight.racy()); f.parts[0].mapping == nil {
			in.Data = f.witness
		}
	} else {
		f.settled.Store(true)
	}
	if err := f.openCompanions(&in); err != nil {
		return err
	}
	source, err := f.pool.decode(in)
	if err == nil {
		f.Source = source
	}
	return err
}

// unmoved fails if the file has been written since it was first seen, or a lock keeps us from telling.
func (f *File) unmoved() error {
	if f.witness != nil {
		if changed, err := f.witness.changed(); changed {
			return changedError(f.place)
		} else if IsLocked(err) {
			return err
		}
	}
	now, err := look(f.place, f.parts[0].handle)
	if IsLocked(err) {
		return err
	}
	if intact, _ := f.parts[0].intact(); err != nil || now.head != f.sight.head || !intact {
		return changedError(f.place)
	}
	return nil
}

// openCompanions opens those that the file asks for. The format says what a missing
// one means, so the only failure is that one is locked.
func (f *File) openCompanions(in *format.Input) error {
	in.Companions = make([]format.Part, len(in.Format.Companions))
	wanted := 0
	for i, companion := range in.Format.Companions {
		if !companion.Wanted(f.sight.head[:]) {
			continue
		}
		if wanted++; f.Imaged() {
			if f.companions[wanted-1].kind != absent {
				content := f.image.Load().content[wanted]
				in.Companions[i] = format.Part{Data: content, Size: content.size()}
			}
			continue
		}
		p := &part{file: f, place: f.place.companion(companion.Extension)}
		f.parts = append(f.parts, p)
		p.stamp, _ = p.place.stat()
		if h, err := p.place.open(); err == nil {
			p.handle = h
			now, _ := h.stat()
			in.Companions[i] = p.input(now)
		} else if IsLocked(err) {
			return err
		}
		f.companions = append(f.companions, stamped{p.place, p.stamp})
	}
	return nil
}

// companion finds the file of the same name with another extension. For a symbolic
// link it looks first beside the file that the link leads to, where a writer puts it.
func (p *place) companion(extension string) *place {
	here := p.withExtension(extension)
	if p.fsys == nil {
		if target, err := filepath.EvalSymlinks(p.path); err == nil && target != p.path {
			if there := newPlace(nil, target).withExtension(extension); !there.is(stamp{}) || here.is(stamp{}) {
				return there
			}
		}
	}
	return here
}

// withExtension finds the name in any letter case.
func (p *place) withExtension(extension string) *place {
	_, name := p.split()
	folder, want := strings.TrimSuffix(p.path, name), strings.TrimSuffix(name, filepath.Ext(name))+extension
	if exact := newPlace(p.fsys, folder+want); exact.is(stamp{}) {
		for _, neighbour := range exact.neighbours() {
			if fold.Equal(neighbour, want) {
				want = neighbour
			}
		}
	}
	return newPlace(p.fsys, folder+want)
}
