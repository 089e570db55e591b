package cache

import (
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Sift searches joined text, and leaves a dictionary's words to KeepMatches.
func (c *cursor) Sift(test *storage.TextTest, rows []int32) ([]int32, bool, error) {
	if c.direct {
		return c.under.Sift(test, rows)
	}
	if len(rows) == 0 {
		return rows, true, nil
	}
	s := c.Column(test.Column).segment(len(rows))
	switch {
	case s == nil && c.rows == c.chunk.rows && (c.loaded || len(rows) >= fewRows):
		if err := c.load(); err != nil {
			return nil, false, err
		}
		return c.under.Sift(test, rows)
	case s == nil || s.bounds == nil || len(test.OneOf) > 0:
		return rows, false, nil
	}
	return searchJoined(fold.NewFinder(test.Contains), s.text, s.bounds[c.offset:], rows), true, nil
}

// searchJoined keeps the rows that hold a needle. Where they lie close together,
// one pass over their joined text rules out most without a look at each.
func searchJoined(finder *fold.Finder, text string, bounds []uint32, rows []int32) []int32 {
	last := rows[len(rows)-1]
	text, dense, kept, cleared := text[:bounds[last+1]], int(last) < 4*len(rows), 0, 0
	for _, row := range rows {
		start, end := int(bounds[row]), int(bounds[row+1])
		if end <= cleared {
			continue
		}
		if dense && cleared <= start {
			cleared = start + finder.Clear(text[start:])
		}
		if end > cleared && finder.InString(text[start:end]) {
			rows[kept] = row
			kept++
		}
	}
	return rows[:kept]
}
