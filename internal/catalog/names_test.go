package catalog_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

const everyTable = "SELECT table_schema || '.' || table_name FROM information_schema.tables ORDER BY 1"

func TestNamesInFolder(t *testing.T) {
	dir := t.TempDir()
	fixture.TPS(t, dir, "Клиенты.TPS", "clients")
	fixture.TPS(t, dir, "a.b.tps", "dotted")
	fixture.TPS(t, dir, "Super.tps", "super", "ITEMS", "SHARED")
	fixture.TPS(t, dir, "orders.tps", "loose orders")
	fixture.TPS(t, dir, "ignored.bak", "no")
	fixture.TPS(t, dir, "._orders.tps", "no")
	fixture.TPS(t, dir, "sub.tps/deep.tps", "no")
	fixture.PLDATA(t, dir, "my_Ref.PLD",
		fixture.Main(fixture.Marker("Shared", "ref"), fixture.Marker("orders", "ref orders")),
		fixture.Schema{Name: "old_days", Tables: []fixture.Table{fixture.Marker("years", "old")}})
	p := probe.DSN(t, dir)

	p.Gives(everyTable, "main.a.b; main.orders; main.клиенты; my_Ref.Shared; my_Ref.orders; my_Ref_old_days.years; super.items; super.shared")
	for name, want := range map[string]string{
		`КЛИЕНТЫ`: "clients", `main.клиенты`: "clients", `"Клиенты.tps"`: "clients", `"a.b"`: "dotted",
		`orders`: "loose orders", `MY_REF.Orders`: "ref orders", `items`: "super", `super.shared`: "super",
		`"super\!Items"`: "super", `"SUPER.TPS\!shared"`: "super", `"orders\!UNNAMED"`: "loose orders",
		`years`: "old", `my_ref_OLD_days.years`: "old",
	} {
		p.Gives("SELECT v FROM "+name, want)
	}
	p.Gives("SELECT DATABASE()", "main")
	p.Gives("SELECT o.v, r.v FROM orders o, my_ref.orders r", "loose orders,ref orders")
	p.Fails("SELECT * FROM shared", nil, "ambiguous", "super.shared", "my_Ref.Shared")
	p.Fails("SELECT * FROM ordrs", pldata.ErrNotFound, `did you mean "orders"`)
	p.Fails("SELECT * FROM main.items", pldata.ErrNotFound)
	p.Fails("SELECT * FROM super.itms", pldata.ErrNotFound, `did you mean "items"`)
	p.Fails("SELECT * FROM supr.items", pldata.ErrNotFound, `did you mean "super"`)
	p.Fails("SELECT * FROM super", pldata.ErrNotFound, "is a schema", "items, shared")
	p.Fails(`SELECT * FROM "../orders"`, pldata.ErrNotFound)
	p.Fails(`SELECT * FROM "sub.tps/deep\!unnamed"`, pldata.ErrNotFound)

	probe.DSN(t, dir+"?names=stored").Gives("SELECT table_schema, table_name FROM information_schema.tables WHERE table_name LIKE '_те%' OR table_name LIKE 'клиенты' OR table_name LIKE 'items' ORDER BY 1", "main,Клиенты; Super,ITEMS")
}

func TestNamesThatCollide(t *testing.T) {
	dir := t.TempDir()
	fixture.TPS(t, dir, "both.tps", "tps")
	fixture.PLDATA(t, dir, "both.pld", fixture.Main(fixture.Marker("both", "pld")))
	fixture.TPS(t, dir, "multi.tps", "tps", "T", "U")
	fixture.PLDATA(t, dir, "multi.pld", fixture.Main(fixture.Marker("t", "pld")))
	fixture.PLDATA(t, dir, "sys.pld", fixture.Main(fixture.Marker("system", "file")))
	fixture.PLDATA(t, dir, "main.pld", fixture.Main(fixture.Marker("inner", "main.pld")))
	p := probe.DSN(t, dir)
	p.Gives(everyTable, "both.both; main.both; main.pld.inner; multi.pld.t; multi.tps.t; multi.tps.u; sys.pld.system")
	for name, want := range map[string]string{
		`"both"`: "tps", `"both"."both"`: "pld", `"multi.tps".t`: "tps", `"multi.pld".t`: "pld", `u`: "tps",
		`"sys.pld".system`: "file", `main."inner"`: "main.pld", `"main.pld"."inner"`: "main.pld",
	} {
		p.Gives("SELECT v FROM "+name, want)
	}
	p.Fails("SELECT * FROM multi.t", nil, "ambiguous", `"multi.pld", "multi.tps"`)

	twins := probe.Config(t, &pldata.Config{FS: fstest.MapFS{
		"twin.tps": {Data: fixture.TPSBytes(t, "lower")}, "TWIN.TPS": {Data: fixture.TPSBytes(t, "upper")},
	}})
	twins.Gives("SHOW TABLES", "TWIN.TPS; twin.tps")
	twins.Gives(`SELECT a.v, b.v FROM "twin.tps" a, "TWIN.TPS" b`, "lower,upper")
	twins.Fails("SELECT * FROM twin", nil, "ambiguous", `"TWIN.TPS", "twin.tps"`)
	twins.Fails(`SELECT * FROM "Twin.tps"`, nil, "ambiguous")
}

