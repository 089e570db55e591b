package scalar

import (
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Collator gives text an order other than that of its code points. It is safe
// for concurrent use.
type Collator struct {
	key func(string) string

	folds          bool // key is fold.String
	ignoresAccents bool // and letter case
	matchesCase    bool // in LIKE too
}

var (
	noCase        = &Collator{key: fold.String, folds: true}
	noAccent      = &Collator{key: fold.Letters, ignoresAccents: true}
	noFinalSpaces = &Collator{key: trimSpaces}

	// MySQL's older collations ignore spaces at the end.
	paddedBinary   = &Collator{key: trimSpaces, matchesCase: true}
	paddedNoAccent = &Collator{key: func(s string) string { return fold.Letters(trimSpaces(s)) }, ignoresAccents: true}

	// byLanguage holds a *Collator for each tag in use, so that equal names give equal pointers.
	byLanguage sync.Map
)

func trimSpaces(s string) string { return strings.TrimRight(s, " ") }

// MySQL8Collation returns our name for one of MySQL's collations. In the other dialects,
// its …_ci names all mean nocase and its …_bin names binary.
func MySQL8Collation(name string) string {
	switch strings.ToLower(name) {
	case "utf8mb4_0900_ai_ci":
		return "noaccent"
	case "utf8mb4_general_ci", "utf8mb4_unicode_ci", "utf8mb4_unicode_520_ci":
		return "noaccent_padded"
	case "utf8mb4_bin":
		return "binary_padded"
	}
	return name
}

// Collation returns the collation of that name, in any letter case. It is nil
// for one that orders by code point.
func Collation(name string) (*Collator, error) {
	lower := strings.ToLower(name)
	switch {
	case slices.Contains([]string{"binary", "c", "posix", "default", "ucs_basic"}, lower), strings.HasSuffix(lower, "_bin"):
		return nil, nil
	case lower == "nocase", strings.HasSuffix(lower, "_ci"):
		return noCase, nil
	case lower == "noaccent":
		return noAccent, nil
	case lower == "noaccent_padded":
		return paddedNoAccent, nil
	case lower == "binary_padded":
		return paddedBinary, nil
	case lower == "rtrim":
		return noFinalSpaces, nil
	case lower == "unicode", strings.HasSuffix(lower, "_cs"):
		lower = "und"
	}
	for _, suffix := range []string{".utf8", ".utf-8", "-x-icu"} { // as PostgreSQL names them
		lower = strings.TrimSuffix(lower, suffix)
	}
	tag, err := language.Parse(lower)
	if err != nil || !hasCollation(tag) {
		return nil, errs.New(errs.NoCollation, `no collation %s: use binary, nocase or a language tag such as "ru" or "de-AT"%s`,
			describe(value.Text(name)), errs.Suggest(name, []string{"binary", "nocase", "noaccent", "rtrim"}))
	}
	c, _ := byLanguage.LoadOrStore(tag.String(), languageCollator(tag))
	return c.(*Collator), nil
}

// hasCollation keeps a misspelt name from passing as one of the thousands of
// three-letter language codes. A two-letter one without rules has Unicode's order.
func hasCollation(tag language.Tag) bool {
	base, _, _ := tag.Raw()
	return len(base.String()) == 2 || tag.IsRoot() || slices.ContainsFunc(collate.Supported(), func(known language.Tag) bool {
		knownBase, _, _ := known.Raw()
		return knownBase == base && !known.IsRoot()
	})
}

func languageCollator(tag language.Tag) *Collator {
	type worker struct {
		*collate.Collator
		buffer collate.Buffer
	}
	workers := &sync.Pool{New: func() any { return &worker{Collator: collate.New(tag)} }}
	return &Collator{key: func(s string) string {
		w := workers.Get().(*worker)
		if len(s) <= SmallValue { // Its buffers never shrink.
			defer workers.Put(w)
		}
		w.buffer.Reset()
		return string(w.KeyFromString(&w.buffer, s))
	}}
}

// Key returns bytes that compare as s does under the collation.
func (c *Collator) Key(s string) string { return c.key(s) }

// Growth returns about how many times as much memory as a text it takes to make its key.
func (c *Collator) Growth() int64 {
	if c == noCase || c == noFinalSpaces {
		return 1
	}
	return 16
}

// Folds reports whether Key is fold.String.
func (c *Collator) Folds() bool { return c != nil && c.folds }

// IgnoresCase reports whether a search under the collation does.
func (c *Collator) IgnoresCase() bool { return c.Folds() || c.IgnoresAccents() }

// IgnoresAccents reports whether a search under the collation does.
func (c *Collator) IgnoresAccents() bool { return c != nil && c.ignoresAccents }

// MatchesCase reports whether even LIKE tells letter cases apart under the collation.
func (c *Collator) MatchesCase() bool { return c == nil || c.matchesCase }

// Folded returns a call of fold.String.
func Folded() *Call { return changesText(fold.String) }

// Unaccented returns a call of fold.Unaccented.
func Unaccented() *Call { return changesText(fold.Unaccented) }

func changesText(change func(string) string) *Call {
	return converts(textType, textType, func(v storage.Value) (storage.Value, error) { return value.Text(change(v.Text)), nil })
}
