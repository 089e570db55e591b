// Package grid reads CSV, TSV, JSON Lines and xlsx files as tables of text
// cells. It settles encodings, delimiters and where the header is, and leaves
// the meaning of the cells to package infer.
package grid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// Kind is what a file says about a cell besides its text.
type Kind uint8

// The kinds.
const (
	Plain  Kind = iota // nothing; without text, the cell has no value
	Quoted             // a CSV field in quotes, which some programs put round everything
	String             // text, though it may spell a date
	Number             // a number as Go spells one
)

// Cell is one cell. Its text shares memory with its neighbours'.
type Cell struct {
	Text string
	Kind Kind

	repeated bool // from the cell above, with which it is merged
	residue  int8 // the steps from the float64 that Text spells to the one that a sheet holds
}

// Unrounded returns the float64 that the cell holds, given the one that its Text spells.
func (c Cell) Unrounded(spelled float64) float64 {
	return math.Float64frombits(math.Float64bits(spelled) + uint64(c.residue))
}

// Row is a row that is not blank. It may have fewer cells than its table has columns.
type Row struct {
	Line  int // where it starts, from 1
	Cells []Cell
}

// Options state what a file may leave ambiguous. The zero value states nothing.
type Options struct {
	Charset    string
	Delimiter  string // a character, or tab, space or none
	HeaderLine int
	NoHeader   bool
	SkipLast   int // rows to leave out at the end

	Quote           string // double, single, undoubled or none
	FallbackCharset string // of the bytes that are not UTF-8 in a file that is
	Merged          string // repeat or first: which rows get a value that is merged downwards
	JSONPath        string // the keys, joined by points, that lead to the array of rows
}

const mergedFirst = "first"

// Validate reports a value that is not one of the choices.
func (o Options) Validate() error {
	if o.HeaderLine < 0 || o.SkipLast < 0 {
		return errors.New("a number of lines cannot be negative")
	}
	if o.HeaderLine > 0 && o.NoHeader {
		return errors.New("a file cannot have both a header line and no header")
	}
	if o.Merged != "" && o.Merged != "repeat" && o.Merged != mergedFirst {
		return fmt.Errorf("the choices for merged cells are repeat and first, not %q", o.Merged)
	}
	_, err := detectEncoding(nil, o.Charset)
	if err == nil && o.Delimiter != "" {
		_, err = parseDelimiter(o.Delimiter)
	}
	_, quoteErr := parseQuote(o.Quote)
	_, fallbackErr := parseFallback(o.FallbackCharset)
	return cmp.Or(err, quoteErr, fallbackErr)
}

// Table is a CSV or JSON file, or a sheet of a workbook.
type Table struct {
	Name   string
	Sheet  string // empty outside a workbook
	Hidden bool   // as a sheet may be

	// Header holds the columns' names as written. That of a JSON file, or of a
	// sheet with unnamed columns at its right, is complete after the first scan.
	Header []string

	Delimiter byte             // of a delimited file; else 0
	Charset   *charset.Charset // of a file in a legacy code page; else nil
	Size      int64            // what a scan's progress counts up to

	// Strict makes a scan fail where a cell cannot be read as written, instead of warning.
	Strict bool

	file    *File
	sheet   *sheet // nil outside a workbook
	open    func() (rowReader, error)
	options Options

	firstLine int  // of the data
	fixed     bool // no row may be wider than the header
	scanned   bool // the warnings have been given
}

// rowReader yields every row, blank or not, then io.EOF.
type rowReader interface {
	// next appends the row's cells to cells and returns its line.
	next(cells []Cell) (line int, _ []Cell, _ error)

	// position returns how much of Table.Size has been read.
	position() int64
}

// Origin names the table's file, and its sheet if it has one.
func (t *Table) Origin() string {
	if t.Sheet != "" {
		return fmt.Sprintf("%s, sheet %q", t.file.path, t.Sheet)
	}
	return t.file.path
}

// Number returns the number, from 1, of the column at a position of the rows.
// A sheet's empty columns have no position, and the others may be in any order.
func (t *Table) Number(position int) int {
	if t.sheet != nil {
		return t.sheet.columns[position]
	}
	return position + 1
}

// Place names a line for a message.
func (t *Table) Place(line int) string {
	if t.Sheet != "" {
		return t.Origin() + ", row " + strconv.Itoa(line)
	}
	return t.Origin() + ", line " + strconv.Itoa(line)
}

// warnf gives a warning during the first scan or before it.
func (t *Table) warnf(line int, format string, args ...any) {
	if !t.scanned {
		t.file.warn(t.Place(line) + ": " + fmt.Sprintf(format, args...))
	}
}

// changed says that a cell is not read as written.
func (t *Table) changed(line int, message string) error {
	if t.Strict {
		return fmt.Errorf("%s: %s; without --strict this is only a warning", t.Place(line), message)
	}
	t.warnf(line, "%s", message)
	return nil
}

// Block is a run of rows, valid until the function that was given it returns.
type Block struct {
	Rows     []Row
	Position int64 // how much of Table.Size has been read

	cells []Cell
}

// A block ends at whichever of these it reaches first.
const (
	blockCells = 8192
	blockBytes = 1 << 20
)

// Scan passes the data rows to visit, in order. The file is parsed in another
// goroutine meanwhile, so visit must not look at Header.
func (t *Table) Scan(ctx context.Context, visit func(*Block) error) error {
	reader, err := t.open()
	if err != nil {
		return err
	}
	rows := &dataRows{table: t, reader: reader}
	const inFlight = 3
	free, full := make(chan *Block, inFlight), make(chan *Block, inFlight)
	for range inFlight {
		free <- new(Block)
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var readErr error
	go func() {
		defer close(full)
		for block := range free {
			if readErr = rows.fill(ctx, block); readErr != nil && !errors.Is(readErr, io.EOF) {
				return
			}
			if full <- block; readErr != nil {
				return
			}
		}
	}()
	for block := range full {
		if ctx.Err() == nil && len(block.Rows) > 0 {
			if err := visit(block); err != nil {
				stop(err)
			}
		}
		free <- block
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if !errors.Is(readErr, io.EOF) {
		return readErr
	}
	rows.summarize()
	t.scanned = true
	return t.file.unchanged()
}

// Quote returns a value for a message, cut short if it is long.
func Quote(text string) string {
	const most = 60
	shown := 0
	for i := range text {
		if shown++; shown > most {
			return strconv.Quote(text[:i]) + "…"
		}
	}
	return strconv.Quote(text)
}
