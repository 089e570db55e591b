package catalog_test

import (
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/datgen"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
)

func oneRowDAT() []byte {
	data, _ := datgen.File{Fields: []datgen.Field{{Name: "S:ID", Type: datgen.Long}}, Rows: slices.Values([][]any{{9}})}.Bytes()
	return data
}

func TestBusyDATFailsOnlyWhatNamesIt(t *testing.T) {
	files := fstest.MapFS{"t.dat": {Data: oneRowDAT()}, "u.tps": {Data: fixture.TPSBytes(t, "u")}}
	synctest.Test(t, func(t *testing.T) {
		folder := &sharedFS{files: files, name: "t.dat"}
		p := probe.Config(t, &pldata.Config{Path: ".", FS: folder})
		folder.hold(time.Hour)
		p.Gives(everyTable, "main.u")
		if p.Fails("SELECT * FROM t", pldata.ErrAccess, "t.dat", "in use"); !strings.Contains(p.Log.String(), "t.dat") {
			t.Errorf("no warning names the file: %s", p.Log)
		}
		source := must(session.Open(session.Options{Path: ".", FS: folder, Logger: slog.New(slog.DiscardHandler)}))
		defer source.Close()
		if listing, err := source.List(t.Context()); err != nil || len(listing.Tables) != 1 || listing.Files[0].Err == nil {
			t.Errorf("the listing is %+v, %v", listing, err)
		}
		held, err := source.HoldStill(t.Context())
		if held.Release(); err != nil {
			t.Error(err)
		}
		folder.hold(60 * time.Millisecond)
		p.Gives("SELECT * FROM t", "9")
	})
}

func TestAnotherProgramsDATIsOnlyGlancedAt(t *testing.T) {
	files := fstest.MapFS{"log.dat": {Data: make([]byte, 1<<20), ModTime: time.Now()}, "u.tps": {Data: fixture.TPSBytes(t, "u")}}
	folder := &sharedFS{files: files, name: "log.dat"}
	p := probe.Config(t, &pldata.Config{Path: ".", FS: folder})
	p.Gives(everyTable, "main.u")
	p.Gives("SELECT count(*) FROM information_schema.columns WHERE table_name = 'u'", "1")
	source := must(session.Open(session.Options{Path: ".", FS: folder}))
	defer source.Close()
	must(source.HoldStill(t.Context())).Release()
	if read := folder.bytesRead.Load(); read > 512 || p.Log.String() != "" {
		t.Errorf("%d bytes were read, and the warnings are %q", read, p.Log)
	}
}

func TestUnionPassesOverTheDATThatATableWasMadeOf(t *testing.T) {
	dir, path := years(t, allStock)
	fixture.Write(t, dir, "2017/STOCK.DAT", oneRowDAT())
	fixture.Write(t, dir, "2018/STOCK.DAT", oneRowDAT()[:90])
	probe.DSN(t, path).Gives("SELECT id FROM stock_all", "1; 2; 1; 70000")
}
