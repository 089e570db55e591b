package scalar

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// mysqlSubstringBatch takes positions from 1 and counts from 0, which mean what they do to substring.
func mysqlSubstringBatch(args []*storage.Vector, out *storage.Vector) bool {
	return slices.Min(args[1].Ints) > 0 && slices.Min(args[len(args)-1].Ints) >= 0 && substringBatch(args, out)
}

func mysqlSubstring(env *Env, args []storage.Value) (storage.Value, error) {
	start, length := args[1].Int, len(args[0].Text)
	if start < 0 && args[0].Kind == storage.Text {
		length = utf8.RuneCountInString(args[0].Text)
	}
	if start == 0 || start < -int64(length) || optionalInt(args, 2, 0) < 0 {
		return storage.Value{Kind: args[0].Kind}, nil
	}
	return substring(env, args)
}

func trimLeadingWord(s, word string) string {
	for word != "" && strings.HasPrefix(s, word) {
		s = s[len(word):]
	}
	return s
}

func trimTrailingWord(s, word string) string {
	for word != "" && strings.HasSuffix(s, word) {
		s = s[:len(s)-len(word)]
	}
	return s
}

func trimWord(s, word string) string { return trimTrailingWord(trimLeadingWord(s, word), word) }

func lengthWithoutFinalSpaces(s string) int64 { return charCount(strings.TrimRight(s, " ")) }

// needsFill makes a padding empty if it could not reach its width.
func needsFill(bind binder) binder {
	return wraps(bind, func(pad Func, env *Env, args []storage.Value) (storage.Value, error) {
		if len(args) > 2 && args[2].Text == "" && int64(utf8.RuneCountInString(args[0].Text)) < args[1].Int {
			return value.Text(""), nil
		}
		return pad(env, args)
	})
}

func insertText(env *Env, args []storage.Value) (storage.Value, error) {
	s, start, count := args[0].Text, args[1].Int, args[2].Int
	if start < 1 || start > int64(utf8.RuneCountInString(s)) {
		return args[0], nil
	}
	at := skipChars(s, start-1)
	end := len(s)
	if count >= 0 {
		end = at + skipChars(s[at:], count)
	}
	return env.join("", []storage.Value{value.Text(s[:at]), args[3], value.Text(s[end:])})
}

func ignoresCase(args []Argument) bool {
	return slices.ContainsFunc(args, func(arg Argument) bool { return arg.Collator.IgnoresCase() })
}

// foldsCase makes a search ignore letter case if an argument's collation does.
func foldsCase(bind binder) binder {
	folding := wraps(bind, func(search Func, env *Env, args []storage.Value) (storage.Value, error) {
		if err := env.reserve(textBytes(args)); err != nil {
			return null, err
		}
		folded := slices.Clone(args)
		for i, arg := range args {
			if arg.Kind == storage.Text {
				folded[i].Text = fold.String(arg.Text)
			}
		}
		return search(env, folded)
	})
	return func(call *Call, args []Argument) error {
		if ignoresCase(args) {
			return folding(call, args)
		}
		return bind(call, args)
	}
}

// unmixed refuses text beside a number, which MySQL and MariaDB compare in different ways.
func unmixed(bind binder) binder {
	return func(call *Call, args []Argument) error {
		if slices.ContainsFunc(args, func(arg Argument) bool { return isString(arg.Type.Kind) }) &&
			slices.ContainsFunc(args, func(arg Argument) bool { return isNumeric(arg.Type.Kind) }) {
			return errors.New("text and numbers sort differently; cast one to the other")
		}
		return bind(call, args)
	}
}

func bindBytesOfCodes(call *Call, args []Argument) error {
	result := textType
	for _, arg := range args {
		if code := arg.Constant; code == nil || code.Kind != storage.Int || uint64(code.Int) >= utf8.RuneSelf {
			result = blobType
		}
	}
	call.set(result, func(_ *Env, args []storage.Value) (storage.Value, error) {
		var bytes []byte
		for _, arg := range args {
			for shift := 24; shift >= 0 && !arg.IsNull(); shift -= 8 {
				if head := uint32(arg.Int) >> shift; head != 0 || shift == 0 {
					bytes = append(bytes, byte(head))
				}
			}
		}
		return storage.Value{Kind: result.Kind, Text: string(bytes)}, nil
	})
	return nil
}

