package scalar

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// fromCodePoints takes a NULL for 0, and what is no character for U+FFFD.
func fromCodePoints(_ *Env, args []storage.Value) (storage.Value, error) {
	var text strings.Builder
	for _, arg := range args {
		text.WriteRune(rune(min(max(arg.Int, -1), utf8.MaxRune+1)))
	}
	return value.Text(text.String()), nil
}

// firstCodePoint binds a function that gives ofEmpty for an empty text.
func firstCodePoint(ofEmpty storage.Value) binder {
	return returns(intType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		for _, r := range args[0].Text {
			return value.Int(int(r)), nil
		}
		return ofEmpty, nil
	})
}

func (env *Env) hexText(s string) (string, error) {
	if err := env.reserve(2 * int64(len(s))); err != nil {
		return "", err
	}
	const digits = "0123456789ABCDEF"
	var out strings.Builder
	out.Grow(2 * len(s))
	for i := range len(s) {
		out.WriteByte(digits[s[i]>>4])
		out.WriteByte(digits[s[i]&15])
	}
	return out.String(), nil
}

func toHex(env *Env, args []storage.Value) (storage.Value, error) {
	s, err := env.hexText(args[0].Text)
	return value.Text(s), err
}

func fromHex(_ *Env, args []storage.Value) (storage.Value, error) {
	ignored := strings.Map(func(r rune) rune {
		if strings.ContainsRune("0123456789abcdefABCDEF", r) {
			return -1
		}
		return r
	}, optionalText(args, 1, ""))
	var decoded []byte
	for digits := range strings.FieldsFuncSeq(args[0].Text, among(ignored)) {
		var err error
		if decoded, err = hex.AppendDecode(decoded, []byte(digits)); err != nil {
			return null, nil //nolint:nilerr // SQLite's answer to what is not hex.
		}
	}
	return value.Blob(string(decoded)), nil
}

func zeroBlob(env *Env, args []storage.Value) (storage.Value, error) {
	s, err := env.repeated("\x00", args[0].Int)
	return value.Blob(s), err
}

// doubled returns s with each quote written twice.
func (env *Env) doubled(s, quote string) (string, error) {
	if err := env.reserve(int64(len(s)) + int64(strings.Count(s, quote))); err != nil {
		return "", err
	}
	return strings.ReplaceAll(s, quote, quote+quote), nil
}

// quote writes a literal that reads back as the same value.
func quote(env *Env, args []storage.Value) (storage.Value, error) {
	v := shown(args[0])
	text := Text(v, storage.Type{})
	switch {
	case v.IsNull():
		return value.Text("NULL"), nil
	case v.Kind == storage.Blob:
		digits, err := env.hexText(text)
		return value.Text("X'" + digits + "'"), err
	case !isNumeric(v.Kind):
		inner, err := env.doubled(text, "'")
		return value.Text("'" + inner + "'"), err
	case math.IsInf(v.Float, 0):
		return value.Text(strings.Replace(text, "Inf", "9.0e+999", 1)), nil
	case v.Kind == storage.Float:
		if back, _ := strconv.ParseFloat(text, 64); back != v.Float {
			text = floatText(v.Float, 17)
		}
	}
	return value.Text(text), nil
}
