package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// readColumns learns each table's columns, and applies what the user states of them.
func (j *job) readColumns(ctx context.Context) error {
	flagged, err := j.flaggedKeys() // A wrong name should not wait for a long file.
	if err != nil {
		return err
	}
	types, err := j.flaggedTypes()
	if err != nil {
		return err
	}
	for _, t := range j.tables {
		if err := t.input.describe(ctx, t); err != nil {
			return err
		}
		if err := j.declareColumns(t, types[t]); err != nil {
			return err
		}
		for _, spec := range slices.Concat(t.spec.Keys, flagged[t]) {
			if err := t.declareKey(spec); err != nil {
				return spec.Wrap(err)
			}
		}
		if err := t.declareOwnID(); err != nil {
			return t.spec.Wrap(err)
		}
	}
	return nil
}

// flaggedKeys reads the keys of the Options.
func (j *job) flaggedKeys() (map[*table][]schemafile.Key, error) {
	keys := map[*table][]schemafile.Key{}
	for _, flag := range []struct {
		name  string
		texts []string
		kind  schemafile.Key
	}{
		{"--primary", j.Primary, schemafile.Key{Primary: true}},
		{"--unique", j.Unique, schemafile.Key{Unique: true}},
		{"--index", j.Index, schemafile.Key{}},
		{"--index-nocase", j.IndexNoCase, schemafile.Key{NoCase: true}},
	} {
		for _, text := range flag.texts {
			spec := flag.kind
			spec.Place = schemafile.Place{Source: flag.name + " " + text}
			var owner *table
			for part := range strings.SplitSeq(text, ",") {
				t, name, err := j.splitPath(strings.TrimSpace(part), j.tables[0].schema)
				switch {
				case err == nil && owner != nil && t != owner:
					return nil, spec.Wrap(fmt.Errorf("a key has columns of one table; repeat %s for another", flag.name))
				case err == nil:
					owner = t
				case owner != nil:
					name = part
				case len(j.tables) == 1 && !strings.Contains(part, "."):
					owner, name = j.tables[0], part
				default:
					return nil, spec.Wrap(err)
				}
				spec.Columns = append(spec.Columns, name)
			}
			keys[owner] = append(keys[owner], spec)
		}
	}
	return keys, nil
}

func (j *job) declareColumns(t *table, flagged []schemafile.Column) error {
	t.caption, t.comment = cmp.Or(t.spec.Caption, t.caption), cmp.Or(t.spec.Comment, t.comment)
	t.capacity = cmp.Or(t.spec.Capacity, t.capacity)
	for _, spec := range t.spec.Columns {
		c, err := t.column(cmp.Or(spec.From, spec.Name))
		if err != nil {
			if c = t.createColumn(spec); c == nil {
				return spec.Wrap(err)
			}
		}
		if c.spec.Place != (schemafile.Place{}) {
			return spec.Wrap(fmt.Errorf("the input's column %q is already described at %s", c.name, c.spec.Place))
		}
		c.spec = spec
	}
	for _, spec := range flagged {
		if err := t.stateType(spec); err != nil {
			return spec.Wrap(err)
		}
	}
	names := map[string]bool{}
	for _, c := range t.columns {
		c.declare()
		if names[fold.String(c.name)] && !c.spec.Skip {
			return t.spec.Wrap(fmt.Errorf("table %q would have two columns %q", t.name, c.name))
		}
		names[fold.String(c.name)] = names[fold.String(c.name)] || !c.spec.Skip
	}
	t.columns = slices.DeleteFunc(t.columns, func(c *column) bool { return c.spec.Skip })
	t.keys = slices.DeleteFunc(t.keys, func(k *key) bool {
		return slices.ContainsFunc(k.parts, func(part keyPart) bool { return part.column.spec.Skip })
	})
	if len(t.columns) == 0 {
		return t.spec.Wrap(fmt.Errorf("table %q has no columns", t.name))
	}
	return nil
}

