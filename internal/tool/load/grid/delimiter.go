package grid

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/value/spelling"
)

// delimiters are tried in this order, which settles a tie: a file with commas
// in every line as well as one of the others has them inside its values.
const delimiters = "\t;|,"

// dialect is how a delimited file is split.
type dialect struct {
	delimiter byte
	quote     byte
	undoubled bool // a quote inside quotes is written once
	padded    bool // spaces round a field are layout
}

// csvFile opens a delimited file under any dialect.
type csvFile struct {
	table     *Table
	newWindow func() window
	skip      int // the bytes of a sep= line
}

// openCSV settles the dialect and the header of a delimited file.
func (t *Table) openCSV(newWindow func() window) error {
	first := newWindow()
	err := first.growTo(64)
	if err != nil {
		return err
	}
	file := csvFile{table: t, newWindow: newWindow}
	t.Delimiter, file.skip = declaredDelimiter(first.text)
	if t.options.Delimiter != "" {
		if t.Delimiter, err = parseDelimiter(t.options.Delimiter); err != nil {
			return err
		}
	} else if t.Delimiter == 0 {
		t.Delimiter = file.guessDelimiter()
	}
	chosen := dialect{delimiter: t.Delimiter, padded: t.Delimiter != ' ' && isPadded(file.sample(dialect{delimiter: t.Delimiter}))}
	t.open = func() (rowReader, error) { return file.open(chosen) }
	t.fixed = true
	found, err := t.readHeader()
	if err == nil && !found {
		return fmt.Errorf("%s is empty; a table needs at least a line of column names", t.Origin())
	}
	return err
}

func (f csvFile) open(d dialect) (rowReader, error) {
	var err error
	if d.quote, err = parseQuote(f.table.options.Quote); err != nil {
		return nil, err
	}
	d.undoubled = strings.EqualFold(f.table.options.Quote, undoubled)
	reader := &csvReader{window: f.newWindow(), dialect: d}
	if err := reader.growTo(f.skip); err != nil {
		return nil, err
	}
	reader.consume(min(f.skip, len(reader.text)))
	return reader, nil
}

// growTo reads until the window holds n bytes or all that can be read.
func (w *window) growTo(n int) error {
	for len(w.text) < n && !w.atEnd && w.failed == nil {
		if err := w.grow(); err != nil {
			return err
		}
	}
	return nil
}

// parseDelimiter reads the value of Options.Delimiter.
func parseDelimiter(name string) (byte, error) {
	named := map[string]byte{"tab": '\t', `\t`: '\t', "space": ' ', "comma": ',', "semicolon": ';', "none": noDelimiter}
	if c, ok := named[strings.ToLower(name)]; ok {
		return c, nil
	}
	if len(name) != 1 || name[0] >= utf8.RuneSelf || name[0] == 0 || strings.Contains("\"\r\n", name) {
		return 0, fmt.Errorf("%q cannot be a delimiter; give one ASCII character, or tab, space or none", name)
	}
	return name[0], nil
}

// declaredDelimiter reads a first line such as sep=; and returns its length.
func declaredDelimiter(text string) (delimiter byte, length int) {
	end := strings.IndexAny(text, "\r\n")
	if end < 0 {
		return 0, 0
	}
	line := strings.ReplaceAll(text[:end], `"`, "")
	if len(line) < 5 || !strings.EqualFold(line[:4], "sep=") || strings.Trim(line[5:], line[4:5]+" ") != "" {
		return 0, 0
	}
	return line[4], end
}

// sample returns the first rows up to any fault, which is reported when the
// table is read for good.
func (f csvFile) sample(d dialect) []Row {
	reader, err := f.open(d)
	if err != nil {
		return nil
	}
	rows, _ := sample(reader, f.table.options.HeaderLine)
	return rows
}

// guessDelimiter picks the delimiter that splits the first rows most evenly.
func (f csvFile) guessDelimiter() byte {
	best, bestScore := byte(0), 0.0
	var bestRows []Row
	for _, delimiter := range []byte(delimiters) {
		rows := f.sample(dialect{delimiter: delimiter, padded: true})
		if score := evenness(rows); score > bestScore {
			best, bestScore, bestRows = delimiter, score, rows
		}
	}
	switch {
	case best != 0 && f.table.isOneColumn(bestRows, best):
		return noDelimiter
	case best != 0:
		return best
	case format.TSV.Names(f.table.file.unpackedName()):
		return '\t'
	}
	return ','
}

// evenness scores a way to split rows; 0 means that it splits none.
func evenness(rows []Row) float64 {
	counts, width := map[int]int{}, 0
	for _, row := range rows {
		if n := len(row.Cells); n > 1 {
			if counts[n]++; counts[n] > counts[width] {
				width = n
			}
		}
	}
	if width == 0 {
		return 0
	}
	start := slices.IndexFunc(rows, func(r Row) bool { return len(r.Cells) == width })
	// The rows before may be a title, so count for less against it, but never for nothing.
	score := float64(counts[width]) / (float64(len(rows)) - 0.75*float64(min(start, 3)))
	start = min(start, slices.IndexFunc(rows, func(r Row) bool { return len(r.Cells) >= width }))
	if !slices.ContainsFunc(rows[start].Cells, func(c Cell) bool { return c.Kind == Plain && strings.ContainsAny(c.Text, delimiters) }) {
		score += 0.5 // What would be the header is split cleanly.
	}
	return score
}

// isOneColumn reports whether the delimiter is only part of the values under a single name.
func (t *Table) isOneColumn(rows []Row, delimiter byte) bool {
	if len(rows[0].Cells) > 1 {
		return false
	}
	if t.options.HeaderLine > 0 {
		return true
	}
	split, numeric := 0, delimiter == ','
	for _, row := range rows[1:] {
		if len(row.Cells) > 1 {
			split++
		}
		var number spelling.Number
		numeric = numeric && len(row.Cells) <= 2 && number.Parse(row.Cells[0].Text+","+row.Cells[len(row.Cells)-1].Text, ',')
	}
	// Values seldom hold a tab, and hold a comma only in quotes.
	start := slices.IndexFunc(rows, func(r Row) bool { return len(r.Cells) > 1 })
	return numeric || delimiter != ',' && delimiter != '\t' && (split*4 < (len(rows)-start)*3 || split == 1 && start > 1)
}

// isPadded reports whether spaces round the delimiters are layout, as the
// first full row shows by having them at every delimiter or nearly so.
func isPadded(rows []Row) bool {
	top := rows[:min(len(rows), titleRows)]
	at := slices.IndexFunc(top, func(r Row) bool { return r.filled() > 1 && !r.comment() })
	if at < 0 {
		return false
	}
	if at+1 < len(top) && len(top[at+1].Cells) > len(top[at].Cells) && setApart(top[at:]) {
		at++ // That was a title with a comma in it.
	}
	cells, spaced := top[at].Cells, 0
	for i := 1; i < len(cells); i++ {
		before, after := cells[i-1], cells[i]
		if before.Kind == Plain && strings.HasSuffix(before.Text, " ") || after.Kind == Plain && strings.HasPrefix(after.Text, " ") {
			spaced++
		}
	}
	return spaced*2 > len(cells)-1
}
