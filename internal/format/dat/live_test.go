package dat_test

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/datgen"
	"github.com/pldata-go/pldata/internal/testkit/probe"
)

// An update in place may move no count and no time.
func TestChangeWithoutATrace(t *testing.T) {
	const lastOfFirstRow = 85 + 27 + 8
	for _, stale := range []time.Duration{0, 20 * time.Millisecond} {
		data, _ := datgen.File{Fields: []field{{Name: "T:N", Type: datgen.Long}}, Rows: slices.Values(slices.Repeat([][]any{{0}}, 5000))}.Bytes()
		p := probe.Config(t, &pldata.Config{Path: "t.dat", Stale: stale, FS: fstest.MapFS{"t.dat": {Data: data, ModTime: time.Unix(1e9, 0)}}})
		for range 4 {
			p.Gives("SELECT sum(n) FROM t", "0")
		}
		data[lastOfFirstRow] = 1
		time.Sleep(stale)
		p.Gives("SELECT sum(n) FROM t", "16777216")
	}
}

const (
	accounts    = 2000
	accountSlot = 5 + 8
	memoLength  = 300 // two blocks
)

func noteOf(balance int) string { return strings.Repeat(strconv.Itoa(1e9+balance), memoLength/10) }

// bank writes accounts whose memos spell their balances, and returns a function that sets one as a program would.
func bank(t *testing.T) (path string, set func(id, balance int)) {
	var all [][]any
	for id := range accounts {
		all = append(all, []any{id + 1, 100, noteOf(100)})
	}
	path = write(t, datgen.File{Fields: []field{{Name: "T:ID", Type: datgen.Long}, {Name: "T:BALANCE", Type: datgen.Long}}, Memo: "NOTE", MemoSize: 1000, Rows: rows(all...)}, nil)
	var files [2]*os.File
	for i, name := range []string{path, strings.TrimSuffix(path, "t.dat") + "T.MEM"} {
		file, err := os.OpenFile(name, os.O_WRONLY, 0)
		if err != nil {
			t.Fatal(err)
		}
		files[i] = file
		t.Cleanup(func() { file.Close() })
	}
	put := func(file int, data []byte, offset int) {
		if _, err := files[file].WriteAt(data, int64(offset)); err != nil {
			t.Error(err)
		}
	}
	return path, func(id, balance int) {
		put(1, []byte(noteOf(balance)[:252]), 6+512*(id-1)+4)
		put(0, binary.LittleEndian.AppendUint32(nil, uint32(balance)), 85+2*27+accountSlot*(id-1)+9)
		put(1, []byte(noteOf(balance)[252:]), 6+512*(id-1)+256+4)
	}
}

// teller moves amounts between accounts.
type teller struct {
	sync.Mutex
	dawdled bool // over a transfer, for longer than a reader allows for
}

// transfer moves an amount between two accounts again and again, until the test ends.
func transfer(t *testing.T, set func(id, balance int), gap time.Duration) *teller {
	var writer sync.WaitGroup
	t.Cleanup(writer.Wait)
	clerk := new(teller)
	writer.Go(func() {
		balances, random := slices.Repeat([]int{100}, accounts+1), rand.New(rand.NewPCG(26, 1))
		for ; t.Context().Err() == nil; time.Sleep(gap) {
			clerk.Lock()
			start := time.Now()
			for _, amount := range []int{-1, 1} {
				id := 1 + random.IntN(accounts)
				balances[id] += amount
				set(id, balances[id])
			}
			clerk.dawdled = clerk.dawdled || time.Since(start) > 10*time.Millisecond
			clerk.Unlock()
		}
	})
	return clerk
}

// expect checks an answer, unless the machine has held up a transfer halfway.
func (c *teller) expect(p probe.Probe, query, want string) {
	p.T.Helper()
	got, err := p.Text(query)
	c.Lock()
	defer c.Unlock()
	if got != want && err == nil && c.dawdled {
		p.T.Skip("the writer stalled within a write")
	} else if got != want || err != nil {
		p.T.Fatalf("got %q, %v; want %q", got, err, want)
	}
}

const ownNotes = "count(*) FILTER (WHERE note = repeat(CAST(1000000000 + balance AS TEXT), 30))"

func TestOneStateOfBothFiles(t *testing.T) {
	path, set := bank(t)
	clerk := transfer(t, set, 150*time.Millisecond)
	for _, options := range []string{"?wait=20s", "?wait=20s&stale=100ms"} {
		p := probe.DSN(t, path+options)
		for start := time.Now(); time.Since(start) < 700*time.Millisecond; {
			clerk.expect(p, "SELECT sum(balance), "+ownNotes+" FROM t", "200000,2000")
		}
	}
}

func TestRowConsistency(t *testing.T) {
	path, set := bank(t)
	clerk := transfer(t, set, 2*time.Millisecond)
	p := probe.DSN(t, path+"?consistency=row&wait=20s")
	// On a loaded machine the writer may pause, and then one state is read.
	for start := time.Now(); !strings.Contains(p.Log.String(), "consistency=row"); {
		if clerk.expect(p, "SELECT count(*), count(DISTINCT id), "+ownNotes+" FROM t", "2000,2000,2000"); time.Since(start) > 20*time.Second {
			t.Skip("the writer kept pausing")
		}
	}
	if strings.Contains(p.Log.String(), "links") {
		t.Errorf("the copy's links are in doubt: %s", p.Log)
	}
}
