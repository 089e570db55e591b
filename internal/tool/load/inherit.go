package load

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// inheritance is the dictionary of a PLDATA input. The output takes over at
// most one, because the ids of two files would clash.
type inheritance struct {
	path   string
	source *source
	def    *plfile.Definition
	editor *dictedit.Editor // holds its $ tables

	foreign []string // the columns that another writer added to the tables that ours makes itself

	linked map[int64]bool // whether each tuple that a link names is in the output
}

func (h *inheritance) see(id int64) {
	if _, ok := h.linked[id]; ok {
		h.linked[id] = true
	}
}

// readDictionary fails with errs.Access unless the user may read all of the file.
func readDictionary(s *source, file session.File) (*inheritance, error) {
	h := &inheritance{path: file.Path, source: s, linked: map[int64]bool{}}
	return h, s.Use(file, func(opened storage.Source) error {
		reader, ok := opened.(*plfile.Reader)
		if !ok {
			return fmt.Errorf("%s is not open as a PLDATA file", file.Path)
		}
		h.def, h.foreign = reader.Definition(), dictedit.ForeignColumns(reader.Schemas())
		h.editor = dictedit.NewEditor(h.def)
		return h.editor.Load(reader.Schemas())
	})
}

// inherit takes over a file's dictionary, or says that it does not.
func (j *job) inherit(s *source, file session.File, cfg *session.Options) error {
	if file.Kind != session.PLDATA {
		return nil
	}
	h, err := readDictionary(s, file)
	if sameFile(file.Path, j.out) {
		err = j.replace(h, file, cfg, err)
		if err != nil {
			return err
		}
	} else if len(h.foreign) > 0 {
		j.warnf("%s: left out what another writer added to its dictionary: %s", file.Path, strings.Join(h.foreign, ", "))
	}
	const without = "%s: its rows and keys are imported, but not its look-ups, tuple ids, links, users or rights, because %s"
	switch {
	case errors.Is(err, errs.Access):
		j.warnf(without, file.Path, "the user may not read all of it")
	case err != nil:
		return err
	case !hasDictionary(h.def):
	case !sameFile(cfg.Path, file.Path):
		j.warnf(without, file.Path, "it is not an input of its own")
	case j.inherited != nil:
		j.warnf(without, file.Path, "those of "+j.inherited.path+" are")
	default:
		j.inherited = h
		return j.adopt(h, cfg)
	}
	return nil
}

// hasDictionary reports whether a file says more than its tables' descriptions do.
func hasDictionary(def *plfile.Definition) bool {
	for _, schema := range def.Schemas {
		for _, t := range schema.Tables {
			if dictedit.IsTable(t.Name) || t.Caption+t.Comment != "" || slices.ContainsFunc(t.Fields, func(f plfile.Field) bool {
				return f.Logical == plfile.Tuple || f.Logical == plfile.Deleted || f.AutoIncrement || f.Display != "" || f.Section != ""
			}) {
				return true
			}
		}
	}
	return false
}

func (j *job) adopt(h *inheritance, cfg *session.Options) error {
	for i, schema := range h.def.Schemas {
		renamed := false
		for n, def := range schema.Tables {
			if t := h.source.table(schema.Name, def.Name); t != nil {
				t.input.(*sourceInput).def = &schema.Tables[n]
				renamed = renamed || t.renames(schema.Name, def.Name)
			}
		}
		stored := h.editor.Schemas[i]
		for _, link := range stored.TupleLinks() {
			h.linked[link.Parent.ID], h.linked[link.Child.ID] = false, false
		}
		if stored.HasLinks() && !sameFile(filepath.Dir(j.out), filepath.Dir(h.path)) {
			j.warnf("%s links to other files by their paths, which are now taken from the folder of %s", h.path, j.out)
		}
		policy, err := stored.Policy()
		if err != nil {
			return err
		}
		switch {
		case len(policy.Users) == 0:
		case len(j.Schema.Users) > 0:
			stored.ForgetUsers()
		case !manages(policy, cfg.User):
			stored.ForgetUsers()
			j.warnf("%s: user %q may not manage its users, so schema %q of the output has none and is open to all", h.path, cfg.User, schema.Name)
		case renamed:
			return fmt.Errorf("%s has rights that name its tables and columns, so renaming or moving those needs users: in the schema file", h.path)
		}
	}
	return nil
}

