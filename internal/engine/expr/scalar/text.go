package scalar

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// mapsText binds a function from one text to another.
func mapsText(f func(string) string) binder {
	return func(call *Call, _ []Argument) error {
		call.set(textType, func(_ *Env, args []storage.Value) (storage.Value, error) {
			return value.Text(f(args[0].Text)), nil
		})
		call.Vector = func(args []*storage.Vector, out *storage.Vector) {
			for i, s := range args[0].Texts[:out.Len] {
				out.Texts[i] = f(s)
			}
		}
		return nil
	}
}

// measures binds a function from a text, or a BLOB, to an integer.
func measures(ofText, ofBlob func(string) int) binder {
	return func(call *Call, _ []Argument) error {
		f := ofText
		if call.Args[0].Kind == storage.Blob {
			f = ofBlob
		}
		call.set(intType, func(_ *Env, args []storage.Value) (storage.Value, error) {
			return value.Int(f(args[0].Text)), nil
		})
		call.Vector = func(args []*storage.Vector, out *storage.Vector) {
			for i, s := range args[0].Texts[:out.Len] {
				out.Ints[i] = int64(f(s))
			}
		}
		return nil
	}
}

func byteLength(s string) int { return len(s) }

func bitLength(_ *Env, args []storage.Value) (storage.Value, error) {
	return value.Int(8 * int64(len(args[0].Text))), nil
}

func initCap(s string) string {
	inWord := false
	return strings.Map(func(r rune) rune {
		continues := inWord
		if inWord = unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark); continues {
			return unicode.ToLower(r)
		}
		return unicode.ToTitle(r)
	}, s)
}

func reverse(s string) string {
	reversed := make([]byte, len(s))
	for at, r := range s {
		size := utf8.RuneLen(r)
		copy(reversed[len(s)-at-size:], s[at:at+size])
	}
	return string(reversed)
}

// trims binds a trim of the given characters, or of spaces.
func trims(trim func(s, cutset string) string) binder {
	return func(call *Call, args []Argument) error {
		if len(args) == 1 {
			return mapsText(func(s string) string { return trim(s, " ") })(call, args)
		}
		call.set(textType, func(_ *Env, args []storage.Value) (storage.Value, error) {
			return value.Text(trim(args[0].Text, args[1].Text)), nil
		})
		return nil
	}
}

// substring follows SQLite: a negative start counts from the end, a negative
// count takes what comes before, and position 0 is one before the text.
func substring(_ *Env, args []storage.Value) (storage.Value, error) {
	v, start := args[0], bounded(args[1])
	if start >= 0 {
		start--
	} else if v.Kind == storage.Blob {
		start += int64(len(v.Text))
	} else {
		start += int64(utf8.RuneCountInString(v.Text))
	}
	end := int64(len(v.Text))
	if len(args) > 2 {
		count := bounded(args[2])
		start, end = min(start, start+count), max(start, start+count)
	}
	start, end = min(max(start, 0), int64(len(v.Text))), min(max(end, 0), int64(len(v.Text)))
	if v.Kind == storage.Blob {
		return value.Blob(v.Text[start:end]), nil
	}
	rest := v.Text[skipChars(v.Text, start):]
	return value.Text(rest[:skipChars(rest, end-start)]), nil
}

func left(_ *Env, args []storage.Value) (storage.Value, error) {
	s := args[0].Text
	return value.Text(s[:skipChars(s, args[1].Int)]), nil
}

func right(_ *Env, args []storage.Value) (storage.Value, error) {
	s := args[0].Text
	return value.Text(s[skipChars(s, int64(utf8.RuneCountInString(s))-max(args[1].Int, 0)):]), nil
}

func pads(before bool) binder {
	return returns(textType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		s, width, fill := args[0].Text, args[1].Int, optionalText(args, 2, " ")
		if width < 0 {
			return null, nil
		}
		missing := min(width-int64(utf8.RuneCountInString(s)), MaxValueSize+1)
		if missing <= 0 || fill == "" {
			return value.Text(s[:skipChars(s, width)]), nil
		}
		fillChars := int64(utf8.RuneCountInString(fill))
		times, part := missing/fillChars, fill[:skipChars(fill, missing%fillChars)]
		if err := checkSize(times*int64(len(fill)) + int64(len(part)) + int64(len(s))); err != nil {
			return null, err
		}
		if before {
			return value.Text(strings.Repeat(fill, int(times)) + part + s), nil
		}
		return value.Text(s + strings.Repeat(fill, int(times)) + part), nil
	})
}

func repeated(s string, times int64) (string, error) {
	times = min(max(times, 0), MaxValueSize+1)
	if err := checkSize(times * int64(len(s))); err != nil {
		return "", err
	}
	return strings.Repeat(s, int(times)), nil
}

func repeat(_ *Env, args []storage.Value) (storage.Value, error) {
	s, err := repeated(args[0].Text, args[1].Int)
	return value.Text(s), err
}

func space(_ *Env, args []storage.Value) (storage.Value, error) {
	s, err := repeated(" ", args[0].Int)
	return value.Text(s), err
}

func replace(_ *Env, args []storage.Value) (storage.Value, error) {
	s, from, to := args[0].Text, args[1].Text, args[2].Text
	if from == "" {
		return args[0], nil
	}
	if growth := int64(len(to) - len(from)); growth > 0 {
		if err := checkSize(int64(len(s)) + growth*int64(strings.Count(s, from))); err != nil {
			return null, err
		}
	}
	return value.Text(strings.ReplaceAll(s, from, to)), nil
}

func translate(_ *Env, args []storage.Value) (storage.Value, error) {
	changes, to := map[rune]rune{}, []rune(args[2].Text)
	for i, r := range slices.Backward([]rune(args[1].Text)) { // The first mention wins.
		if changes[r] = -1; i < len(to) {
			changes[r] = to[i]
		}
	}
	s := strings.Map(func(r rune) rune {
		if changed, ok := changes[r]; ok {
			return changed
		}
		return r
	}, args[0].Text)
	return value.Text(s), checkSize(len(s))
}

func concat(_ *Env, args []storage.Value) (storage.Value, error) { return join("", args) }

func concatWith(_ *Env, args []storage.Value) (storage.Value, error) {
	if args[0].IsNull() {
		return null, nil
	}
	return join(args[0].Text, args[1:])
}

// join leaves NULLs out.
func join(separator string, values []storage.Value) (storage.Value, error) {
	var room [8]string
	parts, size := room[:0], -int64(len(separator))
	for _, v := range values {
		if !v.IsNull() {
			parts, size = append(parts, v.Text), size+int64(len(separator))+int64(len(v.Text))
		}
	}
	if err := checkSize(size); err != nil {
		return null, err
	}
	return value.Text(strings.Join(parts, separator)), nil
}
