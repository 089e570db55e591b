package catalog_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/catalog"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/storagetest"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(t testing.TB, options source.Options) *catalog.Catalog {
	c := must(catalog.Open(options, source.Extras{}, nil))
	t.Cleanup(func() { c.Close() })
	return c
}

// resolve returns an acquired snapshot that has resolved the table t.
func resolve(c *catalog.Catalog) (*source.Snapshot, *plan.Table) {
	s := must(c.Resolver())
	return s.Snapshot, must(s.Table("", "t"))
}

func firstCell(table storage.Table) string { return must(storagetest.ReadAll(table))[0].Values[0].Text }

func indexed(value string) fixture.Schema {
	table := fixture.Marker("t", value)
	table.Fields[0].Mask = plfile.IndexPlain
	return fixture.Main(table)
}

func TestReplacedFileOutlivesItsSnapshot(t *testing.T) {
	fixture.SkipUnderWine(t, "the replacing of an open file")
	dir := t.TempDir()
	c := open(t, source.Options{Path: fixture.PLDATA(t, dir, "a.pld", indexed("old"))})
	s, table := resolve(c)
	if err := s.Current(); err != nil {
		t.Error(err)
	}
	fixture.PLDATA(t, dir, "a.pld", indexed("new"))
	if err := s.Current(); !errors.Is(err, errs.Changed) {
		t.Errorf("Current = %v", err)
	}
	if s.Acquire() {
		t.Error("a stale snapshot was acquired")
	}
	next, nextTable := resolve(c)
	c.Close()
	if err := errors.Join(s.Verify(), next.Current()); err != nil {
		t.Error(err)
	}
	if got := firstCell(table) + firstCell(nextTable); got != "oldnew" {
		t.Errorf("read %s", got)
	}
	s.Release()
	next.Release()
	if _, err := c.Resolver(); err == nil || next.Acquire() || fixture.OpenFiles(t, dir) != 0 {
		t.Errorf("after Close: %v, with %d files open", err, fixture.OpenFiles(t, dir))
	}
}

func TestSwappedFolderIsNoticed(t *testing.T) {
	dir := t.TempDir()
	path := fixture.PLDATA(t, dir, "now/a.pld", indexed("old"))
	fixture.PLDATA(t, dir, "next/a.pld", indexed("new"))
	time.Sleep(50 * time.Millisecond) // past the time in which a stamp is doubted
	s, _ := resolve(open(t, source.Options{Path: path}))
	defer s.Release()
	reuse(s)
	if err := errors.Join(os.Rename(filepath.Dir(path), filepath.Join(dir, "past")), os.Rename(filepath.Join(dir, "next"), filepath.Dir(path))); err != nil {
		t.Skip(err)
	}
	time.Sleep(time.Millisecond)
	if verify, current := s.Verify(), s.Current(); verify != nil || !errors.Is(current, errs.Changed) {
		t.Errorf("Verify = %v, Current = %v", verify, current)
	}
}

func TestIndexIsNoticed(t *testing.T) {
	fixture.SkipUnderWine(t, "the deleting of an open file")
	dir := t.TempDir()
	path := fixture.PLDATA(t, dir, "a.pld", indexed("x"))
	c := open(t, source.Options{Path: path})
	index := plfile.IndexPath(path)
	sound := fixture.Read(t, index)
	s, _ := resolve(c)
	for i, step := range []struct {
		change   func() error
		seekable bool
	}{
		{func() error { return os.Remove(index) }, false},
		{func() error { return os.WriteFile(index, []byte("junk"), 0o600) }, false},
		{func() error { return plfile.BuildIndex(t.Context(), path, plfile.Options{}) }, true},
		{func() error { return os.Truncate(index, 0) }, false},
		{func() error {
			return errors.Join(os.Remove(index), os.WriteFile(filepath.Join(dir, "A.Idx"), sound, 0o600))
		}, true},
	} {
		if err := step.change(); err != nil {
			t.Fatal(err)
		}
		if err := s.Current(); !errors.Is(err, errs.Changed) {
			t.Errorf("step %d: Current = %v", i, err)
		}
		s.Release()
		var table *plan.Table
		if s, table = resolve(c); table.Info().Keys[0].Seekable != step.seekable {
			t.Errorf("step %d: Seekable is not %v", i, step.seekable)
		}
	}
	s.Release()
}