// createColumn adds a column that needs nothing from the input, or returns nil.
func (t *table) createColumn(spec schemafile.Column) *column {
	generated := spec.OwnID || spec.AutoIncrement
	if spec.From != "" || !generated && spec.Logical != plfile.Deleted && (!t.spec.Empty || spec.Kind == storage.Null) {
		return nil
	}
	c := t.addColumn(spec.Name, absent)
	if c.typ = spec.Type.Type; c.typ.Kind == storage.Null {
		c.typ.Kind = storage.Int
	}
	if spec.OwnID && !t.spec.Empty {
		t.columns = slices.Insert(t.columns[:len(t.columns)-1], 0, c)
	}
	return c
}

func (c *column) declare() {
	spec, f := &c.spec, &c.field
	if spec.From != "" {
		c.name = spec.Name
	}
	if spec.AutoIncrement && spec.Kind == storage.Null {
		spec.Kind = storage.Int
	}
	if spec.Kind != storage.Null {
		f.Logical, f.AutoIncrement = spec.Logical, spec.OwnID || spec.AutoIncrement
	}
	f.Caption, f.Section, f.Comment = cmp.Or(spec.Caption, f.Caption), cmp.Or(spec.Section, f.Section), cmp.Or(spec.Comment, f.Comment)
}

func (t *table) declareKey(spec schemafile.Key) error {
	k := &key{primary: spec.Primary, unique: spec.Unique}
	var names []string
	for _, name := range spec.Columns {
		c, err := t.column(name)
		if err != nil {
			return err
		}
		if slices.Contains(names, c.name) {
			return fmt.Errorf("the key has the column %q twice", c.name)
		}
		k.parts, names = append(k.parts, keyPart{c, spec.NoCase}), append(names, c.name)
	}
	if k.name = strings.Join(names, "_"); spec.NoCase {
		k.name += "_nocase"
	}
	for _, other := range t.keys {
		if k.primary && other.primary && !slices.Equal(k.parts, other.parts) {
			if !other.inherited {
				return fmt.Errorf("table %q already has a primary key; for one key of several columns, list them with commas", t.name)
			}
			other.primary, other.unique = false, true
		}
	}
	if k.primary {
		k.name = "primary"
	}
	t.addKey(k)
	return nil
}

// addKey adds a key, or strengthens the one that has the same parts.
func (t *table) addKey(k *key) {
	for _, other := range t.keys {
		if slices.Equal(k.parts, other.parts) {
			other.primary, other.unique = other.primary || k.primary, other.unique || k.unique
			other.inherited = other.inherited && !k.primary && !k.unique
			return
		}
	}
	t.keys = append(t.keys, k)
}

// declareOwnID checks what goes with a row's own id, and keys a new one.
func (t *table) declareOwnID() error {
	var own *column
	for _, c := range t.columns {
		switch {
		case c.field.AutoIncrement && cmp.Or(c.spec.Kind, c.typ.Kind) != storage.Int:
			return fmt.Errorf("column %q is not an integer, so cannot have auto_increment", c.name)
		case c.isOwnID() && own != nil && c.spec.Kind != storage.Null:
			return fmt.Errorf("both %q and %q have the type id; one that refers to another row has the type tuple", own.name, c.name)
		case c.isOwnID() && own == nil:
			own = c
		}
	}
	switch {
	case own == nil && t.spec.Capacity > 0:
		return errors.New("a table with a capacity needs a column of the type id, which is blank in its free slots")
	case own == nil:
		t.capacity = 0
	case own.spec.Kind != storage.Null:
		k := &key{name: "primary", parts: []keyPart{{column: own}}, primary: true}
		if slices.ContainsFunc(t.keys, func(other *key) bool { return other.primary }) {
			k.name, k.primary, k.unique = own.name, false, true
		}
		t.addKey(k)
	}
	return nil
}
