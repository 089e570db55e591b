package syntax

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// maxFractionDigits is what a DateTime's ticks can hold.
const maxFractionDigits = 7

// typeKinds has the type names of SQLite, MySQL, PostgreSQL and ODBC by their first word.
var typeKinds = func() map[string]storage.Kind {
	kinds := map[string]storage.Kind{}
	for kind, names := range map[storage.Kind]string{
		storage.Bool:    "BOOL BOOLEAN SQL_BIT",
		storage.Int:     "INT INTEGER TINYINT SMALLINT MEDIUMINT BIGINT INT2 INT4 INT8 SIGNED UNSIGNED SQL_TINYINT SQL_SMALLINT SQL_INTEGER SQL_BIGINT",
		storage.Float:   "REAL FLOAT DOUBLE FLOAT4 FLOAT8 SQL_REAL SQL_FLOAT SQL_DOUBLE",
		storage.Decimal: "DECIMAL DEC NUMERIC NUMBER FIXED SQL_DECIMAL SQL_NUMERIC",
		storage.Text: `TEXT CHAR CHARACTER VARCHAR VARCHAR2 NCHAR NVARCHAR BPCHAR CLOB STRING TINYTEXT MEDIUMTEXT LONGTEXT
			SQL_CHAR SQL_VARCHAR SQL_LONGVARCHAR SQL_WCHAR SQL_WVARCHAR SQL_WLONGVARCHAR`,
		storage.Blob:     "BLOB BINARY VARBINARY BYTEA TINYBLOB MEDIUMBLOB LONGBLOB SQL_BINARY SQL_VARBINARY SQL_LONGVARBINARY",
		storage.Date:     "DATE SQL_DATE SQL_TYPE_DATE",
		storage.Time:     "TIME SQL_TIME SQL_TYPE_TIME",
		storage.DateTime: "DATETIME TIMESTAMP SQL_TIMESTAMP SQL_TYPE_TIMESTAMP",
	} {
		for name := range strings.FieldsSeq(names) {
			kinds[name] = kind
		}
	}
	return kinds
}()

// IsTypeName reports whether a name is that of a type.
func IsTypeName(name string) bool { return typeKinds[upperASCII(name)] != storage.Null }

// atTypeBeforeValue tells T-SQL's CONVERT(int, x) from CONVERT(date, CHAR), of a column called date.
func (p *parser) atTypeBeforeValue() bool {
	if !IsTypeName(p.word(0)) && !p.is("BIT", "MONEY", "DATETIME2", "SMALLDATETIME") {
		return false
	}
	comma := 1
	if p.word(1) == "(" && p.word(3) == ")" {
		comma = 4
	} else if p.word(1) == "(" && p.word(3) == "," && p.word(5) == ")" {
		comma = 6
	}
	second := p.word(comma + 1)
	return p.word(comma) == "," && (!IsTypeName(second) && second != "NATIONAL" || p.word(comma+2) == ",")
}

// castTo reads the type of a cast.
func (p *parser) castTo(pos Pos, operand Expr) *Cast {
	cast := &Cast{Pos: pos, Operand: operand}
	switch word := p.word(0); {
	case word == "UNSIGNED":
		cast.Form = UnsignedCast
	case word == "BYTEA":
		cast.Form = ByteaCast
	case strings.HasPrefix(word, "SQL_TIME"), strings.HasPrefix(word, "SQL_TYPE_TIME"):
		cast.Form = TypedLiteral // It keeps its fraction too.
	}
	cast.Type = p.castType()
	return cast
}

// castType reads the name of a type, with its sizes.
func (p *parser) castType() storage.Type {
	pos := p.pos()
	p.accept("NATIONAL", "NATIVE", "VARYING")
	if p.peek(0).kind != wordToken {
		p.expected("a type")
	}
	name := p.word(0)
	kind, ok := typeKinds[name]
	if !ok {
		known := slices.Sorted(maps.Keys(typeKinds))
		p.unsupported(pos, "the type "+p.spelling(0),
			"use INTEGER, REAL, DECIMAL, TEXT, BLOB, BOOLEAN, DATE, TIME or DATETIME"+errs.Suggest(p.word(0), known))
	}
	if !p.accept("DOUBLE PRECISION", "CHARACTER VARYING", "CHAR VARYING", "NCHAR VARYING", "BINARY VARYING",
		"SIGNED INTEGER", "SIGNED INT", "UNSIGNED INTEGER", "UNSIGNED INT", "UNSIGNED BIG INT") {
		p.at++
	}
	size, places, sized := p.typeSizes()

	t := storage.Type{Kind: kind}
	switch kind {
	case storage.Int:
		p.accept("UNSIGNED", "SIGNED")
	case storage.Decimal:
		t.Scale = storage.VaryingScale
		if sized {
			if size == 0 || places > min(size, decimal.MaxDigits) {
				p.syntaxError(pos, "a DECIMAL needs at least 1 digit, and no more places than digits or than %d", decimal.MaxDigits)
			}
			t.Size, t.Scale = min(size, decimal.MaxDigits), places
		}
	case storage.Text:
		if sized && size == 0 && p.dialect.Has(MySQL8) {
			p.unsupported(pos, "a length of 0", "write ''")
		}
		// As in SQLite a cast cuts nothing, so its result has no limit on length.
		if p.accept("CHARACTER SET", "CHARSET") {
			t.Kind = p.charsetKind()
		}
	case storage.Time, storage.DateTime:
		t.Scale = min(size, maxFractionDigits)
		if p.is("WITH TIME ZONE") {
			p.unsupported(p.pos(), "WITH TIME ZONE", "dates and times have no zone")
		}
		p.accept("WITHOUT TIME ZONE")
	}
	if p.dialect.Has(MySQL8) {
		return sizedAsInMySQL(t, name, size)
	}
	return t
}

// sizedAsInMySQL gives a type the size, written or implied, that MySQL's CAST keeps to.
func sizedAsInMySQL(t storage.Type, name string, size int) storage.Type {
	const decimalDigits, floatBits = 10, 24
	switch {
	case t.Kind == storage.Text, t.Kind == storage.Blob:
		t.Size = size
	case (name == "DECIMAL" || name == "DEC") && size == 0:
		t.Size, t.Scale = decimalDigits, 0
	case name == "FLOAT" && size <= floatBits:
		t.Size = 4
	}
	return t
}

// charsetKind reads the name of a character set. All text is Unicode, so only
// binary makes a difference.
func (p *parser) charsetKind() storage.Kind {
	if upperASCII(p.nameOrString("a character set")) == "BINARY" {
		return storage.Blob
	}
	return storage.Text
}

func (p *parser) typeSizes() (size, places int, sized bool) {
	if p.accept("( MAX )") || !p.accept("(") {
		return 0, 0, false
	}
	size = p.typeSize()
	if p.accept(",") {
		places = p.typeSize()
	}
	p.expect(")")
	return size, places, true
}

func (p *parser) typeSize() int {
	n, err := strconv.ParseInt(p.word(0), 10, 32)
	if err != nil {
		p.expected("a whole number")
	}
	p.at++
	return int(n)
}
