package dat_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/datgen"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
)

type field = datgen.Field

func rows(all ...[]any) func(func([]any) bool) { return slices.Values(all) }

// write writes t.dat and T.MEM, after edit has had them, and returns the path of the first.
func write(t *testing.T, file datgen.File, edit func(data, memos *[]byte)) string {
	t.Helper()
	data, memos := file.Bytes()
	if edit != nil {
		edit(&data, &memos)
	}
	dir := t.TempDir()
	if memos != nil {
		fixture.Write(t, dir, "T.MEM", memos)
	}
	return fixture.Write(t, dir, "t.dat", data)
}

func warns(t *testing.T, p probe.Probe, want string) {
	t.Helper()
	if log := p.Log.String(); (want == "") != (log == "") || !strings.Contains(log, want) {
		t.Errorf("the warnings are %q, want %q", log, want)
	}
}

func TestRealFiles(t *testing.T) {
	for _, want := range sharedtest.DATFiles(t) {
		for _, dsn := range []string{sharedtest.Path(t, "dat/"+want.File), sharedtest.Path(t, "dat")} {
			p := probe.DSN(t, dsn+"?"+want.Options)
			got, err := sharedtest.Query(p.DB, "SELECT _recno, * FROM "+want.Table+" ORDER BY _recno")
			if got.Table = want.Table; err != nil || !cmp.Equal(want.Answer, got) {
				t.Errorf("%s: %v (-want +got):\n%s", want.File, err, cmp.Diff(want.Answer, got))
			}
			warns(t, p, "")
		}
	}
	p := probe.DSN(t, sharedtest.Path(t, "dat/adv3.dat"))
	p.Gives("SELECT index_name, column_name, non_unique, comment FROM information_schema.statistics", "by_id,id,0,; by_t,t,1,nocase; comp,b,1,; comp,s,1,")
	p.Gives("SELECT hex(g), `tes:m` FROM adv3 WHERE t = 'Two'", "000202000000020202,Second record")
}

func TestPasswords(t *testing.T) {
	path := write(t, datgen.File{Fields: []field{{Name: "T:A", Type: datgen.Long}}, Rows: rows([]any{7}), Password: "se\x82ret", Encrypted: true}, nil)
	probe.DSN(t, path).Fails("SELECT * FROM t", pldata.ErrAccess, "owner=")
	probe.DSN(t, path+"?owner=other&owner=seéret").Gives("SELECT * FROM t", "7")
	data := fixture.Read(t, path)
	for a := byte('0'); a <= 'z'; a++ { // Some of these give the header the right sum.
		for b := byte('0'); b <= 'z'; b++ {
			if _, err := open(data, nil, "se"+string([]byte{a, b})+"et"); !errors.Is(err, pldata.ErrAccess) {
				t.Fatalf("%c%c: %v", a, b, err)
			}
		}
	}
}

func TestNamesArraysAndOverlays(t *testing.T) {
	file := datgen.File{
		Fields: []field{
			{Name: "CUS:ACCOUNTNUMBER1", Type: datgen.Short}, {Name: "CUS:ACCOUNTNUMBER2", Type: datgen.Picture, Size: 3, Picture: "@n3"},
			{Name: "CUS:GRID", Type: datgen.Byte, Dim: []int{2, 2}},
			{Name: "CUS:LINE", Type: datgen.Group, Dim: []int{2}, Fields: []field{{Name: "CUS:N", Type: datgen.Byte}, {Name: "CUS:Q", Type: datgen.Byte, Dim: []int{2}}}},
			{Name: "CUS:WHOLE", Type: datgen.Short, Over: "CUS:LINE"},
			{Name: "CUS:CODE", Type: datgen.String, Size: 2}, {Name: "CUS:SUM", Type: datgen.Decimal, Size: 3, Over: "CUS:CODE"},
			{Name: "CUS:DAY", Type: datgen.Long},
		},
		Keys: []datgen.Key{{Name: "CUS:K", Fields: []string{"CUS:LINE", "CUS:CODE"}, Opt: true, NoCase: true}, {Name: "CUS:I", Fields: []string{"CUS:DAY"}, Index: true}},
		Rows: rows(nil, []any{1, " 12", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, "\x82z", 61730}),
	}
	for _, variant := range [][2]bool{{false, false}, {true, false}, {true, true}} {
		if file.PlainArrays = variant[1]; variant[0] {
			file.Password = "pw"
		}
		p := probe.DSN(t, write(t, file, nil)+"?owner=pw&dates=day")
		p.Gives("SELECT group_concat(column_name) FROM information_schema.columns",
			"accountnumbe,accountnumbe_2,grid_1,grid_2,grid_3,grid_4,n_1,n_2,q_1_1,q_1_2,q_2_1,q_2_2,whole,code,sum,day")
		p.Gives("SELECT _recno, * FROM t", "2,1, 12,1,2,3,4,5,6,7,8,9,10,1797,éz,NULL,1970-01-01")
		p.Gives("SELECT index_name, column_name, non_unique FROM information_schema.statistics", "k,n_1,0; k,q_1_1,0; k,q_1_2,0; k,code,0; i,day,1")
		warns(t, p, "read as cp437")
	}
}

