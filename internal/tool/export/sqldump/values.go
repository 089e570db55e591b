package sqldump

import (
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// isControl says what never appears as itself in a script: clients drop or act
// on some of these characters, and a script may be shown on a terminal.
func isControl(r rune) bool { return terminal.Obeys(r) }

func (d *Dialect) appendValue(dst []byte, c *column, cell storage.Value) []byte {
	if cell.IsNull() {
		return append(dst, "NULL"...)
	}
	switch c.kind {
	case storage.Bool, storage.Int, storage.Decimal:
		return result.AppendText(dst, c.Type, cell)
	case storage.Float:
		return d.appendFloat(dst, cell.Float)
	case storage.Blob:
		if cell.Kind == storage.Blob {
			return d.appendBlob(dst, []byte(cell.Text))
		}
		return d.appendBlob(dst, result.AppendText(nil, c.Type, cell))
	}
	return d.appendText(dst, result.Text(c.Type, cell))
}

func (d *Dialect) appendFloat(dst []byte, f float64) []byte {
	switch {
	case d == Postgres:
		return append(result.AppendText(append(dst, '\''), storage.Type{}, value.Float(f)), '\'')
	case math.IsInf(f, 1):
		return append(dst, "9e999"...)
	case math.IsInf(f, -1):
		return append(dst, "-9e999"...)
	case d == SQLite:
		return appendSQLiteFloat(dst, f)
	}
	return strconv.AppendFloat(dst, f, 'e', -1, 64)
}

// appendSQLiteFloat allows for SQLite's reading of numbers, which is not
// correctly rounded: the shortest spelling may lie too near the next float.
func appendSQLiteFloat(dst []byte, f float64) []byte {
	const lift = 1 << 62
	if f != 0 && math.Abs(f) < 1e-290 { // Down here no spelling is safe, but dividing by 2^62 is exact.
		return fmt.Appendf(dst, "%.17e/%d/%[2]d", f*lift*lift, int64(lift))
	}
	if f*1024 == math.Trunc(f*1024) && math.Abs(f) < 1e5 {
		return strconv.AppendFloat(dst, f, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, f, 'g', 18, 64)
}

func appendHexLiteral(dst, blob []byte) []byte {
	return append(hex.AppendEncode(append(dst, "X'"...), blob), '\'')
}

func appendBytea(dst, blob []byte) []byte {
	return append(hex.AppendEncode(append(dst, `E'\\x`...), blob), '\'')
}

func appendQuoted(dst []byte, text string) []byte {
	return append(append(append(dst, '\''), strings.ReplaceAll(text, "'", "''")...), '\'')
}

func appendSQLiteText(dst []byte, text string) []byte {
	if strings.ContainsFunc(text, isControl) {
		return append(appendHexLiteral(append(dst, "CAST("...), []byte(text)), " AS TEXT)"...)
	}
	return appendQuoted(dst, text)
}

func needsEscape(r rune) bool { return r == '\\' || isControl(r) }

// appendPostgresText reads the same whatever standard_conforming_strings is.
func appendPostgresText(dst []byte, text string) []byte {
	if !strings.ContainsFunc(text, needsEscape) {
		return appendQuoted(dst, text)
	}
	dst = append(dst, "E'"...)
	for _, r := range text {
		switch escape, ok := escapes[r]; {
		case ok:
			dst = append(dst, escape...)
		case isControl(r):
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '\'')
}

// escapes are those that PostgreSQL and MySQL share.
var escapes = map[rune]string{'\'': "''", '\\': `\\`, '\n': `\n`, '\r': `\r`, '\t': `\t`}

func appendMySQLText(dst []byte, text string) []byte {
	start := len(dst)
	dst = append(dst, '\'')
	for _, r := range text {
		switch {
		case r != '\'' && !needsEscape(r):
			dst = utf8.AppendRune(dst, r)
		case escapes[r] != "":
			dst = append(dst, escapes[r]...)
		default:
			return appendHexLiteral(append(dst[:start], "_utf8mb4 "...), []byte(text))
		}
	}
	return append(dst, '\'')
}
