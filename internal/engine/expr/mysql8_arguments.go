package expr

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// Connector/ODBC sends text as bytes: as an argument of type BLOB, or written as _binary'…'.
// MySQL gives such a value the type of what it meets, and so does dialect=mysql8.

const binaryLiteral = "_binary"

// NewBinaryLiteral returns _binary'…'.
func NewBinaryLiteral(bytes string) *Expr {
	e := NewConstant(value.Blob(bytes))
	if utf8.ValidString(bytes) {
		e.Name = binaryLiteral + e.String()
	}
	return e
}

// asText returns such bytes as text, and anything else as it is. An argument
// is still bytes here only if it is in a code page, which its type has.
func asText(e *Expr) *Expr {
	switch {
	case e.Type.Kind != storage.Blob:
	case e.Op == Constant && strings.HasPrefix(e.Name, binaryLiteral):
		return NewText(e.Value.Text).At(e.Pos)
	case e.Op == Param && e.Type.Scale > 0:
		text, _ := NewCoerce(e, TextType) // Any bytes of a code page can be text.
		return text
	}
	return e
}

// beside is asText, unless the value meets a BLOB.
func beside(e, other *Expr) *Expr {
	if other.Type.Kind == storage.Blob {
		return e
	}
	return asText(e)
}

// typeArguments applies asText to a function's arguments, unless it works on bytes and has no text to go by.
func typeArguments(name string, args []*Expr) {
	onBytes := scalar.CountsBytes(name) || slices.Contains([]string{"char_length", "character_length", "hex", "length", "md5", "mid", "substr", "substring"},
		strings.TrimPrefix(name, string(scalar.MySQL8)))
	if !onBytes || slices.ContainsFunc(args, func(e *Expr) bool { return e.Type.Kind == storage.Text }) {
		copy(args, Map(args, asText))
	}
}
