package tpsfile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// Moving is a file that is read while another program writes to it.
type Moving interface {
	io.ReaderAt
	Size() (int64, error)
	Rest() time.Duration     // within which any one write is over
	Patience() time.Duration // for reading that gets nowhere
}

// roundBytes is about how many bytes of records are compared at a time.
const roundBytes = 16 << 20

// Assemble writes a new file of the rows of one that never stands still. Every row that
// exists throughout is in it once, with its memos, as it was at some moment. It has no
// keys. The header that Assemble returns must be put over the start of what it wrote.
//
// It reads a stretch of record numbers twice, a rest apart, each time from the root.
// What the two readings agree on is kept, and the rest is read again in the next round.
func Assemble(ctx context.Context, name string, source Moving, passwords [][]byte, out io.Writer) (header []byte, err error) {
	a := &assembler{ctx: ctx, name: name, source: source, passwords: passwords, progress: time.Now()}
	var first *directory
	for first == nil && err == nil {
		first, err = a.agreedDirectory()
	}
	if err != nil {
		return nil, err
	}
	a.out = newTreeWriter(out, first.cipher)
	tables := slices.Clone(first.tables)
	for len(tables) > 0 {
		if err := a.round(tables); err != nil {
			return nil, err
		}
		tables = slices.DeleteFunc(tables, func(t *pendingTable) bool { return len(t.pending) == 0 })
	}
	last, err := a.readDirectory()
	if last != nil && !last.equal(first) {
		last = nil // It may have met a write.
	}
	for last == nil && err == nil {
		last, err = a.agreedDirectory()
	}
	if err != nil {
		return nil, err
	} else if !last.equal(first) {
		return nil, errs.New(errs.Changed, "the tables of %s were redefined while it was read; run the query again", errs.Path(name))
	}
	for _, t := range first.tables {
		count := append(binary.BigEndian.AppendUint32(nil, t.number), KindCount, KindRow)
		a.out.addRun([][]byte{binary.LittleEndian.AppendUint64(count, uint64(t.rows))})
	}
	for _, run := range first.runs {
		a.out.addRun(run)
	}
	return a.out.finish()
}

type assembler struct {
	ctx       context.Context
	name      string
	source    Moving
	passwords [][]byte
	out       *treeWriter

	progress time.Time // when something was last agreed on
	obstacle string    // what last stood in the way
}

// pendingTable is a table with the record numbers that are yet to be agreed on.
type pendingTable struct {
	number  uint32
	pending idSet
	rows    uint32 // written so far

	doubtedOnce, doubtedTwice idSet // in the last round, and in the one before too
}

// open returns the file with the header and the size that it has now.
func (a *assembler) open() (*File, error) {
	size, err := a.source.Size()
	if err != nil {
		return nil, err
	}
	return Open(a.name, a.source, size, a.passwords)
}

// rest waits until any write that is under way is over.
func (a *assembler) rest() error {
	if time.Since(a.progress) > a.source.Patience() {
		return errs.New(errs.NoPause, "%s cannot be read even with consistency=row, as %s; try again when it is written less often", errs.Path(a.name), a.obstacle)
	}
	select {
	case <-a.ctx.Done():
		return a.ctx.Err()
	case <-time.After(a.source.Rest()):
		return nil
	}
}

