package schemafile

import (
	"io"
	"maps"
	"os"

	"go.yaml.in/yaml/v4"

	"github.com/pldata-go/pldata/internal/disk/yamlfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
)

type decoder struct{ *yamlfile.Decoder }

// Read reads a schema file.
func Read(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, yamlfile.Largest+1))
	if err != nil {
		return nil, err
	}
	if len(text) > yamlfile.Largest {
		return nil, errs.New(errs.Limit, "%s is too large to be a schema file", path)
	}
	return Parse(path, text)
}

// Parse reads the text of a schema file, whose name is for messages.
func Parse(name string, text []byte) (*File, error) {
	nodes, root, err := yamlfile.Parse(name, "a schema file", text)
	if err != nil {
		return nil, err
	}
	d, f := &decoder{nodes}, &File{}
	d.withReading(root, &f.Reading, yamlfile.Setters{
		"code_page": d.setCodePage(&f.CodePage),
		"schemas":   yamlfile.Each(d.Decoder, &f.Schemas, d.schema),
		"tables":    yamlfile.Each(d.Decoder, &f.Tables, d.table),
		"users":     yamlfile.Each(d.Decoder, &f.Users, d.user),
		"links":     yamlfile.Each(d.Decoder, &f.Links, d.link),
	})
	return f, d.Err()
}

// withReading reads a mapping that may also have the keys of a Reading.
func (d *decoder) withReading(n *yaml.Node, r *Reading, known yamlfile.Setters) {
	validated := func(set func(*yaml.Node)) func(*yaml.Node) {
		return func(n *yaml.Node) {
			set(n)
			d.Check(n, r.Validate())
		}
	}
	maps.Copy(known, yamlfile.Setters{
		"charset":          validated(d.SetText(&r.Layout.Charset)),
		"delimiter":        validated(d.SetText(&r.Layout.Delimiter)),
		"quote":            validated(d.SetText(&r.Layout.Quote)),
		"fallback_charset": validated(d.SetText(&r.Layout.FallbackCharset)),
		"merged":           validated(d.SetText(&r.Layout.Merged)),
		"json_path":        d.SetText(&r.Layout.JSONPath),
		"header_line":      validated(d.SetCount(&r.Layout.HeaderLine)),
		"no_header":        validated(d.SetBool(&r.Layout.NoHeader)),
		"skip_last":        d.SetCount(&r.Layout.SkipLast),
		"date_order":       validated(d.SetText(&r.Cells.DateOrder)),
		"decimal":          validated(d.SetText(&r.Cells.Decimal)),
		"first_year":       validated(d.SetCount(&r.Cells.FirstYear)),
		"null_values":      d.SetList(&r.Cells.Null),
	})
	d.Fields(n, known)
}

func (d *decoder) setCodePage(into *int) func(*yaml.Node) {
	return func(n *yaml.Node) {
		page, err := charset.Lookup(d.Text(n))
		if d.Check(n, err); err == nil {
			*into = page.CodePage()
		}
	}
}

func (d *decoder) schema(place Place, name string, n *yaml.Node) Schema {
	s := Schema{Place: place, Name: name}
	d.Fields(n, yamlfile.Setters{"code_page": d.setCodePage(&s.CodePage)})
	return s
}

func (d *decoder) table(place Place, name string, n *yaml.Node) Table {
	t := Table{Place: place, Name: name}
	keys := func(kind Key) func(*yaml.Node) {
		return func(n *yaml.Node) {
			for _, item := range d.Items(n) {
				t.Keys = append(t.Keys, d.key(kind, item))
			}
		}
	}
	capacity := 0
	d.withReading(n, &t.Reading, yamlfile.Setters{
		"from":         d.SetText(&t.From),
		"schema":       d.SetText(&t.Schema),
		"skip":         d.SetBool(&t.Skip),
		"empty":        d.SetBool(&t.Empty),
		"caption":      d.SetText(&t.Caption),
		"comment":      d.SetText(&t.Comment),
		"capacity":     d.SetCount(&capacity),
		"columns":      yamlfile.Each(d.Decoder, &t.Columns, d.column),
		"primary":      func(n *yaml.Node) { t.Keys = append(t.Keys, d.key(Key{Primary: true}, n)) },
		"unique":       keys(Key{Unique: true}),
		"index":        keys(Key{}),
		"index_nocase": keys(Key{NoCase: true}),
	})
	t.Capacity = int64(capacity)
	return t
}

func (d *decoder) key(key Key, n *yaml.Node) Key {
	key.Place = d.Place(n)
	if d.SetList(&key.Columns)(n); len(key.Columns) == 0 {
		d.Failf(n, "the key has no columns")
	}
	return key
}

func (d *decoder) column(place Place, name string, n *yaml.Node) Column {
	c := Column{Place: place, Name: name}
	setType := func(n *yaml.Node) {
		var err error
		c.Type, err = parseType(d.Text(n))
		d.Check(n, err)
	}
	if n.Kind == yaml.ScalarNode && !yamlfile.IsAbsent(n) {
		setType(n)
		return c
	}
	d.Fields(n, yamlfile.Setters{
		"type":           setType,
		"from":           d.SetText(&c.From),
		"skip":           d.SetBool(&c.Skip),
		"date_order":     d.SetText(&c.DateOrder),
		"decimal":        d.SetText(&c.Decimal),
		"auto_increment": d.SetBool(&c.AutoIncrement),
		"caption":        d.SetText(&c.Caption),
		"section":        d.SetText(&c.Section),
		"comment":        d.SetText(&c.Comment),
		"references":     d.SetText(&c.References),
		"lookup":         d.SetText(&c.Lookup),
		"display":        d.SetText(&c.Display),
	})
	var r Reading
	r.Cells.DateOrder, r.Cells.Decimal = c.DateOrder, c.Decimal
	d.Check(n, r.Validate())
	if c.Lookup == "" && c.Display != "" {
		c.Lookup = c.References
	}
	if (c.Lookup == "") != (c.Display == "") {
		d.Failf(n, "a look-up needs both lookup (table.column, where the value is found) and display (the column shown)")
	}
	return c
}

func (d *decoder) user(place Place, name string, n *yaml.Node) User {
	u := User{Place: place, Name: name}
	rightsOn := func(user bool) func(*yaml.Node) {
		return yamlfile.Each(d.Decoder, &u.Rights, func(place Place, object string, n *yaml.Node) Right {
			if user {
				return Right{Place: place, User: object, Letters: d.Text(n)}
			}
			return Right{Place: place, Object: object, Letters: d.Text(n)}
		})
	}
	d.Fields(n, yamlfile.Setters{
		"password_env": d.SetText(&u.PasswordEnv),
		"password": func(n *yaml.Node) {
			d.Failf(n, "a schema file holds no passwords; name an environment variable with password_env, or leave this out to be asked")
		},
		"disabled": d.SetBool(&u.Disabled),
		"schemas":  d.SetList(&u.Schemas),
		"rights":   func(n *yaml.Node) { u.Rights = append(u.Rights, Right{Place: d.Place(n), Letters: d.Text(n)}) },
		"on":       rightsOn(false),
		"on_users": rightsOn(true),
	})
	return u
}

func (d *decoder) link(place Place, name string, n *yaml.Node) Link {
	l := Link{Place: place, Name: name}
	if n.Kind == yaml.ScalarNode {
		l.Path = d.Text(n)
	} else {
		d.Fields(n, yamlfile.Setters{"path": d.SetText(&l.Path), "mode": d.SetText(&l.Mode)})
	}
	if l.Path == "" {
		d.Failf(n, "the link %q has no path", name)
	}
	return l
}
