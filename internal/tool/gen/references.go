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

// belongsTo returns the field that GORM's Preload fills with the row that a
// reference of one column points at, or "" if either end is not generated.
func (m *model) belongsTo(r *session.Reference, all []*model) string {
	at := slices.IndexFunc(all, func(other *model) bool { return other.table == r.To })
	from, to := slices.Index(m.table.Readable, r.Columns[0]), slices.Index(r.To.Readable, r.Key[0])
	if at < 0 || from < 0 || to < 0 || len(r.Columns) > 1 {
		return ""
	}
	target := all[at]
	name := m.fields[from] + "Row"
	for _, better := range []string{target.name, keyEnding.ReplaceAllString(m.fields[from], "")} {
		if len(better) > 2 && !slices.Contains(m.fields, better) && (better != target.name || m.referencesOnce(r)) {
			name = better
		}
	}
	name = m.fieldPool.Take(name)
	// Without belongsTo, GORM takes it for a has-one whenever both tables have a field of the key's name.
	return fmt.Sprintf("%s *%s `db:\"-\" gorm:\"belongsTo:%[2]s;foreignKey:%s;references:%s\" json:\"%s,omitempty\"`",
		name, target.name, m.fields[from], target.fields[to], m.keyPool.Take(strings.ToLower(name)))
}

func (m *model) referencesOnce(r *session.Reference) bool {
	return !slices.ContainsFunc(m.table.References, func(other *session.Reference) bool { return other != r && other.To == r.To })
}
