package browse

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// reference is one whose two ends the user may read.
type reference struct{ *session.Reference }

func readableAmong(references []*session.Reference) (all []reference) {
	for _, r := range references {
		if readable(r.From, r.Columns...) && readable(r.To, r.Key...) {
			all = append(all, reference{r})
		}
	}
	return all
}

func readable(t *session.Table, columns ...int) bool {
	return !slices.ContainsFunc(columns, func(column int) bool { return !slices.Contains(t.Readable, column) })
}

func (r reference) fromNames() string { return strings.Join(r.From.ColumnNames(r.Columns), ", ") }

// anyCase reports whether a part of the reference matches in any letter case.
func (r reference) anyCase(part int) bool { return r.IgnoresCase(r.Key[part]) }

// keySQL is a part of the key, as it is compared. That is for the key to say, and not the
// option collation, under which a row could match two rows of a unique key and count twice.
func (r reference) keySQL(part int) string {
	name := r.To.ColumnSQL(r.Key[part])
	switch {
	case r.anyCase(part):
		return name + " COLLATE nocase"
	case r.To.Columns[r.Key[part]].Type.Kind == storage.Text:
		return name + " COLLATE binary"
	}
	return name
}

// rowsReferringTo selects the rows that refer to the one with these cells, and is false if none can.
func (r reference) rowsReferringTo(cells []cell) (*selection, bool) {
	s := &selection{table: r.From}
	for part, column := range r.Columns {
		key := cells[slices.Index(r.To.Readable, r.Key[part])].value
		text := exactly(r.To.Columns[r.Key[part]].Type, key)
		if text == "=" && len(r.Columns) == 1 {
			return nil, false
		} else if key.Kind == storage.Text && r.anyCase(part) {
			text = "=" + key.Text
		} else if key.Kind != storage.Text && r.From.Columns[column].Type.Kind == storage.Text {
			text = "==" + text
		}
		if s.addFilter(r.From.Columns[column].Name, text) != nil {
			return nil, false
		}
	}
	return s, true
}

// linkReferences makes each cell that refers to a row a link to it, with that row's name.
// A table that cannot be read leaves its cells plain; its own page says why.
func (v *visit) linkReferences(t *session.Table, rows []gridRow) {
	references := readableAmong(t.References)
	slices.SortStableFunc(references, func(a, b reference) int { return len(b.Columns) - len(a.Columns) }) // A column's own reference wins.
	for _, r := range references {
		keyOf := func(row gridRow) (key result.Row) {
			for _, column := range r.Columns {
				key = append(key, row.Cells[slices.Index(t.Readable, column)].value)
			}
			return key
		}
		var keys []result.Row
		for _, row := range rows {
			keys = append(keys, keyOf(row))
		}
		targets := v.lookUp(r, keys)
		for _, row := range rows {
			if target, ok := targets[r.spell(keyOf(row))]; ok {
				c := &row.Cells[slices.Index(t.Readable, r.Columns[len(r.Columns)-1])]
				c.Address, c.Name = target.Address, target.Text
			}
		}
	}
}

// spell writes a key so that two which match are equal.
func (r reference) spell(key result.Row) string {
	texts := make([]string, len(key))
	for part, v := range key {
		if texts[part] = result.Text(storage.Type{}, v); r.anyCase(part) {
			texts[part] = fold.String(texts[part])
		} else if v.Kind == storage.Decimal && strings.Contains(texts[part], ".") {
			texts[part] = strings.TrimSuffix(strings.TrimRight(texts[part], "0"), ".")
		}
	}
	return fmt.Sprintf("%q", texts)
}

// lookUp returns the address and name of the row that has each key, by [reference.spell].
func (v *visit) lookUp(r reference, keys []result.Row) map[string]link {
	var conditions []statement
	var selected []string
	for part := range r.Key {
		var values []statement
		for _, key := range keys {
			if !key[part].IsNull() {
				values = append(values, statement{}.value(key[part]))
			}
		}
		if values == nil {
			return nil
		}
		conditions = append(conditions, sql(r.keySQL(part)+" IN (").then(join(values, ", ")).add(")"))
	}
	name := nameColumns(r.To, r.Key)
	columns := slices.Concat(r.Key, name, identifying(r.To))
	for _, column := range columns {
		selected = append(selected, r.To.ColumnSQL(column))
	}
	targets := map[string]link{}
	query := sql("SELECT " + strings.Join(selected, ", ") + ", _recno").then((&selection{table: r.To}).from(conditions...))
	_ = v.rows(query)(func(set result.Set) error {
		for row, err := range set.Rows {
			if err != nil {
				return err
			}
			key := r.spell(row[:len(r.Key)])
			if _, seen := targets[key]; seen {
				continue
			}
			var words []string
			for _, part := range row[len(r.Key):][:len(name)] {
				words = append(words, part.Text)
			}
			params := rowParams(r.To, row[len(columns)].Int, func(column int) storage.Value { return row[slices.Index(columns, column)] })
			targets[key] = link{Text: strings.TrimSpace(strings.Join(words, " ")), Address: address("/row", params)}
		}
		return nil
	})
	return targets
}

// nameWords are those that columns of names have in the languages of Clarion's users, the surest first.
var nameWords = []*regexp.Regexp{
	regexp.MustCompile(`(?i)compan|firm|razon|razao|name$|^name|nom(bre|e)?$|^nom|apellid|naam|naziv|nazwa|nazev|naim|^ime$|prezime|^fio$|famil|имя|наим|назв|фио`),
	regexp.MustCompile(`(?i)title|titul|descr|desc$|opis|beskryw|omschrij|label|caption`),
}

// nameColumns returns the one or two columns by which a person knows a row, beside its key.
func nameColumns(t *session.Table, key []int) []int {
	texts := slices.DeleteFunc(slices.Clone(t.Readable), func(column int) bool {
		c := t.Columns[column].Type
		return c.Kind != storage.Text || c.Size < 3 || c.Size > 255 || slices.Contains(key, column)
	})
	for _, words := range nameWords {
		if named := slices.DeleteFunc(slices.Clone(texts), func(column int) bool { return !words.MatchString(t.Columns[column].Name) }); len(named) > 0 {
			return named[:min(len(named), 2)]
		}
	}
	if len(t.Readable) <= len(key)+2 { // A list of codes and what they stand for.
		return texts[:min(len(texts), 1)]
	}
	return nil
}
