package scalar

import (
	"errors"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// position returns where needle first is in s from the character start on,
// counting from 1, or 0.
func position(s, needle string, start int64) int64 {
	if start < 1 || start > 1 && start-1 > charCount(s) {
		return 0
	}
	s = s[skipChars(s, start-1):]
	at := strings.Index(s, needle)
	if at < 0 {
		return 0
	}
	return start + charCount(s[:at])
}

func bindInstr(call *Call, args []Argument) error {
	if call.Args[0].Kind == storage.Blob && call.Args[1].Kind == storage.Blob {
		return maps2(intType, func(s, needle string) int64 { return int64(strings.Index(s, needle) + 1) })(call, args)
	}
	call.Args[0], call.Args[1] = textType, textType
	return maps2(intType, func(s, needle string) int64 { return position(s, needle, 1) })(call, args)
}

func bindLocate(call *Call, args []Argument) error {
	if len(args) == 2 {
		return maps2(intType, func(needle, s string) int64 { return position(s, needle, 1) })(call, args)
	}
	return maps3(intType, func(needle, s string, start int64) int64 { return position(s, needle, start) })(call, args)
}

func testsTexts(test func(a, b string) bool) binder {
	return maps2(boolType, func(a, b string) int64 { return vec.Bit[int64](test(a, b)) })
}

func compareTexts(a, b string) int64 { return int64(strings.Compare(a, b)) }

func substringIndex(s, separator string, n int64) string {
	if separator == "" || n == 0 {
		return ""
	}
	for rest, found := s, true; n > 0 && found; n-- {
		if _, rest, found = strings.Cut(rest, separator); found && n == 1 {
			return s[:len(s)-len(rest)-len(separator)]
		}
	}
	for at := len(s); n < 0 && at >= 0; n++ {
		if at = strings.LastIndex(s[:at], separator); at >= 0 && n == -1 {
			return s[at+len(separator):]
		}
	}
	return s
}

var bindSplitPart = batched(func(args []*storage.Vector, out *storage.Vector) bool {
	return !slices.Contains(args[2].Ints, 0) && each3(splitPart)(args, out)
}, returns(textType, func(_ *Env, args []storage.Value) (storage.Value, error) {
	if args[2].Int == 0 {
		return null, errors.New("split_part counts fields from 1, or from -1 at the end; there is no field 0")
	}
	return value.Text(splitPart(args[0].Text, args[1].Text, args[2].Int)), nil
}))

func splitPart(s, separator string, n int64) string {
	switch {
	case separator == "" && (n == 1 || n == -1):
		return s
	case separator == "":
		return ""
	case n < 0:
		n += int64(strings.Count(s, separator)) + 2
	}
	for part := range strings.SplitSeq(s, separator) {
		if n == 1 {
			return part
		}
		n--
	}
	return ""
}

func findInSet(s, list string) (place int64) {
	for item := range strings.SplitSeq(list, ",") {
		if place++; item == s && list != "" {
			return place
		}
	}
	return 0
}

var bindLike = compilesPattern(boolType,
	func(args []storage.Value) [2]string { return [2]string{args[0].Text, optionalText(args, 2, "")} },
	func(env *Env, key [2]string) (*Pattern, error) { return env.NewPattern(key[0], key[1], false) },
	func(pattern *Pattern, env *Env, args []storage.Value) (storage.Value, error) {
		matches, err := env.Match(pattern, args[1].Text)
		return value.Bool(matches), err
	})
