package format_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/ledger"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/tps"
)

// still is a file that nothing writes to.
type still struct{ *bytes.Reader }

func (s still) Size() (int64, error)  { return s.Reader.Size(), nil }
func (still) Rest() time.Duration     { return 0 }
func (still) Patience() time.Duration { return time.Minute }

func rowsOf(t *testing.T, data []byte, owners []string) (all []string) {
	r, err := tps.NewReader(bytes.NewReader(data), int64(len(data)), tps.Options{Passwords: owners, InvalidAsNull: true})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	all = append(all, fmt.Sprint(r.Encrypted(), r.Schemas()[0].CodePage))
	for _, table := range r.Tables() {
		all = append(all, fmt.Sprint(table.Name(), table.Columns(), table.Info().Rows))
		for row, err := range table.Rows() {
			all = append(all, fmt.Sprint(row, err))
		}
	}
	return all
}

func TestAssembledFileHasTheSameRows(t *testing.T) {
	for _, file := range sharedtest.TPSFiles(t) {
		if !file.Whole {
			continue
		}
		options, _ := url.ParseQuery(file.Options)
		data := fixture.Read(t, sharedtest.Path(t, "tps/"+file.Name))
		var out bytes.Buffer
		header, err := format.Assemble(t.Context(), format.TPS, file.Name, []format.Moving{still{bytes.NewReader(data)}}, &format.Options{Owners: options["owner"]}, []io.Writer{&out})
		if err != nil {
			t.Fatalf("%s: %v", file.Name, err)
		}
		copy(out.Bytes(), header)
		if want, got := rowsOf(t, data, options["owner"]), rowsOf(t, out.Bytes(), options["owner"]); !slices.Equal(want, got) {
			t.Errorf("%s (-want +got):\n%.2000s", file.Name, cmp.Diff(want, got))
		}
	}
}

// halfWritten is a file that is nearly always in the midst of a write, and is further written before every read.
type halfWritten struct {
	*os.File
	step   func() (whole bool)
	random *rand.Rand
}

func (h halfWritten) ReadAt(p []byte, offset int64) (int, error) {
	for range h.random.IntN(8) {
		h.step()
	}
	return h.File.ReadAt(p, offset)
}

func (h halfWritten) Size() (int64, error)  { return h.Seek(0, io.SeekEnd) }
func (halfWritten) Patience() time.Duration { return time.Minute }

func (h halfWritten) Rest() time.Duration {
	for !h.step() {
	}
	return 0
}

var seeds = flag.Uint64("seeds", 10, "how many files TestAssembleAmidWrites writes")

func TestAssembleAmidWrites(t *testing.T) {
	const rows = 600
	all := []uint64{435, 547, 893} // A memo escaped one reading, and its row came or went at the other.
	for seed := range *seeds {
		all = append(all, seed)
	}
	for _, seed := range all {
		path := filepath.Join(t.TempDir(), "a.tps")
		step := ledger.Stepwise(t, path, rows, seed)
		file, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		header, err := format.Assemble(t.Context(), format.TPS, path, []format.Moving{halfWritten{file, step, rand.New(rand.NewPCG(seed, 1))}}, &format.Options{}, []io.Writer{&out})
		if file.Close(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		copy(out.Bytes(), header)
		r, err := tps.NewReader(bytes.NewReader(out.Bytes()), int64(out.Len()), tps.Options{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		var read []ledger.Row
		for row, err := range r.Tables()[0].Rows() {
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			memo, _ := row[4].(string)
			read = append(read, ledger.Row{ID: int(row[0].(int64)), Amount: int(row[1].(int64)), Memo: memo})
		}
		if err := errors.Join(ledger.CheckRows(read, rows), r.Close()); err != nil {
			t.Errorf("seed %d: %.200v", seed, err)
		}
	}
}
