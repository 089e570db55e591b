// Package extsort sorts records of a byte key and a number in bounded memory.
package extsort

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/pldata-go/pldata/internal/disk"
)

// Sorter orders records by key, and those with equal keys as they were added.
type Sorter struct {
	dir    string
	budget int
	batch  batch

	file *disk.Temp
	runs []int64 // where each sorted run ends in file
}

// New returns a sorter that holds about budget bytes, and the rest in a
// temporary file in dir.
func New(dir string, budget int) *Sorter { return &Sorter{dir: dir, budget: budget} }

// Add copies a record in.
func (s *Sorter) Add(key []byte, value uint32) error {
	if s.batch.add(key, value); s.batch.size() < s.budget {
		return nil
	}
	return s.spill()
}

// Close empties the sorter and removes its file. It may be used again.
func (s *Sorter) Close() error {
	file := s.file
	s.file, s.runs = nil, nil
	s.batch.reset()
	return file.Close()
}

func (s *Sorter) spill() (err error) {
	if s.file == nil {
		if s.file, err = disk.CreateTemp(s.dir); err != nil {
			return err
		}
	}
	out := bufio.NewWriterSize(s.file, 64<<10)
	err = s.batch.drain(func(key []byte, value uint32) error {
		record := binary.LittleEndian.AppendUint32(out.AvailableBuffer(), uint32(len(key)))
		_, err := out.Write(append(binary.LittleEndian.AppendUint32(record, value), key...))
		return err
	})
	if err == nil {
		err = out.Flush()
	}
	if err != nil {
		return fmt.Errorf("sorting: %w", err)
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.runs = append(s.runs, end)
	return err
}

// Drain visits the records in order and empties the sorter. A key is valid
// until visit returns.
func (s *Sorter) Drain(ctx context.Context, visit func(key []byte, value uint32) error) (err error) {
	defer func() { err = cmp.Or(err, s.Close()) }()
	visited := 0
	polling := func(key []byte, value uint32) error {
		if visited++; visited%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		return visit(key, value)
	}
	if s.file == nil {
		return s.batch.drain(polling)
	}
	if err := s.spill(); err != nil {
		return err
	}
	return s.merge(polling)
}

func (s *Sorter) merge(visit func(key []byte, value uint32) error) error {
	var open runHeap
	start, buffer := int64(0), min(max(s.budget/4/len(s.runs), 4<<10), 64<<10)
	for i, end := range s.runs {
		r := &run{in: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), buffer), left: end - start, order: i}
		if start = end; r.left > 0 {
			if err := r.advance(); err != nil {
				return err
			}
			open = append(open, r)
		}
	}
	for heap.Init(&open); len(open) > 0; {
		r := open[0]
		if err := visit(r.key, r.value); err != nil {
			return err
		}
		if r.left == 0 {
			heap.Pop(&open)
		} else if err := r.advance(); err != nil {
			return err
		} else {
			heap.Fix(&open, 0)
		}
	}
	return nil
}

// run reads one sorted part of the file.
type run struct {
	in    *bufio.Reader
	left  int64
	order int
	head  [8]byte
	key   []byte
	value uint32
}

var errCut = errors.New("sorting: the temporary file lost some of its bytes")

func (r *run) advance() error {
	if err := r.read(r.head[:]); err != nil {
		return err
	}
	size := int64(binary.LittleEndian.Uint32(r.head[:]))
	if size > r.left {
		return errCut
	}
	r.value, r.key = binary.LittleEndian.Uint32(r.head[4:]), append(r.key[:0], make([]byte, size)...)
	return r.read(r.key)
}

func (r *run) read(dst []byte) error {
	_, err := io.ReadFull(r.in, dst)
	if r.left -= int64(len(dst)); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCut
	}
	return err
}

type runHeap []*run

func (h runHeap) Len() int      { return len(h) }
func (h runHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *runHeap) Push(r any)   { *h = append(*h, r.(*run)) }

func (h runHeap) Less(i, j int) bool {
	order := bytes.Compare(h[i].key, h[j].key)
	return order < 0 || order == 0 && h[i].order < h[j].order
}

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
