package catalog_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

const generationRows = 6000

// generation returns a TPS file in which every row has the same letter. All
// generations have one layout, so any mix of their pages is a sound file.
func generation(t *testing.T, letter string, changes uint32) []byte {
	t.Helper()
	data, err := tpsgen.File{Changes: changes, Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{{Name: "ID", Type: tpsgen.Long}, {Name: "V", Type: tpsgen.String, Size: 8}},
		Rows: func(yield func([]any) bool) {
			for i := 0; i < generationRows && yield([]any{i, "-" + letter + "-"}); i++ {
			}
		},
	}}}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// readGeneration returns the letters that a scan delivered, and its error.
func readGeneration(p probe.Probe, query string) (map[string]int, error) {
	rows, err := p.Query(query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	letters := map[string]int{}
	for rows.Next() {
		var letter string
		var n int
		if err := rows.Scan(&letter, &n); err != nil {
			return letters, err
		}
		letters[letter] += n
	}
	return letters, rows.Err()
}

func TestRewrittenInPlace(t *testing.T) {
	const header = 512
	pause := func() { time.Sleep(3 * time.Millisecond) }
	write := func(f *os.File, data []byte, from, to int) error {
		_, err := f.WriteAt(data[from:to], int64(from))
		return err
	}
	inHalves := func(f *os.File, data []byte, from int) error {
		first := write(f, data, from, len(data)/2)
		pause()
		return errors.Join(first, write(f, data, len(data)/2, len(data)))
	}
	for name, rewrite := range map[string]func(f *os.File, data []byte) error{
		"in one call":  func(f *os.File, data []byte) error { return write(f, data, 0, len(data)) },
		"header first": func(f *os.File, data []byte) error { return inHalves(f, data, 0) },
		"header last": func(f *os.File, data []byte) error {
			return errors.Join(inHalves(f, data, header), write(f, data, 0, header))
		},
		"truncating":   func(f *os.File, data []byte) error { return errors.Join(f.Truncate(0), inHalves(f, data, 0)) },
		"header never": func(f *os.File, data []byte) error { return inHalves(f, data, header) },
		"mtime set back": func(f *os.File, data []byte) error {
			return errors.Join(inHalves(f, data, 0), os.Chtimes(f.Name(), time.Unix(1e9, 0), time.Unix(1e9, 0)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkRewriting(t, rewrite)
		})
	}
}

// period is when a query or a write ran.
type period struct{ start, end time.Time }

func (p period) overlaps(other period) bool {
	return !p.start.After(other.end) && !other.start.After(p.end)
}

// sighting is a query that ran against a writer, and what was wrong with its result.
type sighting struct {
	period
	fault string
}

func checkRewriting(t *testing.T, rewrite func(f *os.File, data []byte) error) {
	letters := []string{"a", "b", "c"}
	states := [][]byte{generation(t, "a", 1), generation(t, "b", 2), generation(t, "c", 3)}
	path := fixture.Write(t, t.TempDir(), "t.tps", states[0])
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	p := probe.DSN(t, path)
	p.Gives("SELECT DISTINCT v FROM t", "-a-")

	// A write that the machine stalls cannot be told from a finished one, so the
	// queries that meet one are not judged, and more writes make up for them.
	const stall, writesToJudge, mostWrites = 45 * time.Millisecond, 40, 3000
	written := 0
	for judged := 0; judged < writesToJudge; {
		if written >= mostWrites {
			t.Fatalf("queries met only %d of %d writes without a stall", judged, written)
		}
		var writes, stalls []period
		seen := queriesDuring(p, func() {
			// Bursts of writes with no rest between them, and rests between the bursts.
			for i := 1; i <= 62; i++ {
				written++
				start := time.Now()
				if err := rewrite(file, states[written%len(states)]); err != nil {
					t.Error(err)
				}
				if w := (period{start, time.Now()}); w.end.Sub(start) > stall {
					stalls = append(stalls, w)
				} else {
					writes = append(writes, w)
				}
				if i%10 == 0 {
					time.Sleep(80 * time.Millisecond)
				}
			}
		})
		for _, s := range seen {
			if slices.ContainsFunc(stalls, s.overlaps) {
				continue
			}
			if s.fault != "" {
				t.Fatal(s.fault)
			}
			unmet := slices.DeleteFunc(writes, s.overlaps)
			judged, writes = judged+len(writes)-len(unmet), unmet
		}
	}
	p.Gives("SELECT v, count(*) FROM t GROUP BY v", fmt.Sprintf("-%s-,%d", letters[written%len(letters)], generationRows))
}

// queriesDuring runs a streaming and a grouping query over and over while write runs.
func queriesDuring(p probe.Probe, write func()) []sighting {
	var stop atomic.Bool
	var readers sync.WaitGroup
	var seen [2][]sighting
	for i, query := range []string{"SELECT v, 1 FROM t", "SELECT v, count(*) FROM t GROUP BY v"} {
		readers.Go(func() {
			for ; !stop.Load(); time.Sleep(time.Millisecond) {
				start := time.Now()
				letters, err := readGeneration(p, query)
				s := sighting{period: period{start, time.Now()}}
				total := letters["-a-"] + letters["-b-"] + letters["-c-"]
				if len(letters) > 1 || err == nil && total != generationRows || err != nil && !errors.Is(err, pldata.ErrChanged) {
					s.fault = fmt.Sprintf("%s saw %v, %v", query, letters, err)
				}
				seen[i] = append(seen[i], s)
			}
		})
	}
	write()
	stop.Store(true)
	readers.Wait()
	return slices.Concat(seen[:]...)
}

func TestChangeAfterTheFirstRow(t *testing.T) {
	path := fixture.Age(t, fixture.Write(t, t.TempDir(), "t.tps", generation(t, "a", 1)))
	p := probe.DSN(t, path)
	p.SetMaxOpenConns(1)
	scanAcross := func(change func()) (letters string, n int, err error) {
		rows, err := p.Query("SELECT v FROM t")
		if err != nil {
			t.Fatal(err)
		}
		defer rows.Close()
		for ; rows.Next(); n++ {
			var letter string
			if err := rows.Scan(&letter); err != nil {
				t.Fatal(err)
			}
			if !strings.Contains(letters, letter) {
				letters += letter
			}
			if n == 0 {
				change()
			}
		}
		return letters, n, rows.Err()
	}
	rewriteAs := func(letter string, changes uint32) func() {
		return func() { fixture.Write(t, filepath.Dir(path), "t.tps", generation(t, letter, changes)) }
	}
	if letters, _, err := scanAcross(rewriteAs("b", 2)); letters != "-a-" || !errors.Is(err, pldata.ErrChanged) || !strings.Contains(err.Error(), "t.tps") ||
		!strings.Contains(err.Error(), "seemed at rest") {
		t.Errorf("across a write: %s, %v", letters, err)
	}
	// Now that the file is known to be busy, a query gets a copy and can finish.
	if letters, n, err := scanAcross(rewriteAs("c", 3)); letters != "-b-" || n != generationRows || err != nil {
		t.Errorf("across a second write: %s, %d rows, %v", letters, n, err)
	}
	p.Gives("SELECT DISTINCT v FROM t", "-c-")

	p = probe.DSN(t, path)
	letters, n, err := scanAcross(func() {
		next := fixture.Write(t, filepath.Dir(path), "next", generation(t, "d", 3))
		if err := errors.Join(os.Rename(path, path+".bak"), os.Rename(next, path)); err != nil {
			t.Fatal(err)
		}
	})
	if letters != "-c-" || n != generationRows || err != nil {
		t.Errorf("across a replacement: %s, %d rows, %v", letters, n, err)
	}
	p.Gives("SELECT DISTINCT v FROM t", "-d-")
}

func TestLongLivedDatabaseSeesChanges(t *testing.T) {
	dir := t.TempDir()
	fixture.TPS(t, dir, "super.tps", "super", "T", "U")
	p := probe.DSN(t, dir)
	p.Gives("SELECT v FROM t", "super")
	p.Gives("SHOW TABLES", "")

	added := fixture.TPS(t, dir, "T.TPS", "added")
	p.Gives("SELECT v FROM t", "added")
	p.Gives("SHOW TABLES", "t")

	fixture.Write(t, dir, "T.TPS", generation(t, "a", 9))
	p.Gives("SELECT * FROM t LIMIT 1", "0,-a-")
	p.Gives("SELECT column_name FROM information_schema.columns WHERE table_schema = 'main'", "id; v")

	fixture.Remove(t, added)
	p.Gives("SELECT v FROM t", "super")
	fixture.TPS(t, dir, "rival.tps", "rival", "T", "W")
	p.Fails("SELECT v FROM t", nil, "ambiguous")
}

func TestPLDATACutWhileOpen(t *testing.T) {
	table := fixture.NewTable("t", "v")
	for range 5000 {
		table.Rows = append(table.Rows, []any{"x"})
	}
	path := fixture.PLDATA(t, t.TempDir(), "t.pld", fixture.Main(table))
	p := probe.DSN(t, path)
	rows, err := p.Query("SELECT v FROM t")
	if err != nil || !rows.Next() {
		t.Fatal(err)
	}
	defer rows.Close()
	if err := os.Truncate(path, 8192); err != nil {
		t.Fatal(err)
	}
	for rows.Next() {
	}
	p.Refused("the running scan", rows.Err(), pldata.ErrChanged, nil)
	p.Fails("SELECT v FROM t", pldata.ErrCorrupt)
}

// failingFS fails to open one file.
type failingFS struct {
	fs.FS
	name string
}

var errDisk = errors.New("the disk is failing")

func (f failingFS) Open(name string) (fs.File, error) {
	if name == f.name {
		return nil, errDisk
	}
	return f.FS.Open(name)
}

func TestPassingFailureIsNoShortAnswer(t *testing.T) {
	dir := t.TempDir()
	fixture.TPS(t, dir, "a.tps", "a")
	fixture.TPS(t, dir, "b.tps", "b", "T", "U")
	p := probe.Config(t, &pldata.Config{FS: failingFS{os.DirFS(dir), "b.tps"}})
	p.Gives("SELECT v FROM a", "a")
	for _, query := range []string{everyTable, "SHOW TABLES", "SELECT v FROM t", "SELECT v FROM b.t"} {
		p.Fails(query, errDisk, "b.tps")
	}

	if err := fixture.Symlink("loop.tps", filepath.Join(dir, "loop.tps")); err != nil {
		t.Skip(err)
	}
	p = probe.DSN(t, dir)
	p.Gives(everyTable, "b.t; b.u; main.a")
	p.Fails("SELECT * FROM loop", pldata.ErrNotFound, "symbolic link")
}
