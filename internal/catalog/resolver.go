package catalog

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/catalog/overlay"
	"github.com/pldata-go/pldata/internal/catalog/sys"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Resolver resolves the names of one statement, against one state of each file. It is for
// one goroutine, but the tables that it returns are for any, until its Snapshot is released.
type Resolver struct {
	finder

	// Asker is whom information_schema and SHOW answer.
	Asker *infoschema.Asker

	resolved map[*plan.Table]*table
	reads    *[]string // for one that describes a view: what the view has named
}

var _ plan.Resolver = (*Resolver)(nil)

// Resolver returns a resolver, whose Snapshot the caller must release.
func (c *Catalog) Resolver() (*Resolver, error) { return c.ResolverAt(nil) }

// ResolverAt is Resolver for a statement that reads files as a moment has them.
func (c *Catalog) ResolverAt(moment *source.Moment) (*Resolver, error) {
	layout, err := c.Layout()
	if err != nil {
		return nil, err
	}
	described := layout.Decoder.(*overlay.Overlay)
	c.audit(described, quickAudit)
	files, err := c.newFileSet(described, moment)
	if err != nil {
		return nil, err
	}
	return &Resolver{finder: finder{fileSet: files, seesMinor: true}, Asker: new(infoschema.Asker), resolved: map[*plan.Table]*table{}}, nil
}

// Options returns the options in force, with the path of the data.
func (r *Resolver) Options() *source.Options { return r.overlay.Options() }

// LocateInView words an error whose position is in the text of a view. It returns nil for any other.
func (r *Resolver) LocateInView(err error) error { return r.overlay.LocateInView(err) }

// Table implements [plan.Resolver].
func (r *Resolver) Table(schema, name string) (*plan.Table, error) {
	if schema == "" && !strings.Contains(name, `\!`) {
		schema = r.chosenSchema()
	}
	return r.tableWithin("", schema, name)
}

// tableWithin finds a table or a view as it is named by the description that is
// attached under within, or for "" by a query.
func (r *Resolver) tableWithin(within, schema, name string) (*plan.Table, error) {
	if v := r.viewNamed(outerName(within, schema), name); v != nil {
		return r.viewRelation(v), nil
	}
	switch {
	case fold.Equal(schema, informationSchema):
		return r.informationTable(informationSchema, name)
	case fold.Equal(schema, sysSchema):
		return r.sysTable(name)
	}
	t, err := r.findOrUnite(within, schema, name)
	if isMySQLs(schema, name, err) {
		return r.informationTable(schema, name)
	} else if err != nil {
		return nil, err
	}
	rows, err := r.open(t)
	if err != nil {
		return nil, err
	}
	return r.relation(t, rows), nil
}

// Database implements [plan.Resolver].
func (r *Resolver) Database() string { return cmp.Or(r.catalog.schema, r.ownDefault()) }

// chosenSchema returns the schema that stands in for the source's own default, if any.
func (r *Resolver) chosenSchema() string {
	if chosen := r.catalog.schema; chosen != "" && !fold.Equal(chosen, r.ownDefault()) {
		return chosen
	}
	return ""
}

func (r *Resolver) sysTable(name string) (*plan.Table, error) {
	if !slices.Contains(sys.Names(), fold.String(name)) {
		return nil, noVirtualTable(sysSchema, name, sys.Names())
	}
	groups, err := r.listSchemas()
	if err != nil {
		return nil, err
	}
	groups = slices.DeleteFunc(groups, func(g *group) bool { return g.err != nil })
	schemas := make([][]*sys.Schema, len(groups))
	for i, g := range groups {
		for _, sc := range g.schemas {
			one := &sys.Schema{
				Schema: sc.Schema, Name: sc.name, File: sc.file.File,
				NameOf: sc.nameOf,
				Open:   func(t *metadata.Table) (storage.Table, error) { return r.open(sc.wrap(t)) },
				Stored: func(index int) (storage.Table, error) { return r.stored(sc, index) },
			}
			for _, l := range sc.links() {
				if l.parent {
					one.Parent = cmp.Or(one.Parent, l.name)
				}
			}
			schemas[i] = append(schemas[i], one)
		}
	}
	return sys.Table(fold.String(name), schemas)
}
