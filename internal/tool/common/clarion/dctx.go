package clarion

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// element is any element of a .dctx. Everything in one is an attribute, and
// things refer to each other by GUID.
type element struct {
	XMLName    xml.Name
	Attributes []xml.Attr `xml:",any,attr"`
	Children   []*element `xml:",any"`
}

func (e *element) get(name string) string {
	for _, attribute := range e.Attributes {
		if strings.EqualFold(attribute.Name.Local, name) {
			return strings.TrimSpace(attribute.Value)
		}
	}
	return ""
}

func (e *element) id(name string) string { return strings.ToLower(strings.Trim(e.get(name), "{}")) }

func (e *element) is(name string) bool {
	return strings.EqualFold(e.get(name), "true") || e.get(name) == "1"
}

func (e *element) all(name string) []*element {
	return slices.DeleteFunc(slices.Clone(e.Children), func(child *element) bool { return !strings.EqualFold(child.XMLName.Local, name) })
}

// controls finds the characters that XML forbids, and that a programmer's text may hold all the same.
var controls = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(x0*1?[0-9a-fA-F]|0*[12]?[0-9]|0*3[01]);`)

var ofMoment = regexp.MustCompile(`^@[dDtT]`)

type xmlReader struct {
	fields map[string]*Field
	keys   map[string][]*Field
}

func parseXML(text string) (*Dictionary, error) {
	decoder := xml.NewDecoder(strings.NewReader(controls.ReplaceAllString(text, " ")))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var root element
	if err := decoder.Decode(&root); err != nil {
		if fault, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, fmt.Errorf("line %d: %s; export the dictionary again", fault.Line, fault.Msg)
		}
		return nil, fmt.Errorf("it is not XML: %w; %s", err, howToExport)
	}
	if wrapped := root.all("Dictionary"); len(wrapped) == 1 {
		root = *wrapped[0]
	}
	if !strings.EqualFold(root.XMLName.Local, "Dictionary") {
		return nil, fmt.Errorf("its root is <%s>, so it is not a Clarion dictionary; %s", root.XMLName.Local, howToExport)
	}
	d, r := new(Dictionary), xmlReader{map[string]*Field{}, map[string][]*Field{}}
	for _, e := range root.all("Table") {
		d.Tables = append(d.Tables, r.table(e))
	}
	for _, e := range root.all("Relation") {
		if relation := r.relation(e); len(relation.One) > 0 {
			d.Relations = append(d.Relations, relation)
		}
	}
	return d, nil
}

func (r *xmlReader) table(e *element) *Table {
	t := &Table{
		Name: e.get("Name"), Prefix: e.get("Prefix"), Description: oneLine(e.get("Description")),
		Path: e.get("Path"), driver: e.get("Driver"), usage: e.get("Usage"),
	}
	r.addFields(t, e, t.Prefix)
	for _, key := range e.all("Key") {
		components := key.all("Component")
		order := func(e *element) int { n, _ := strconv.Atoi(e.get("Order")); return n }
		slices.SortStableFunc(components, func(a, b *element) int { return cmp.Compare(order(a), order(b)) })
		parts := r.fieldsOf(components, "FieldId")
		if r.keys[key.id("Guid")] = parts; key.is("Unique") || key.is("Primary") {
			t.Unique = append(t.Unique, parts)
		}
	}
	delete(r.keys, "")
	return t
}

func (r *xmlReader) addFields(t *Table, parent *element, prefix string) {
	for _, e := range parent.all("Field") {
		f := &Field{
			Table: t, Name: e.get("Name"), Prefix: prefix, External: e.get("ExternalName"),
			Picture:     e.get("ScreenPicture"),
			Prompt:      cmp.Or(plainPrompt(e.get("ScreenPrompt")), oneLine(e.get("ReportHeading"))),
			Description: oneLine(e.get("Description")),
			Boolean:     slices.ContainsFunc(e.all("Validity"), func(v *element) bool { return strings.EqualFold(v.get("Check"), "boolean") }),
		}
		if stored := e.get("RowPicture"); ofMoment.MatchString(stored) { // as in STRING(@d6)
			f.Picture = stored
		}
		if t.Fields = append(t.Fields, f); e.id("Guid") != "" {
			r.fields[e.id("Guid")] = f
		}
		r.addFields(t, e, cmp.Or(e.get("Prefix"), prefix))
	}
}

// fieldsOf has nil for an element that names no field.
func (r *xmlReader) fieldsOf(elements []*element, attribute string) []*Field {
	fields := make([]*Field, len(elements))
	for i, e := range elements {
		fields[i] = r.fields[e.id(attribute)]
	}
	return fields
}

// relation pairs the parts of one table's key with the other table's fields.
// A mapping is named after the key that it serves, and not the field that it holds.
func (r *xmlReader) relation(e *element) (relation Relation) {
	many, one := r.fieldsOf(e.all("PrimaryMapping"), "Field"), r.fieldsOf(e.all("ForeignMapping"), "Field")
	relation.pair(r.keys[e.id("PrimaryKey")], many)
	var other Relation
	if other.pair(one, r.keys[e.id("ForeignKey")]); len(other.One) > len(relation.One) {
		relation = other
	}
	// With one field on each side, their places among the unlinked parts do not matter.
	unlinked := func(f *Field) bool { return f == nil }
	if one, many = slices.DeleteFunc(one, unlinked), slices.DeleteFunc(many, unlinked); len(one) == 1 && len(many) == 1 {
		if key := r.keys[e.id("PrimaryKey")]; slices.Contains(key, many[0]) && !slices.Contains(key, one[0]) {
			one, many = many, one
		}
		return Relation{one, many}
	}
	return relation
}

// pair adds the pairs that have both their fields, each once.
func (r *Relation) pair(one, many []*Field) {
	for i := range min(len(one), len(many)) {
		if one[i] != nil && many[i] != nil && one[i] != many[i] && !slices.Contains(r.Many, many[i]) {
			r.One, r.Many = append(r.One, one[i]), append(r.Many, many[i])
		}
	}
}
