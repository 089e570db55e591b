package source_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/storage/plfile"
)

const manyRows = 20_000

// letters returns a file of some 400 KB in which every row has the same letter.
func letters(t *testing.T, letter, password string) []byte {
	t.Helper()
	data, err := tpsgen.File{Changes: uint32(letter[0]), Password: password, Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{{Name: "ID", Type: tpsgen.Long}, {Name: "V", Type: tpsgen.String, Size: 8}},
		Keys:   []tpsgen.Key{{Name: "BYID", Fields: []string{"ID"}, Primary: true}},
		Rows: func(yield func([]any) bool) {
			for i := 0; i < manyRows && yield([]any{i, "-" + letter + "-"}); i++ {
			}
		},
	}}}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

const countAll = "SELECT v, count(*) FROM t GROUP BY v"

func useTemp(t *testing.T, folder string) {
	for _, name := range []string{"TMPDIR", "TMP", "TEMP"} {
		t.Setenv(name, folder)
	}
}

func TestLongQueryOutlastsAWriteAndHoldsNoFile(t *testing.T) {
	for _, query := range []string{"SELECT v FROM t", "SELECT v FROM t WHERE id >= 0", "SELECT v FROM t LIMIT 1000000"} {
		for _, options := range []string{"", "?cache=off", "?cache=128KiB&owner=secret"} {
			dir, temp := t.TempDir(), t.TempDir()
			_, password, _ := strings.Cut(options, "owner=")
			fixture.Write(t, dir, "t.tps", letters(t, "a", password))
			p := probe.DSN(t, dir+options)
			restore := os.TempDir()
			useTemp(t, temp)
			rows, err := p.Query(query)
			if useTemp(t, restore); err != nil {
				t.Fatal(err)
			}
			for deadline := time.Now().Add(time.Minute); fixture.OpenFiles(t, dir) > 0; time.Sleep(time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatalf("%s%s holds the file", query, options)
				}
			}
			fixture.Write(t, dir, "t.tps", letters(t, "b", password))
			p.Gives(countAll, fmt.Sprint("-b-,", manyRows))
			all, err := probe.Cells(rows, nil)
			if err != nil || len(all) != manyRows || slices.ContainsFunc(all, func(row []any) bool { return row[0] != "-a-" }) {
				t.Errorf("%s%s: %d rows, %v", query, options, len(all), err)
			}
			p.Close()
			if left, _ := os.ReadDir(temp); len(left) > 0 || fixture.OpenFiles(t, temp) > 0 {
				t.Errorf("%s%s leaves %v", query, options, left)
			}
		}
	}
}

func TestNoRoomForAnImage(t *testing.T) {
	dir := t.TempDir()
	fixture.Write(t, dir, "t.tps", letters(t, "a", ""))
	useTemp(t, filepath.Join(dir, "missing"))
	probe.DSN(t, dir).Gives(countAll, fmt.Sprint("-a-,", manyRows))
	probe.DSN(t, dir+"?memory=128KiB").Fails(countAll, pldata.ErrLimit, "no room") // A small memory keeps images out of a large cache.
	p := probe.DSN(t, dir+"?cache=128KiB")
	p.Fails(countAll, pldata.ErrLimit, "t.tps", "no room", "cache")
	p.Gives("SELECT v FROM t WHERE id = 7", "-a-") // A look-up needs no image.
	if left, _ := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("the folder has %v", left)
	}
}

// watchedFS counts what is asked of it, and can change in the midst of a long read.
type watchedFS struct {
	mu       sync.Mutex
	files    fstest.MapFS
	calls    int
	heldTill time.Time
	latency  time.Duration // of a read of a few pages
	midway   func()        // is called once
}

func (w *watchedFS) write(name string, data []byte) {
	w.files[name] = &fstest.MapFile{Data: data, ModTime: time.Now().Add(-time.Microsecond)}
}

// keepWriting advances a file's change counter until stop is called.
func (w *watchedFS) keepWriting(data []byte, every time.Duration, name string) (stop func()) {
	w.write(name, data)
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		for ; ctx.Err() == nil; time.Sleep(every) {
			data = bytes.Clone(data)
			data[24]++
			w.mu.Lock()
			w.write(name, data)
			w.mu.Unlock()
		}
	}()
	return func() { cancel(); time.Sleep(time.Second) }
}

func (w *watchedFS) Open(name string) (fs.File, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.calls++; name != "." && time.Now().Before(w.heldTill) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fixture.SharingViolation}
	}
	file, err := w.files.Open(name)
	if err != nil || name == "." {
		return file, err
	}
	return watchedFile{file, w, name}, nil
}

// watchedFile is always the file that now has its name, as if that were written in place.
type watchedFile struct {
	fs.File
	folder *watchedFS
	name   string
}

func (f watchedFile) Stat() (fs.FileInfo, error) {
	f.folder.mu.Lock()
	defer f.folder.mu.Unlock()
	f.folder.calls++
	return f.folder.files.Stat(f.name)
}