// round reads about roundBytes of what is pending twice, and writes what is agreed on.
func (a *assembler) round(tables []*pendingTable) error {
	f, err := a.open()
	if err != nil {
		return err
	}
	var firsts []*reading
	for room := roundBytes; len(firsts) < len(tables) && room > 0; {
		t := tables[len(firsts)]
		first, err := f.readRows(a.ctx, t.number, t.pending, room)
		if err != nil {
			return err
		}
		firsts, room = append(firsts, first), room-first.bytes
	}
	if err = a.rest(); err == nil {
		f, err = a.open()
	}
	if err != nil {
		return err
	}
	for i, first := range firsts {
		t := tables[i]
		second, err := f.readRows(a.ctx, t.number, first.wanted, math.MaxInt)
		if err != nil {
			return err
		}
		// The margins beside a leaf that is always being written never match. But no
		// record can escape every reading of three rounds, each in the midst of a split.
		doubted := first.doubts(second)
		stillDoubted := doubted.without(t.doubtedTwice)
		t.doubtedTwice, t.doubtedOnce = doubted.within(t.doubtedOnce), doubted
		agreed := first.wanted.without(first.disputes(second)).without(stillDoubted)
		if t.pending = t.pending.without(agreed); len(agreed) > 0 {
			a.progress = time.Now()
		}
		if len(t.pending) > 0 {
			a.obstacle = cmp.Or(second.problem, fmt.Sprintf("record %d never reads the same twice", t.pending[0].first))
		}
		for _, ids := range agreed {
			rows := first.rows.within(ids)
			t.rows += uint32(len(rows))
			a.out.addRun(rows)
			a.out.addRun(first.memos.within(ids))
		}
	}
	return a.out.err
}

// directory is all that a file says of its tables, but for their counts.
type directory struct {
	cipher *Cipher
	tables []*pendingTable
	runs   [][][]byte // of neighbouring records
}

func (d *directory) equal(other *directory) bool {
	return slices.EqualFunc(slices.Concat(d.runs...), slices.Concat(other.runs...), bytes.Equal)
}

// agreedDirectory returns nil if two readings differ, or meet a write.
func (a *assembler) agreedDirectory() (*directory, error) {
	first, err := a.readDirectory()
	if err = cmp.Or(err, a.rest()); err != nil {
		return nil, err
	}
	second, err := a.readDirectory()
	if first == nil || second == nil || !first.equal(second) {
		a.obstacle = cmp.Or(a.obstacle, "its definitions never read the same twice")
		return nil, err
	}
	a.progress = time.Now()
	return first, nil
}

// readDirectory returns nil if the file looks damaged, as a write under way makes it.
func (a *assembler) readDirectory() (d *directory, err error) {
	f, err := a.open()
	if err == nil {
		defer f.Close()
		d, err = f.readDirectory()
	}
	if damage, ok := errors.AsType[*DamageError](err); ok {
		a.obstacle = damage.Problem
		return nil, nil
	}
	return d, err
}

func (f *File) readDirectory() (*directory, error) {
	d, err := &directory{cipher: f.cipher}, f.LoadRoot()
	find := func(low, high []byte, reverse bool, most int) (records [][]byte) {
		if err != nil {
			return nil
		}
		var c Cursor
		c.Seek(f, low, high, reverse)
		for record, ok := c.Next(); ok && len(records) < most; record, ok = c.Next() {
			if len(record) >= PrefixSize {
				records = append(records, record)
			}
		}
		err = c.Err()
		return records
	}
	d.runs = append(d.runs, find([]byte{KindName}, []byte{KindName}, false, math.MaxInt))
	for next := uint32(0); next>>24 < KindName; next++ {
		found := find(binary.BigEndian.AppendUint32(nil, next), []byte{KindName - 1}, false, 1)
		if len(found) == 0 {
			break
		}
		next = max(next, binary.BigEndian.Uint32(found[0]))
		// A row that comes later did not exist throughout, so the busy end of a growing table is left alone.
		t := &pendingTable{number: next, pending: idSet{{0, int64(binary.BigEndian.Uint32(f.header[20:]))}}}
		for _, row := range find(prefixOf(next, KindRow), prefixOf(next, KindRow), true, 1) {
			t.pending[0].last = max(t.pending[0].last, idOf(row, 0))
		}
		d.tables, d.runs = append(d.tables, t), append(d.runs, find(prefixOf(next, KindDefinition), prefixOf(next, KindLetters), false, math.MaxInt))
	}
	return d, err
}

func prefixOf(table uint32, kind byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, table), kind)
}
