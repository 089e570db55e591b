package catalog

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/live"
)

// group is the schemas of files that make one schema in SQL.
type group struct {
	name    string
	schemas []*schema

	// A listing leaves these out.
	unreadable []string // tables, each a file of its own
	err        error    // why the whole schema cannot be read
}

// allMounts returns the source, then all that is linked to it.
func (r *Resolver) allMounts() []*mount {
	r.Snapshot.UseOnce()
	r.catalog.audit(r.overlay, fullAudit)
	mounts := []*mount{r.home}
	for l := range r.links() {
		mounts = append(mounts, r.follow(l))
	}
	return mounts
}

func (r *Resolver) listSchemas() ([]*group, error) {
	groups, err := r.groupSchemas(r.allMounts())
	if r.focus == nil && !r.hidesAnything() { // They suggest names from any file.
		r.Warnings.Include(&r.overlay.Gone)
	}
	return groups, err
}

func (r *Resolver) groupSchemas(mounts []*mount) ([]*group, error) {
	r.Snapshot.UseOnce()
	if r.home.folder == nil {
		if err := r.admits(r.fileIn(r.home, "")); err != nil {
			return nil, err
		}
	}
	var all groups
	for _, m := range mounts {
		if err := r.addMount(&all, m); err != nil {
			return nil, err
		}
	}
	return all.list, nil
}

// groups is a list of schemas in SQL.
type groups struct {
	list   []*group
	byName map[string]*group
}

// named returns a group, which it adds if it is new. err is nil unless it cannot be read.
func (gs *groups) named(name string, err error) *group {
	if gs.byName == nil {
		gs.byName = map[string]*group{}
	}
	g := gs.byName[name]
	if g == nil {
		g = &group{name: name, err: err}
		gs.list, gs.byName[name] = append(gs.list, g), g
	} else if err == nil {
		g.err = nil
	}
	return g
}

func (r *Resolver) addMount(all *groups, m *mount) error {
	if m.err != nil {
		all.named(m.link, m.err)
		return leaveOut(r.catalog, r.Warnings, m.err)
	}
	if m.folder != nil {
		all.named(cmp.Or(m.link, mainSchema), nil)
	}
	r.dependOn(m)
	for name := range r.namesIn(m) {
		schemas, err := r.schemasIn(m, name)
		switch f := r.fileIn(m, name); {
		case err != nil && m.isDispensable(name):
			r.catalog.Warn(r.Warnings, leftOut(err))
			continue
		case err == nil || f.maySkip():
		case m.folder == nil:
			all.named(m.link, err)
		case f.isLoose():
			g := all.named(cmp.Or(m.link, mainSchema), nil)
			g.unreadable = append(g.unreadable, live.Stem(name))
		default:
			all.named(source.Qualify(m.link, live.Stem(name)), err)
		}
		err = leaveOut(r.catalog, r.Warnings, err)
		for _, sc := range schemas {
			// A schema that the user cannot enter is no more to them than a table that they may not find.
			err = cmp.Or(err, leaveOut(r.catalog, nil, sc.Locked), leaveOut(r.catalog, r.Warnings, sc.Broken()))
			if sc.Findable() {
				g := all.named(sc.name, nil)
				g.schemas = append(g.schemas, sc)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// leaveOut warns that a listing lacks something, for a cause that may be nil. It returns one that may pass.
func leaveOut(c *Catalog, list *errs.Warnings, cause error) error {
	if cause == nil || isPassing(cause) {
		return cause
	}
	c.Warn(list, leftOut(cause))
	return nil
}

func leftOut(cause error) error { return errs.New(errs.LeftOut, "left out of the listing: %w", cause) }

// groupNamed returns the schemas of files that make the schema of this name.
func (r *Resolver) groupNamed(name string) (*group, error) {
	r.Snapshot.UseOnce()
	in := scope{mount: r.home}
	if name != "" {
		var err error
		if in, err = (finder{fileSet: r.fileSet, seesMinor: true}).scope(name); err != nil {
			return nil, err
		}
	}
	if in.schema == nil && in.mount.folder == nil {
		schemas, err := r.schemasIn(in.mount, "")
		if len(schemas) == 0 {
			return &group{name: name}, err
		}
		in.schema = schemas[0]
	}
	if sc := in.schema; sc != nil {
		return &group{name: sc.name, schemas: []*schema{sc}}, sc.Locked
	}
	groups, err := r.groupSchemas([]*mount{in.mount})
	if err != nil {
		return nil, err
	}
	return groups[0], nil
}
