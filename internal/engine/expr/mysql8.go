package expr

import (
	"encoding/hex"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// The conversions of dialect=mysql8. Each is applied to operands before the
// constructor that all dialects share.

// NewBitsLiteral returns 0x41 or x'41': bytes that are a number where one is needed.
func NewBitsLiteral(bytes string) *Expr {
	e := NewConstant(value.Blob(bytes))
	e.Name = "0x" + hex.EncodeToString([]byte(bytes))
	return e
}

// bitsAsNumber returns the number that a NewBitsLiteral is, and anything else as it is.
func bitsAsNumber(e *Expr) *Expr {
	if e.Op != Constant || e.Value.Kind != storage.Blob || !strings.HasPrefix(e.Name, "0x") || len(e.Value.Text) > 8 {
		return e
	}
	n, _ := decimal.FromBig(new(big.Int).SetBytes([]byte(e.Value.Text)), 0)
	return narrowed(NewConstant(value.Decimal(n)))
}

// narrowed returns a whole Decimal literal as an Int, if it fits.
func narrowed(e *Expr) *Expr {
	if units, fits := decimal.Units(e.Value.Number); e.Op == Constant && e.Value.Kind == storage.Decimal && fits {
		return NewInt(units)
	}
	return e
}

func isNumber(k storage.Kind) bool {
	return k == storage.Int || k == storage.Decimal || k == storage.Float || isTruth(k)
}

// MySQL8Number converts an operand of arithmetic. Text is a DOUBLE.
func MySQL8Number(e *Expr) (*Expr, error) {
	e = asText(e)
	switch kind := e.Type.Kind; {
	case kind == storage.Text:
		return NewCoerce(e, FloatType)
	case isTemporal(kind):
		return nil, errs.New(errs.Unsupported, "MySQL would compute with the digits of this %s; use INTERVAL, datediff, timediff or timestampdiff",
			value.TypeName(e.Type))
	}
	return AsNumber(bitsAsNumber(e))
}

// MySQL8Truth converts a condition. Text is true if it is a number other than 0.
func MySQL8Truth(e *Expr) (*Expr, error) {
	if e.Type.Kind == storage.Text {
		return MySQL8Number(e)
	}
	return bitsAsNumber(e), nil
}

// MySQL8Text returns a DOUBLE or a time as the text that MySQL makes of it, and anything else as it is.
func MySQL8Text(e *Expr) (*Expr, error) {
	if call := scalar.MySQL8Cast(e.Type, TextType); call != nil {
		return apply("text", call, e)
	}
	return e, nil
}

// MySQL8Results converts the results of a CASE or the like: one text makes them all text.
func MySQL8Results(results []*Expr) (converted []*Expr, err error) {
	if !slices.ContainsFunc(results, func(e *Expr) bool { return e.Type.Kind == storage.Text }) {
		return results, nil
	}
	converted = make([]*Expr, len(results))
	for i, e := range Map(results, asText) {
		if converted[i], err = MySQL8Text(e); err == nil && e.Type.Kind != storage.Blob {
			converted[i], err = NewCoerce(converted[i], TextType)
		}
		if err != nil {
			return nil, err
		}
	}
	return converted, nil
}

// MySQL8Comparand converts e for a comparison with other.
func MySQL8Comparand(e, other *Expr) (*Expr, error) {
	e, other = beside(e, other), beside(other, e)
	switch kind, otherKind := e.Type.Kind, other.Type.Kind; {
	case kind == storage.Text && isTruth(otherKind):
		return MySQL8Number(e)
	case isNumber(otherKind):
		return bitsAsNumber(e), nil
	case kind == storage.Text && otherKind == storage.Blob:
		return NewCoerce(e, other.Type)
	case kind == storage.Text && (otherKind == storage.Date || otherKind == storage.DateTime) && (e.Op == Param || scalar.IsZeroDate(e.Value.Text)):
		return apply("to_datetime_or_zero", scalar.MomentOrZero(), e)
	case e.Op == Constant && (kind == storage.Text || kind == storage.Int) && (otherKind == storage.Date || otherKind == storage.DateTime):
		if _, err := NewCoerce(e, dateTimeType); err == nil {
			break
		}
		loose, err := MySQL8Cast(e, storage.Type{Kind: storage.DateTime, Scale: 6})
		if err == nil && loose.Op == Constant && !loose.Value.IsNull() {
			return loose, nil
		}
	}
	return e, nil
}

// MySQL8Cast returns CAST(e AS t).
func MySQL8Cast(e *Expr, t storage.Type) (*Expr, error) {
	if t.Kind != storage.Blob {
		e = asText(e)
	}
	if e.Type.Kind == storage.Time && (t.Kind == storage.Date || t.Kind == storage.DateTime) { // It is a time of today.
		today, _ := MySQL8Call("current_date", nil)
		moment, err := MySQL8Call("timestamp", []*Expr{today, e})
		if err != nil {
			return nil, err
		}
		e = moment
	}
	e, call := mysql8Conversion(e, t)
	if call == nil {
		return NewCast(e, t)
	}
	return apply("to_"+strings.ToLower(value.TypeName(t)), call, e)
}

func mysql8Conversion(e *Expr, t storage.Type) (*Expr, *scalar.Call) {
	if isNumber(t.Kind) {
		e = bitsAsNumber(e)
	} else {
		e = Settle(e)
	}
	return e, scalar.MySQL8Cast(e.Type, t)
}

// unsignedType is the type of a result without a sign. It is a BIGINT, and
// fails from 2^63 on, unless such values are to be expected or cost nothing.
func unsignedType(operands ...*Expr) storage.Type {
	if slices.ContainsFunc(operands, func(e *Expr) bool { return e.Type.Kind == storage.Decimal && e.Type.Size >= scalar.UnsignedType.Size }) ||
		!slices.ContainsFunc(operands, func(e *Expr) bool { return e.Op != Constant }) {
		return scalar.UnsignedType
	}
	return IntType
}

// MySQL8Unsigned returns CAST(e AS UNSIGNED).
func MySQL8Unsigned(e *Expr) (*Expr, error) {
	e = bitsAsNumber(e)
	cast, err := apply("to_unsigned", scalar.MySQL8Unsigned(e.Type, unsignedType(e)), e)
	if err != nil {
		return nil, err
	}
	return narrowed(cast), nil
}

// MySQL8Bits applies an operator on bits, spelled as in SQL.
func MySQL8Bits(operator string, operands []*Expr) (_ *Expr, err error) {
	operands = slices.Clone(operands)
	for i, e := range operands {
		if e.Type.Kind == storage.Text {
			e, err = NewCoerce(e, IntType)
		}
		if err == nil {
			operands[i], err = MySQL8Number(e)
		}
		if err != nil {
			return nil, err
		}
	}
	result := unsignedType(operands...)
	if operator == "~" {
		result = scalar.UnsignedType
	} else if operator == "&" && slices.ContainsFunc(operands, func(e *Expr) bool { return e.Op != Constant && unsignedType(e) == IntType }) {
		result = IntType
	}
	e, err := apply(fmt.Sprintf("unsigned%s", operator), scalar.MySQL8Bits(operator, Types(operands), result), operands...)
	if err != nil {
		return nil, err
	}
	return narrowed(e), nil
}

// MySQL8Like returns text LIKE pattern. An escape at the pattern's end stands
// for itself, and under BINARY or for a BLOB a _ is one byte.
func MySQL8Like(text, pattern, escape *Expr, binary bool) (_ *Expr, err error) {
	if text.Has(PerRow | UsesOuter) { // A column's collation comes before a literal's.
		pattern = beside(pattern, text)
	}
	hasBlob := text.Type.Kind == storage.Blob || pattern.Type.Kind == storage.Blob
	if hasBlob || binary && (pattern.Op != Constant || strings.Contains(pattern.Value.Text, "_")) {
		t := bytesType(text, pattern)
		if text, err = asLetters(text, t); err == nil {
			pattern, err = asLetters(pattern, t)
		}
	}
	if err == nil && escape.Op == Constant && escape.Value.Text != "" {
		pattern, err = apply("pattern", scalar.FinalEscapeAsText(escape.Value.Text), pattern)
	}
	if err != nil {
		return nil, err
	}
	return NewLike(text, pattern, escape, binary || hasBlob)
}

// asLetters returns e as bytes of type t, with a letter for each byte.
func asLetters(e *Expr, t storage.Type) (*Expr, error) {
	call := scalar.BytesAsLetters()
	call.Args[0] = t
	return apply("letters", call, e)
}

// MySQL8Call returns a call of the function that name means in MySQL 8.
func MySQL8Call(name string, args []*Expr) (call *Expr, err error) {
	name, args = scalar.MySQL8.Resolve(name), slices.Clone(args)
	if name == scalar.MySQL8.Resolve("round") || name == scalar.MySQL8.Resolve("truncate") {
		limitPlaces(args)
	}
	typeArguments(name, args)
	inBytes := false
	for i, arg := range args {
		if scalar.TakesNumber(name, i, len(args)) {
			args[i] = bitsAsNumber(arg)
		}
		inBytes = inBytes || args[i].Type.Kind == storage.Blob && scalar.CountsBytes(name)
		if convert := scalar.MySQL8Argument(name, i, Types(args)); convert != nil {
			if args[i], err = apply("to_"+strings.ToLower(value.TypeName(convert.Result)), convert, args[i]); err != nil {
				return nil, err
			}
		}
	}
	bytes := bytesType(args...)
	for i := range args {
		if inBytes && !scalar.TakesNumber(name, i, len(args)) {
			if args[i], err = asLetters(args[i], bytes); err != nil {
				return nil, err
			}
		}
	}
	if call, err = NewCall(name, args); err == nil && inBytes && call.Type.Kind == storage.Text {
		back := scalar.LettersAsBytes()
		back.Result = bytes
		return apply("bytes", back, call)
	}
	return call, err
}

// limitPlaces keeps round and truncate from giving a DECIMAL more places than it shows.
func limitPlaces(args []*Expr) {
	if len(args) != 2 || args[0].Type.Kind != storage.Decimal || args[1].Op != Constant || args[1].Type.Kind != storage.Int {
		return
	}
	if shown := Settle(args[0]).Type.Scale; shown != storage.VaryingScale && args[1].Value.Int > int64(shown) {
		args[1] = NewInt(int64(shown))
	}
}

// MySQL8Result returns a truth value as 1 or 0, and anything else as it is.
func MySQL8Result(e *Expr) *Expr {
	if !isTruth(e.Type.Kind) {
		return e
	}
	return Fold(node(Coerce, storage.Type{Kind: storage.Int, Size: 1}, Key(e)))
}