func bytesAsNumber(s string) storage.Value {
	var n int64
	for i := range len(s) {
		n = n<<8 | int64(s[i])
	}
	return value.Int(n)
}

func firstByte(_ *Env, args []storage.Value) (storage.Value, error) {
	return bytesAsNumber(args[0].Text[:min(len(args[0].Text), 1)]), nil
}

func firstCharBytes(env *Env, args []storage.Value) (storage.Value, error) {
	if args[0].Kind == storage.Blob {
		return firstByte(env, args)
	}
	return bytesAsNumber(args[0].Text[:skipChars(args[0].Text, 1)]), nil
}

func bindMySQLHex(call *Call, _ []Argument) error {
	t := call.Args[0]
	call.set(textType, func(env *Env, args []storage.Value) (storage.Value, error) {
		if !isNumeric(t.Kind) {
			s, err := env.hexText(mysqlText(args[0], t))
			return value.Text(s), err
		}
		whole, _ := roundTo(mysqlNumber(args[0]), 0, decimal.HalfAwayFromZero)
		if t.Kind == storage.Float {
			whole = value.Float(roundFloat(args[0].Float, 0, decimal.HalfAwayFromZero))
		}
		n, err := bitsOf(whole)
		return value.Text(fmt.Sprintf("%X", n)), err
	})
	return nil
}

func fromOddHex(env *Env, args []storage.Value) (storage.Value, error) {
	return fromHex(env, []storage.Value{value.Text("0"[:len(args[0].Text)%2] + args[0].Text)})
}

var mysqlEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\x00", `\0`, "\x1a", `\Z`)

func mysqlQuote(env *Env, args []storage.Value) (storage.Value, error) {
	if args[0].IsNull() {
		return value.Text("NULL"), nil
	}
	s := args[0].Text
	if err := env.reserve(int64(len(s) + 2 + strings.Count(s, `\`) + strings.Count(s, "'") + strings.Count(s, "\x00") + strings.Count(s, "\x1a"))); err != nil {
		return null, err
	}
	return value.Text("'" + mysqlEscapes.Replace(s) + "'"), nil
}

// numberMarks has what a locale puts between thousands, and before the fraction.
var numberMarks = map[string][2]string{
	"en_US": {",", "."}, "en_GB": {",", "."}, "en_AU": {",", "."}, "en_CA": {",", "."}, "en_ZA": {",", "."},
	"de_DE": {".", ","}, "de_CH": {"'", "."}, "ru_RU": {" ", ","}, "fr_FR": {"", ","}, "nl_NL": {"", ","}, "pt_BR": {"", ","},
}

func formatNumber(_ *Env, args []storage.Value) (storage.Value, error) {
	marks, known := numberMarks[optionalText(args, 2, "en_US")]
	if !known {
		return null, errs.New(errs.Unsupported, "the locale %s is not one of %s", describe(args[2]),
			strings.Join(slices.Sorted(maps.Keys(numberMarks)), ", "))
	}
	v, places := args[0], int(min(max(args[1].Int, 0), mostMySQLPlaces))
	if v.Kind == storage.Float {
		v.Float = roundFloat(v.Float, places, decimal.HalfAwayFromZero)
	}
	n, finite, err := numeralOf(v)
	if err != nil || !finite {
		return null, err
	}
	n = n.round(places, decimal.HalfAwayFromZero)
	text, fraction := n.fixed(places)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + marks[0] + text[at:]
	}
	if places > 0 {
		text += marks[1] + fraction
	}
	if n.negative && n.digits != "" {
		text = "-" + text
	}
	return value.Text(text), nil
}