func (f watchedFile) ReadAt(p []byte, offset int64) (int, error) {
	w := f.folder
	if offset > 0 && len(p) < 64<<10 && offset%(64<<10) != 0 {
		time.Sleep(w.latency)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.calls++; w.midway != nil && offset > 0 && len(p) >= 64<<10 {
		w.midway()
		w.midway = nil
	}
	if time.Now().Before(w.heldTill) {
		return 0, fixture.LockViolation
	} else if w.files[f.name] == nil {
		return 0, io.EOF
	}
	return bytes.NewReader(w.files[f.name].Data).ReadAt(p, offset)
}

// watching runs a test on a false clock.
func watching(t *testing.T, options string, test func(*testing.T, *watchedFS, probe.Probe)) {
	synctest.Test(t, func(t *testing.T) {
		cfg, err := pldata.ParseDSN(".?threads=1&" + options)
		if err != nil {
			t.Fatal(err)
		}
		folder := &watchedFS{files: fstest.MapFS{}}
		cfg.FS = folder
		test(t, folder, probe.Config(t, cfg))
	})
}

func TestUpsetInMidCopy(t *testing.T) {
	a, b := letters(t, "a", ""), letters(t, "b", "")
	for name, c := range map[string]struct {
		upset func(*watchedFS)
		want  string
		kind  error
	}{
		"rewritten":     {upset: func(w *watchedFS) { w.write("t.tps", b) }, want: "-b-"},
		"held a while":  {upset: func(w *watchedFS) { w.heldTill = time.Now().Add(time.Second) }, want: "-a-"},
		"held for good": {upset: func(w *watchedFS) { w.heldTill = time.Now().Add(time.Hour) }, kind: pldata.ErrAccess},
		"cut":           {upset: func(w *watchedFS) { w.write("t.tps", a[:len(a)/2]) }, kind: pldata.ErrCorrupt},
		"emptied":       {upset: func(w *watchedFS) { w.write("t.tps", nil) }, kind: pldata.ErrCorrupt},
		"deleted":       {upset: func(w *watchedFS) { delete(w.files, "t.tps") }, kind: pldata.ErrNotFound},
	} {
		t.Run(name, func(t *testing.T) {
			watching(t, "", func(t *testing.T, folder *watchedFS, p probe.Probe) {
				folder.write("t.tps", a)
				folder.midway = func() { c.upset(folder) }
				if c.kind != nil {
					p.Fails(countAll, c.kind)
				} else {
					p.Gives(countAll, fmt.Sprint(c.want, ",", manyRows))
				}
				if folder.midway != nil {
					t.Error("nothing was copied")
				}
			})
		})
	}
}

// TestSlowOpening has writes come sooner than the file can be opened.
func TestSlowOpening(t *testing.T) {
	a := letters(t, "a", "")
	watching(t, "", func(t *testing.T, folder *watchedFS, p probe.Probe) {
		folder.latency = 60 * time.Millisecond
		defer folder.keepWriting(a, 200*time.Millisecond, "t.tps")()
		for range 3 {
			p.Gives(countAll, fmt.Sprint("-a-,", manyRows))
			p.Gives("SELECT v FROM t WHERE id = 7", "-a-")
			time.Sleep(time.Second)
		}
	})
}

func TestStaleAsksNothingOfTheSystem(t *testing.T) {
	a, b := letters(t, "a", ""), letters(t, "b", "")
	table := fixture.Marker("t", "-a-")
	for i := range 5000 {
		table.Rows = append(table.Rows, []any{fmt.Sprint(i)})
	}
	table.Fields[0].Mask = plfile.IndexPlain
	path := fixture.PLDATA(t, t.TempDir(), "a.pld", fixture.Main(table))
	for _, age := range []time.Duration{0, time.Hour} {
		for query, rest := range map[string]string{countAll: fmt.Sprint(",", manyRows), "SELECT v FROM t WHERE id = 7": "", "SELECT v FROM a.t WHERE v = '-a-'": ""} {
			watching(t, "stale=30s&idle=20ms", func(t *testing.T, folder *watchedFS, p probe.Probe) {
				folder.write("t.tps", a)
				folder.write("a.pld", fixture.Read(t, path))
				folder.write("a.idx", fixture.Read(t, plfile.IndexPath(path)))
				time.Sleep(age + time.Second)
				// The caches fill. A page is kept at its second reading, and one statement's cursor would read it only once.
				for _, padding := range []string{" ", "  ", "", "", "", ""} {
					p.Gives(query+padding, "-a-"+rest)
				}
				folder.write("t.tps", b)
				time.Sleep(20 * time.Second)
				folder.calls = 0
				if p.Gives(query, "-a-"+rest); folder.calls != 0 {
					t.Errorf("%s made %d calls", query, folder.calls)
				}
				if time.Sleep(11 * time.Second); !strings.Contains(query, "a.t") {
					p.Gives(query, "-b-"+rest)
				}
			})
		}
	}
}

// TestStaleMixesNoStates reads pages that are not cached from a file that has changed.
func TestStaleMixesNoStates(t *testing.T) {
	a, b := letters(t, "a", ""), letters(t, "b", "")
	watching(t, "stale=30s&idle=20ms", func(t *testing.T, folder *watchedFS, p probe.Probe) {
		const two = "SELECT DISTINCT v FROM t WHERE id IN (1, ?)"
		folder.write("t.tps", a)
		time.Sleep(time.Hour)
		for range 3 {
			p.Gives(two, "-a-", 2)
		}
		folder.write("t.tps", b)
		p.Gives(two, "-b-", manyRows-1)
		folder.write("t.tps", a)
		time.Sleep(time.Second) // The file is let go of.
		p.Gives(two, "-a-", manyRows/2)
	})
	watching(t, "stale=30s", func(t *testing.T, folder *watchedFS, p probe.Probe) {
		folder.write("t.tps", a)
		folder.write("u.tps", a)
		p.Gives("SELECT max(v) FROM t", "-a-")
		folder.write("t.tps", b)
		folder.write("u.tps", b)
		p.Gives("SELECT max(v) FROM u", "-b-")
		p.Gives("SELECT max(v) FROM t UNION SELECT max(v) FROM u", "-b-")
	})
}

func TestImageGoesOnceTheFileRests(t *testing.T) {
	a := letters(t, "a", "")
	watching(t, "cache=off", func(t *testing.T, folder *watchedFS, p probe.Probe) {
		folder.write("t.tps", a)
		p.Gives(countAll, fmt.Sprint("-a-,", manyRows))
		time.Sleep(time.Hour)
		rows, err := p.Query("SELECT v FROM t")
		folder.write("t.tps", letters(t, "b", ""))
		_, err = probe.Cells(rows, err)
		p.Refused("a scan of the file itself", err, pldata.ErrChanged, []string{"seemed at rest"})
	})
}

func TestNoPause(t *testing.T) {
	a := letters(t, "a", "")
	watching(t, "wait=2s", func(t *testing.T, folder *watchedFS, p probe.Probe) {
		defer folder.keepWriting(a, 3*time.Millisecond, "t.tps")()
		start := time.Now()
		if p.Fails(countAll, pldata.ErrChanged, "t.tps", "no pause", "wait", "consistency=row"); time.Since(start).Round(time.Second) != 2*time.Second {
			t.Errorf("it waited for %v", time.Since(start))
		}
	})
	watching(t, "consistency=row", func(t *testing.T, folder *watchedFS, p probe.Probe) {
		defer folder.keepWriting(a, 3*time.Millisecond, "t.tps")()
		p.Gives("SELECT count(*), min(x.v) FROM t x JOIN t y USING (id)", fmt.Sprint(manyRows, ",-a-"))
		p.Gives("SELECT v FROM t WHERE id = 7", "-a-")
		if n := strings.Count(p.Log.String(), "consistency=row"); n != 1 {
			t.Errorf("it warned %d times", n)
		}
		source, _ := session.Open(session.Options{FS: folder, RowConsistency: true, Logger: slog.New(slog.DiscardHandler)})
		defer source.Close()
		rows, err := source.Query(t.Context(), countAll)
		if err != nil {
			t.Fatal(err)
		}
		defer rows.Close()
		if !rows.Mixed() {
			t.Error("the rows do not say that they are mixed")
		}
	})
}

// TestTransactionsHoldNoFiles has more files than a pool keeps open.
func TestTransactionsHoldNoFiles(t *testing.T) {
	const files = 150
	dir, data := t.TempDir(), fixture.TPSBytes(t, "old")
	var locks []string
	for i := range files {
		if path := fixture.Write(t, dir, fmt.Sprintf("t%d.tps", i), data); i%3 == 0 {
			fixture.Age(t, path)
		}
		locks = append(locks, fmt.Sprintf("t%d READ", i))
	}
	for _, begin := range []string{"LOCK TABLES " + strings.Join(locks, ", "), "START TRANSACTION WITH CONSISTENT SNAPSHOT"} {
		p := probe.DSN(t, dir+"?dialect=mysql8")
		p.SetMaxOpenConns(1)
		p.Gives(begin, "")
		p.Gives("SELECT v FROM t0", "old")
		fixture.TPS(t, dir, "t1.tps", "new")
		fixture.Remove(t, filepath.Join(dir, "t2.tps"))
		for i := range files {
			p.Gives(fmt.Sprintf("SELECT v FROM t%d", i), "old")
		}
		if n := fixture.OpenFiles(t, dir); n > 64 {
			t.Errorf("%d files are open", n)
		}
		fixture.TPS(t, dir, "t3.tps", "new")
		p.Fails("SELECT v FROM t3", pldata.ErrChanged, "t3.tps", "seemed at rest")
		p.Close()
		fixture.Write(t, dir, "t1.tps", data)
		fixture.Write(t, dir, "t2.tps", data)
		fixture.Age(t, fixture.Write(t, dir, "t3.tps", data))
	}
}
