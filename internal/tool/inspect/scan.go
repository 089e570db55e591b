package inspect

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description/picture"
	"github.com/pldata-go/pldata/internal/tool/common/codepage"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// scan is what the rows of one table tell.
type scan struct {
	rows    *int64
	columns []scannedColumn
	text    codepage.Evidence
	err     error // why not even invalid=null reads the table

	cutMemos int64 // the impossible cells that are memos or BLOBs
	firstCut error
}

type scannedColumn struct {
	numbers    *tally          // nil unless it could hold dates or times
	picture    picture.Picture // of the numbers, if they are text
	impossible int64
	values     int64 // that are neither NULL nor impossible; counted only if the table has some of those
	last       int64 // the latest integer other than 0
	unequal    bool
	hasZero    bool
}

func (c *scannedColumn) addAll(cells *storage.Vector, rows int) {
	for row := range rows {
		switch {
		case cells.IsNull(row):
		case cells.Kind == storage.Int:
			c.add(cells.Ints[row])
		case cells.Kind == storage.Text:
			text := cells.Texts[row]
			c.hasZero = c.hasZero || strings.TrimLeft(text, " ") == ""
			if c.numbers != nil && !c.numbers.addText(text, c.picture) {
				c.numbers = nil
			}
		case cells.Kind == storage.Decimal:
			c.hasZero = c.hasZero || decimal.Sign(cells.Number(row)) == 0
		case cells.Kind == storage.Float:
			c.hasZero = c.hasZero || cells.Floats[row] == 0
		}
	}
}

func (c *scannedColumn) add(n int64) {
	if n == 0 {
		c.hasZero = true
		return
	}
	c.last, c.unequal = n, c.unequal || c.last != 0 && c.last != n
	if c.numbers != nil {
		c.numbers.add(n)
	}
}

func (c *scannedColumn) count(cells *storage.Vector) {
	for i := range cells.Len {
		if !cells.IsNull(i) {
			c.values++
		}
	}
}

func (s *scan) damaged() bool { return s != nil && errors.Is(s.err, errs.Corrupt) }

// scanTable fails only for what would fail every table.
func (e *Examiner) scanTable(ctx context.Context, v variant, t *session.Table) (*scan, error) {
	strict, err := e.open(ctx, v)
	if err != nil {
		return nil, err
	}
	s := e.readRows(ctx, strict.Source, t)
	if v.lenient = true; s.damaged() {
		lenient, err := e.open(ctx, v)
		if err != nil {
			return nil, err
		}
		s = e.readRows(ctx, lenient.Source, t)
		s.err = cmp.Or(s.err, s.countImpossible(ctx, strict.Source, t))
	}
	if s.rows == nil {
		if count, err := strict.First(ctx, "SELECT count(*) FROM "+t.SQL()); err == nil {
			s.rows = &count[0].Int
		}
	}
	return s, ctx.Err()
}

// mayHoldMoments reports whether a column could be Clarion dates or times. A PLDATA file declares its own.
func mayHoldMoments(t *session.Table, column int) bool {
	typ := t.Columns[column].Type
	return t.File.Kind.IsClarion() && typ.Kind == storage.Int && typ.Size >= 4
}

// pictureOfText returns how to read a column of text whose name suggests dates or times.
func pictureOfText(t *session.Table, column int) (_ picture.Picture, ok bool) {
	c, usual := t.Columns[column], picture.AnyDate
	if c.Type.Kind != storage.Text || c.Type.Size < len("72687") || !t.File.Kind.DateHints {
		return picture.Picture{}, false
	}
	if ok = namesDate(c.Name) || hintsDate(c.Name); !ok {
		ok, usual = namesTime(c.Name), picture.AnyTime
	}
	p, _ := picture.Parse(usual)
	return p, ok
}

func (e *Examiner) readRows(ctx context.Context, source *session.Source, t *session.Table) *scan {
	s := &scan{columns: make([]scannedColumn, len(t.Columns))}
	if len(t.Readable) == 0 {
		return s
	}
	for _, column := range t.Readable {
		if mayHoldMoments(t, column) {
			s.columns[column].numbers = new(tally)
		} else if p, ok := pictureOfText(t, column); ok {
			s.columns[column].numbers, s.columns[column].picture = &tally{text: true}, p
		}
	}
	page, unknown := charset.ForCodePage(t.File.CodePage)
	wantsText := unknown == nil && t.File.Kind.IsClarion()
	var rows int64
	s.err = result.Table(ctx, source, t.Select(t.Readable)).Counted(func(n int64) {
		rows = n
		e.Progress(t.Label(), rows, t.Rows)
	})(func(set result.Set) error {
		for batch, err := range set.Batches {
			if err != nil {
				return err
			}
			for i, column := range t.Readable {
				s.columns[column].addAll(batch.Columns[i], batch.Len)
			}
			if wantsText {
				s.addText(t, page, batch)
			}
		}
		return nil
	})
	if s.err == nil {
		s.rows = &rows
	}
	return s
}

// addText takes the cells that are not ASCII as evidence of a code page.
func (s *scan) addText(t *session.Table, page *charset.Charset, batch *session.Batch) {
	var texts []int
	for i, cells := range batch.Columns {
		if cells.Kind == storage.Text {
			texts = append(texts, i)
		}
	}
	var stored []byte
	for row := range batch.Len {
		for _, i := range texts {
			if text := batch.Columns[i].Texts[row]; !charset.IsASCII([]byte(text)) && !s.text.Complete() {
				stored, _ = page.Encode(stored[:0], text)
				size := t.Columns[t.Readable[i]].Type.Size
				s.text.Add(stored, size > 0 && len(stored) >= size-1) // A CSTRING keeps a byte for its end.
			}
		}
	}
}

// countImpossible goes below SQL, where one cell's failure does not end the reading.
func (s *scan) countImpossible(ctx context.Context, source *session.Source, t *session.Table) error {
	const blockRows = 1024
	held, err := source.Hold()
	if err != nil {
		return err
	}
	defer held.Release()
	var cursor storage.Cursor
	for _, file := range held.Files {
		for _, table := range file.Tables {
			if file.Path == t.File.Path && table.Schema == t.Schema && table.Name == t.Name && len(table.Info().Columns) == len(t.Columns) {
				cursor = table.Cursor()
			}
		}
	}
	if cursor == nil {
		return errs.New(errs.Changed, "%s changed while it was read; try again", t.File.Path)
	}
	var values storage.Vector
	for cursor.Scan(storage.AllRows(), false); ctx.Err() == nil; {
		n, err := cursor.Next(blockRows)
		if n == 0 {
			return err
		}
		for _, column := range t.Readable {
			if cursor.Read(column, nil, &values) == nil {
				s.columns[column].count(&values)
				continue
			}
			typ := t.Columns[column].Type
			for row := range int32(n) {
				err := cursor.Read(column, []int32{row}, &values)
				if err == nil {
					s.columns[column].count(&values)
					continue
				} else if !errors.Is(err, errs.Corrupt) {
					return err
				}
				if s.columns[column].impossible++; typ.Size == 0 && slices.Contains([]storage.Kind{storage.Text, storage.Blob}, typ.Kind) {
					s.cutMemos, s.firstCut = s.cutMemos+1, cmp.Or(s.firstCut, err)
				}
			}
		}
	}
	return ctx.Err()
}
