package browse

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/storage"
)

// grouping is something that a table's rows can be grouped by.
type grouping struct {
	name    string // in the address and as the result's column
	heading string // that it is listed under
	column  storage.Column
	period  *period // of a date

	via       *reference // that leads to the column's table, if that is another
	reference *reference // that the column is, if any
}

// groupings lists a table's columns and those of the tables that it refers to.
func groupings(t *session.Table) []grouping {
	all, references := groupingsOf(t, "", t.Label(), nil), readableAmong(t.References)
	for i, r := range references {
		for n := range all {
			if len(r.Columns) == 1 && all[n].via == nil && all[n].name == r.fromNames() {
				all[n].reference = &references[i]
			}
		}
		prefix := r.To.Label() + "."
		if r.To == t || slices.ContainsFunc(references[:i], func(earlier reference) bool { return earlier.To == r.To }) {
			prefix = r.fromNames() + ": " + prefix
		}
		all = append(all, groupingsOf(r.To, prefix, r.To.Label()+", through "+r.fromNames(), &references[i])...)
	}
	return all
}

func groupingsOf(t *session.Table, prefix, heading string, via *reference) (all []grouping) {
	for _, i := range t.Readable {
		g := grouping{name: prefix + t.Columns[i].Name, heading: heading, column: t.Columns[i], via: via}
		switch g.column.Type.Kind {
		case storage.Blob:
		case storage.Date, storage.DateTime:
			for n, p := range slices.Backward(periods) {
				all = append(all, grouping{name: g.name + " by " + p.name, heading: heading, column: g.column, period: &periods[n], via: via})
			}
		default:
			all = append(all, g)
		}
	}
	return all
}

// sql returns the grouping's expression over the table t, and the join that it needs, if any.
func (g grouping) sql(alias string) (key, joined string) {
	column := syntax.QuoteName(g.column.Name)
	if key = "t." + column; g.via != nil {
		key, joined = alias+"."+column, g.via.join(alias, column)
	}
	if g.period != nil {
		return g.period.of(key), joined
	}
	return blankAsNull(key, g.column), joined
}

// join returns the join that gives each row of t a column of the row that it refers to.
// Where several rows may have one key, it takes one value for each, so that no row counts twice.
func (r reference) join(alias, column string) string {
	var conditions, keys, groups []string
	for part, key := range r.Key {
		conditions = append(conditions, alias+"."+r.keySQL(part)+" = t."+r.From.ColumnSQL(r.Columns[part]))
		groups = append(groups, r.keySQL(part))
		if name := r.To.ColumnSQL(key); name != column {
			keys = append(keys, fmt.Sprintf("min(%s) AS %[1]s, ", name))
		}
	}
	target := tableSQL(r.To)
	if !slices.ContainsFunc(r.To.Keys, r.isUniqueBy) {
		target = fmt.Sprintf("(SELECT %smin(%s) AS %[2]s FROM %s GROUP BY %s)", strings.Join(keys, ""), column, target, strings.Join(groups, ", "))
	}
	return "\nLEFT JOIN " + target + " " + alias + " ON " + strings.Join(conditions, " AND ")
}

// isUniqueBy reports whether a key lets no two rows match one value of the reference.
func (r reference) isUniqueBy(key storage.Key) bool {
	return (key.Primary || key.Unique) && key.Seekable && !key.Sparse && !slices.ContainsFunc(key.Parts, func(p storage.KeyPart) bool {
		part := slices.Index(r.Key, p.Column)
		return part < 0 || r.anyCase(part) && !p.NoCase
	})
}