func TestListing(t *testing.T) {
	dir := t.TempDir()
	fixture.TPS(t, dir, "loose.tps", "loose")
	fixture.Write(t, dir, "junk.tps", []byte("junk"))
	fixture.TPS(t, dir, "sub/far.tps", "far")
	fixture.PLDATA(t, dir, "locked.pld", fixture.Main(fixture.Marker("t", "x"), fixture.Users("bob")))
	fixture.PLDATA(t, dir, "part.pld", fixture.Main(
		fixture.NewTable("t", "hidden shown unread", []any{"a", "b", "c"}), fixture.Marker("none", "x"), fixture.Links("external ln sub/far.tps"),
		fixture.Users("ann"), fixture.Rights([]string{"FR", "f none", "f t.hidden", "r t.unread"})))
	s := must(open(t, source.Options{Path: dir, User: "ann", Password: "ann!"}).Resolver())
	defer s.Snapshot.Release()

	var got []string
	for _, file := range must(s.Files()) {
		if len(file.Tables) == 0 {
			continue
		}
		table := file.Tables[0]
		cursor := table.Cursor()
		cursor.Scan(storage.AllRows(), false)
		must(cursor.Next(1))
		line := fmt.Sprint(table.Schema, ".", table.Name, " ", len(file.Tables), " ", file.Linked)
		for i, column := range table.Info().Columns {
			var cells storage.Vector
			if err := cursor.Read(i, nil, &cells); errors.Is(err, errs.Access) {
				cells.Texts = []string{"refused"}
			}
			line += " " + column.Name + "=" + cells.Texts[0]
		}
		got = append(got, line)
	}
	for _, file := range must(s.Files()) {
		err := s.Use(file, func(storage.Source) error { return nil })
		got = append(got, fmt.Sprintf("%s %v tables=%d readable=%v whole=%v", file.Name, file.Kind, len(file.Tables), file.Err == nil, err == nil))
	}
	want := []string{
		"main.loose 1 false v=loose", "part.t 1 false shown=b unread=refused", "ln.far 1 true v=far",
		"junk.tps unknown tables=0 readable=false whole=false", "locked.pld PLDATA tables=0 readable=false whole=false",
		"loose.tps TPS tables=1 readable=true whole=true", "part.pld PLDATA tables=1 readable=true whole=false",
		"far.tps TPS tables=1 readable=true whole=true",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// TestViewsKeepTheContract covers the tables that the catalog wraps or joins.
func TestViewsKeepTheContract(t *testing.T) {
	keyed := fixture.NewTable("t", "hidden id:own word")
	references := fixture.NewTable("$Scheme_references", "chield_tuple:int parent_tuple:int")
	for i := range 300 {
		keyed.Rows = append(keyed.Rows, []any{"h", i + 1, fmt.Sprint("w", i%7)})
		references.Rows = append(references.Rows, []any{i%9 + 1, i + 1})
	}
	keyed.Fields[0].Mask, keyed.Fields[2].Mask, references.Fields[0].Mask = plfile.IndexPlain, plfile.IndexPlain, plfile.IndexPlain
	path := fixture.PLDATA(t, t.TempDir(), "a.pld", fixture.Main(
		keyed, fixture.NewTable("empty", "id:own"), fixture.NewTable("u", "id:own", []any{500}, []any{501}), references,
		fixture.Users("ann"), fixture.Rights([]string{"FR", "f t.hidden"})))
	s := must(open(t, source.Options{Path: path, User: "ann", Password: "ann!"}).Resolver())
	defer s.Snapshot.Release()
	for name, seeks := range map[[2]string]bool{{"main", "t"}: true, {"sys", "scheme_references"}: true, {"sys", "tuples"}: false, {"sys", "schema_meta"}: false} {
		if served := storagetest.Table(t, must(s.Table(name[0], name[1]))); seeks != (served > 0) {
			t.Errorf("%s: %d seeks were served", name, served)
		}
	}
}

// idleSnapshots returns a released snapshot for each kind of source.
func idleSnapshots(t testing.TB) map[string]*source.Snapshot {
	dir := t.TempDir()
	paths := map[string]string{"tps": fixture.TPS(t, dir, "t.tps", "x"), "pldata": fixture.PLDATA(t, dir, "a.pld", indexed("x"))}
	time.Sleep(50 * time.Millisecond) // past the time in which a stamp is doubted
	snapshots := map[string]*source.Snapshot{}
	for name, path := range paths {
		snapshots[name], _ = resolve(open(t, source.Options{Path: path}))
		snapshots[name].Release()
	}
	return snapshots
}

func reuse(s *source.Snapshot) {
	if !s.Acquire() || s.Current() != nil {
		panic("the snapshot went stale")
	}
	s.Release()
}

func TestReuseDoesNotAllocate(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		t.Skip("stat allocates here")
	}
	for name, s := range idleSnapshots(t) {
		if n := testing.AllocsPerRun(100, func() { reuse(s) }); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

func BenchmarkReuse(b *testing.B) {
	for name, s := range idleSnapshots(b) {
		b.Run(name, func(b *testing.B) {
			b.RunParallel(func(pb *testing.PB) {
				for pb.Next() {
					reuse(s)
				}
			})
		})
	}
}

func BenchmarkFirstRowOfAFolder(b *testing.B) {
	dir := b.TempDir()
	data := fixture.TPSBytes(b, "x")
	fixture.Write(b, dir, "t.tps", data)
	for i := range 499 {
		fixture.Write(b, dir, fmt.Sprintf("file%d.tps", i), data)
	}
	for b.Loop() {
		c := must(catalog.Open(source.Options{Path: dir}, source.Extras{}, nil))
		s, table := resolve(c)
		firstCell(table)
		s.Release()
		c.Close()
	}
}
