package export

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/export/sqldump"
	"github.com/pldata-go/pldata/storage"
)

// addReference keeps a reference whose two ends are exported and that no row breaks.
func (j *Job) addReference(ctx context.Context, dialect *sqldump.Dialect, items []*item, tables []sqldump.Table, from int, r *session.Reference) error {
	it, to := items[from], slices.IndexFunc(items, func(other *item) bool { return other.table == r.To })
	if to < 0 {
		return nil
	}
	key := sqldump.Reference{Columns: it.positions(r.Columns), Table: to, TableColumns: items[to].positions(r.Key)}
	if slices.Contains(key.Columns, -1) || slices.Contains(key.TableColumns, -1) {
		return nil
	}
	if query := orphansQuery(r); query != "" {
		orphans, err := j.yields(ctx, query)
		if err != nil {
			return err
		}
		if orphans {
			j.Console.Warn(fmt.Sprintf("%s: the foreign key on %q is left out, as some rows break it", it.name, strings.Join(r.From.ColumnNames(r.Columns), ", ")))
			return nil
		}
	}
	if at := slices.IndexFunc(tables[to].Keys, func(k storage.Key) bool { return serves(k, key.TableColumns) }); at >= 0 {
		tables[from].References = append(tables[from].References, inOrderOf(tables[to].Keys[at], key))
		return nil
	}
	tables[from].References = append(tables[from].References, key)
	// A server wants a unique key at the far end, which the file need not declare.
	implied := storage.Key{Name: strings.Join(r.To.ColumnNames(r.Key), "_") + "_key", Unique: true}
	for _, column := range r.Key {
		implied.Parts = append(implied.Parts, storage.KeyPart{Column: column})
	}
	return j.addKey(ctx, dialect, items[to], &tables[to], implied)
}

// positions returns where some of the table's columns are among those exported, or -1.
func (it *item) positions(columns []int) []int {
	positions := make([]int, len(columns))
	for i, column := range columns {
		positions[i] = slices.Index(it.columns, column)
	}
	return positions
}

// orphansQuery finds a row that a server would refuse. It is empty if the two ends differ
// in their kinds, for which the dump leaves the key out.
func orphansQuery(r *session.Reference) string {
	var known, equal []string
	for i, column := range r.Columns {
		if r.From.Columns[column].Type.Kind != r.To.Columns[r.Key[i]].Type.Kind {
			return ""
		}
		own := "c." + r.From.ColumnSQL(column)
		known, equal = append(known, own+" IS NOT NULL"), append(equal, "p."+r.To.ColumnSQL(r.Key[i])+" = "+own)
	}
	return fmt.Sprintf("SELECT 1 FROM %s c WHERE %s AND NOT EXISTS (SELECT 1 FROM %s p WHERE %s) LIMIT 1",
		r.From.SQL(), strings.Join(known, " AND "), r.To.SQL(), strings.Join(equal, " AND "))
}

// serves reports whether a foreign key can lead to a key, which it does by these columns in any order.
func serves(key storage.Key, columns []int) bool {
	return key.Unique && len(key.Parts) == len(columns) && !slices.ContainsFunc(columns, func(column int) bool {
		return !slices.ContainsFunc(key.Parts, func(p storage.KeyPart) bool { return p.Column == column && (key.Primary || !p.NoCase) })
	})
}

// inOrderOf puts a reference's columns in the order of the key that it leads to, as MySQL needs.
func inOrderOf(key storage.Key, r sqldump.Reference) sqldump.Reference {
	sorted := sqldump.Reference{Table: r.Table}
	for _, p := range key.Parts {
		sorted.Columns = append(sorted.Columns, r.Columns[slices.Index(r.TableColumns, p.Column)])
		sorted.TableColumns = append(sorted.TableColumns, p.Column)
	}
	return sorted
}
