package browse

import (
	"encoding/hex"
	"math"
	"slices"
	"strconv"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

// statement is SQL, or a part of some. What runs has its values as arguments; what a
// page shows has them written in, so that it can be copied. Every dialect reads both alike.
type statement struct {
	text, shown string
	args        []storage.Value
}

// sql starts a statement with text that holds no value.
func sql(text string) statement { return statement{text: text, shown: text} }

func (s statement) add(text string) statement { return s.then(sql(text)) }

func (s statement) then(next statement) statement {
	return statement{s.text + next.text, s.shown + next.shown, slices.Concat(s.args, next.args)}
}

func (s statement) value(v storage.Value) statement {
	literal := result.Text(storage.Type{Kind: v.Kind}, v)
	switch v.Kind {
	case storage.Float:
		if math.IsInf(v.Float, 0) { // SQL has no word for it.
			literal = strconv.Itoa(int(math.Copysign(1, v.Float))) + "e999"
		}
	case storage.Blob:
		literal = "x'" + hex.EncodeToString([]byte(v.Text)) + "'"
	case storage.Text, storage.Date, storage.Time, storage.DateTime:
		literal = syntax.QuoteText(literal)
	}
	return s.then(statement{"?", literal, []storage.Value{v}})
}

func join(parts []statement, separator string) (all statement) {
	for i, part := range parts {
		if i > 0 {
			all = all.add(separator)
		}
		all = all.then(part)
	}
	return all
}

// tableSQL is a table's name, with its schema only where that is needed.
func tableSQL(t *session.Table) string {
	if t.Qualified {
		return t.SQL()
	}
	return syntax.QuoteName(t.Name)
}

func (v *visit) rows(s statement) result.Source { return result.Query(v.ctx, v, s.text, s.args...) }

// first returns the columns and the first row of a statement, which is nil if it has none.
func (v *visit) first(s statement) (columns []result.Column, first result.Row, err error) {
	err = v.rows(s)(func(set result.Set) error {
		columns = set.Columns
		for row, err := range set.Rows {
			first = row
			return err
		}
		return nil
	})
	return columns, first, err
}

// count returns the number of rows that a FROM clause has.
func (v *visit) count(from statement) (int64, error) {
	_, row, err := v.first(sql("SELECT count(*)").then(from))
	if err != nil {
		return 0, err
	}
	return row[0].Int, nil
}
