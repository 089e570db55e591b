package proposal

import (
	"regexp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/inspect"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// union is one table over those of one name and layout in several folders. It is only ever
// a comment, because an export would have its rows twice.
type union struct {
	name, sourceColumn string
	parts              []string
}

// unions returns one for each table that several folders have.
func (p *Proposal) unions() (all []union) {
	var names naming.Pool
	var order []string
	namesakes := map[string][]*table{}
	for _, t := range p.tables {
		name := fold.String(t.ownName())
		if names.Reserve(name); namesakes[name] == nil {
			order = append(order, name)
		}
		namesakes[name] = append(namesakes[name], t)
	}
	for _, name := range order {
		first := namesakes[name][0]
		parts := slices.DeleteFunc(namesakes[name], func(t *table) bool { return !t.agreesWith(first) })
		if !slices.ContainsFunc(parts, func(t *table) bool { return t.of.Stored.File.Attachment != first.of.Stored.File.Attachment }) {
			continue
		}
		u, source := union{name: names.Take(schemaName(name) + "_all")}, "year"
		var columns naming.Pool
		for _, t := range parts {
			u.parts = append(u.parts, globEscapes.Replace(t.of.Schema+"."+t.ownName()))
			if t.of.Stored.File.Attached && !yearSchema.MatchString(t.of.Schema) {
				source = "folder"
			}
			for _, c := range t.of.Columns {
				columns.Reserve(c.Name)
			}
		}
		u.sourceColumn = columns.Take(source)
		all = append(all, u)
	}
	return all
}

var (
	yearSchema  = regexp.MustCompile(`^y(19|20)\d\d`)
	globEscapes = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]")
)

// agreesWith reports whether two tables share most of their columns, each with values of one kind.
func (t *table) agreesWith(other *table) bool {
	shared := 0
	theirs := map[string]*column{}
	for _, c := range other.columns {
		theirs[fold.String(c.Name)] = c
	}
	for _, c := range t.columns {
		if twin := theirs[fold.String(c.Name)]; twin != nil {
			a, b := t.storedType(c), other.storedType(twin)
			if shared++; c.Type != twin.Type || a.Kind != b.Kind && (!result.IsNumber(a) || !result.IsNumber(b)) {
				return false
			}
		}
	}
	return 2*shared > max(len(t.columns), len(other.columns))
}

func (t *table) storedType(c *column) storage.Type {
	return t.of.Stored.Columns[slices.IndexFunc(t.of.Columns, func(listed inspect.Column) bool { return listed.Name == c.of.Columns[0].Name })].Type
}
