package scalar

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// mapsText binds a function from one text to another.
func mapsText(f func(string) string) binder { return maps1(textType, f) }

// measures binds a function from a text, or a BLOB, to an integer.
func measures(ofText, ofBlob func(string) int64) binder {
	return func(call *Call, args []Argument) error {
		if call.Args[0].Kind == storage.Blob {
			return maps1(intType, ofBlob)(call, args)
		}
		return maps1(intType, ofText)(call, args)
	}
}

func byteLength(s string) int64 { return int64(len(s)) }
func bitLength(s string) int64  { return 8 * int64(len(s)) }

func charCount(s string) int64 {
	if isASCII(s) {
		return int64(len(s))
	}
	return int64(utf8.RuneCountInString(s))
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

const fewChars = 64

// among returns a test for the characters of set that is quick however many they are.
func among(set string) func(rune) bool {
	if len(set) <= fewChars {
		return func(r rune) bool { return strings.ContainsRune(set, r) }
	}
	members := map[rune]bool{}
	for _, r := range set {
		members[r] = true
	}
	return func(r rune) bool { return members[r] }
}

// anyOf returns trim, or for a long set of characters, which trim would search for each, trimFunc.
func anyOf(trim func(s, set string) string, trimFunc func(string, func(rune) bool) string) func(s, set string) string {
	return func(s, set string) string {
		if len(set) <= fewChars {
			return trim(s, set)
		}
		return trimFunc(s, among(set))
	}
}

// trims binds a trim of the given characters, or of spaces.
func trims(trim func(s, cutset string) string) binder {
	return func(call *Call, args []Argument) error {
		if len(args) == 1 {
			return mapsText(func(s string) string { return trim(s, " ") })(call, args)
		}
		return maps2(textType, trim)(call, args)
	}
}

func substring(_ *Env, args []storage.Value) (storage.Value, error) {
	count := int64(0)
	if len(args) > 2 {
		count = bounded(args[2])
	}
	return storage.Value{Kind: args[0].Kind, Text: cutText(args[0].Text, args[0].Kind, bounded(args[1]), count, len(args) > 2)}, nil
}

// cutText follows SQLite: a negative start counts from the end, a negative
// count takes what comes before, and position 0 is one before the text.
func cutText(s string, kind storage.Kind, start, count int64, counted bool) string {
	start, count = min(max(start, -beyondAnyLength), beyondAnyLength), min(max(count, -beyondAnyLength), beyondAnyLength)
	switch {
	case start >= 0:
		start--
	case kind == storage.Blob:
		start += int64(len(s))
	default:
		start += charCount(s)
	}
	end := int64(len(s))
	if counted {
		start, end = min(start, start+count), max(start, start+count)
	}
	start, end = min(max(start, 0), int64(len(s))), min(max(end, 0), int64(len(s)))
	if kind == storage.Blob || isASCII(s[:end]) {
		return s[start:end]
	}
	return left(s[skipChars(s, start):], end-start)
}

func left(s string, count int64) string  { return s[:skipChars(s, count)] }
func right(s string, count int64) string { return s[skipChars(s, charCount(s)-max(count, 0)):] }

func pads(before bool) binder {
	return batched(padBatch(before), returns(textType, func(env *Env, args []storage.Value) (storage.Value, error) {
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
		if err := env.reserve(times*int64(len(fill)) + int64(len(part)) + int64(len(s))); err != nil {
			return null, err
		}
		if before {
			return value.Text(strings.Repeat(fill, int(times)) + part + s), nil
		}
		return value.Text(s + strings.Repeat(fill, int(times)) + part), nil
	}))
}

func (env *Env) repeated(s string, times int64) (string, error) {
	times = min(max(times, 0), MaxValueSize+1)
	if err := env.reserve(times * int64(len(s))); err != nil {
		return "", err
	}
	return strings.Repeat(s, int(times)), nil
}

func repeat(env *Env, args []storage.Value) (storage.Value, error) {
	s, err := env.repeated(args[0].Text, args[1].Int)
	return value.Text(s), err
}

func space(env *Env, args []storage.Value) (storage.Value, error) {
	s, err := env.repeated(" ", args[0].Int)
	return value.Text(s), err
}

func replace(env *Env, args []storage.Value) (storage.Value, error) {
	s, from, to := args[0].Text, args[1].Text, args[2].Text
	if from == "" {
		return args[0], nil
	}
	if growth := int64(len(to) - len(from)); growth > 0 {
		if err := env.reserve(int64(len(s)) + growth*int64(strings.Count(s, from))); err != nil {
			return null, err
		}
	}
	return value.Text(strings.ReplaceAll(s, from, to)), nil
}

func translate(env *Env, args []storage.Value) (storage.Value, error) {
	changes, to, growth := map[rune]rune{}, args[2].Text, 1
	for _, r := range args[1].Text {
		changed, size := utf8.DecodeRuneInString(to)
		if to = to[size:]; size == 0 {
			changed = -1
		}
		if _, mentioned := changes[r]; !mentioned {
			changes[r], growth = changed, max(growth, size+1-utf8.RuneLen(r))
		}
	}
	if growth > 1 {
		if err := env.reserve(int64(growth) * int64(len(args[0].Text))); err != nil {
			return null, err
		}
	}
	s := strings.Map(func(r rune) rune {
		if changed, ok := changes[r]; ok {
			return changed
		}
		return r
	}, args[0].Text)
	return value.Text(s), nil
}

var bindConcat = batched(ConcatBatch, returns(textType, func(env *Env, args []storage.Value) (storage.Value, error) { return env.join("", args) }))

func concatWith(env *Env, args []storage.Value) (storage.Value, error) {
	if args[0].IsNull() {
		return null, nil
	}
	return env.join(args[0].Text, args[1:])
}

// join leaves NULLs out.
func (env *Env) join(separator string, values []storage.Value) (storage.Value, error) {
	var room [8]string
	parts, size := room[:0], -int64(len(separator))
	for _, v := range values {
		if !v.IsNull() {
			parts, size = append(parts, v.Text), size+int64(len(separator))+int64(len(v.Text))
		}
	}
	if err := env.reserve(size); err != nil {
		return null, err
	}
	return value.Text(strings.Join(parts, separator)), nil
}
