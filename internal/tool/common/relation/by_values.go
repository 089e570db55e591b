package relation

import (
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// sampleTextKeys returns the unique keys of text, with samples, if some column may need them.
func (f *finder) sampleTextKeys() (keys []*candidate) {
	for _, t := range f.tables {
		for _, k := range t.keys {
			if len(f.unnamed) > 0 && k.declared && len(k.columns) == 1 && t.class(k.column()) == text {
				keys = append(keys, &candidate{key: k, keyValues: t.sampleOf(k.columns, true, manyValues)})
			}
		}
	}
	if keys == nil {
		f.unnamed = nil
	}
	for _, c := range f.unnamed {
		c.values = c.table.sampleOf(c.columns, true, fewValues)
	}
	return keys
}

// proposeByValues finds the keys that have the text of a column that no name explains.
func (f *finder) proposeByValues(keys []*candidate) {
	const probes, guidBits = 4, 60
	holders := map[uint64][]*candidate{}
	for _, c := range f.unnamed {
		for _, hash := range c.values.hashes[:min(len(c.values.hashes), probes)] {
			holders[hash] = nil
		}
	}
	for _, k := range keys {
		for _, hash := range k.keyValues.hashes {
			if others, wanted := holders[hash]; wanted && len(others) < mostNamesakes {
				holders[hash] = append(others, k)
			}
		}
	}
	for _, from := range f.unnamed {
		tried := map[*candidate]bool{}
		for _, hash := range from.values.hashes[:min(len(from.values.hashes), probes)] {
			for _, k := range holders[hash] {
				if tried[k] {
					continue
				}
				tried[k] = true
				found, sought := from.values.foundIn(k.keyValues)
				if bits := k.keyValues.surprise(); 5*found >= 4*sought && float64(found)*bits >= 16 && (k.key.table != from.table || k.key.column() != from.columns[0]) {
					c := &candidate{table: from.table, columns: from.columns, key: k.key, share: float64(found) / float64(sought)}
					c.add(doubtful, fmt.Sprintf("only the values agree: %d of %s found", found, terminal.Count(int64(sought), "value")))
					if bits >= guidBits && isGeneric(k.key.table.short[k.key.column()]) && isMarked(from.table.names[from.columns[0]]) {
						c.add(likely-doubtful, "they are GUIDs")
					} else if word := c.sharedWord(); word != "" {
						c.points, c.evidence = likely, []string{"both names have " + word, fmt.Sprintf("%d of %s found", found, terminal.Count(int64(sought), "value"))}
					}
					from.table.candidates = append(from.table.candidates, c)
				}
			}
		}
	}
}

// sharedWord returns what a column is about, if that is within the name of its key or of that key's table.
func (c *candidate) sharedWord() string {
	parent := c.key.table
	for _, s := range stemsOf(c.table.short[c.column()]) {
		if length(s.word) > 4 && parent != c.table && c.key.main && !isGeneric(s.word) && !attributeWords.borders(s.word) &&
			(strings.Contains(parent.name, s.word) || strings.Contains(parent.short[c.key.column()], s.word)) {
			return s.word
		}
	}
	return ""
}
