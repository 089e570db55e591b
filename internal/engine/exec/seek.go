package exec

import (
	"errors"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/storage"
)

// seek is a compiled plan.Seek.
type seek struct {
	*plan.Seek
	key             *keyReader
	equal           [][]*expr.Single
	low, high       *expr.Single
	pattern, escape *expr.Single
	r               storage.Range
	collect         func(*storage.Range) error
}

func (f *keyFinder) newSeek(n *plan.Seek) *seek {
	compiler := f.worker.compiler()
	single := func(e *expr.Expr) *expr.Single {
		if e == nil {
			return nil
		}
		return compiler.Single(e)
	}
	s := &seek{Seek: n, key: f.reader(n.Key), low: single(n.Low.Value), high: single(n.High.Value)}
	for _, choices := range n.Equal {
		singles := make([]*expr.Single, len(choices))
		for i, choice := range choices {
			singles[i] = single(choice)
		}
		s.equal = append(s.equal, singles)
	}
	if n.Like != nil {
		s.pattern, s.escape = single(n.Like.Args[1]), single(n.Like.Args[2])
	}
	s.r.AnyCase = slices.Contains(n.AnyCase, true)
	s.collect = func(r *storage.Range) error { return f.collect(s.key, r) }
	return s
}

// seekValue declines the key for a value that fails. The filter reports the
// failure, if any row gets that far.
func seekValue(s *expr.Single) (storage.Value, error) {
	v, err := s.Value()
	if err != nil {
		return v, storage.ErrKeyUnusable
	}
	return v, nil
}

// ranges calls visit with each range that can hold a wanted row.
func (s *seek) ranges(visit func(*storage.Range) error) error {
	s.r.Equal = s.r.Equal[:0]
	return s.rangesFrom(0, visit)
}

func (s *seek) rangesFrom(part int, visit func(*storage.Range) error) error {
	s.r.Equal, s.r.Prefix, s.r.Low, s.r.High = s.r.Equal[:part], "", storage.Value{}, storage.Value{}
	if part == len(s.equal) {
		return s.lastPart(part, visit)
	}
	for _, choice := range s.equal[part] {
		if err := s.rangesWith(part, choice, visit); err != nil {
			return err
		}
	}
	return nil
}

// rangesWith goes on from one value of a part; nil stands for IS NULL.
func (s *seek) rangesWith(part int, choice *expr.Single, visit func(*storage.Range) error) (err error) {
	var v storage.Value
	if choice != nil {
		if v, err = seekValue(choice); err != nil || v.IsNull() {
			return err
		}
		if s.AnyCase[part] && !s.key.parts[part].NoCase {
			return s.prefixes(part, v.Text, true, visit)
		}
		if v, err = keyValue(v, s.key.types[part], false); err != nil {
			return err
		}
	}
	s.r.Equal = append(s.r.Equal[:part], v)
	return s.rangesFrom(part+1, visit)
}

func (s *seek) lastPart(part int, visit func(*storage.Range) error) (err error) {
	if s.pattern != nil {
		text, errText := seekValue(s.pattern)
		escape, errEscape := seekValue(s.escape)
		if len(text.Text) > scalar.SmallValue {
			return storage.ErrKeyUnusable
		}
		pattern, errPattern := scalar.NewPattern(text.Text, escape.Text, s.Like.MatchCase)
		if errors.Join(errText, errEscape, errPattern) != nil {
			return storage.ErrKeyUnusable
		}
		return s.prefixes(part, pattern.Prefix(), s.AnyCase[part] && !s.key.parts[part].NoCase, visit)
	}
	if s.low != nil {
		if s.r.Low, err = rangeEnd(s.low, s.key.types[part], false, s.Low.Excluded); err != nil || s.r.Low.IsNull() {
			return err
		}
	} else if s.NotNull {
		s.r.Low = least(s.key.types[part])
	}
	if s.high != nil {
		if s.r.High, err = rangeEnd(s.high, s.key.types[part], true, s.High.Excluded); err != nil || s.r.High.IsNull() {
			return err
		}
	}
	return visit(&s.r)
}

// prefixes visits the ranges whose part starts with prefix, spelled in every
// letter case if respell is set.
func (s *seek) prefixes(part int, prefix string, respell bool, visit func(*storage.Range) error) error {
	if prefix == "" && part == 0 {
		return storage.ErrKeyUnusable
	}
	spellings := []string{prefix}
	if respell {
		spellings = caseVariants(prefix)
	}
	for _, spelling := range spellings {
		s.r.Equal, s.r.Prefix, s.r.Low, s.r.High = s.r.Equal[:part], spelling, storage.Value{}, storage.Value{}
		if err := visit(&s.r); err != nil {
			return err
		}
	}
	return nil
}
