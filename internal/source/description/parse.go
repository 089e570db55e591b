package description

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/pldata-go/pldata/internal/disk/yamlfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/description/picture"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// Vocabulary is the options that a description may state.
type Vocabulary struct {
	Options     []string // at the top
	FileOptions []string // for a file or an attachment
	Validate    func(Option) error
}

type decoder struct {
	*yamlfile.Decoder
	Vocabulary
}

// Parse reads the text of a description, whose name is for messages.
func Parse(name string, text []byte, vocabulary Vocabulary) (*Description, error) {
	nodes, root, err := yamlfile.Parse(name, "a description", text)
	if err != nil {
		return nil, err
	}
	d, found := &decoder{nodes, vocabulary}, &Description{}
	d.withOptions(root, d.Options, &found.Options, yamlfile.Setters{
		"path":   func(n *yaml.Node) { found.Place, found.Path = d.Place(n), d.path(n) },
		"attach": yamlfile.Each(nodes, &found.Attach, d.attachment),
		"files":  d.setFiles(&found.Files),
		"tables": yamlfile.Each(nodes, &found.Tables, d.table),
		"views":  yamlfile.Each(nodes, &found.Views, d.view),
	})
	if found.Path == "" {
		d.Failf(root, "a description needs the line path: with a data file, a folder or a zip archive (. is its own folder)")
	}
	if err := cmp.Or(d.Err(), found.checkNames()); err != nil {
		return nil, err
	}
	return found, nil
}

// withOptions reads a mapping that may also have the named options.
func (d *decoder) withOptions(n *yaml.Node, names []string, into *[]Option, known yamlfile.Setters) {
	for _, name := range names {
		known[name] = func(n *yaml.Node) {
			var values []string
			d.SetList(&values)(n)
			if len(values) > 0 {
				option := Option{name, strings.Join(values, ",")}
				d.Check(n, d.Validate(option))
				*into = append(*into, option)
			}
		}
	}
	for name, variable := range map[string]string{"password": "PLDATA_PASSWORD", "owner": "PLDATA_OWNER"} {
		if key := keyNamed(n, name); key != nil {
			d.Failf(key, "a description holds no passwords; give %s= in the DSN, or set %s for the command", name, variable)
		}
	}
	d.Fields(n, known)
}

func keyNamed(n *yaml.Node, name string) *yaml.Node {
	for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
		if strings.EqualFold(n.Content[i].Value, name) {
			return n.Content[i]
		}
	}
	return nil
}

func (d *decoder) path(n *yaml.Node) string {
	text := d.Text(n)
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) || r == '\u2028' || r == '\u2029' }) {
		d.Failf(n, `the path has a control character, which is what \n and its like mean between double quotes; use single quotes, or none`)
	}
	return text
}

func (d *decoder) attachment(place Place, name string, n *yaml.Node) Attachment {
	a := Attachment{Place: place, Name: name}
	if n.Kind == yaml.ScalarNode {
		a.Path = d.path(n)
	} else {
		d.withOptions(n, d.FileOptions, &a.Options, yamlfile.Setters{"path": func(n *yaml.Node) { a.Path = d.path(n) }})
	}
	if a.Path == "" {
		d.Failf(n, "the attachment %q has no path", name)
	}
	return a
}

// setFiles takes a mapping from names to options, or a list of names alone.
func (d *decoder) setFiles(into *[]File) func(*yaml.Node) {
	return func(n *yaml.Node) {
		if n.Kind == yaml.SequenceNode {
			for _, item := range n.Content {
				*into = append(*into, File{Place: d.Place(item), Name: d.path(item)})
			}
			return
		}
		d.Entries(n, func(_ string, key, value *yaml.Node) {
			f := File{Place: d.Place(key), Name: d.path(key)}
			d.withOptions(value, d.FileOptions, &f.Options, yamlfile.Setters{"skip_unreadable": d.SetBool(&f.SkipUnreadable)})
			*into = append(*into, f)
		})
	}
}

