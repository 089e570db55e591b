package vec

import "github.com/pldata-go/pldata/storage"

// IsText reports whether values of type t are held in a vector's Texts.
func IsText(t storage.Type) bool { return t.Kind == storage.Text || t.Kind == storage.Blob }

// IsLong reports whether values of type t must be measured to know a batch's size.
func IsLong(t storage.Type) bool {
	const longestShort = 256
	return IsText(t) && (t.Size == 0 || t.Size > longestShort)
}

// LongColumns returns the positions of the long types.
func LongColumns(types []storage.Type) (long []int) {
	for i, t := range types {
		if IsLong(t) {
			long = append(long, i)
		}
	}
	return long
}

// TextBytes adds up the lengths of texts.
func TextBytes(texts []string) (total int64) {
	for _, s := range texts {
		total += int64(len(s))
	}
	return total
}

// Fitting returns how many of rows, from the first, have at most so many bytes
// in the long columns, and how many bytes they have. The first row always fits.
func Fitting(columns []*storage.Vector, long []int, rows []int32, most int64) (n int, total int64) {
	for _, c := range long {
		texts := columns[c].Texts
		for _, row := range rows {
			total += int64(len(texts[row]))
		}
	}
	if total <= most {
		return len(rows), total
	}
	for total = 0; ; n++ {
		more := total
		for _, c := range long {
			more += int64(len(columns[c].Texts[rows[n]]))
		}
		if more > most && n > 0 {
			return n, total
		}
		if total = more; n == len(rows)-1 {
			return n + 1, total
		}
	}
}

// OwnTexts gives a batch with vectors of its own a copy of its texts, so that a
// short part of a long value does not keep the whole in memory.
func (b *Batch) OwnTexts() {
	for _, column := range b.Columns {
		if FormOf(column) == Texts {
			ownTexts(column.Texts)
		}
	}
}
