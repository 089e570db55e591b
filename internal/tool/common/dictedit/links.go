package dictedit

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/record"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// storedModes spells each mode of a link as the format does.
var storedModes = map[string]string{"": "external", "external": "external", "parent": "parent", "child": "chield", "chield": "chield"}

// Link attaches the source at path under a schema name.
func (s *Schema) Link(name, path, mode string) error {
	stored, ok := storedModes[strings.ToLower(mode)]
	if !ok {
		return fmt.Errorf("the mode of a link is external, parent or child, not %q", mode)
	}
	if err := checkName("link", name); err != nil {
		return err
	}
	for _, other := range s.editor.Schemas {
		if IsReservedSchema(name) || fold.Equal(other.Name, name) || other.HasLink(name) {
			return fmt.Errorf("there is already a schema %q; give the link another name", name)
		}
	}
	id, err := s.editor.nextID()
	if err != nil {
		return err
	}
	s.table(linksTable).add(cells{
		"schema_name": value.Text(name), "schema_path": value.Text(path), "schema_mode": value.Text(stored), "read_only": value.Logic(true), "scheme_tuple": value.Int(id),
	})
	return nil
}

// HasLink reports whether a source is attached under this name.
func (s *Schema) HasLink(name string) bool {
	return len(s.table(linksTable).where(named("schema_name", name))) > 0
}

// HasLinks reports whether any source is attached.
func (s *Schema) HasLinks() bool { return len(s.table(linksTable).where(everyRow)) > 0 }

// Unlink detaches a source, unless tuples are linked to some of its own.
func (s *Schema) Unlink(name string) error {
	if !s.HasLink(name) {
		return errs.New(errs.NotFound, "schema %q has no link %q", s.Name, name)
	}
	for _, link := range s.TupleLinks() {
		if fold.Equal(link.Parent.Schema, name) || fold.Equal(link.Child.Schema, name) {
			return fmt.Errorf("tuple %s is linked to tuple %s; unlink them first", link.Parent, link.Child)
		}
	}
	s.table(linksTable).remove(named("schema_name", name))
	return nil
}

// Tuple is a tuple id and the schema or link that it belongs to.
type Tuple struct {
	Schema string
	ID     int64
}

func (t Tuple) String() string { return t.Schema + ":" + strconv.FormatInt(t.ID, 10) }

// TupleLink is a row of either table of references.
type TupleLink struct{ Parent, Child Tuple }

// TupleLinks lists the links between tuples that the schema keeps.
func (s *Schema) TupleLinks() []TupleLink {
	var links []TupleLink
	s.visitTupleLinks(func(link TupleLink) bool {
		links = append(links, link)
		return false
	})
	return links
}

// UnlinkTuples removes the links that match, and returns how many they were.
func (s *Schema) UnlinkTuples(matches func(TupleLink) bool) int { return s.visitTupleLinks(matches) }

func (s *Schema) visitTupleLinks(remove func(TupleLink) bool) (removed int) {
	names := s.schemaNames()
	for _, stored := range []string{innerTable, externalTable} {
		removed += s.table(stored).remove(func(r record.Record) bool {
			end := func(side string) (Tuple, bool) {
				id, ok := r.Int(side + "_tuple")
				if schema, named := r.Int(side + "_scheme"); named {
					return Tuple{cmp.Or(names[schema], "#"+strconv.FormatInt(schema, 10)), id}, ok
				}
				return Tuple{s.Name, id}, ok
			}
			parent, hasParent := end("parent")
			child, hasChild := end("chield")
			return hasParent && hasChild && remove(TupleLink{parent, child})
		})
	}
	return removed
}

// schemaNames maps the tuples of the file's schemas and of this one's links to their names.
func (s *Schema) schemaNames() map[int64]string {
	names := map[int64]string{}
	for _, schema := range s.editor.Schemas {
		for _, row := range schema.table(systemTable).where(everyRow) {
			if id, ok := row.Int("scheme_tuple"); ok {
				names[id] = schema.Name
			}
		}
	}
	for _, link := range s.table(linksTable).where(everyRow) {
		if id, ok := link.Int("scheme_tuple"); ok {
			names[id] = link.Text("schema_name")
		}
	}
	return names
}

// LinkTuples records a link between two tuples that exist.
func (s *Schema) LinkTuples(link TupleLink) error {
	if slices.ContainsFunc(s.TupleLinks(), link.Equal) {
		return fmt.Errorf("tuple %s is already linked to tuple %s", link.Parent, link.Child)
	}
	row := cells{"parent_tuple": value.Int(link.Parent.ID), "chield_tuple": value.Int(link.Child.ID)}
	if fold.Equal(link.Parent.Schema, s.Name) && fold.Equal(link.Child.Schema, s.Name) {
		s.table(innerTable).add(row)
		return nil
	}
	parent, err := s.schemaTuple(link.Parent.Schema)
	if err != nil {
		return err
	}
	child, err := s.schemaTuple(link.Child.Schema)
	if err != nil {
		return err
	}
	row["parent_scheme"], row["chield_scheme"] = value.Int(parent), value.Int(child)
	s.table(externalTable).add(row)
	return nil
}

// Equal reports whether two links join the same tuples the same way.
func (l TupleLink) Equal(other TupleLink) bool {
	return l.Parent.ID == other.Parent.ID && l.Child.ID == other.Child.ID &&
		fold.Equal(l.Parent.Schema, other.Parent.Schema) && fold.Equal(l.Child.Schema, other.Child.Schema)
}

// schemaTuple returns the id of a schema of the file or of a link, giving it one if need be.
func (s *Schema) schemaTuple(name string) (int64, error) {
	t, matches := s.table(linksTable), named("schema_name", name)
	if own := s.editor.Schema(name); own != nil {
		if t, matches = own.table(systemTable), everyRow; len(t.where(matches)) == 0 {
			page := strconv.Itoa(cmp.Or(own.def.CodePage, charset.UTF8))
			t.add(cells{"scheme_name": value.Text(own.Name), "parent_name": value.Text(""), "code_page": value.Text(page)})
		}
	}
	found := t.where(matches)
	if len(found) == 0 {
		return 0, errs.New(errs.NotFound, "schema %q has no link %q", s.Name, name)
	}
	if id, ok := found[0].Int("scheme_tuple"); ok {
		return id, nil
	}
	id, err := s.editor.nextID()
	t.set(found[0].row, cells{"scheme_tuple": value.Int(id)})
	return id, err
}

// IssuedIDs lists the ids that the dictionary itself has for schemas, links and users.
func (e *Editor) IssuedIDs() []int64 {
	var ids []int64
	for _, s := range e.Schemas {
		for table, column := range map[string]string{systemTable: "scheme_tuple", linksTable: "scheme_tuple", usersTable: "user_id"} {
			for _, row := range s.table(table).where(everyRow) {
				if id, ok := row.Int(column); ok {
					ids = append(ids, id)
				}
			}
		}
	}
	return ids
}
