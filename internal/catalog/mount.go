package catalog

import (
	"iter"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// mount is a file or a folder whose schemas have names: the source itself, or
// one that is attached or linked to it.
type mount struct {
	root   *source.Root
	link   string // the name that it is attached or linked under; empty for the source itself
	linked bool   // it is not the source's own, nor attached
	path   string
	folder *live.Folder // nil for a file
	fence  string       // the folder that its files must be in, if any
	err    error        // why it cannot be reached

	minorTaken map[string]bool // by file name; see takenFromMinor
	strangers  map[string]bool // likewise; see isStranger
}

// mountOf returns the mount of the source's own data, or of an attachment.
func (s *fileSet) mountOf(root *source.Root) *mount {
	if root.Attachment == "" {
		return s.home
	}
	return s.follow(link{name: root.Attachment, attached: root})
}

func (s *fileSet) mountRoot(m *mount, root *source.Root) (err error) {
	m.path = root.Path
	if m.root, err = s.Snapshot.Enter(root); err == nil {
		m.path = m.root.Path
		m.folder, err = s.Snapshot.List(m.root, m.path)
	}
	return root.Place.Wrap(err)
}

// namesIn yields a mount's files; a mount that is a file has the one name "".
func (s finder) namesIn(m *mount) iter.Seq[string] {
	return func(yield func(string) bool) {
		if m.err == nil && m.folder == nil {
			yield("")
		} else if m.err == nil {
			for _, name := range s.focusedNames(m) {
				if s.sees(m, name) && !yield(name) {
					return
				}
			}
		}
	}
}

// has reports whether a name is one of namesIn, or of a minor file.
func (m *mount) has(name string) bool {
	if m.folder == nil {
		return name == ""
	}
	return slices.Contains(m.folder.Names, name)
}

func (m *mount) emptyError() error {
	return notFound("the folder %s has no .tps or .pld files, nor Clarion .dat ones; name the folder or the zip archive that has them, or one file", errs.Path(m.path))
}

func (s finder) withStem(m *mount, stem string) []string {
	return slices.DeleteFunc(slices.Clone(m.folder.WithStem(stem)), func(name string) bool { return !s.sees(m, name) })
}

// filesNamed returns the files of a folder that a name could mean: those with
// that stem, or else that whole name, in its own letter case if there is one.
func (s finder) filesNamed(m *mount, name string) []string {
	if files := s.withStem(m, name); len(files) > 0 {
		return files
	}
	files := s.withStem(m, live.Stem(name))
	if slices.Contains(files, name) {
		return []string{name}
	}
	return slices.DeleteFunc(files, func(file string) bool { return !fold.Equal(file, name) })
}

// oneFile returns the one file of a folder that is called name and is a table
// of main, or with loose false, that is a schema. It returns "" for none.
func (s finder) oneFile(m *mount, name string, loose bool) (string, error) {
	var files []string
	for _, file := range s.filesNamed(m, name) {
		if s.fileIn(m, file).isLoose() == loose {
			files = append(files, file)
		}
	}
	if major := slices.DeleteFunc(slices.Clone(files), m.root.IsMinor); len(major) > 0 {
		files = major
	}
	switch len(files) {
	case 0:
		return "", nil
	case 1:
		return files[0], nil
	}
	return "", ambiguous(name, quoteAll(files))
}
