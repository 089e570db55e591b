package live

import (
	"bytes"
	"errors"
	"io"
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

// A file this small and this recently written is copied if writes have been
// interrupting queries, so that the next one finishes however long it takes.
const (
	mostCopied  = 16 << 20
	stillActive = 2 * time.Second
)

// open reads the present state of a file.
func (pool *Pool) open(p *place, past *history) (*File, error) {
	file, now, err := pool.openAtRest(p, past, 0)
	if err != nil && !errors.Is(err, errs.Changed) && !IsBusy(err) && past.sound.sameFile(now.stamp) && now.kind == regular && now.age() < longRest {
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
	f.data = &part{file: f, place: p, handle: h}
	f.parts = []*part{f.data}
	if f.sight, err = past.awaitRest(p, h, rest); err == nil {
		err = f.decode(past)
	}
	if err != nil {
		f.close()
		return nil, f.sight, err
	}
	past.sound = f.sight
	return f, f.sight, nil
}

func (f *File) decode(past *history) error {
	f.data.stamp = f.sight.stamp
	contents := format.Input{Path: f.place.path, Format: f.sight.format(), Part: format.Part{Data: f.data, Size: f.sight.size}}
	if racy := f.sight.racy(); racy > 0 {
		f.witness = newWitness(f.data, racy)
		contents.Data = f.witness
	}
	f.settled.Store(f.witness == nil)

	past.interrupted = past.interrupted && f.sight.age() < stillActive
	if err := f.openCompanions(&contents); err != nil {
		return err
	}
	switch {
	case contents.Format.Replaced:
		if data := f.data.mapped(); f.data.mapping != nil {
			contents.Data = data
		}
	case past.interrupted && contents.Size <= mostCopied && len(f.parts) == 1:
		data := make([]byte, contents.Size)
		n, err := contents.Data.ReadAt(data, 0)
		if err != nil && !errors.Is(err, io.EOF) {
			return f.place.explain(err)
		}
		contents.Data, f.private = bytes.NewReader(data[:n]), true
	}

	source, err := f.pool.decode(contents)
	if err == nil {
		f.Source = source
	}
	if moved := f.unmoved(); moved != nil {
		if !IsBusy(moved) {
			past.busy = f.sight.stamp
		}
		return moved
	}
	return err
}

// unmoved fails if the file has been written since it was first seen, or is too busy to tell.
func (f *File) unmoved() error {
	if f.witness != nil {
		if changed, err := f.witness.changed(); changed {
			return changedError(f.place)
		} else if IsBusy(err) {
			return err
		}
	}
	now, err := look(f.place, f.data.handle)
	if IsBusy(err) {
		return err
	}
	if intact, _ := f.data.intact(); err != nil || now.head != f.sight.head || !intact {
		return changedError(f.place)
	}
	return nil
}

// openCompanions opens those that the file asks for. The format says what a missing
// one means, so the only failure is that one is busy.
func (f *File) openCompanions(in *format.Input) error {
	in.Companions = make([]format.Part, len(in.Format.Companions))
	for i, companion := range in.Format.Companions {
		if !companion.Wanted(f.sight.head[:]) {
			continue
		}
		p := &part{file: f, place: f.place.companion(companion.Extension)}
		f.parts = append(f.parts, p)
		p.stamp, _ = p.place.stat()
		if h, err := p.place.open(); err == nil {
			p.handle = h
			p.stamp, _ = h.stat()
			in.Companions[i] = format.Part{Data: p, Size: p.stamp.size}
			if in.Format.Replaced {
				in.Companions[i].Data = p.mapped()
			}
		} else if IsBusy(err) {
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
