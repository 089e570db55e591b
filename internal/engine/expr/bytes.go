package expr

import (
	"cmp"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage"
)

// Within the engine, the Scale of a BLOB's type says what text its bytes hold. It
// travels with the type through subqueries and functions, to where the BLOB meets text.
// Zero is UTF-8, and a positive number is a Windows code page.

// NotUTF8Type is that of an argument that a client sent as a string, but that is not UTF-8.
// It may be binary data, which some clients send so. As text it would match nothing.
var NotUTF8Type = storage.Type{Kind: storage.Blob, Scale: storage.VaryingScale - 1}

// checkMeeting refuses a conversion between text and a value of NotUTF8Type, unless the text too is the statement's own.
func checkMeeting(e *Expr, t storage.Type) error {
	isNotUTF8 := func(t storage.Type) bool { return t.Kind == storage.Blob && t.Scale == NotUTF8Type.Scale }
	if isNotUTF8(e.Type) && t.Kind == storage.Text || isNotUTF8(t) && e.Type.Kind == storage.Text && e.Has(PerRow|UsesOuter|HasQuery) {
		return errs.At(e.Pos, errs.New(errs.NotUTF8,
			"an argument that is not UTF-8 is used as text; send it as UTF-8, or name its character set in the client's settings or with SET NAMES"))
	}
	return nil
}

// bytesType returns the type in which texts meet the BLOBs among some values.
func bytesType(values ...*Expr) storage.Type {
	t := storage.Type{Kind: storage.Blob}
	for _, e := range values {
		if e.Type.Kind == storage.Blob {
			t.Scale = cmp.Or(t.Scale, e.Type.Scale)
		}
	}
	return t
}

// recode returns a function that converts between text and a BLOB with a code page, or nil
// for any other conversion. What the page cannot convert is left as it is.
func recode(from, to storage.Type) func(storage.Value) storage.Value {
	decodes := from.Kind == storage.Blob && to.Kind == storage.Text && from.Scale > 0
	if encodes := from.Kind == storage.Text && to.Kind == storage.Blob && to.Scale > 0; !decodes && !encodes {
		return nil
	}
	page, err := charset.ForCodePage(max(from.Scale, to.Scale))
	if err != nil {
		return nil
	}
	return func(v storage.Value) storage.Value {
		if !decodes {
			if bytes, ok := page.Encode(nil, v.Text); ok {
				return value.Blob(string(bytes))
			}
		} else if text, ok := page.Decode(nil, []byte(v.Text)); ok {
			return value.Text(string(text))
		}
		return v
	}
}
