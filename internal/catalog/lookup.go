package catalog

import (
	"fmt"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// Lookup implements [plan.Resolver].
func (r *Resolver) Lookup(t *plan.Table, column int) (plan.Display, error) {
	from := r.resolved[t]
	if from != nil {
		if _, err := from.schema.Records("schema_meta"); err != nil {
			return plan.Display{}, err
		}
	}
	if from == nil || column < 0 || from.Columns[column].Meta.Text("look_table") == "" {
		name := "_recno"
		if column >= 0 {
			name = t.Info().Columns[column].Name
		}
		return plan.Display{}, notFound("DISPLAY needs a column with a look-up, and %s.%s has none; sys.schema_meta lists them", t.Name, name)
	}
	lookup, err := r.lookup(from, column)
	if err != nil {
		err = fmt.Errorf("the look-up of %s.%s: %w", t.Name, from.Info.Columns[column].Name, err)
	}
	return lookup, err
}

func (r *Resolver) lookup(from *table, column int) (plan.Display, error) {
	meta := from.Columns[column].Meta
	q := &search{finder: r.finder, name: meta.Text("look_table"), stored: true}
	to, err := q.from(from.schema, meta.Text("look_scheme"))
	if err != nil {
		return plan.Display{}, err
	}
	key, display := -1, -1
	if to != nil {
		key, display = to.Column(meta.Text("look_field")), to.Column(meta.Text("display_field"))
		q.seen = []*schema{to.schema}
	}
	if key < 0 || display < 0 || to.Read(key) != nil || to.Read(display) != nil {
		for _, sc := range q.seen {
			if sc.Partial { // The message must not say what it is that the user cannot find.
				return plan.Display{}, errs.New(errs.Access, "user %q may not read what it shows", sc.Grants.User.Name)
			}
		}
		if to == nil && len(q.skipped) > 0 {
			return plan.Display{}, q.skipped[0]
		}
		return plan.Display{}, notFound("it needs the table %q with the columns %q and %q, and there is none", q.name, meta.Text("look_field"), meta.Text("display_field"))
	}
	rows, err := r.open(to)
	if err != nil {
		return plan.Display{}, err
	}
	return plan.Display{Table: r.relation(to, rows), Key: key, Shown: display}, nil
}

// from seeks a table as a dictionary names it: in one of its file's schemas,
// by default its own, or through one of its links.
func (q *search) from(sc *schema, schemaName string) (*table, error) {
	in, err := q.scopeFrom(sc, schemaName)
	if err != nil {
		return nil, err
	}
	if found, err := q.inScope(in); found != nil || err != nil {
		return found, err
	}
	return q.inParents()
}

func (s finder) scopeFrom(sc *schema, name string) (scope, error) {
	if name == "" {
		return scope{sc.mount, sc}, nil
	}
	if sibling := sc.sibling(name); sibling != nil {
		return scope{sc.mount, sibling}, nil
	}
	for _, l := range sc.links() {
		if fold.Equal(l.name, name) {
			m := s.follow(l)
			return scope{mount: m}, m.err
		}
	}
	return s.scope(name)
}
