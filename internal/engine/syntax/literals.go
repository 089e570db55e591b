package syntax

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

func textLiteral(pos Pos, text string) *Literal {
	return &Literal{Pos: pos, Value: storage.Value{Kind: storage.Text, Text: text}}
}

// atNegativeNumber reports whether a minus and a number make one literal,
// which is the only way to write the lowest integer.
func (p *parser) atNegativeNumber() bool {
	return p.word(0) == "-" && p.peek(1).kind == numberToken && !strings.ContainsAny(p.word(1), "XB") && p.word(2) != "::"
}

func (p *parser) numberLiteral() *Literal {
	pos, text := p.pos(), p.word(0)
	if p.at++; text == "-" {
		text += p.word(0)
		p.at++
	}
	if digits, ok := strings.CutPrefix(text, "0X"); ok {
		bits, err := strconv.ParseUint(digits, 16, 64)
		if err != nil {
			p.syntaxError(pos, "a hexadecimal number has 1 to 16 digits from 0 to F; write bytes as x'…'")
		}
		return &Literal{Pos: pos, Value: storage.Value{Kind: storage.Int, Int: int64(bits)}}
	}
	return &Literal{Pos: pos, Value: numberValue(text)}
}

// numberValue reads a well-formed decimal number.
func numberValue(text string) storage.Value {
	if !strings.Contains(text, ".") {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return storage.Value{Kind: storage.Int, Int: n}
		}
	}
	if d, ok := decimal.Parse(text); ok {
		return storage.Value{Kind: storage.Decimal, Number: d}
	}
	f, _ := strconv.ParseFloat(text, 64) // out of range is an infinity, as in SQLite
	return storage.Value{Kind: storage.Float, Float: f}
}

// stringValue takes one string, whatever bytes it holds.
func (p *parser) stringValue() string {
	if p.peek(0).kind != stringToken {
		p.expected("a string")
	}
	p.at++
	return unquote(strings.TrimLeft(p.spelling(-1), "Nn"), p.dialect.backslashEscapes())
}

func (p *parser) stringLiteral() *Literal {
	pos, text := p.pos(), p.stringValue()
	if p.dialect.Has(MySQL) && p.peek(0).kind == stringToken { // 'a' 'b' is 'ab' there
		pieces := []string{text}
		for p.peek(0).kind == stringToken {
			pieces = append(pieces, p.stringValue())
		}
		text = strings.Join(pieces, "")
	}
	if !utf8.ValidString(text) && !p.dialect.Has(MySQL8) { // There clients write bytes so, and the binder tells them from text.
		p.syntaxError(pos, "this string is not UTF-8; save the SQL as UTF-8, or write bytes as x'…'")
	}
	return textLiteral(pos, text)
}

// introducedLiteral reads MySQL's _utf8mb4'…' and _binary'…'.
func (p *parser) introducedLiteral() Expr {
	if pos := p.pos(); p.accept("_BINARY") {
		bytes := &Literal{Pos: pos, Value: storage.Value{Kind: storage.Blob, Text: p.stringValue()}}
		if p.dialect.Has(MySQL8) { // There a bare BLOB literal may be a number.
			return &Cast{Pos: pos, Operand: bytes, Type: storage.Type{Kind: storage.Blob}, Form: BinaryLiteral}
		}
		return bytes
	}
	p.at++
	return p.stringLiteral()
}

func (p *parser) blobLiteral() *Literal {
	pos, word := p.pos(), p.word(0)
	bytes, err := hex.DecodeString(word[len("X'") : len(word)-1])
	if err != nil {
		p.syntaxError(pos, "x'…' takes two hexadecimal digits for each byte")
	}
	p.at++
	return &Literal{Pos: pos, Value: storage.Value{Kind: storage.Blob, Text: string(bytes)}}
}

var escapedLiterals = map[string]storage.Kind{"D": storage.Date, "T": storage.Time, "TS": storage.DateTime}

// escape reads one of ODBC's escapes that stand for a value.
func (p *parser) escape() Expr {
	var e Expr
	pos, word := p.pos(), p.word(1)
	p.at++
	switch kind, isLiteral := escapedLiterals[word]; {
	case isLiteral:
		p.at++
		e = &Cast{Pos: pos, Operand: p.liftExpr(), Type: storage.Type{Kind: kind}, Form: TypedLiteral}
	case p.accept("FN"):
		e = p.liftExpr()
		if call, ok := e.(*Call); ok {
			call.ODBC = true
		}
	case word == "INTERVAL":
		e = p.interval()
	default:
		p.syntaxError(pos, "an ODBC escape for a value is {d '…'}, {t '…'}, {ts '…'}, {interval …} or {fn …}")
	}
	p.expect("}")
	return e
}

// scanLikeEscape scans what follows ESCAPE, which ODBC puts in braces.
func (p *parser) scanLikeEscape() {
	braced := p.word(-2) == "{"
	if p.scanOperand(); braced {
		p.expect("}")
	}
}

// inBillionths rewrites timestampadd or timestampdiff of ODBC's unit
// SQL_TSI_FRAC_SECOND to one of microseconds.
func inBillionths(call *Call) Expr {
	call.Args[0] = textLiteral(call.Pos, "microsecond")
	if call.Name == "timestampdiff" {
		return &Binary{Pos: call.Pos, Op: Times, Left: call, Right: &Literal{Pos: call.Pos, Value: numberValue("1000")}}
	}
	call.Args[1] = &Binary{Pos: call.Pos, Op: Times, Left: call.Args[1], Right: &Literal{Pos: call.Pos, Value: numberValue("0.001")}}
	return call
}
