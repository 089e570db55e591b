package scalar

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// mostMatches bounds the list of matches that regexp_replace holds at once.
const mostMatches = 1 << 22

type regexpSource struct{ pattern, flags string }

func compileRegexp(source regexpSource) (*regexp.Regexp, error) {
	prefix := ""
	for _, flag := range source.flags {
		switch flag {
		case 'i', 'm', 's':
			prefix += "(?" + string(flag) + ")"
		case 'c':
			prefix += "(?-i)"
		case 'n':
			prefix += "(?s)"
		case 'g':
		default:
			return nil, fmt.Errorf("%q is no flag of a regular expression; use i, c, m, s or g", flag)
		}
	}
	re, err := regexp.Compile(prefix + source.pattern)
	if err != nil {
		return nil, fmt.Errorf("bad regular expression %s: %w", describe(value.Text(source.pattern)), err)
	}
	return re, nil
}

// usesRegexp binds a function that has a pattern, and perhaps flags, at the
// given places among its arguments.
func usesRegexp(result storage.Type, patternAt, flagsAt int, f func(*regexp.Regexp, *Env, []storage.Value) (storage.Value, error)) binder {
	return compiles(result, func(args []storage.Value) regexpSource {
		return regexpSource{args[patternAt].Text, optionalText(args, flagsAt, "")}
	}, compileRegexp, f)
}

// matches binds a test of one of the first two arguments against the other.
func matches(patternAt int) binder {
	return usesRegexp(boolType, patternAt, 2, func(re *regexp.Regexp, _ *Env, args []storage.Value) (storage.Value, error) {
		return value.Bool(re.MatchString(args[1-patternAt].Text)), nil
	})
}

// findMatch returns the offsets in a function's first argument of the match that
// its third and fourth ask for, or nil.
func findMatch(re *regexp.Regexp, args []storage.Value) ([]int, error) {
	s, start, nth := args[0].Text, optionalInt(args, 2, 1), optionalInt(args, 3, 1)
	if start < 1 || nth < 1 || nth > mostMatches {
		return nil, fmt.Errorf("a search counts positions and matches from 1, and at most %d matches", mostMatches)
	}
	at := skipChars(s, start-1)
	found := re.FindAllStringIndex(s[at:], int(nth))
	if int64(len(found)) < nth {
		return nil, nil
	}
	return []int{at + found[nth-1][0], at + found[nth-1][1]}, nil
}

func regexpSubstring(re *regexp.Regexp, _ *Env, args []storage.Value) (storage.Value, error) {
	match, err := findMatch(re, args)
	if match == nil {
		return null, err
	}
	return value.Text(args[0].Text[match[0]:match[1]]), nil
}

func regexpPosition(re *regexp.Regexp, _ *Env, args []storage.Value) (storage.Value, error) {
	match, err := findMatch(re, args)
	if match == nil {
		return value.Int(0), err
	}
	if optionalInt(args, 4, 0) != 0 {
		match = match[1:]
	}
	return value.Int(utf8.RuneCountInString(args[0].Text[:match[0]]) + 1), nil
}

// regexpReplace changes every match, as MySQL does. Flags are PostgreSQL's
// form of the call, which changes only the first unless they hold g.
func regexpReplace(re *regexp.Regexp, _ *Env, args []storage.Value) (storage.Value, error) {
	var nth int64
	if len(args) > 3 && !strings.Contains(args[3].Text, "g") {
		nth = 1
	}
	return replaceMatches(re, args[0].Text, args[2].Text, nth)
}

// replaceMatches changes match nth, or all if that is not positive.
func replaceMatches(re *regexp.Regexp, s, template string, nth int64) (storage.Value, error) {
	allowed := mostMatches / (re.NumSubexp() + 1)
	wanted := allowed + 1
	if nth > 0 {
		wanted = int(min(nth, int64(wanted)))
	}
	found := re.FindAllStringSubmatchIndex(s, wanted)
	if len(found) > allowed {
		return null, errs.New(errs.Limit, "regexp_replace found more than %d matches in one value", allowed)
	}
	if nth > 0 {
		found = found[min(wanted-1, len(found)):]
	}
	var size int64
	if !replacePieces(s, template, found, func(piece string) bool {
		size += int64(len(piece))
		return size <= MaxValueSize
	}) {
		return null, checkSize(size)
	}
	var out strings.Builder
	out.Grow(int(size))
	replacePieces(s, template, found, func(piece string) bool {
		out.WriteString(piece)
		return true
	})
	return value.Text(out.String()), nil
}

// replacePieces yields the pieces of s with its matches replaced, until yield
// returns false. In the template \1 and $1 are groups, and \ quotes \ and $.
func replacePieces(s, template string, found [][]int, yield func(string) bool) bool {
	done := 0
	for _, match := range found {
		if !yield(s[done:match[0]]) {
			return false
		}
		done = match[1]
		for rest := template; rest != ""; {
			piece := rest
			switch at := strings.IndexAny(rest, `\$`); {
			case at < 0 || len(rest) == 1:
				rest = ""
			case at > 0:
				piece, rest = rest[:at], rest[at:]
			case isDigit(rest[1]) && 2*int(rest[1]-'0') < len(match):
				group := match[2*(rest[1]-'0'):]
				piece, rest = s[max(group[0], 0):max(group[1], 0)], rest[2:]
			case rest[0] == '\\' && (rest[1] == '\\' || rest[1] == '$'):
				piece, rest = rest[1:2], rest[2:]
			default:
				piece, rest = rest[:1], rest[1:]
			}
			if !yield(piece) {
				return false
			}
		}
	}
	return yield(s[done:])
}
