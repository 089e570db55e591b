package vec

import "strings"

// words is the one copy of each text that a long buffer keeps for a column with few
// values, such as a city. Whoever groups by that column later knows a value by its address.
type words struct {
	slots   []string
	count   int
	useless bool
}

const (
	wordSlots   = 1 << 13
	longestWord = 64
)

// own is ownTexts for a column that has few values. Once it has too many, own returns false and has changed no value.
func (w *words) own(texts []string) (added int64, ok bool) {
	if w.useless {
		return 0, false
	}
	if w.slots == nil {
		w.slots = make([]string, wordSlots)
	}
	before := w.count
	for i, text := range texts {
		at := hashText(0, text) >> 32 % wordSlots
		for w.slots[at] != text && w.slots[at] != "" {
			at = (at + 1) % wordSlots
		}
		switch {
		case text == "":
			texts[i] = ""
			continue
		case w.slots[at] != "":
		case w.count == wordSlots/2 || len(text) > longestWord || i == BatchRows/2 && w.count-before == i:
			*w = words{useless: true}
			return 0, false
		default:
			w.slots[at], w.count, added = strings.Clone(text), w.count+1, added+int64(len(text))
		}
		texts[i] = w.slots[at]
	}
	return added, true
}
