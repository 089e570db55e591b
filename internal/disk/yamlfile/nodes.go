package yamlfile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/internal/value/spelling"
)

// mostNodes stops aliases that multiply.
const mostNodes = 1_000_000

// Decoder walks a YAML document and keeps the first fault that it finds.
type Decoder struct {
	path    string
	err     error
	visited int
}

// Setters say what to do with the value of each key that a mapping may have.
type Setters map[string]func(*yaml.Node)

// Place is where something is stated: a line of a file, or with no Line, a flag.
// The zero Place is nowhere.
type Place struct {
	Source string
	Line   int
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.Source
	}
	return p.Source + ", line " + strconv.Itoa(p.Line)
}

// Wrap starts an error with the place, if there is one. err may be nil.
func (p Place) Wrap(err error) error {
	switch {
	case err == nil || p == Place{}:
		return err
	case p.Line == 0:
		return fmt.Errorf("%s: %w", p.Source, err)
	}
	return errs.New(nil, "%s, line %d: %w", errs.Path(p.Source), p.Line, err)
}

// Err returns the first fault.
func (d *Decoder) Err() error { return d.err }

// Place returns where a node is.
func (d *Decoder) Place(n *yaml.Node) Place {
	return Place{d.path, n.Line}
}

// Failf notes a fault at a node.
func (d *Decoder) Failf(n *yaml.Node, format string, args ...any) {
	if d.err == nil {
		d.err = d.Place(n).Wrap(errs.New(errs.Syntax, format, args...))
	}
}

// Check notes err, unless it is nil.
func (d *Decoder) Check(n *yaml.Node, err error) {
	if err != nil {
		d.Failf(n, "%v", err)
	}
}

// resolve follows an alias. After a fault it gives an empty value, which ends the walk.
func (d *Decoder) resolve(n *yaml.Node) *yaml.Node {
	if d.visited++; d.visited > mostNodes {
		d.Failf(n, "the file's aliases make it too large")
	}
	if d.err != nil {
		return absent()
	}
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// IsAbsent reports whether nothing is written for a value.
func IsAbsent(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" && (n.Value == "" || n.Value == "~")
}

// Entries visits a mapping from names, in order.
func (d *Decoder) Entries(n *yaml.Node, visit func(name string, key, value *yaml.Node)) {
	if n = d.resolve(n); IsAbsent(n) {
		return
	}
	if n.Kind != yaml.MappingNode {
		d.Failf(n, "expected lines of the form name: value, without dashes")
		return
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(n.Content, 2) {
		name := d.Text(pair[0])
		if name == "" {
			d.Failf(pair[0], "the name is empty")
		} else if seen[fold.String(name)] {
			d.Failf(pair[0], "%q is stated twice", name)
		}
		seen[fold.String(name)] = true
		visit(name, pair[0], d.resolve(pair[1]))
	}
}

// Fields reads a mapping whose keys are fixed.
func (d *Decoder) Fields(n *yaml.Node, known Setters) {
	d.Entries(n, func(name string, key, value *yaml.Node) {
		if set, ok := known[strings.ReplaceAll(strings.ToLower(name), "-", "_")]; ok {
			set(value)
			return
		}
		names := slices.Sorted(maps.Keys(known))
		hint := errs.Suggest(name, names)
		if hint == "" {
			hint = "; here the keys are " + strings.Join(names, ", ")
		}
		d.Failf(key, "unknown key %q%s", name, hint)
	})
}

// Text returns a scalar as it is written, so that a name such as no or 007 stays itself.
func (d *Decoder) Text(n *yaml.Node) string {
	if n = d.resolve(n); n.Kind != yaml.ScalarNode {
		d.Failf(n, "expected one value")
	}
	if IsAbsent(n) {
		return ""
	}
	return n.Value
}

// Items returns the members of a list, or a lone value as its only member.
func (d *Decoder) Items(n *yaml.Node) []*yaml.Node {
	if n = d.resolve(n); n.Kind == yaml.SequenceNode {
		return n.Content
	} else if IsAbsent(n) {
		return nil
	}
	return []*yaml.Node{n}
}

// SetText and its like return a setter that stores a value.
func (d *Decoder) SetText(into *string) func(*yaml.Node) {
	return func(n *yaml.Node) { *into = d.Text(n) }
}

func (d *Decoder) SetList(into *[]string) func(*yaml.Node) {
	return func(n *yaml.Node) {
		for _, item := range d.Items(n) {
			*into = append(*into, d.Text(item))
		}
	}
}

func (d *Decoder) SetBool(into *bool) func(*yaml.Node) {
	return func(n *yaml.Node) {
		var ok bool
		if *into, ok = spelling.LooseBool(d.Text(n)); !ok {
			d.Failf(n, "expected true or false, not %q", n.Value)
		}
	}
}

func (d *Decoder) SetCount(into *int) func(*yaml.Node) {
	return func(n *yaml.Node) {
		count, err := strconv.ParseUint(strings.ReplaceAll(d.Text(n), "_", ""), 10, 31)
		if *into = int(count); err != nil {
			d.Failf(n, "expected a whole number, not %q", n.Value)
		}
	}
}

// Each returns a setter that reads a mapping from names into a list.
func Each[T any](d *Decoder, into *[]T, read func(Place, string, *yaml.Node) T) func(*yaml.Node) {
	return func(n *yaml.Node) {
		d.Entries(n, func(name string, key, value *yaml.Node) {
			*into = append(*into, read(d.Place(key), name, value))
		})
	}
}
