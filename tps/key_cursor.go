package tps

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// mostSpellings bounds the descents that one Seek turns into. Past it, the
// rest of the range is left to the caller's check.
const mostSpellings = 64

// stretch is the byte strings from low to those that start with high.
type stretch struct{ low, high []byte }

// keyCursor is a [storage.KeyCursor]. Seek turns a range into stretches of
// entries, which do not overlap, in the order that they are to be read.
type keyCursor struct {
	*key
	tree    tpsfile.Cursor
	reverse bool

	stretches []stretch
	next      int
	reading   bool

	arena   []byte    // the bytes of every stretch
	choices []stretch // for one part after another
	ends    []int     // of each part's choices
}

func (c *keyCursor) Seek(r *storage.Range, reverse bool) error {
	c.reverse, c.next, c.reading = reverse, 0, false
	c.stretches, c.arena, c.choices, c.ends = c.stretches[:0], c.arena[:0], c.choices[:0], c.ends[:0]
	if !c.info.Seekable || c.info.Sparse && !c.excludesBlanks(r) || !c.choose(r) {
		return storage.ErrKeyUnusable
	}
	if sound, err := c.prove(); err != nil {
		return unusable(err)
	} else if !sound {
		return storage.ErrKeyUnusable
	}
	if len(c.ends) == 0 {
		c.stretches = append(c.stretches, stretch{c.prefix, c.prefix})
	} else {
		c.combine(c.prefix, 0, 0)
	}
	if reverse {
		slices.Reverse(c.stretches)
	}
	return nil
}

// unusable lets a caller scan the rows when only the key is damaged.
func unusable(err error) error {
	if errors.Is(err, errs.Corrupt) {
		return errs.New(storage.ErrKeyUnusable, "%w", err)
	}
	return err
}

// choose lists, for each part that r restricts, the bytes it may have. It
// reports false if r asks for something that the key cannot narrow at all.
func (c *keyCursor) choose(r *storage.Range) bool {
	bounded := r.Prefix != "" || !r.Low.IsNull() || !r.High.IsNull()
	restricted := len(r.Equal)
	if bounded {
		restricted++
	}
	if restricted == 0 && c.parts[0].Form == fields.ClarionDate && c.info.Parts[0].Ordered {
		c.chooseNull(c.parts[0])
		c.chooseBetween(c.parts[0], &r.Low, &r.High)
		c.endPart(c.parts[0], 0)
		return true
	}
	restricted = min(restricted, c.known)
	for i, combinations := 0, 1; i < restricted; i++ {
		p, start := c.parts[i], len(c.choices)
		var narrowed bool
		switch {
		case i == len(r.Equal) && r.Prefix != "":
			narrowed = p.Form == fields.Text && c.chooseText(p, r.Prefix, r.AnyCase, anyEnding)
		case i == len(r.Equal):
			narrowed = c.chooseBetween(p, &r.Low, &r.High)
		case r.Equal[i].IsNull():
			narrowed = c.chooseNull(p)
		case p.Form == fields.Text && r.Equal[i].Kind == storage.Text:
			ending := wholeValue
			if i+1 < restricted {
				ending = wholeValueThenMore
			}
			narrowed = c.chooseText(p, r.Equal[i].Text, r.AnyCase, ending)
		default:
			narrowed = c.chooseBetween(p, &r.Equal[i], &r.Equal[i])
		}
		if combinations *= max(1, len(c.choices)-start); !narrowed || i > 0 && combinations > 4*mostSpellings {
			return i > 0
		}
		c.endPart(p, start)
	}
	return true
}

// endPart closes the choices from start on, which are rising and for an
// ascending part.
func (c *keyCursor) endPart(p keyPart, start int) {
	if c.ends = append(c.ends, len(c.choices)); !p.descending {
		return
	}
	choices := c.choices[start:]
	slices.Reverse(choices)
	for i, s := range choices {
		choices[i] = stretch{c.join(s.high, nil), c.join(s.low, nil)}
		invert(choices[i].low)
		invert(choices[i].high)
	}
}

// combine makes the stretches that start with prefix. Only a choice of one
// exact value lets the next part narrow it further.
func (c *keyCursor) combine(prefix []byte, part, start int) {
	for _, s := range c.choices[start:c.ends[part]] {
		low := c.join(prefix, s.low)
		switch single := string(s.low) == string(s.high); {
		case single && len(s.low) == c.parts[part].Size() && part+1 < len(c.ends):
			c.combine(low, part+1, c.ends[part])
		case single:
			c.stretches = append(c.stretches, stretch{low, low})
		default:
			c.stretches = append(c.stretches, stretch{low, c.join(prefix, s.high)})
		}
	}
}

// join returns a and b together, in memory that lasts until the next Seek.
func (c *keyCursor) join(a, b []byte) []byte {
	joined := c.room(len(a) + len(b))
	copy(joined[copy(joined, a):], b)
	return joined
}

// room returns n bytes that last until the next Seek.
func (c *keyCursor) room(n int) []byte {
	start := len(c.arena)
	if start+n > cap(c.arena) {
		c.arena, start = make([]byte, 0, 2*cap(c.arena)+n+64), 0
	}
	c.arena = c.arena[:start+n]
	return c.arena[start : start+n : start+n]
}

// excludesBlanks reports whether r rules out the rows that OPT omits: those
// whose parts are all zero or blank.
func (c *keyCursor) excludesBlanks(r *storage.Range) bool {
	for i, p := range c.parts[:min(c.known, len(r.Equal)+1)] {
		low, high, prefix := r.Low, r.High, r.Prefix
		if i < len(r.Equal) {
			low, high, prefix = r.Equal[i], r.Equal[i], r.Equal[i].Text
		}
		switch p.Form {
		case fields.Text:
			if strings.Trim(prefix, " \x00") != "" || strings.TrimLeft(low.Text, " ") >= "!" {
				return true
			}
		case fields.Date, fields.ClarionDate, fields.ClarionTime: // Their zero is NULL.
			if !low.IsNull() || !high.IsNull() {
				return true
			}
		case fields.Integer, fields.Time, fields.Decimal, fields.Float:
			if sign(low) > 0 || sign(high) < 0 {
				return true
			}
		}
	}
	return false
}

func sign(v storage.Value) int {
	switch v.Kind {
	case storage.Int, storage.Time:
		return cmp.Compare(v.Int, 0)
	case storage.Float:
		return cmp.Compare(v.Float, 0)
	case storage.Decimal:
		return decimal.Sign(v.Number)
	}
	return 0
}

func (c *keyCursor) Next(ids []storage.RowID, limit int) ([]storage.RowID, error) {
	file := c.table.reader.file
	for limit > 0 && (c.reading || c.next < len(c.stretches)) {
		if !c.reading {
			c.tree.Seek(file, c.stretches[c.next].low, c.stretches[c.next].high, c.reverse)
			c.next, c.reading = c.next+1, true
		}
		entry, ok := c.tree.Next()
		switch {
		case ok && len(entry) == c.size:
			ids, limit = append(ids, entryID(entry)), limit-1
		case ok:
			return ids, unusable(file.Damage("an entry of key %s of table %s has the wrong length", c.info.Name, c.table.info.Name))
		case c.tree.Err() != nil:
			return ids, unusable(c.tree.Err())
		default:
			c.reading = false
		}
	}
	return ids, nil
}
