package printer

import (
	"strings"

	"github.com/clipperhouse/uax29/v2/graphemes"
	"github.com/mattn/go-runewidth"

	"github.com/pldata-go/pldata/storage"
)

const (
	// narrowestWrap is the least width that text is squeezed to.
	narrowestWrap = 10

	// widestPadding keeps one long memo from padding every line of a file.
	widestPadding = 120
)

// layout returns the width of each column, and false if they cannot fit the
// terminal. It narrows the widest text first, and never a number or a date.
func (t *table) layout() (widths []int, fits bool) {
	widths = make([]int, len(t.needs))
	limitTo := func(limit int) (total int) {
		for i, need := range t.needs {
			widths[i] = min(limit, max(1, need, runewidth.StringWidth(t.heading[i])))
			if kind := t.columns[i].Type.Kind; kind != storage.Text && kind != storage.Blob {
				widths[i] = max(widths[i], need)
			}
			total += widths[i] + len(separator)
		}
		return total - len(separator)
	}
	if t.terminal == 0 {
		limitTo(widestPadding)
		return widths, true
	}
	for limit := t.terminal; limit >= narrowestWrap; limit-- {
		if limitTo(limit) <= t.terminal {
			return widths, true
		}
	}
	return nil, false
}

// wrap splits off the first line of text: after a space if one is near the
// end, and never inside a character or before its accents.
func wrap(text string, width int) (line, rest string) {
	end, used := 0, 0
	for characters := graphemes.FromString(text); characters.Next(); end = characters.End() {
		used += runewidth.StringWidth(characters.Value())
		if used <= width || end == 0 {
			continue
		}
		if text[end] == ' ' {
			return text[:end], text[end+1:]
		}
		if space := strings.LastIndexByte(text[:end], ' '); space >= end/2 {
			end = space + 1
		}
		break
	}
	return text[:end], text[end:]
}