func (d *decoder) table(place Place, name string, n *yaml.Node) Table {
	t := Table{Place: place, Name: name}
	d.Fields(n, yamlfile.Setters{
		"from":    d.SetText(&t.From),
		"caption": d.SetText(&t.Caption),
		"comment": d.SetText(&t.Comment),
		"columns": yamlfile.Each(d.Decoder, &t.Columns, d.column),
		"references": func(n *yaml.Node) {
			for _, item := range d.Items(n) {
				t.References = append(t.References, d.reference(item))
			}
		},
		"union":         d.setUnion(&t.Union),
		"source_column": d.SetText(&t.SourceColumn),
	})
	if t.Union != nil && t.From != "" {
		d.Failf(n, "the table %q has both from and union; a union is a new table, so list all its parts under union", name)
	} else if t.Union != nil && strings.Contains(name, ".") {
		d.Failf(n, "a union is in the default schema, so its name has no dot, as %q does", name)
	} else if t.Union != nil && slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Type == Blob }) {
		d.Failf(n, "the type blob needs a file's own bytes, so state it for the tables of the union %q, and not for the union", name)
	} else if t.Union == nil && t.SourceColumn != "" {
		d.Failf(n, "the table %q has a source_column, but no union", name)
	}
	return t
}

var types = map[string]Type{"date": Date, "time": Time, "boolean": Boolean, "bool": Boolean, "blob": Blob, "text": Text}

func (d *decoder) column(place Place, name string, n *yaml.Node) Column {
	c := Column{Place: place, Name: name}
	setType := func(n *yaml.Node) {
		word := d.Text(n)
		if c.Type = types[strings.ToLower(word)]; c.Type == AsStored {
			hint := errs.Suggest(word, typeNames[1:])
			d.Failf(n, "unknown type %q%s", word, cmp.Or(hint, "; a description's types are date, time, boolean, blob and text, and a view can CAST to others"))
		}
	}
	if n.Kind == yaml.ScalarNode && !yamlfile.IsAbsent(n) {
		setType(n)
		return c
	}
	var pictured *yaml.Node
	d.Fields(n, yamlfile.Setters{
		"type":    setType,
		"picture": func(n *yaml.Node) { pictured, c.Picture = n, d.Text(n) },
		"zero":    d.setZero(&c.ZeroIsNull),
		"caption": d.SetText(&c.Caption),
		"comment": d.SetText(&c.Comment),
		"references": func(n *yaml.Node) {
			if c.References = d.Text(n); !strings.Contains(strings.Trim(c.References, "."), ".") {
				d.Failf(n, "references takes table.column or schema.table.column, not %q", c.References)
			}
		},
	})
	if c.Picture != "" {
		p, err := picture.Parse(c.Picture)
		d.Check(pictured, err)
		shown := Date
		if p.IsTime() {
			shown = Time
		}
		if c.Type = cmp.Or(c.Type, shown); c.Type != shown {
			d.Failf(pictured, "the picture %s is of a %s, but the type is %s", c.Picture, shown, c.Type)
		}
	}
	return c
}

func (d *decoder) view(place Place, name string, n *yaml.Node) View {
	v := View{Place: place, Name: name}
	if n.Kind == yaml.ScalarNode {
		v.Query = d.Text(n)
	} else {
		d.Fields(n, yamlfile.Setters{"query": d.SetText(&v.Query), "caption": d.SetText(&v.Caption), "comment": d.SetText(&v.Comment)})
	}
	if v.Query = strings.TrimSpace(v.Query); v.Query == "" {
		d.Failf(n, "the view %q has no query", name)
	}
	return v
}

// checkNames finds the names that are used twice across entries.
func (d *Description) checkNames() error {
	fault := func(place Place, format string, args ...any) error {
		return place.Wrap(errs.New(errs.Syntax, format, args...))
	}
	described := map[string]string{}
	for _, t := range d.Tables {
		if t.Union != nil {
			continue
		}
		from := cmp.Or(t.From, t.Name)
		if schema, _, qualified := strings.Cut(t.Name, "."); qualified && !strings.Contains(from, ".") {
			from = schema + "." + from
		}
		if other, twice := described[fold.String(from)]; twice {
			return fault(t.Place, "the table %q is already described, as %q; a view can give it a second name", from, other)
		}
		described[fold.String(from)] = t.Name
	}
	for _, v := range d.Views {
		if slices.ContainsFunc(d.Tables, func(t Table) bool { return fold.Equal(t.Name, v.Name) }) {
			return fault(v.Place, "the view %q has the name of a table; give the table another with from", v.Name)
		}
	}
	for _, a := range d.Attach {
		if slices.Contains([]string{"main", "sys", "information_schema"}, fold.String(a.Name)) {
			return fault(a.Place, "%q is the name of a schema that every source has; choose another", a.Name)
		}
	}
	return nil
}
