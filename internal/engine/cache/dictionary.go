package cache

import (
	"strings"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// The most that a dictionary holds.
const (
	mostWords     = 4096
	mostWordBytes = 512 << 10
)

// dictionary numbers the texts of a column, for all its segments. Word 0 is NULL.
type dictionary struct {
	words atomic.Pointer[[]string] // only appended to
	codes map[string]int64
	bytes int
}

func (d *dictionary) list() []string { return *d.words.Load() }

// words is a column's hold on its dictionary, which goes with the last segment.
type words struct {
	mu         sync.RWMutex
	dictionary weak.Pointer[dictionary]
	useless    atomic.Bool // the column's texts hardly repeat
}

func (w *words) get() *dictionary {
	w.mu.Lock()
	defer w.mu.Unlock()
	d := w.dictionary.Value()
	if d == nil {
		d = &dictionary{codes: map[string]int64{}}
		d.words.Store(&[]string{""})
		w.dictionary = weak.Make(d)
	}
	return d
}

// encode gives s the codes of v's texts, unless they are too many for the dictionary.
func (w *words) encode(s *segment, v *storage.Vector) bool {
	if w.useless.Load() {
		return false
	}
	d := w.get()
	if len(d.list()) == 1 && hardlyRepeat(v.Texts) {
		w.useless.Store(true)
		return false
	}
	v.Ints = vec.Resize(v.Ints, v.Len)
	w.mu.RLock()
	done := d.number(v, 0, false)
	w.mu.RUnlock()
	if done < v.Len {
		w.mu.Lock()
		before := d.bytes
		done = d.number(v, done, true)
		s.wordBytes = d.bytes - before
		w.mu.Unlock()
	}
	if done < v.Len {
		return false
	}
	s.words, s.codes = d, newCodes(v.Ints, 0, uint64(len(d.list())-1))
	return true
}

func hardlyRepeat(texts []string) bool {
	const tried, fewRepeats = 256, 4
	if len(texts) < tried {
		return false
	}
	seen := make(map[string]struct{}, tried)
	for _, text := range texts[:tried] {
		seen[text] = struct{}{}
	}
	return len(seen) > tried-fewRepeats
}

// number sets v.Ints to the codes of v.Texts from a row on, adding words if it
// may. It returns the row at which it had to stop.
func (d *dictionary) number(v *storage.Vector, row int, mayAdd bool) int {
	const wordOverhead = 80
	var recent [256]uint16 // the word last seen with each hash
	words := d.list()
	for ; row < v.Len; row++ {
		text := v.Texts[row]
		hash := uint8(len(text))
		if text != "" {
			hash += 7*text[0] + 31*text[len(text)-1] + 101*text[len(text)/2]
		}
		code := int64(recent[hash])
		switch {
		case v.IsNull(row):
			code = 0
		case code != 0 && words[code] == text:
		default:
			if code = d.codes[text]; code == 0 {
				if !mayAdd || len(words) == mostWords || d.bytes > mostWordBytes {
					return row
				}
				longer := append(words, strings.Clone(text))
				code, words = int64(len(words)), longer
				d.codes[words[code]], d.bytes = code, d.bytes+len(text)+wordOverhead
				d.words.Store(&longer)
			}
			recent[hash] = uint16(code)
		}
		v.Ints[row] = code
	}
	return row
}
