package dat

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
)

// stretchBytes is about how many bytes of slots and memos are compared at a time.
const stretchBytes = 16 << 20

// Assemble writes new files of the rows of a .DAT and a .MEM file that never stand still. Every row that
// exists throughout is in them once, with its memo, as it was at some moment. They stay encrypted.
// memos is nil if there is no such file.
//
// A row never leaves its slot, so each is taken once it has read the same twice, a rest apart.
func Assemble(ctx context.Context, data, memos tpsfile.Moving, options Options, dataOut, memosOut io.Writer) error {
	a := &assembler{ctx: ctx, data: data, memos: memos, options: options, progress: time.Now(), memosOut: memosOut}
	first, err := a.open()
	if err != nil {
		return err
	}
	a.first = first
	if err := a.settleLinks(); err != nil {
		return err
	}
	descriptors := make([]byte, first.DataOffset)
	if err := first.readAt(descriptors, 0); err != nil {
		return err
	}
	copy(descriptors, first.stored[:]) // The header may count more slots by now.
	if _, err := dataOut.Write(descriptors); err != nil {
		return err
	}
	if memos != nil && first.memos != nil && first.memos.problem == "" {
		if _, err := memosOut.Write([]byte("M3\x00\x00\x00\x00")); err != nil {
			return err
		}
	}
	for next := int64(1); next <= int64(first.Slots); {
		rows, err := a.stretch(next)
		for i := 0; i < len(rows) && err == nil; i++ {
			if err = a.writeMemo(&rows[i]); err == nil {
				_, err = dataOut.Write(rows[i].slot)
			}
		}
		if err != nil {
			return err
		}
		next += int64(len(rows))
	}
	return nil
}

type assembler struct {
	ctx         context.Context
	data, memos tpsfile.Moving
	options     Options
	first       *Reader
	shift       int64     // of the memos' links
	progress    time.Time // when something was last agreed on

	memosOut io.Writer
	blocks   uint32 // written to it
}

// row is one reading of a slot and its memo, both as they are stored.
type row struct {
	slot, memo []byte
	broken     bool // the memo cannot be read
}

// open returns the files as they are now. Damage is waited out, as a write may be half done.
func (a *assembler) open() (*Reader, error) {
	for {
		size, err := a.data.Size()
		options := a.options
		if a.memos != nil && err == nil {
			options.Memos = a.memos
			options.MemosSize, err = a.memos.Size()
		}
		if err != nil {
			return nil, err
		}
		options.Logger = nil // What a write has left half done is no cause for a warning.
		r, err := Open(a.data, size, options)
		if errors.Is(err, errs.Corrupt) && a.rest("") == nil {
			continue
		} else if err != nil {
			return nil, err
		}
		if a.first == nil {
			return r, nil
		}
		if r.Flags&^flagLocked != a.first.Flags&^flagLocked || r.DataOffset != a.first.DataOffset || r.SlotSize != a.first.SlotSize || r.Slots < a.first.Slots {
			return nil, errs.New(errs.Changed, "%s was redefined or packed while it was read; run the query again", errs.Path(r.file.Name()))
		}
		if r.memos != nil {
			r.memos.linking.chosen = &linking{shift: a.shift} // Blocks change hands meanwhile, so only its length shows a loop.
		}
		return r, nil
	}
}

// settleLinks finds out how the links count. A few chains may be half written, so most decide.
func (a *assembler) settleLinks() error {
	if a.first.memos == nil || a.first.memos.problem != "" {
		return nil
	}
	chosen, err := a.first.linking()
	if err != nil {
		return err
	}
	if a.shift = chosen.shift; chosen.tied {
		errs.Warn(a.options.Logger, errs.InFile(a.options.Name, errors.New(tiedRemark)))
	}
	return nil
}

// rest waits until any write that is under way is over.
func (a *assembler) rest(obstacle string) error {
	if time.Since(a.progress) > a.data.Patience() {
		return errs.New(errs.NoPause, "%s cannot be read even with consistency=row, as %s; try again when it is written less often", errs.Path(a.options.Name), obstacle)
	}
	select {
	case <-a.ctx.Done():
		return a.ctx.Err()
	case <-time.After(a.data.Rest()):
		return nil
	}
}

// stretch returns the rows from one slot on, once each has read the same twice running.
func (a *assembler) stretch(first int64) (rows []row, _ error) {
	size := int64(a.first.SlotSize)
	count := min(int64(a.first.Slots)-first+1, stretchBytes/size)
	var pending []int // positions in rows
	for {
		r, err := a.open()
		if err != nil {
			return nil, err
		}
		slots, memo := make([]byte, count*size), memoReader{reader: r}
		if err := r.readAt(slots, r.offsetOf(first)); err != nil {
			return nil, err
		}
		if rows == nil {
			for room := stretchBytes; int64(len(rows)) < count && room > 0; room -= len(rows[len(rows)-1].memo) {
				one, err := memo.readRow(slots[int64(len(rows))*size:][:size])
				if err != nil {
					return nil, err
				}
				pending, rows = append(pending, len(rows)), append(rows, one)
			}
			count, a.progress = int64(len(rows)), time.Now()
		} else if pending, err = a.compare(rows, pending, slots, &memo); len(pending) == 0 || err != nil {
			return rows, err
		}
		if err := a.rest(fmt.Sprintf("record %d never reads the same twice", first+int64(pending[0]))); err != nil {
			return nil, err
		}
	}
}

// compare reads the pending rows again, and returns those that differ, having put the new reading in rows.
func (a *assembler) compare(rows []row, pending []int, slots []byte, memo *memoReader) (differ []int, _ error) {
	size := int(a.first.SlotSize)
	for _, i := range pending {
		now, err := memo.readRow(slots[i*size:][:size])
		if err != nil {
			return nil, err
		}
		if !bytes.Equal(now.slot, rows[i].slot) || !bytes.Equal(now.memo, rows[i].memo) || now.broken != rows[i].broken {
			now.slot = bytes.Clone(now.slot)
			rows[i], differ = now, append(differ, i)
		}
	}
	if len(differ) < len(pending) {
		a.progress = time.Now()
	}
	return differ, nil
}

func (m *memoReader) readRow(slot []byte) (row, error) {
	if m.reader.memos == nil || slot[0]&statusDeleted != 0 || pointerOf(slot) == 0 {
		return row{slot: slot}, nil
	}
	if err := m.join(pointerOf(slot)); err != nil || m.problem != "" {
		return row{slot: slot, broken: true}, err
	}
	return row{slot: slot, memo: bytes.Clone(m.text)}, nil
}

// writeMemo appends a row's memo and points the slot at it. The blocks go last first, so that
// their links make sense only when counted from 1.
func (a *assembler) writeMemo(one *row) error {
	link := uint32(0)
	for _, text := range slices.Backward(slices.Collect(slices.Chunk(one.memo, blockText))) {
		if _, err := a.memosOut.Write(append(binary.LittleEndian.AppendUint32(make([]byte, 0, blockSize), link), text...)); err != nil {
			return err
		}
		a.blocks++
		link = a.blocks
	}
	if one.broken {
		link = math.MaxUint32
	}
	if link != 0 {
		binary.LittleEndian.PutUint32(one.slot[1:], link)
	}
	return nil
}