func memos(texts ...string) datgen.File {
	var all [][]any
	for i, text := range texts {
		all = append(all, []any{i + 1, text})
	}
	return datgen.File{Fields: []field{{Name: "T:ID", Type: datgen.Long}}, Memo: "NOTE", MemoSize: 1000, Rows: rows(all...)}
}

func link(memos []byte, block int, to uint32) {
	binary.LittleEndian.PutUint32(memos[6+256*(block-1):], to)
}

func TestMemoLinks(t *testing.T) {
	two, three := strings.Repeat("ab", 200), strings.Repeat("c", 600)
	for _, fromZero := range []bool{false, true} {
		file := memos(two, "", "short  ", three, strings.Repeat("d", 1200))
		file.LinksFromZero = fromZero
		p := probe.DSN(t, write(t, file, nil))
		p.Gives("SELECT note FROM t WHERE id < 5", two+"; ; short; "+three)
		p.Gives("SELECT length(note) FROM t WHERE id = 5", "1000")
		warns(t, p, "")
	}
	p := probe.DSN(t, write(t, memos(three), nil))
	p.Gives("SELECT note FROM t", three)
	warns(t, p, "could count from 1 or from 0")
}

func TestBrokenMemos(t *testing.T) {
	for want, edit := range map[string]func(data, memos *[]byte){
		"its memo loops":     func(_, m *[]byte) { link(*m, 3, 2) },
		"runs into another":  func(_, m *[]byte) { link(*m, 3, 1) },
		"needs block 99":     func(_, m *[]byte) { link(*m, 3, 99) },
		"needs block 3, at":  func(_, m *[]byte) { *m = (*m)[:len(*m)-1] },
		"is missing":         func(_, m *[]byte) { *m = nil },
		"does not start as ": func(_, m *[]byte) { (*m)[0] = 'x' },
	} {
		path := write(t, memos("", "one", strings.Repeat("x", 300)), edit)
		p := probe.DSN(t, path)
		p.Fails("SELECT note FROM t WHERE id = 3", pldata.ErrCorrupt, "t.dat", "record 3, column note", want)
		p.Gives("SELECT sum(id) FROM t", "6")
		probe.DSN(t, path+"?invalid=null").Gives("SELECT note FROM t WHERE id <> 2", "; NULL")
	}
}