func TestNamesInOneFile(t *testing.T) {
	dir := t.TempDir()
	tps := probe.DSN(t, fixture.TPS(t, dir, "Super.pld", "tps", "ITEMS", "PARTS"))
	tps.Gives(everyTable, "main.items; main.parts")
	tps.Gives(`SELECT v FROM "super\!parts"`, "tps")
	tps.Fails(`SELECT v FROM "other\!parts"`, pldata.ErrNotFound, "open its folder")

	schema := func(name string, tables ...string) fixture.Schema {
		s := fixture.Schema{Name: name}
		for _, table := range tables {
			s.Tables = append(s.Tables, fixture.Marker(table, name))
		}
		return s
	}
	pld := probe.DSN(t, fixture.PLDATA(t, dir, "data", schema("First", "a", "$own"), schema("second", "a", "b", "c"), schema("third", "c")))
	pld.Gives("SELECT DATABASE()", "First")
	pld.Gives(`SELECT a.v, b.v, x.v, o.v FROM a, b, SECOND.a x, "$own" o`, "First,second,second,First")
	pld.Fails("SELECT * FROM c", nil, "second.c, third.c")
	pld.Fails("SELECT * FROM first.b", pldata.ErrNotFound)
}

func TestSourcesThatCannotBeOpened(t *testing.T) {
	dir := t.TempDir()
	fixture.TPS(t, dir, "customers.tps", "x")
	generate := func(name string, file tpsgen.File) string {
		data, err := file.Bytes()
		if err != nil {
			t.Fatal(err)
		}
		return fixture.Write(t, dir, name, data)
	}
	secret := generate("locked/secret.tps", tpsgen.File{Password: "hunter2", Tables: []tpsgen.Table{{
		Name: "INNER", Fields: []tpsgen.Field{{Name: "V", Type: tpsgen.Long}}, Rows: slices.Values([][]any{{7}}),
	}}})
	users := fixture.PLDATA(t, dir, "users/u.pld", fixture.Main(fixture.Marker("t", "x"), fixture.Users("ann"), fixture.Rights([]string{"FR"})))
	text := fixture.Write(t, dir, "texts/notes.csv", []byte(strings.Repeat("id,name\n", 100)))

	for _, c := range []struct {
		dsn   string
		kind  error
		words []string
	}{
		{filepath.Join(dir, "custmers.tps"), pldata.ErrNotFound, []string{`did you mean "customers.tps"`}},
		{filepath.Join(dir, "lockd", "secret.tps"), fs.ErrNotExist, []string{`did you mean "locked"`}},
		{filepath.Join(dir, "customers.tps", "x"), pldata.ErrNotFound, nil},
		{text, pldata.ErrUnsupported, []string{"notes.csv", "neither", "pldata import"}},
		{filepath.Dir(text), pldata.ErrNotFound, []string{"no .tps or .pld files"}},
		{fixture.Write(t, dir, "empty.tps", nil), pldata.ErrCorrupt, []string{"is empty"}},
		{generate("program.app", tpsgen.File{}), pldata.ErrUnsupported, []string{".app"}},
		{secret, pldata.ErrAccess, []string{"owner"}},
		{secret + "?owner=hunter3", pldata.ErrAccess, []string{"owner"}},
		{filepath.Dir(secret), pldata.ErrAccess, []string{"owner"}},
		{users, pldata.ErrAccess, []string{"user and password"}},
		{users + "?user=ann&password=hunter2", pldata.ErrAccess, []string{"user and password"}},
		{filepath.Dir(users) + "?user=bob&password=hunter2", pldata.ErrAccess, []string{"user and password"}},
	} {
		p := probe.DSN(t, c.dsn)
		if said := p.PingFails(c.kind, c.words...) + p.Fails("SELECT * FROM t", c.kind, c.words...); strings.Contains(said, "hunter") {
			t.Errorf("a password is in %s", said)
		}
	}
	probe.DSN(t, filepath.Dir(secret)+"?owner=wrong&owner=hunter2").Gives(`SELECT v FROM "inner"`, "7")

	neighbours := probe.DSN(t, dir)
	neighbours.Gives("SELECT v FROM customers", "x")
	neighbours.Fails("SELECT * FROM empty", pldata.ErrCorrupt, "empty.tps")
	neighbours.Fails("SELECT * FROM empty.t", pldata.ErrCorrupt, "empty.tps")
	fixture.TPS(t, dir, "empty.tps", "mended")
	neighbours.Gives("SELECT v FROM empty", "mended")
}

