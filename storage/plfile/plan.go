package plfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// plan is a checked Definition, in the form that a Reader would give it, less
// the places and counts that writing fills in.
type plan struct{ names }

func newPlan(def *Definition) (*plan, error) {
	p := &plan{names{byName: make(map[string]*schema)}}
	if len(def.Schemas) == 0 || len(def.Schemas) > math.MaxUint16 {
		return nil, fmt.Errorf("a file has 1 to %d schemas, not %d", math.MaxUint16, len(def.Schemas))
	}
	for _, s := range def.Schemas {
		if err := p.addSchema(s); err != nil {
			return nil, err
		}
	}
	for _, t := range p.allTables() {
		for _, f := range t.fields {
			if err := p.linkField(f); err != nil {
				return nil, fmt.Errorf("%s: %w", f, err)
			}
		}
	}
	return p, nil
}

func checkName(name string) error {
	if units := len(utf16.Encode([]rune(name))); units == 0 || units > nameUnits {
		return fmt.Errorf("the name %q has %d characters; 1 to %d fit", name, units, nameUnits)
	}
	if !utf8.ValidString(name) || strings.HasSuffix(name, " ") || strings.Contains(name, "\x00") {
		return fmt.Errorf("the name %q is not UTF-8, holds U+0000 or ends in a space", name)
	}
	return nil
}

// define adds a thing under a name that is valid and not yet taken.
func define[T any](byName map[string]*T, name string, thing *T) error {
	var rec record
	if !register(&rec, byName, name, thing) {
		return errors.New(rec.fault)
	}
	return checkName(name)
}

func (p *plan) addSchema(def Schema) error {
	s := &schema{name: def.Name, codePage: cmp.Or(def.CodePage, charset.UTF8), byName: make(map[string]*table)}
	if err := define(p.byName, s.name, s); err != nil {
		return fmt.Errorf("schema: %w", err)
	}
	if s.codePage < 0 || s.codePage > math.MaxUint16 {
		return fmt.Errorf("schema %s: %d is not a code page", s.name, s.codePage)
	}
	if most := math.MaxUint16 - 2; len(def.Tables) > most {
		return errs.New(errs.Limit, "schema %s has more than %d tables", s.name, most)
	}
	p.schemas = append(p.schemas, s)
	for _, table := range def.Tables {
		if isGenerated(table.Name) {
			return fmt.Errorf("table %s.%s is made from the definition, and cannot be part of it", s.name, table.Name)
		}
		if _, err := p.addTable(s, table); err != nil {
			return err
		}
	}
	return nil
}

func (p *plan) addTable(s *schema, def Table) (*table, error) {
	t := &table{schema: s, name: def.Name, caption: def.Caption, comment: def.Comment, byName: make(map[string]*field)}
	if err := define(s.byName, t.name, t); err != nil {
		return nil, fmt.Errorf("%s: %w", t, err)
	}
	s.tables = append(s.tables, t)
	for _, field := range def.Fields {
		if err := t.addField(field); err != nil {
			return nil, fmt.Errorf("%s, column %s: %w", t, field.Name, err)
		}
	}
	if err := t.addKeys(def.Keys); err != nil {
		return nil, fmt.Errorf("%s: %w", t, err)
	}
	switch t.capacity = def.Capacity; {
	case def.Capacity < 0:
		return nil, fmt.Errorf("%s: the capacity %d is negative", t, def.Capacity)
	case def.Capacity > 0 && t.ownID == nil:
		return nil, fmt.Errorf("%s: a capacity needs a tuple id field with auto-increment, to mark the free slots", t)
	case def.Capacity > 0 && def.Capacity > maxFileSize/int64(t.width):
		return nil, fmt.Errorf("%s, %d slots of %d bytes: %w", t, def.Capacity, t.width, errTooLarge)
	}
	return t, nil
}

func (t *table) addField(def Field) (err error) {
	f := &field{Field: def, table: t, column: len(t.fields), offset: t.width}
	if err := define(t.byName, f.Name, f); err != nil {
		return err
	}
	if s := t.schema; f.Type == Chars && s.charset == nil {
		if s.charset, err = charset.ForCodePage(s.codePage); err != nil {
			return err
		}
	}
	if f.codec, err = f.newCodec(t.schema.charset); err != nil {
		return err
	}
	if f.Places != 0 && f.Logical != Numeric {
		return errors.New("only a Numeric field has places")
	}
	if f.isOwnID() && t.ownID == nil {
		t.ownID = f
	}
	t.fields = append(t.fields, f)
	if t.width += f.Size; t.width > maxRowSize {
		return errs.New(errs.Limit, "a row has more than %d bytes", maxRowSize)
	}
	return nil
}

// addKeys also sets the masks, for readers that know no $Scheme_keys.
func (t *table) addKeys(keys []Key) error {
	names := make(map[string]bool)
	for _, k := range keys {
		if k.Name == "" || strings.HasSuffix(k.Name, " ") || names[fold.String(k.Name)] || len(k.Parts) == 0 {
			return fmt.Errorf("key %q needs a name of its own, not ending in a space, and at least one field", k.Name)
		}
		names[fold.String(k.Name)] = true
		for _, part := range k.Parts {
			f := t.field(part.Field)
			switch {
			case f == nil:
				return errs.New(errs.NotFound, "key %s: there is no column %q", k.Name, part.Field)
			case len(k.Parts) > 1:
				f.Mask |= IndexComposite
			case part.NoCase:
				f.Mask |= IndexNoCase
			default:
				f.Mask |= IndexPlain
			}
			f.required = f.required || k.Primary
		}
	}
	t.declared = keys
	return nil
}

// linkField spells a field's foreign keys as their targets are spelled.
func (p *plan) linkField(f *field) error {
	f.References = slices.Clone(f.References)
	for i, ref := range f.References {
		to := p.resolve(f.table.schema, ref)
		if to == nil {
			return errs.New(errs.NotFound, "the foreign key names %s, which is not in the file", ref.path())
		}
		f.References[i] = to.reference()
	}
	return p.checkLookup(f)
}

func (f *field) reference() Reference { return Reference{f.table.schema.name, f.table.name, f.Name} }

// checkLookup fails if a look-up names something that the file should have and
// lacks. One in a schema that the file does not have is left to a link.
func (n *names) checkLookup(f *field) error {
	s, ref := f.table.schema, f.Lookup
	if ref.Schema != "" {
		s = n.byName[fold.String(ref.Schema)]
	}
	// An unqualified table may be in a parent that $Schema_list names.
	if ref.Table == "" || s == nil || s.table(ref.Table) == nil && s.table(linksTable) != nil {
		return nil
	}
	for _, name := range []string{ref.Field, f.Display} {
		if ref.Field = name; s.table(ref.Table).field(name) == nil {
			return errs.New(errs.NotFound, "the look-up names %s, which is not in the file", ref.path())
		}
	}
	return nil
}