func TestDamage(t *testing.T) {
	const firstSlot, slot = 85 + 27, 9
	for _, password := range []string{"", "pw"} {
		file := memos("a", "b", "c")
		file.Password = password
		data, _ := file.Bytes()
		for size := 4; size < len(data); size++ {
			if _, err := open(data[:size], nil, password); !errors.Is(err, pldata.ErrCorrupt) || !strings.Contains(err.Error(), fmt.Sprint("ends at offset ", size)) {
				t.Errorf("cut to %d bytes: %v", size, err)
			}
		}
	}
	for _, c := range []struct {
		offset int
		value  byte
		kind   error
		want   string
	}{
		{2, 0x38, pldata.ErrUnsupported, "compressed"}, {2, 0x2c, pldata.ErrCorrupt, "no owner"},
		{8, 0x7f, pldata.ErrCorrupt, "in record 4 of the 2130706435"}, {9, 4, pldata.ErrCorrupt, "4 deleted records of 3"},
		{13, 2, pldata.ErrCorrupt, "do not end at offset 112"}, {21, 113, pldata.ErrCorrupt, "do not end at offset 113"},
		{85, 9, pldata.ErrCorrupt, `field "t:id", at offset 85, has an unknown type`}, {102, 1, pldata.ErrCorrupt, "outside the record"},
		{2, 0x29, nil, "marked as locked"}, {firstSlot + slot, 0x41, nil, "record 2 is marked as held"}, {firstSlot, 0, nil, "unknown status"},
	} {
		p := probe.DSN(t, write(t, memos("a", "b", "c"), func(data, _ *[]byte) { (*data)[c.offset] = c.value }))
		if c.kind != nil {
			p.Fails("SELECT * FROM t", c.kind, "t.dat", c.want)
			continue
		}
		p.Gives("SELECT * FROM t", "1,a; 2,b; 3,c")
		warns(t, p, c.want)
	}
	p := probe.DSN(t, write(t, memos("a", "b", "c"), func(data, _ *[]byte) { *data = (*data)[:len(*data)-1] })+"?recover=true")
	p.Gives("SELECT * FROM t", "1,a; 2,b")
	warns(t, p, "only 2 of its 3 records")
	p = probe.DSN(t, write(t, memos("a", "b", "c"), func(data, _ *[]byte) { (*data)[5] = 2 }))
	p.Gives("SELECT count(*) FROM t", "2")
	warns(t, p, "more seems to follow")
	path := write(t, memos("a"), nil)
	fixture.Write(t, filepath.Dir(path), "t.LOG", nil)
	p = probe.DSN(t, path)
	p.Gives("SELECT * FROM t", "1,a")
	warns(t, p, "lies beside its data file")
}

func TestInAFolder(t *testing.T) {
	dir := filepath.Dir(write(t, memos("old"), nil))
	data := fixture.Read(t, filepath.Join(dir, "t.dat"))
	fixture.Write(t, dir, "LOANS.DAT", data)
	fixture.Write(t, dir, "titles.dat", data)
	fixture.Write(t, dir, "cut.dat", data[:100])
	fixture.Write(t, dir, "notes.dat", []byte("C3,b\nx,y\n"))
	fixture.Write(t, dir, "copy.dat", fixture.TPSBytes(t, "a TPS file"))
	fixture.TPS(t, dir, "t.tps", "new")
	fixture.TPS(t, dir, "pubs.tps", "pubs", "authors", "titles")
	p := probe.DSN(t, dir)
	p.Gives("SELECT * FROM t", "new")
	p.Gives("SELECT * FROM titles", "pubs")
	p.Gives(`SELECT a.note, b.id, c.id FROM "t.dat" a, loans b, "titles.dat" c`, "old,1,1")
	p.Gives("SHOW TABLES", "loans; t; t.dat; titles.dat")
	p.Fails("SELECT * FROM cut", pldata.ErrCorrupt, "cut.dat")
	p.Fails("SELECT * FROM notes", pldata.ErrNotFound)
	if warns(t, p, "cut.dat"); strings.Contains(p.Log.String(), "notes") {
		t.Errorf("another program's file is warned of: %s", p.Log)
	}

	// What a description says of a name is not for the file that has had to yield it, even one that it gives options.
	p = probe.DSN(t, fixture.Write(t, dir, "d.yaml", []byte(`path: .
files: {t.dat: {charset: 866}}
tables:
  current: {from: t}
  pair: {union: ["[cf][uo]r*"]}
  former: {from: t.dat, columns: {note: blob}}
`)))
	p.Gives("SELECT v, length(note) FROM `current`, former", "new,252")
	p.Gives("SELECT count(*) FROM pair", "1")
	p.Gives("SHOW TABLES", "current; former; loans; pair; titles.dat")
}
