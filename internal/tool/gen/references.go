package gen

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
)

// keyEnding finds what makes CustomerID or Customerid the name of a key.
var keyEnding = regexp.MustCompile(`(ID|No|Nr|Num|Number|Code|Key|Ref|id|number|code)$`)

// association is a reference whose two ends are generated.
type association struct {
	*session.Reference
	from, to     *model
	columns, key []string // as Go names
}

// associations returns a model's fields that GORM's Preload fills. Those of one column that
// belong to another row are named first, so that no other field takes a name from them.
func (m *model) associations(models map[*session.Table]*model, distinct []*session.Reference) (fields []string) {
	// Where several rows have one key, Preload would pick any of them.
	leadsToOneRow := func(r *session.Reference) bool { return r.To.IsUnique(r.Key) || slices.Contains(distinct, r) }
	for _, single := range []bool{true, false} {
		for _, r := range m.table.References {
			if a, ok := associate(r, models); ok && leadsToOneRow(r) && len(r.Columns) == 1 == single {
				fields = append(fields, a.belongsTo())
			}
		}
	}
	for _, r := range m.table.Referrers {
		if a, ok := associate(r, models); ok && leadsToOneRow(r) {
			fields = append(fields, a.hasMany())
		}
	}
	return fields
}

func associate(r *session.Reference, models map[*session.Table]*model) (a association, ok bool) {
	if a = (association{Reference: r, from: models[r.From], to: models[r.To]}); a.from == nil || a.to == nil {
		return a, false
	}
	for i := range r.Columns {
		from, to := slices.Index(r.From.Readable, r.Columns[i]), slices.Index(r.To.Readable, r.Key[i])
		if from < 0 || to < 0 {
			return a, false
		}
		a.columns, a.key = append(a.columns, a.from.fields[from]), append(a.key, a.to.fields[to])
	}
	return a, true
}

func (a association) belongsTo() string {
	m, last := a.from, a.columns[len(a.columns)-1]
	name := last + "Row"
	for _, better := range []string{a.to.name, keyEnding.ReplaceAllString(last, "")} {
		if len(better) > 2 && !slices.Contains(m.fields, better) && (better != a.to.name || a.isAlone()) {
			name = better
		}
	}
	// Without belongsTo, GORM takes it for a has-one whenever both tables have a field of the key's name.
	return a.field(m, name, "*"+a.to.name, "belongsTo:"+a.to.name+";")
}

func (a association) hasMany() string {
	name := a.from.name
	if !a.isAlone() || a.from == a.to || slices.Contains(a.to.fields, name) {
		name += "By" + a.columns[len(a.columns)-1]
	}
	return a.field(a.to, name, "[]"+a.from.name, "")
}

func (a association) field(in *model, name, goType, kind string) string {
	name = in.fieldPool.Take(name)
	return fmt.Sprintf("%s %s `db:\"-\" gorm:\"%sforeignKey:%s;references:%s\" json:\"%s,omitempty\"`",
		name, goType, kind, strings.Join(a.columns, ","), strings.Join(a.key, ","), in.keyPool.Take(strings.ToLower(name)))
}

// isAlone reports whether no other reference of as many columns joins the two tables.
func (a association) isAlone() bool {
	return !slices.ContainsFunc(a.From.References, func(other *session.Reference) bool {
		return other != a.Reference && other.To == a.To && len(other.Columns) == len(a.Columns)
	})
}
