package scalar

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

var bindGlob = compilesPattern(boolType, textAt(0), compileGlob,
	func(match func(*Env, string) (bool, error), env *Env, args []storage.Value) (storage.Value, error) {
		matches, err := match(env, args[1].Text)
		return value.Bool(matches), err
	})

var globToLike = strings.NewReplacer("*", "%", "?", "_", "%", `\%`, "_", `\_`, `\`, `\\`)

// compileGlob translates SQLite's GLOB, in which a [ that is never closed matches nothing.
func compileGlob(env *Env, pattern string) (func(*Env, string) (bool, error), error) {
	if !strings.Contains(pattern, "[") && len(pattern) <= longestGapped { // LIKE is far quicker.
		like, err := env.NewPattern(globToLike.Replace(pattern), `\`, true)
		return func(env *Env, s string) (bool, error) { return env.Match(like, s) }, err
	}
	if err := env.Compiled.Set(parsingBytes(pattern)); err != nil {
		return nil, err
	}
	var expression strings.Builder
	for rest := pattern; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		switch rest = rest[size:]; r {
		case '*':
			expression.WriteString(".*")
		case '?':
			expression.WriteString(".")
		case '[':
			var class string
			class, rest = globClass(rest)
			expression.WriteString(class)
		default:
			expression.WriteString(regexp.QuoteMeta(string(r)))
		}
	}
	re, err := newMatcher(env, "(?s)^"+expression.String()+"$")
	if errors.As(err, new(*syntax.Error)) {
		return nil, errs.New(errs.Limit, "the GLOB pattern %s is too long", describe(value.Text(pattern)))
	}
	return re.matches, err
}

// globClass translates what follows a [, and returns what follows its ].
func globClass(pattern string) (class, rest string) {
	class = "["
	pattern, negated := strings.CutPrefix(pattern, "^")
	if negated {
		class += "^"
	}
	pattern, bracket := strings.CutPrefix(pattern, "]")
	if bracket {
		class += `\]`
	}
	members, rest, closed := strings.Cut(pattern, "]")
	if !closed {
		return `[^\x00-\x{10FFFF}]`, ""
	}
	out := []byte(class)
	for chars := []rune(members); len(chars) > 0; chars = chars[1:] {
		low, high := chars[0], chars[0]
		if len(chars) > 2 && chars[1] == '-' {
			high, chars = max(low, chars[2]), chars[2:]
		}
		out = fmt.Appendf(out, `\x{%x}-\x{%x}`, low, high)
	}
	return string(out) + "]", rest
}
