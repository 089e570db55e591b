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
)

// Collator gives text an order other than that of its code points. It is safe
// for concurrent use.
type Collator struct {
	key   func(string) string
	folds bool
}

var (
	noCase        = &Collator{key: fold.String, folds: true}
	noFinalSpaces = &Collator{key: func(s string) string { return strings.TrimRight(s, " ") }}

	// byLanguage holds a *Collator for each tag in use, so that equal names give equal pointers.
	byLanguage sync.Map
)

// Collation returns the collation of that name, in any letter case. It is nil
// for one that orders by code point.
func Collation(name string) (*Collator, error) {
	lower := strings.ToLower(name)
	switch {
	case slices.Contains([]string{"binary", "c", "posix", "default", "ucs_basic"}, lower), strings.HasSuffix(lower, "_bin"):
		return nil, nil
	case lower == "nocase", strings.HasSuffix(lower, "_ci"):
		return noCase, nil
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
			describe(value.Text(name)), errs.Suggest(name, []string{"binary", "nocase", "rtrim"}))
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
		defer workers.Put(w)
		w.buffer.Reset()
		return string(w.KeyFromString(&w.buffer, s))
	}}
}

// Key returns bytes that compare as s does under the collation.
func (c *Collator) Key(s string) string { return c.key(s) }

// Folds reports whether Key is fold.String.
func (c *Collator) Folds() bool { return c != nil && c.folds }
