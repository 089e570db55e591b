package load

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// resolveReferences finds the columns that foreign keys and look-ups name.
func (j *job) resolveReferences(context.Context) error {
	for _, t := range j.tables {
		if source, ok := t.input.(*sourceInput); ok {
			source.inheritReferences(t)
		}
		for _, c := range t.columns {
			if err := j.declareReferences(c); err != nil {
				return c.spec.Wrap(err)
			}
		}
	}
	return nil
}

func (j *job) declareReferences(c *column) (err error) {
	if c.spec.References != "" {
		to, err := j.target(c.spec.References, c.table.schema)
		if err != nil {
			return err
		}
		if to.column == nil {
			return fmt.Errorf("a foreign key cannot lead into the linked schema %q; a look-up can", to.linked.Schema)
		}
		c.references = []target{to}
	}
	if c.spec.Lookup == "" {
		return nil
	}
	if c.lookup, err = j.target(c.spec.Lookup, c.table.schema); err != nil {
		return err
	}
	if c.display = (target{linked: plfile.Reference{Field: c.spec.Display}}); c.lookup.column != nil {
		c.display.column, err = c.lookup.column.table.column(c.spec.Display)
	}
	return err
}

// target finds table.column or schema.table.column.
func (j *job) target(path, preferred string) (target, error) {
	if names := strings.SplitN(path, ".", 3); len(names) == 3 &&
		slices.ContainsFunc(j.Schema.Links, func(l schemafile.Link) bool { return fold.Equal(l.Name, names[0]) }) {
		return target{linked: plfile.Reference{Schema: names[0], Table: names[1], Field: names[2]}}, nil
	}
	t, name, err := j.splitPath(path, preferred)
	if err != nil {
		return target{}, err
	}
	c, err := t.column(name)
	return target{column: c}, err
}

// measure settles every column's type and extent.
func (j *job) measure(ctx context.Context) error {
	for _, t := range j.tables {
		if err := t.input.measure(ctx, t); err != nil {
			return err
		}
		if t.spec.Capacity > 0 && t.count > t.capacity {
			return t.spec.Wrap(fmt.Errorf("table %q has %d rows, more than its capacity of %d", t.name, t.count, t.capacity))
		}
	}
	for _, t := range j.tables {
		if _, isText := t.input.(*textInput); isText && t.adoptReferencedTypes() {
			if err := t.input.measure(ctx, t); err != nil {
				return err
			}
		}
	}
	return nil
}

// adoptReferencedTypes gives each column the type of what it refers to, if its
// own values suggested another: codes that happen to be all digits, or no values at all.
func (t *table) adoptReferencedTypes() (changed bool) {
	for _, c := range t.columns {
		for _, to := range append(slices.Clone(c.references), c.lookup) {
			if to.column != nil && c.spec.Kind == storage.Null && to.column.typ.Kind != c.typ.Kind {
				c.spec.Kind, changed = to.column.typ.Kind, true
				c.spec.AnyScale = slices.Contains([]storage.Kind{storage.Decimal, storage.Time, storage.DateTime}, c.spec.Kind)
			}
		}
	}
	return changed
}
