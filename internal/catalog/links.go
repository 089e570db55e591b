package catalog

import (
	"iter"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// mostMounts bounds the links that one statement follows.
const mostMounts = 1024

// link is a row of $Schema_list, or an attachment.
type link struct {
	from       *schema
	name, path string
	parent     bool
	attached   *source.Root // of an attachment, which has only this and a name
}

type mountKey struct {
	from       fileKey
	name, path string
}

func (sc *schema) links() []link {
	records, _ := sc.Records("schema_list") // noSchema reports damage to it.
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
func (s finder) links() iter.Seq[link] {
	return func(yield func(link) bool) {
		taken := map[string]bool{mainSchema: s.home.folder != nil}
		var queue []link
		for _, root := range s.overlay.Roots[1:] {
			taken[fold.String(root.Attachment)] = true
			if queue = append(queue, link{name: root.Attachment, attached: root}); !yield(queue[len(queue)-1]) {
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
		for more := visit(s.home); more && len(queue) > 0; {
			m := s.follow(queue[0])
			queue = queue[1:]
			more = m.err != nil || visit(m)
		}
	}
}

// follow mounts what a link leads to.
func (s *fileSet) follow(l link) *mount {
	key := mountKey{name: l.name, path: l.path}
	if l.attached == nil {
		key.from = l.from.file.fileKey
	}
	if m := s.followed[key]; m != nil {
		return m
	}
	if s.followed == nil {
		s.followed = map[mountKey]*mount{}
	}
	m := &mount{link: l.name, linked: l.attached == nil}
	if !m.linked {
		m.err = s.mountRoot(m, l.attached)
	} else if err := s.mountLink(m, l); err != nil {
		m.err = errs.New(nil, "schema %q, linked from %s: %w", l.name, errs.Path(l.from.file.path), err)
	}
	if m.err != nil {
		s.Snapshot.ExpireSoon()
	}
	s.followed[key] = m
	return m
}

func (s *fileSet) mountLink(m *mount, l link) (err error) {
	if len(s.followed) >= mostMounts {
		return errs.New(errs.Limit, "a statement may follow at most %d links", mostMounts)
	}
	if s.Snapshot.Reusable() {
		if err := s.pin(l.from.file); err != nil {
			return err
		}
	}
	m.root = l.from.file.root
	if m.path, m.fence, err = m.root.FollowLink(l.from.file.path, l.path); err == nil {
		m.folder, err = s.Snapshot.List(m.root, m.path)
	}
	return err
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
			if _, err := sc.Records("schema_list"); err != nil {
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
				real := m.root.RealPath(m.path)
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
