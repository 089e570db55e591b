// Package ledger is a Clarion program at work, for tests and benchmarks. It keeps a.tps and b.tps,
// and its every write keeps these true, so that only a true state adds up:
//
//   - amount sums to 0 in each file, and owed to 0 over both;
//   - a row whose id is below the first count and no multiple of 10 lasts for ever;
//   - a row whose id is a multiple of 4 has the memo that [Memo] gives, and no other has one.
package ledger

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

// RowsPerMB is about how many rows make a megabyte.
const RowsPerMB = 7300

// SmallRows is how many rows b.tps starts with.
const SmallRows = 2000

// Memo returns the memo of a row, which takes from one to three blocks.
func Memo(id, amount int) string {
	if id%4 != 0 {
		return ""
	}
	return strings.Repeat(fmt.Sprintf("%d:%d;", id, amount), 1+(amount&0xFFFF)%50)
}

// book is one file.
type book struct {
	*tpsgen.Live
	random  *rand.Rand
	rows    int // at first
	nextID  int
	numbers map[int]uint32 // of the rows that were added
	added   []int
	count   uint32
}

func note(random *rand.Rand) string {
	text := make([]byte, 96)
	for i := range text {
		text[i] = byte('a' + random.IntN(26))
	}
	return string(text)
}

func create(path string, rows int, random *rand.Rand) (*book, error) {
	live, err := tpsgen.File{Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{{Name: "ID", Type: tpsgen.Long}, {Name: "AMOUNT", Type: tpsgen.Long}, {Name: "OWED", Type: tpsgen.Long}, {Name: "NOTE", Type: tpsgen.String, Size: 96}},
		Memos:  []tpsgen.Memo{{Name: "MEMO"}},
		Keys:   []tpsgen.Key{{Name: "BYID", Fields: []string{"ID"}, Primary: true}},
		Rows: func(yield func([]any) bool) {
			for id := 0; id < rows && yield([]any{id, 0, 0, note(random), Memo(id, 0)}); {
				id++
			}
		},
	}}}.Create(path)
	return &book{Live: live, random: random, rows: rows, nextID: rows, numbers: map[int]uint32{}, count: uint32(rows)}, err
}

var le, be = binary.LittleEndian, binary.BigEndian

// The offsets of the fields in a row's record.
const (
	amountAt = tpsfile.RowHeaderSize + 4
	owedAt   = amountAt + 4
)

func (b *book) key(kind byte, id int) []byte {
	return be.AppendUint32([]byte{0, 0, 0, 1, kind}, cmp.Or(b.numbers[id], uint32(id+2)))
}

func (b *book) keyEntry(id int) []byte {
	return append(be.AppendUint32([]byte{0, 0, 0, 1, 0}, uint32(id)^1<<31), b.key(0, id)[tpsfile.PrefixSize:]...)
}

func (b *book) lastingID() int { return b.random.IntN(b.rows/10)*10 + 1 + b.random.IntN(9) }

func (b *book) add(id, field int, change int32) {
	row := b.Get(b.key(tpsfile.KindRow, id))
	le.PutUint32(row[field:], le.Uint32(row[field:])+uint32(change))
	b.Put(row)
	b.setMemo(id, Memo(id, int(int32(le.Uint32(row[amountAt:])))))
}

func (b *book) setMemo(id int, text string) {
	block := func(n int) []byte { return be.AppendUint16(append(b.key(tpsfile.KindMemo, id), 0), uint16(n)) }
	n := 0
	for piece := range slices.Chunk([]byte(text), 256) {
		b.Put(append(block(n), piece...))
		n++
	}
	for b.Delete(block(n)) {
		n++
	}
}

func (b *book) setCount(count uint32) {
	b.count = count
	for _, kind := range []byte{0, tpsfile.KindRow} {
		b.Put(le.AppendUint64([]byte{0, 0, 0, 1, tpsfile.KindCount, kind}, uint64(count)))
	}
}

// work moves an amount between far-apart rows, and may insert a row, delete one or split a page.
func (b *book) work() {
	amount, to := b.random.Int32N(1000)+1, b.lastingID()
	switch b.random.IntN(4) {
	case 0:
		to = b.nextID
		b.nextID, b.numbers[to], b.added = to+1, b.NextNumber(), append(b.added, to)
		b.Put(append(le.AppendUint64(le.AppendUint32(b.key(tpsfile.KindRow, to), uint32(to)), 0), note(b.random)...))
		b.Put(b.keyEntry(to))
		b.setCount(b.count + 1)
	case 1:
		id := b.random.IntN(b.rows/10) * 10
		if len(b.added) > 0 && b.random.IntN(2) == 0 {
			id = b.added[b.random.IntN(len(b.added))]
		}
		if row := b.Get(b.key(tpsfile.KindRow, id)); row != nil {
			b.add(to, amountAt, int32(le.Uint32(row[amountAt:])))
			b.Delete(row)
			b.Delete(b.keyEntry(id))
			b.setMemo(id, "")
			b.setCount(b.count - 1)
		}
	case 2:
		b.Split(b.key(tpsfile.KindRow, b.lastingID()))
	}
	b.add(b.lastingID(), amountAt, -amount)
	b.add(to, amountAt, amount)
}

// transact makes one write to each file.
func transact(a, b *book) error {
	owed := a.random.Int32N(1000) + 1
	a.work()
	b.work()
	a.add(a.lastingID(), owedAt, owed)
	b.add(b.lastingID(), owedAt, -owed)
	return errors.Join(a.Commit(a.random), b.Commit(a.random))
}

// Stepwise makes one such file, and returns the program as a function. Each call
// writes at most one page, and reports whether the file is then between two writes.
func Stepwise(t testing.TB, path string, rows int, seed uint64) (step func() (whole bool)) {
	b, err := create(path, rows, rand.New(rand.NewPCG(seed, 0)))
	if err != nil {
		t.Fatal(err)
	}
	next, stop := iter.Pull(func(yield func(bool) bool) {
		goOn := true
		b.Between = func() { goOn = goOn && yield(false) }
		for goOn {
			b.work()
			if err := b.Commit(b.random); err != nil {
				t.Error(err)
			}
			goOn = goOn && yield(true)
		}
	})
	t.Cleanup(func() {
		stop()
		b.Close()
	})
	return func() bool {
		whole, _ := next()
		return whole
	}
}