// manages reports whether a user, whose password the catalog has checked, may manage a schema.
func manages(policy rights.Policy, user string) bool {
	grants, err := policy.Login(user, func(string) bool { return true })
	return err == nil && grants.Allows(rights.Manage, rights.Object{})
}

// renames reports whether the schema file changes any of the table's names.
func (t *table) renames(schema, name string) bool {
	renamesColumn := slices.ContainsFunc(t.spec.Columns, func(c schemafile.Column) bool { return c.From != "" })
	return renamesColumn || !fold.Equal(t.schema, schema) || !fold.Equal(t.name, name)
}

// inheritFields copies what only the dictionary says of the columns.
func (in *sourceInput) inheritFields(t *table) {
	if in.def == nil {
		return
	}
	t.caption, t.comment, t.capacity = in.def.Caption, in.def.Comment, in.def.Capacity
	for i, f := range in.def.Fields {
		c := in.columns[i]
		c.field.Section, c.field.AutoIncrement = f.Section, f.AutoIncrement
		if f.Logical == plfile.Tuple || f.Logical == plfile.Deleted {
			c.field.Logical = f.Logical
		}
	}
}

// inheritReferences copies the foreign keys and look-ups whose targets are imported too.
func (in *sourceInput) inheritReferences(t *table) {
	for _, fk := range in.table.Info().ForeignKeys {
		if in.source == nil { // A source lists them among its references.
			in.references = append(in.references, session.HeldReference{Columns: []int{fk.Column}, Schema: fk.RefSchema, Table: fk.RefTable, Key: []string{fk.RefColumn}})
		}
	}
	for _, r := range in.references {
		c := in.columns[r.Columns[0]]
		if len(r.Columns) > 1 {
			in.noteReference(t, r)
		} else if to := in.find(plfile.Reference{Schema: r.Schema, Table: r.Table, Field: r.Key[0]}); to != nil && c != nil {
			c.references = append(c.references, target{column: to, hint: in.source != nil && (in.source.described || !in.fromPLDATA)})
		} else if c != nil && !c.spec.Skip {
			in.job.lose(t, "%s: the foreign key of column %q is left out, as is its target", t.origin, c.name)
		}
	}
	if in.def == nil {
		return
	}
	for i, f := range in.def.Fields {
		c, shown := in.columns[i], f.Lookup
		shown.Field = f.Display
		schema := in.job.inherited.editor.Schema(cmp.Or(f.Lookup.Schema, in.schema))
		switch to, display := in.find(f.Lookup), in.find(shown); {
		case f.Lookup.Table == "":
		case to != nil && display != nil:
			c.lookup, c.display = target{column: to}, target{column: display}
		case schema == nil || schema.HasLinks() && !schema.HasTable(f.Lookup.Table):
			c.lookup, c.display = target{linked: f.Lookup}, target{linked: shown}
		case !c.spec.Skip:
			in.job.lose(t, "%s: the look-up of column %q is left out, as is its target", t.origin, c.name)
		}
	}
}

// find returns the imported column that a reference within the same input names, or nil.
func (in *sourceInput) find(ref plfile.Reference) *column {
	var t *table
	if in.source != nil {
		t = in.source.table(cmp.Or(ref.Schema, in.schema), ref.Table)
	} else {
		t, _ = in.job.table(ref.Table, ref.Schema)
	}
	if t == nil {
		return nil
	}
	other, ok := t.input.(*sourceInput)
	if !ok {
		return nil
	}
	for i, stored := range other.table.Info().Columns {
		if c := other.columns[i]; c != nil && !c.spec.Skip && fold.Equal(stored.Name, ref.Field) {
			return c
		}
	}
	return nil
}

// passOn gives the output the inherited $ tables, less the links to tuples that it lacks.
func (j *job) passOn(editor *dictedit.Editor) {
	h := j.inherited
	for _, id := range h.editor.IssuedIDs() {
		h.see(id)
	}
	lacks := func(tuple dictedit.Tuple) bool { return h.editor.Schema(tuple.Schema) != nil && !h.linked[tuple.ID] }
	for _, stored := range h.editor.Schemas {
		if n := stored.UnlinkTuples(func(l dictedit.TupleLink) bool { return lacks(l.Parent) || lacks(l.Child) }); n > 0 {
			j.loseOf(j.replaced != nil && j.replaced.inheritance == h, "%s: left out %d of the links between tuples, because their rows are deleted or not imported", h.path, n)
		}
		if schema := editor.Schema(stored.Name); schema != nil {
			schema.CopyFrom(stored)
		}
	}
}