func TestThousandsOfFiles(t *testing.T) {
	files := 2000
	if testing.Short() {
		files = 200
	}
	dir := t.TempDir()
	data := fixture.TPSBytes(t, "x")
	for i := range files {
		fixture.Age(t, fixture.Write(t, dir, fmt.Sprintf("t%d.tps", i), data))
	}
	fixture.TPS(t, dir, "super.tps", "found", "NEEDLE", "OTHER")
	p := probe.DSN(t, dir+"?idle=never")
	p.Gives("SELECT v FROM t190", "x")
	if n := fixture.OpenFiles(t, dir); n != 1 {
		t.Errorf("%d files are open after reading one", n)
	}
	p.Gives("SELECT count(*) FROM information_schema.columns", fmt.Sprint(files+2))
	p.Gives("SELECT count(*) FROM sys.schema_meta", fmt.Sprint(files+2))
	p.Gives("SELECT v FROM needle", "found")
	for i := range 300 {
		p.Gives(fmt.Sprintf("SELECT v FROM t%d", i%150), "x")
	}
	if n := fixture.OpenFiles(t, dir); n > 64 {
		t.Errorf("%d files are open", n)
	}
	p.Close()
	if n := fixture.OpenFiles(t, dir); n != 0 {
		t.Errorf("%d files are open after Close", n)
	}
}

// seekOnlyFS hides the ReadAt of its files.
type seekOnlyFS struct{ fs.FS }

func (s seekOnlyFS) Open(name string) (fs.File, error) {
	file, err := s.FS.Open(name)
	if _, isFolder := file.(fs.ReadDirFile); err != nil || isFolder {
		return file, err
	}
	return struct {
		fs.File
		io.Seeker
	}{file, file.(io.Seeker)}, nil
}

func TestFileSystems(t *testing.T) {
	dir := t.TempDir()
	keyed := fixture.NewTable("keyed", "id:int v", []any{1, "one"}, []any{2, "two"})
	keyed.Fields[0].Mask = 1
	fixture.PLDATA(t, dir, "data/ref.pld", fixture.Main(keyed, fixture.Links("external near loose.tps", "external far ../far.tps")))
	fixture.TPS(t, dir, "data/loose.tps", "loose")
	fixture.TPS(t, dir, "far.tps", "far")
	memory := fstest.MapFS{"data/ref.IDX": {Data: fixture.Read(t, filepath.Join(dir, "data", "ref.idx"))}}
	for _, name := range []string{"data/ref.pld", "data/loose.tps", "far.tps"} {
		memory[name] = &fstest.MapFile{Data: fixture.Read(t, filepath.Join(dir, name))}
	}
	var packed bytes.Buffer
	packer := zip.NewWriter(&packed)
	if err := packer.AddFS(memory); err != nil || packer.Close() != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		t.Fatal(err)
	}
	for name, fsys := range map[string]fs.FS{"map": memory, "seek": seekOnlyFS{memory}, "zip": archive, "dir": os.DirFS(dir)} {
		t.Run(name, func(t *testing.T) {
			p := probe.Config(t, &pldata.Config{FS: fsys, Path: "./data/"})
			p.Gives("SELECT k.v, l.v, n.v FROM keyed k, loose l, near.loose n WHERE id = 2", "two,loose,loose")
			p.Fails("SELECT * FROM far.far", pldata.ErrAccess, "links=any")
			if p.Log.String() != "" {
				t.Errorf("warned: %s", p.Log)
			}
			probe.Config(t, &pldata.Config{FS: fsys}).Gives("SELECT v FROM far", "far")
			probe.Config(t, &pldata.Config{FS: fsys, Path: "data/ref.pld", AnyLinks: true}).Gives("SELECT v FROM far.far", "far")
			probe.Config(t, &pldata.Config{FS: fsys, Path: "date"}).PingFails(pldata.ErrNotFound, `did you mean "data"`)
		})
	}
}

func TestHintThatMatchesNothing(t *testing.T) {
	const hints = "?dates=*_date,delivered&times=status_time"
	alone := probe.DSN(t, "../../testdata/shop/orders.tps"+hints)
	folder := probe.DSN(t, "../../testdata/shop"+hints)
	for _, p := range []probe.Probe{alone, folder} {
		p.Gives("SELECT data_type FROM information_schema.columns WHERE column_name = 'order_date'", "date")
	}
	log := alone.Log.String()
	if strings.Count(log, "matches no integer column") != 2 || !strings.Contains(log, "delivered") || !strings.Contains(log, "status_time") {
		t.Errorf("a file alone logged %q", log)
	}
	if log := folder.Log.String(); log != "" {
		t.Errorf("a folder logged %q", log)
	}
}
