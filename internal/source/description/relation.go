package description

import (
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/pldata-go/pldata/internal/disk/yamlfile"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// Reference says that some columns together hold values of another table's.
type Reference struct {
	Place
	Columns []string
	To      string   // table or schema.table
	Key     []string // its columns, one for each of Columns
}

// Reference returns what c.References says, which must not be empty.
func (c *Column) Reference() Reference {
	dot := max(strings.LastIndexByte(c.References, '.'), 0)
	return Reference{c.Place, []string{c.Name}, c.References[:dot], []string{strings.TrimPrefix(c.References[dot:], ".")}}
}

// Target is what the reference leads to, for messages.
func (r *Reference) Target() string {
	if len(r.Key) == 1 {
		return r.To + "." + r.Key[0]
	}
	return r.To + " (" + strings.Join(r.Key, ", ") + ")"
}

// Part names tables of a union.
type Part struct {
	Place
	Name string // table or schema.table, perhaps with *, ? or [a-z]
}

// IsGlob reports whether the name has a wildcard.
func (p Part) IsGlob() bool { return strings.ContainsAny(p.Name, "*?[") }

func (d *decoder) reference(n *yaml.Node) Reference {
	const example = "as in {columns: [customer, number], to: orders, key: [customer, number]}"
	r := Reference{Place: d.Place(n)}
	if n.Kind == yaml.ScalarNode || n.Kind == yaml.SequenceNode {
		d.Failf(n, "each of a table's references has columns, to and key, %s", example)
	}
	d.Fields(n, yamlfile.Setters{"columns": d.setNames(&r.Columns), "to": d.SetText(&r.To), "key": d.setNames(&r.Key)})
	if len(r.Columns) == 0 || r.To == "" || len(r.Key) == 0 {
		d.Failf(n, "a reference needs columns, to and key, %s", example)
	} else if len(r.Columns) != len(r.Key) {
		d.Failf(n, "the reference's columns are %d and its key's are %d; each column needs its partner in %s", len(r.Columns), len(r.Key), r.To)
	}
	return r
}

// setNames takes a list in which no name is empty or repeated.
func (d *decoder) setNames(into *[]string) func(*yaml.Node) {
	return func(n *yaml.Node) {
		for _, item := range d.Items(n) {
			name := d.Text(item)
			if name == "" {
				d.Failf(item, "the name is empty")
			} else if slices.ContainsFunc(*into, func(other string) bool { return fold.Equal(other, name) }) {
				d.Failf(item, "%q is stated twice", name)
			}
			*into = append(*into, name)
		}
	}
}

func (d *decoder) setZero(isNull *bool) func(*yaml.Node) {
	return func(n *yaml.Node) {
		if *isNull = strings.EqualFold(d.Text(n), "null") || n.Value == "~"; !*isNull {
			d.Failf(n, "zero takes only null, which reads 0 or blank as NULL, not %q", n.Value)
		}
	}
}

func (d *decoder) setUnion(into *[]Part) func(*yaml.Node) {
	return func(n *yaml.Node) {
		for _, item := range d.Items(n) {
			part := Part{d.Place(item), d.Text(item)}
			if _, err := path.Match(part.Name, ""); err != nil || part.Name == "" {
				d.Failf(item, `%q is no table's name, nor a pattern such as "y*.stock"`, part.Name)
			}
			*into = append(*into, part)
		}
		if len(*into) == 0 {
			d.Failf(n, "a union needs its tables, as in [y2017.stock, y2018.stock]")
		}
	}
}
