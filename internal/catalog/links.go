package catalog

import (
	"io/fs"
	"iter"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// mostMounts bounds the links that one statement follows.
const mostMounts = 1024

// link is a row of $Schema_list, or an attachment.
type link struct {
	from       *schema
	name, path string
	parent     bool
	origin     *origin // of an attachment, which has only this and a name
}

type mountKey struct {
	from       fileKey
	name, path string
}

func (sc *schema) links() []link {
	records, _ := sc.records("schema_list") // noSchema reports damage to it.
	var links []link
	for _, r := range records {
		if name := r.Text("schema_name"); name != "" && !isVirtual(name) {
			links = append(links, link{from: sc, name: name, path: r.Text("schema_path"), parent: fold.Equal(r.Text("schema_mode"), "parent")})
		}
	}
	return links
}

// links yields the links that give schemas their names: attachments, the source's own links, then
// those of the files that they lead to, and so on. The first to use a name
// keeps it. A link is followed only when the caller asks for what lies beyond.
func (s *Snapshot) links() iter.Seq[link] {
	return func(yield func(link) bool) {
		taken := map[string]bool{mainSchema: s.root.folder != nil}
		var queue []link
		for _, o := range s.edition.origins[1:] {
			taken[fold.String(o.schema)] = true
			if queue = append(queue, link{name: o.schema, origin: o}); !yield(queue[len(queue)-1]) {
				return
			}
		}
		visit := func(m *mount) bool {
			schemas, _ := s.schemasOf(m)
			for _, sc := range schemas {
				taken[fold.String(sc.name)] = true
			}
			for _, sc := range schemas {
				for _, l := range sc.links() {
					if name := fold.String(l.name); !taken[name] {
						taken[name] = true
						if queue = append(queue, l); !yield(l) {
							return false
						}
					}
				}
			}
			return true
		}
		for more := visit(s.root); more && len(queue) > 0; {
			m := s.follow(queue[0])
			queue = queue[1:]
			more = m.err != nil || visit(m)
		}
	}
}

// follow mounts what a link leads to.
func (s *Snapshot) follow(l link) *mount {
	key := mountKey{name: l.name, path: l.path}
	if l.origin == nil {
		key.from = l.from.file.fileKey
	}
	if m := s.mounts[key]; m != nil {
		return m
	}
	if s.mounts == nil {
		s.mounts = map[mountKey]*mount{}
	}
	m := &mount{snapshot: s, link: l.name, linked: l.origin == nil}
	if !m.linked {
		m.err = s.mountOrigin(m, l.origin)
	} else if err := s.mountLink(m, l); err != nil {
		m.err = errs.New(nil, "schema %q, linked from %s: %w", l.name, errs.Path(l.from.file.path), err)
	}
	if m.err != nil {
		s.perish()
	}
	s.mounts[key] = m
	return m
}

func (s *Snapshot) mountLink(m *mount, l link) error {
	if len(s.mounts) >= mostMounts {
		return errs.New(errs.Limit, "a statement may follow at most %d links", mostMounts)
	}
	if !s.listing {
		if err := s.pin(l.from.file); err != nil {
			return err
		}
	}
	m.site = l.from.file.site
	target, err := linkTarget(l.path)
	if err != nil {
		return err
	}
	folder := m.site.folderOf(l.from.file.path)
	if m.path = m.site.join(folder, target); path.IsAbs(target) || hasDrive(target) {
		m.path = filepath.Clean(target)
	}
	if m.site.fsys != nil && m.site.archive == nil && m.site.options.AnyLinks && !fs.ValidPath(m.path) {
		return notFound("%s is outside the Config's FS", errs.Path(target))
	}
	if !m.site.options.AnyLinks {
		m.fence = folder
		if err := m.site.confine(m.path, folder); err != nil {
			return err
		}
	}
	return s.list(m)
}

var urlScheme = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]+:/`)

// linkTarget returns the path that a link names, with forward slashes.
func linkTarget(text string) (string, error) {
	if strings.ContainsRune(text, 0) {
		return "", errs.New(errs.Corrupt, "the link's path holds a NUL character")
	}
	target, err := PathOf(text)
	if err != nil {
		return "", err
	}
	target = strings.ReplaceAll(target, `\`, "/")
	switch {
	case target == "":
		return "", errs.New(errs.Corrupt, "the link has no path")
	case urlScheme.MatchString(target), strings.HasPrefix(target, "//"), strings.HasPrefix(target, "/??/"):
		// The text is left out, as a URL may hold a password.
		return "", errs.New(errs.Unsupported, "the link leads to a network, and nothing is fetched from one; copy the file and link to the copy")
	}
	return target, nil
}

// folderOf returns the folder that a file really is in.
func (s *site) folderOf(file string) string {
	if s.fsys != nil {
		return path.Dir(file)
	}
	return filepath.Dir(realPath(nil, file))
}

// realPath resolves symbolic links, as far as the path exists.
func realPath(fsys fs.FS, name string) string {
	if fsys != nil {
		return name
	}
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		return resolved
	}
	if folder := filepath.Dir(name); folder != name {
		return filepath.Join(realPath(nil, folder), filepath.Base(name))
	}
	return name
}

// confine fails if a path leads out of a folder, whose own path is real.
func (s *site) confine(name, folder string) error {
	relative, err := filepath.Rel(folder, realPath(s.fsys, name))
	inside := err == nil && filepath.IsLocal(relative)
	if fsys := s.fsys; fsys != nil {
		// An fs.FS cannot say where a symbolic link really leads.
		for ; inside && name != folder && name != "."; name = path.Dir(name) {
			info, err := fs.Lstat(fsys, name)
			inside = err != nil || info.Mode()&fs.ModeSymlink == 0
		}
	}
	if !inside {
		return errs.New(errs.Access, "the link leads out of the folder %s; if you trust the file, allow that with the option links=any", errs.Path(folder))
	}
	return nil
}

// inParents seeks in the parents of the schemas searched so far, then in theirs.
// The nearest generation that has the name must have it once.
func (q *search) inParents() (*table, error) {
	var visited []string
	for next := 0; next < len(q.seen); {
		if slices.ContainsFunc(q.skipped, isPassing) {
			break // The name may be in what was skipped, which would come first.
		}
		generation := q.seen[next:]
		next = len(q.seen)
		var found []*table
		for _, sc := range generation {
			if _, err := sc.records("schema_list"); err != nil {
				q.skipped = append(q.skipped, err)
			}
			for _, l := range sc.links() {
				if !l.parent {
					continue
				}
				m := q.follow(l)
				if m.err != nil {
					q.skipped = append(q.skipped, m.err)
					continue
				}
				real := realPath(m.site.fsys, m.path)
				if slices.Contains(visited, real) {
					continue
				}
				visited = append(visited, real)
				t, err := q.inMount(m)
				if err != nil {
					q.skipped = append(q.skipped, err)
				} else if t != nil {
					found = append(found, t)
				}
			}
		}
		if len(found) > 0 {
			return q.only(found)
		}
	}
	return nil, nil
}
