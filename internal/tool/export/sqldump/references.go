package sqldump

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/storage"
)

// planReferences drops the foreign keys that the server would refuse.
func (d *dump) planReferences(t *table) {
	t.References = slices.DeleteFunc(slices.Clone(t.References), func(r Reference) bool {
		accepted := d.accepts(t, r)
		if !accepted {
			d.warnf(t, "the foreign key on %q is left out: %s would not accept it", strings.Join(t.names(r.Columns), ", "), d.name)
		}
		return !accepted
	})
}

func (d *dump) accepts(t *table, r Reference) bool {
	target, declared := d.tables[r.Table], 0
	for i, column := range r.Columns {
		from, to := &t.columns[column], &target.columns[r.TableColumns[i]]
		if from.kind != to.kind || from.part != t.columns[r.Columns[0]].part {
			return false
		}
		declared += from.declaredBytes()
		alike := from.size > 0 && to.size > 0 || from.sql == to.sql && !from.isLong()
		if d.Dialect == MySQL && (!alike || declared > mysqlKeyBytes) {
			return false
		}
	}
	return slices.ContainsFunc(target.indexes, func(x index) bool {
		return x.Unique && slices.EqualFunc(x.Parts, r.TableColumns, func(p storage.KeyPart, column int) bool { return p.Column == column && !p.NoCase })
	})
}

func (t *table) names(columns []int) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = t.columns[column].Name
	}
	return names
}

func (d *dump) addReferences() {
	for _, t := range d.tables {
		for _, r := range t.References {
			from := t.columns[r.Columns[0]].part.name
			name := d.relations.Take(d.legalRelation(from + "_" + strings.Join(t.names(r.Columns), "_") + "_fkey"))
			fmt.Fprintf(d.w, "ALTER TABLE %s ADD CONSTRAINT %s %s;\n", d.quote(from), d.quote(name), d.foreignKey(t, r))
		}
	}
}

func (d *dump) foreignKey(t *table, r Reference) string {
	list := func(names []string) string {
		for i, name := range names {
			names[i] = d.quote(name)
		}
		return strings.Join(names, ", ")
	}
	to := d.tables[r.Table]
	return fmt.Sprintf("FOREIGN KEY (%s) REFERENCES %s (%s)", list(t.names(r.Columns)), d.quote(to.columns[r.TableColumns[0]].part.name), list(to.names(r.TableColumns)))
}
