package retype

import (
	"math"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// A key over changed integers is asked for the integers that a range stands for.
// The stored order of anything else says nothing about its values, so a key that
// starts with such a column is served by an index, and one that has it later on
// is sought only up to it.

// indexed returns the conversion whose index stands in for a key, or nil.
func (t *table) indexed(key *storage.Key) *conversion {
	if len(key.Parts) > 0 && key.Parts[0].Column >= 0 {
		if c := t.changed[key.Parts[0].Column]; c != nil && c.from.Kind != storage.Int && !c.isBytes() {
			return c
		}
	}
	return nil
}

// describeKey takes back what a key can no longer promise.
func (t *table) describeKey(key *storage.Key) {
	key.Parts = append([]storage.KeyPart(nil), key.Parts...)
	changed := false
	for i := range key.Parts {
		part := &key.Parts[i]
		if part.Column >= 0 && t.changed[part.Column] != nil {
			changed, part.NoCase = true, false
			if t.changed[part.Column].isBytes() { // The key knows nothing of padding.
				key.Seekable = false
			}
			if t.changed[part.Column].to.Kind == storage.Bool { // Many stored values are true.
				key.Primary, key.Unique = false, false
			}
		}
		if changed {
			part.Ordered, part.Exact = false, false
		}
	}
	if t.indexed(key) != nil {
		key.Sparse, key.Parts[0].Ordered = false, key.Seekable
	}
}

func (t *table) KeyCursor(number int) storage.KeyCursor {
	key := &t.info.Keys[number]
	if c := t.indexed(key); c != nil && key.Seekable {
		return &indexCursor{conversion: c, descending: key.Parts[0].Descending}
	}
	return &keyCursor{KeyCursor: t.Table.KeyCursor(number), table: t, key: key}
}

// keyCursor seeks the stored key, in one range or two.
type keyCursor struct {
	storage.KeyCursor
	table *table
	key   *storage.Key

	equal   []storage.Value
	second  *storage.Range // yet to be sought
	reverse bool
}

func (k *keyCursor) Seek(r *storage.Range, reverse bool) error {
	k.equal, k.second, k.reverse = append(k.equal[:0], r.Equal...), nil, reverse
	stored := *r
	stored.Equal = k.equal
	for i, part := range k.key.Parts[:min(len(r.Equal)+1, len(k.key.Parts))] {
		if part.Column < 0 || k.table.changed[part.Column] == nil {
			continue
		}
		c, low, high := k.table.changed[part.Column], r.Low, r.High
		if i < len(r.Equal) {
			low, high = r.Equal[i], r.Equal[i]
		} else if low.IsNull() && high.IsNull() {
			break
		}
		spans := c.storedSpans(low, high)
		if i < len(r.Equal) && len(spans) == 1 && spans[0].low == spans[0].high {
			k.equal[i] = value.Int(spans[0].low)
			continue
		}
		stored = storage.Range{Equal: k.equal[:i], AnyCase: r.AnyCase}
		if len(spans) == 0 && i == 0 {
			return storage.ErrKeyUnusable
		}
		if len(spans) == 2 {
			k.second = new(spans[1].after(stored))
		}
		if len(spans) > 0 {
			stored = spans[0].after(stored)
		}
		break
	}
	return k.KeyCursor.Seek(&stored, reverse)
}

func (k *keyCursor) Next(ids []storage.RowID, limit int) ([]storage.RowID, error) {
	before := len(ids)
	ids, err := k.KeyCursor.Next(ids, limit)
	if second := k.second; len(ids) == before && err == nil && second != nil {
		k.second = nil
		if err := k.KeyCursor.Seek(second, k.reverse); err != nil {
			return ids, err
		}
		return k.KeyCursor.Next(ids, limit)
	}
	return ids, err
}

// span is the stored integers from low to high.
type span struct{ low, high int64 }

func (s span) after(r storage.Range) storage.Range {
	r.Low, r.High = value.Int(s.low), value.Int(s.high)
	return r
}

// storedSpans returns what holds every cell from low to high, where two NULLs
// stand for NULL itself. It returns none if it cannot say.
func (c *conversion) storedSpans(low, high storage.Value) []span {
	const far = 1 << 60 // past any date or time, and safe to add to
	from, to := int64(-far), int64(far)
	if !low.IsNull() {
		from = min(max(low.Int, -far), far)
	}
	if !high.IsNull() {
		to = min(max(high.Int, -far), far)
	}
	switch {
	case c.from.Kind != storage.Int:
		return nil
	case low.IsNull() && high.IsNull():
		if c.to.Kind == storage.Bool || c.table.options.InvalidAsNull || c.table.Table.Info().Columns[c.column].Nullable {
			return nil
		}
		return []span{{0, 0}}
	case c.to.Kind == storage.Date:
		return []span{{from - civil.ClarionEpoch, to - civil.ClarionEpoch}}
	case c.to.Kind == storage.Time:
		return []span{{from/nanosPerHundredth + 1, to/nanosPerHundredth + 1}}
	case to < 1:
		return []span{{0, 0}}
	case from > 0:
		return []span{{math.MinInt64, -1}, {1, math.MaxInt64}}
	}
	return nil
}
