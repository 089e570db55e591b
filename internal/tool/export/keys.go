package export

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/export/sqldump"
	"github.com/pldata-go/pldata/storage"
)

// dumpTables gives each table the keys that its rows really honour. A declared
// key may not be: OPT lets blank rows repeat, NOCASE may fold fewer letters
// than the server does, and old files have simply gone wrong.
func (j *Job) dumpTables(ctx context.Context, dialect *sqldump.Dialect, items []*item) ([]sqldump.Table, error) {
	tables := make([]sqldump.Table, len(items))
	for i, it := range items {
		tables[i] = sqldump.Table{Name: it.name, Rows: it.rows}
		if it.table == nil {
			continue
		}
		j.describe(it, &tables[i])
		for _, key := range it.table.Keys {
			if err := j.addKey(ctx, dialect, it, &tables[i], key); err != nil {
				return nil, err
			}
		}
	}
	for i, it := range items {
		if it.table == nil {
			continue
		}
		for _, r := range it.table.References {
			if err := j.addReference(ctx, dialect, items, tables, i, r); err != nil {
				return nil, err
			}
		}
	}
	return tables, nil
}

func (j *Job) describe(it *item, to *sqldump.Table) {
	t := it.table
	to.Caption, to.Comment = t.Caption, t.Comment
	for _, column := range it.columns {
		to.ColumnComments = append(to.ColumnComments, t.Columns[column].Comment)
	}
	if !j.Captions { // which rename the columns
		to.Spellings = []string{t.Label(), t.Schema + "." + t.Name}
	}
	if t.View != nil {
		to.View = &sqldump.View{Query: t.View.Query, Dialect: t.View.Dialect, Collated: j.Source.Collation() != "binary"}
	}
}

func (j *Job) addKey(ctx context.Context, dialect *sqldump.Dialect, it *item, to *sqldump.Table, key storage.Key) error {
	if len(key.Parts) == 0 {
		return nil
	}
	parts := slices.Clone(key.Parts)
	for i := range parts {
		if parts[i].Column = slices.Index(it.columns, parts[i].Column); parts[i].Column < 0 {
			j.Console.Warn(fmt.Sprintf("%s: key %q is left out, as its column %q is not exported",
				it.name, key.Name, it.table.Columns[key.Parts[i].Column].Name))
			return nil
		}
	}
	if key.Unique || key.Primary {
		repeats, err := j.yields(ctx, repeatsQuery(dialect, it, key))
		if err != nil {
			return err
		}
		if key.Unique = !repeats; repeats {
			j.Console.Warn(fmt.Sprintf("%s: key %q is a plain index, as some rows share a value of it", it.name, key.Name))
		}
	}
	key.Parts = parts
	to.Keys = append(to.Keys, key)
	return nil
}

// repeatsQuery finds two rows that the server would take for the same key.
func repeatsQuery(dialect *sqldump.Dialect, it *item, key storage.Key) string {
	var values, known []string
	for _, part := range key.Parts {
		value := it.table.ColumnSQL(part.Column)
		known = append(known, value+" IS NOT NULL")
		if it.table.Columns[part.Column].Type.Kind == storage.Text {
			if dialect.PadsSpaces {
				value = "rtrim(" + value + ", ' ')"
			} else if part.NoCase {
				value = "lower(upper(" + value + "))"
			}
		}
		values = append(values, value)
	}
	return fmt.Sprintf("SELECT 1 FROM %s WHERE %s GROUP BY %s HAVING count(*) > 1 LIMIT 1",
		it.table.SQL(), strings.Join(known, " AND "), strings.Join(values, ", "))
}

// yields reports whether a query has a row.
func (j *Job) yields(ctx context.Context, query string) (bool, error) {
	row, err := j.Source.Exact().First(ctx, query)
	return row != nil, err
}
