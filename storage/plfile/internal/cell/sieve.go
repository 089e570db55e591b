package cell

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Sieve applies one [storage.TextTest] to the cells of an inline text field.
// An invalid cell fails. A Sieve is not safe for concurrent use.
type Sieve struct {
	codec *Codec

	finder   *fold.Finder
	skipTrim bool // the needle cannot match padding

	few   []candidate
	texts []string // take their place if the code page may spell one in two ways

	text []byte
}

// candidate is a wanted value and how a cell that holds it starts.
type candidate struct {
	head, mask uint64
	encoded    string
	padded     string // the whole cell as we would write it, or empty
}

// Sieve prepares a test.
func (c *Codec) Sieve(test *storage.TextTest) *Sieve {
	s := &Sieve{codec: c}
	if len(test.OneOf) == 0 {
		s.finder = fold.NewFinder(test.Contains)
		s.skipTrim = c.Physical == 'C' && !strings.ContainsAny(test.Contains, " \x00")
		return s
	}
	if c.Physical == 'C' && slices.ContainsFunc(test.OneOf, c.hasOtherSpelling) {
		s.texts = test.OneOf
		return s
	}
	for _, text := range test.OneOf {
		if encoded, ok := c.appendEncoded(nil, text); ok && len(encoded) <= c.Size {
			s.few = append(s.few, c.candidate(text, encoded))
		}
	}
	return s
}

// hasOtherSpelling reports whether more than one C cell may decode to text. In
// a single-byte page that takes an undefined byte, which reads as Latin-1.
func (c *Codec) hasOtherSpelling(text string) bool {
	return c.Charset.CodePage() != charset.UTF8 && strings.ContainsFunc(text, func(r rune) bool {
		return r >= utf8.RuneSelf && (!c.Charset.SingleByte() || r <= 0xFF)
	})
}

func (c *Codec) candidate(text string, encoded []byte) candidate {
	var head, mask [8]byte
	skip := max(8-c.Size, 0) // A short cell fills the last lanes of its word.
	Fill(mask[skip:][:copy(head[skip:], encoded)], 0xFF)
	padded := make([]byte, c.Size)
	if c.encodeText(padded, text) != nil {
		padded = nil
	}
	return candidate{binary.LittleEndian.Uint64(head[:]), binary.LittleEndian.Uint64(mask[:]), string(encoded), string(padded)}
}

// Sift keeps those of picks, which index b.Rows, whose cells pass.
func (s *Sieve) Sift(b Batch, picks []int32) []int32 {
	if s.few != nil {
		return s.siftFew(b, picks)
	}
	kept := 0
	for _, pick := range picks {
		picks[kept] = pick
		if s.passes(b.Data, int(b.Rows[pick])+b.Offset) {
			kept++
		}
	}
	return picks[:kept]
}

func (s *Sieve) passes(data []byte, start int) bool {
	if s.skipTrim {
		if found, ascii := s.finder.InASCII(data[start : start+s.codec.Size]); ascii {
			return found
		}
	}
	text, null := s.codec.content(data, start)
	if null {
		return false
	}
	var ok bool
	if s.text, ok = s.codec.appendText(s.text[:0], text); !ok {
		return false
	}
	if s.finder != nil {
		return s.finder.In(s.text)
	}
	return slices.ContainsFunc(s.texts, func(text string) bool { return text == string(s.text) })
}

// siftFew first drops the cells that start wrongly, without a branch to
// mispredict, and then compares the rest in full.
func (s *Sieve) siftFew(b Batch, picks []int32) []int32 {
	picks = siftHeads(b.Data, b.Rows, b.Offset+min(s.codec.Size, 8), s.few, picks)
	kept := 0
	for _, pick := range picks {
		picks[kept] = pick
		if s.isCandidate(b.Data, int(b.Rows[pick])+b.Offset) {
			kept++
		}
	}
	return picks[:kept]
}

func siftHeads(data []byte, rows []uint32, end int, few []candidate, picks []int32) []int32 {
	kept, head, mask, others := 0, few[0].head, few[0].mask, few[1:]
	for _, pick := range picks {
		w := load(data, int(rows[pick])+end)
		differ := w&mask ^ head
		for i := range others {
			differ = min(differ, w&others[i].mask^others[i].head)
		}
		picks[kept] = pick
		kept += int((differ|-differ)>>63 ^ 1)
	}
	return picks[:kept]
}

func (s *Sieve) isCandidate(data []byte, start int) bool {
	for i := range s.few {
		if string(data[start:start+s.codec.Size]) == s.few[i].padded {
			return true
		}
	}
	text, null := s.codec.content(data, start)
	for i := range s.few {
		if string(text) == s.few[i].encoded {
			return !null
		}
	}
	return false
}
