package sqldump

import (
	"fmt"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// declaration is how a column is declared and how its values are written.
type declaration struct {
	sql  string
	kind storage.Kind // Text or Blob where the column's own kind would change a value
	why  string       // the reason for that

	size int // the n of MySQL's VARCHAR(n) or VARBINARY(n)
}

const (
	microsecondPlaces = 6
	tooFine           = "it has times finer than a microsecond"
)

func declareSQLite(t storage.Type, e result.Extent) declaration {
	switch {
	case t.Kind == storage.Decimal && e.Significant > result.FloatDigits:
		return declaration{sql: "TEXT", kind: storage.Text, why: "SQLite would round its decimals to 15 digits"}
	case t.Kind == storage.Null:
		return declaration{sql: "TEXT", kind: storage.Text}
	}
	return declaration{sql: value.Declaration(t), kind: t.Kind}
}

func declarePostgres(t storage.Type, e result.Extent) declaration {
	d := declaration{sql: value.TypeName(t), kind: t.Kind}
	switch t.Kind {
	case storage.Null:
		d.sql = "TEXT"
	case storage.Float:
		d.sql = "DOUBLE PRECISION"
	case storage.Decimal:
		d.sql = "NUMERIC"
		if t.Scale != storage.VaryingScale {
			d.sql = fmt.Sprintf("NUMERIC(%d,%d)", max(t.Size, e.Whole+t.Scale), t.Scale)
		}
	case storage.Text:
		if e.NUL {
			return declaration{sql: "BYTEA", kind: storage.Blob, why: "its text has NUL characters; the bytes are UTF-8"}
		}
		if t.Size > 0 {
			d.sql = fmt.Sprintf("VARCHAR(%d)", max(t.Size, e.Characters))
		}
	case storage.Blob:
		d.sql = "BYTEA"
	case storage.Time, storage.DateTime:
		if e.Places > microsecondPlaces {
			return declaration{sql: "TEXT", kind: storage.Text, why: tooFine}
		}
		if t.Kind == storage.DateTime {
			d.sql = "TIMESTAMP"
		}
	}
	return d
}

// The limits of MySQL's types. A longer VARCHAR could not be a key.
const (
	mysqlDigits, mysqlPlaces = 65, 30
	mysqlKeyBytes            = 3072
	mysqlCharacterBytes      = 4
)

func declareMySQL(t storage.Type, e result.Extent) declaration {
	asText := func(why string) declaration {
		return declaration{sql: "VARCHAR(80)", size: 80, kind: storage.Text, why: why}
	}
	d := declaration{sql: value.TypeName(t), kind: t.Kind}
	switch t.Kind {
	case storage.Null:
		d.sql = "TEXT"
	case storage.Float:
		if e.Infinite {
			return asText("MySQL has no infinity")
		}
		d.sql = "DOUBLE"
	case storage.Decimal:
		places := max(t.Scale, e.Places)
		digits := max(1, t.Size, e.Whole+places)
		if digits > mysqlDigits || places > mysqlPlaces {
			return asText("MySQL's decimals have at most 30 places")
		}
		d.sql = fmt.Sprintf("DECIMAL(%d,%d)", digits, places)
	case storage.Text:
		d.sql = "LONGTEXT"
		if size := max(t.Size, e.Characters); t.Size > 0 && size*mysqlCharacterBytes <= mysqlKeyBytes {
			d.sql, d.size = fmt.Sprintf("VARCHAR(%d)", size), size
		}
	case storage.Blob:
		d.sql = "LONGBLOB"
		if size := max(t.Size, e.Bytes); t.Size > 0 && size <= mysqlKeyBytes {
			d.sql, d.size = fmt.Sprintf("VARBINARY(%d)", size), size
		}
	case storage.Time, storage.DateTime:
		if e.Places > microsecondPlaces {
			return asText(tooFine)
		}
		if places := min(max(t.Scale, e.Places), microsecondPlaces); places > 0 {
			d.sql = fmt.Sprintf("%s(%d)", d.sql, places)
		}
	}
	return d
}

// rowBudget is what a row may take of a page, on both servers that have such a
// limit, less the row's header and our row number.
const rowBudget = 7800

// mysqlRowBudget is the same for MySQL's limit on the declared sizes of a row.
const mysqlRowBudget = 65000

// rowBytes returns the most that a column keeps in its row's page. Both
// servers move a long value out and leave a pointer.
func (d *Dialect) rowBytes(c *column) int {
	switch {
	case d == SQLite:
		return 0
	case c.kind == storage.Decimal && d == MySQL:
		return max(c.Type.Size, c.extent.Whole+c.extent.Places)/2 + 2
	case c.kind == storage.Decimal:
		return 8 + (c.extent.Whole+c.extent.Places)/2
	case c.kind == storage.Int && c.Type.Size > 0:
		return max(c.Type.Size, 4)
	case c.kind != storage.Text && c.kind != storage.Blob && c.kind != storage.Null:
		return 8
	case d == Postgres && c.why == "":
		return min(c.extent.Bytes+1, 24)
	case d == MySQL && c.size > 0 && c.declaredBytes() < 256:
		return c.declaredBytes() + 1
	}
	return 42
}

// declaredBytes is what a column counts for in MySQL's limits on rows and keys.
func (c *column) declaredBytes() int {
	switch {
	case c.size > 0 && c.kind == storage.Text:
		return c.size * mysqlCharacterBytes
	case c.size > 0:
		return c.size
	}
	return 32
}
