package scalar

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// position returns where needle first is in s from the character start on,
// counting from 1, or 0.
func position(s, needle string, start int64) int64 {
	if start < 1 || start > 1 && start-1 > int64(utf8.RuneCountInString(s)) {
		return 0
	}
	s = s[skipChars(s, start-1):]
	at := strings.Index(s, needle)
	if at < 0 {
		return 0
	}
	return start + int64(utf8.RuneCountInString(s[:at]))
}

func bindInstr(call *Call, _ []Argument) error {
	if call.Args[0].Kind != call.Args[1].Kind {
		call.Args[0], call.Args[1] = textType, textType
	}
	call.set(intType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		if args[0].Kind == storage.Blob {
			return value.Int(strings.Index(args[0].Text, args[1].Text) + 1), nil
		}
		return value.Int(position(args[0].Text, args[1].Text, 1)), nil
	})
	return nil
}

func locate(_ *Env, args []storage.Value) (storage.Value, error) {
	return value.Int(position(args[1].Text, args[0].Text, optionalInt(args, 2, 1))), nil
}

func testsTexts(test func(a, b string) bool) binder {
	return returns(boolType, func(_ *Env, args []storage.Value) (storage.Value, error) {
		return value.Bool(test(args[0].Text, args[1].Text)), nil
	})
}

func compareTexts(_ *Env, args []storage.Value) (storage.Value, error) {
	return value.Int(strings.Compare(args[0].Text, args[1].Text)), nil
}

func substringIndex(_ *Env, args []storage.Value) (storage.Value, error) {
	s, separator, n := args[0].Text, args[1].Text, args[2].Int
	if separator == "" || n == 0 {
		return value.Text(""), nil
	}
	for rest, found := s, true; n > 0 && found; n-- {
		if _, rest, found = strings.Cut(rest, separator); found && n == 1 {
			return value.Text(s[:len(s)-len(rest)-len(separator)]), nil
		}
	}
	for at := len(s); n < 0 && at >= 0; n++ {
		if at = strings.LastIndex(s[:at], separator); at >= 0 && n == -1 {
			return value.Text(s[at+len(separator):]), nil
		}
	}
	return args[0], nil
}

func splitPart(_ *Env, args []storage.Value) (storage.Value, error) {
	s, separator, n := args[0].Text, args[1].Text, args[2].Int
	switch {
	case n == 0:
		return null, errors.New("split_part counts fields from 1, or from -1 at the end; there is no field 0")
	case separator == "" && (n == 1 || n == -1):
		return args[0], nil
	case separator == "":
		return value.Text(""), nil
	case n < 0:
		n += int64(strings.Count(s, separator)) + 2
	}
	for part := range strings.SplitSeq(s, separator) {
		if n == 1 {
			return value.Text(part), nil
		}
		n--
	}
	return value.Text(""), nil
}

func findInSet(_ *Env, args []storage.Value) (storage.Value, error) {
	n := 0
	for item := range strings.SplitSeq(args[1].Text, ",") {
		if n++; item == args[0].Text && args[1].Text != "" {
			return value.Int(n), nil
		}
	}
	return value.Int(0), nil
}

var bindLike = compilesPattern(boolType,
	func(args []storage.Value) [2]string { return [2]string{args[0].Text, optionalText(args, 2, "")} },
	func(env *Env, key [2]string) (*Pattern, error) { return env.NewPattern(key[0], key[1], false) },
	func(pattern *Pattern, env *Env, args []storage.Value) (storage.Value, error) {
		matches, err := env.Match(pattern, args[1].Text)
		return value.Bool(matches), err
	})
