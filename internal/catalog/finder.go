package catalog

import (
	"errors"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// finder seeks names in a fileSet.
//
// A folder's files whose extension other programs use too, such as .mod, are minor.
// They never take, or make ambiguous, a name that resolves without them. So a name is
// sought first by a finder that does not see them.
type finder struct {
	*fileSet
	seesMinor bool
	focus     *infoschema.Filter // if not nil, it may pass over the files whose one table does not pass
}

func (s finder) withoutMinor() finder { return finder{fileSet: s.fileSet} }

// minorLast seeks with the minor files only what is not found without them.
func minorLast[T any](s finder, seek func(finder) (T, error)) (T, error) {
	found, err := seek(s.withoutMinor())
	if s.seesMinor && errors.Is(err, errs.NotFound) {
		return seek(s)
	}
	return found, err
}

// sees reports whether a folder's file is one to search. A minor file must be data by its content.
func (s finder) sees(m *mount, name string) bool {
	switch {
	case !m.root.IsMinor(name):
		return true
	case !s.seesMinor, m.isStranger(name):
		return false
	}
	failure, wasRead := errors.AsType[*overlay.DecodeError](s.fileIn(m, name).err)
	return !wasRead || failure.Format != nil
}

// isStranger is [source.Root.IsStranger], once for each statement. A file that cannot
// be looked at is none, so that its error is reported.
func (m *mount) isStranger(name string) bool {
	stranger, known := m.strangers[name]
	if !known {
		if stranger, _ = m.root.IsStranger(m.root.Join(m.path, name)); m.strangers == nil {
			m.strangers = map[string]bool{}
		}
		m.strangers[name] = stranger
	}
	return stranger
}

// isDispensable reports whether listings and copies of a folder go on without a file that cannot be read.
func (m *mount) isDispensable(name string) bool {
	named, _ := format.Named(name)
	return named.CommonExtension && m.root.IsMinor(name)
}

// takenFromMinor reports whether the stem of a minor file means something else.
func (s finder) takenFromMinor(m *mount, name string, f *file) bool {
	if taken, known := m.minorTaken[name]; known {
		return taken
	}
	var err error
	if f.isLoose() {
		_, err = s.withoutMinor().seek(m.link, live.Stem(name))
	} else {
		_, err = s.withoutMinor().seekSchema(source.Qualify(m.link, live.Stem(name)))
	}
	if m.minorTaken == nil {
		m.minorTaken = map[string]bool{}
	}
	m.minorTaken[name] = !errors.Is(err, errs.NotFound)
	return m.minorTaken[name]
}

// minorTwins returns the schemas of minor files that would share a name, as a PHDWin
// project's .phd and .mod do. It returns none unless all of them can be read.
func (s finder) minorTwins(name string) (twins []*schema) {
	if !s.seesMinor {
		return nil
	}
	for _, root := range s.overlay.Roots {
		stem, isIn := strings.CutPrefix(fold.String(name), fold.String(source.Qualify(root.Attachment, "")))
		if !isIn {
			continue
		}
		m := s.mountOf(root)
		if m.folder == nil {
			continue
		}
		for _, file := range s.withStem(m, stem) {
			schemas, err := s.schemasIn(m, file)
			if err != nil || !m.root.IsMinor(file) {
				return nil
			}
			twins = append(twins, schemas...)
		}
	}
	return twins
}
