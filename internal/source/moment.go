package source

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/live"
)

// Ref is a file of a root.
type Ref struct {
	Root *Root
	Path string
}

// Moment holds files in the states that they had at one moment, for work that outlasts
// a writer's pause: a statement, a transaction, an export. It has an image of each
// busy file. Of a file at rest it has only the stamp, and fails with errs.Unrepeatable
// once that file has changed. It keeps no file open. The zero value is empty, and a nil one stays so.
type Moment struct {
	// Lasting says that it is for several statements. Whole says that those
	// may read any file of the source, so all are taken with the first.
	Lasting, Whole bool

	mu      sync.Mutex
	at      time.Time
	states  map[Ref]*state
	folders map[*Root]*live.Folder
	watches []*watch
}

type state struct {
	*live.Image
	file *live.File // that reads a copied image; nil until it is wanted
}

// wholePatience is how long files that a transaction may never read can hold it up.
const wholePatience = time.Second

// Add takes the files that the moment lacks.
func (m *Moment) Add(ctx context.Context, refs []Ref) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.Whole && m.states == nil && len(refs) > 0 {
		all := slices.Concat(refs, m.everyFile(refs[0].Root.layout))
		if err := m.add(ctx, all, wholePatience); err == nil || ctx.Err() != nil {
			return err
		}
	}
	return m.add(ctx, refs, 0)
}

// AddAll takes every file of a source, but for those that links lead to.
func (m *Moment) AddAll(ctx context.Context, s *Source) error {
	l, err := s.Layout()
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.add(ctx, m.everyFile(l), 0)
}

// everyFile leaves out what cannot be listed, for whoever reads it to report.
func (m *Moment) everyFile(l *Layout) (refs []Ref) {
	for _, root := range l.Roots {
		root, err := root.Current()
		if err != nil {
			continue
		}
		if folder, err := root.Folder(root.Path); folder != nil {
			for _, name := range folder.Names {
				path := root.Join(root.Path, name)
				if stranger, err := root.IsStranger(path); !stranger && err == nil {
					refs = append(refs, Ref{root, path})
				}
			}
		} else if err == nil {
			refs = append(refs, Ref{root, root.Path})
		}
	}
	return refs
}

func (m *Moment) add(ctx context.Context, refs []Ref, patience time.Duration) error {
	var lacking []Ref
	var files []live.Ref
	seen := map[live.Ref]bool{}
	for _, ref := range refs {
		if file := (live.Ref{Pool: ref.Root.pool, Path: ref.Path}); m.states[ref] == nil && !seen[file] {
			lacking, files, seen[file] = append(lacking, ref), append(files, file), true
		}
	}
	if len(files) == 0 {
		return nil
	}
	options := lacking[0].Root.layout.Options()
	how := live.Taking{Since: live.Now() - options.Stale, Patience: patience, Lasting: m.Lasting}
	images, err := live.Take(ctx, files, how)
	if err != nil {
		return err
	}
	if m.states == nil {
		m.at, m.states, m.folders = time.Now(), map[Ref]*state{}, map[*Root]*live.Folder{}
	} else if !options.RowConsistency && slices.ContainsFunc(images, func(im *live.Image) bool { return !im.WrittenBefore(m.at) }) {
		err = m.current() // Only then are the old and the new of one moment.
	}
	for i, ref := range lacking {
		if err != nil {
			images[i].Release()
			continue
		}
		m.states[ref] = &state{Image: images[i]}
		m.enter(ref.Root)
	}
	return unrepeatable(err)
}

// Current returns an errs.Changed unless every file is still as the moment has it.
func (m *Moment) Current() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.current()
}

func (m *Moment) current() error {
	for _, s := range m.states {
		if err := s.Current(); err != nil {
			return err
		}
	}
	return nil
}

func unrepeatable(err error) error {
	if errors.Is(err, errs.Changed) {
		return errs.New(errs.Unrepeatable, "what was read earlier is no longer of one moment with the rest, so begin again: %w", err)
	}
	return err
}

// Intact fails once a description or an archive that led to the moment's files has changed.
func (m *Moment) Intact() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return unrepeatable(allCurrent(m.watches))
}

// Has reports whether the moment holds all of some files.
func (m *Moment) Has(refs []Ref) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return !slices.ContainsFunc(refs, func(ref Ref) bool { return m.states[ref] == nil })
}

// Acquire is [Snapshot.Acquire], but fails unless the snapshot has its files as the moment does.
func (m *Moment) Acquire(s *Snapshot) bool {
	if m == nil {
		return s.Acquire()
	}
	files := *s.pinned.Load()
	if s.spent() || len(files) == 0 {
		return false
	}
	for i, ref := range s.refs {
		if !m.Has(s.refs[i : i+1]) {
			unpin(files[:i])
			return false
		}
		if f, err := m.open(ref, 0); err != nil || f != files[i] {
			if unpin(files[:i]); err == nil {
				f.Unpin()
			}
			return false
		}
	}
	return true
}

// open returns a file, pinned: as the moment has it, or else in any state that it has had after since.
func (m *Moment) open(ref Ref, since live.Instant) (file *live.File, err error) {
	var s *state
	if m != nil {
		m.mu.Lock()
		defer m.mu.Unlock()
		s = m.states[ref]
	}
	if s != nil && s.Copied() {
		if s.file == nil {
			if s.file, err = s.Open(); errors.Is(err, errs.Writing) && m.Lasting {
				return nil, unrepeatable(errs.New(errs.Changed, "%s was half written", errs.Path(ref.Path)))
			} else if err != nil {
				return nil, ref.Root.explain(ref.Path, err)
			}
		}
		s.file.Retain()
		return s.file, nil
	}
	if s != nil {
		since = 0 // Any state will do that is the moment's.
	}
	file, err = ref.Root.pool.OpenSince(ref.Path, since)
	if s != nil && err == nil && !file.Same(s.Version) {
		file.Unpin()
		file, err = ref.Root.pool.Open(ref.Path)
	}
	if s != nil && (errors.Is(err, errs.Changed) || err == nil && !file.Same(s.Version)) {
		if err == nil {
			file.Unpin()
		}
		return nil, errs.New(errs.Unrepeatable, "%s seemed at rest when this work began, and another program has changed it since; begin again, and a copy of it will be read", errs.Path(ref.Path))
	}
	return file, ref.Root.explain(ref.Path, err)
}

func (m *Moment) copied(ref Ref) bool {
	if m == nil {
		return false
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.states[ref] != nil && m.states[ref].Copied()
}

// folder returns the listing that a lasting moment keeps of a root's folder, or nil.
func (m *Moment) folder(ref Ref) *live.Folder {
	if m == nil || ref.Path != ref.Root.Path {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.folders[ref.Root]
}

// enter notes what leads to a root's files.
func (m *Moment) enter(root *Root) {
	if _, known := m.folders[root]; known {
		return
	}
	if m.folders[root] = nil; m.Lasting {
		if folder, _ := root.Folder(root.Path); folder != nil && folder.Reread() == nil {
			m.folders[root] = folder
		}
	}
	if m.watches = append(m.watches, root.layout.watches...); root.Archived() {
		m.watches = append(m.watches, root.watch)
	}
}

// Release makes the moment empty. Whoever is reading one of its images can finish.
func (m *Moment) Release() {
	if m == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, s := range m.states {
		if s.file != nil {
			s.file.Unpin()
		}
		s.Release()
	}
	m.states, m.folders, m.watches = nil, nil, nil
}
