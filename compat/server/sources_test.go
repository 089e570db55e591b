package server

import (
	"database/sql"
	"log/slog"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	_ "github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/servetest"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/tool/serve"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// everyType writes a file with each type of field. The clients find each cell
// of its table "every" again, by sending the cell back as an argument.
func everyType(t *testing.T) string {
	number := func(text string) storage.Value {
		n, _ := decimal.Parse(text)
		return value.Decimal(n)
	}
	moment := func(text string) storage.Value {
		at, _ := time.Parse(time.DateTime, text)
		ticks, _ := civil.Ticks(at)
		return value.DateTime(ticks)
	}
	day := func(text string) storage.Value { return value.Date(moment(text+" 00:00:00").Int / civil.TicksPerDay) }
	every := fixture.Table{Table: plfile.Table{Name: "every", Comment: `it's a \ test`, Keys: []plfile.Key{
		{Name: "by_id", Parts: []plfile.KeyPart{{Field: "id"}}, Primary: true},
		{Name: "by_name", Parts: []plfile.KeyPart{{Field: "имя"}, {Field: "day"}}, Unique: true},
	}}}
	every.Rows = make([][]any, 4)
	add := func(name string, kind plfile.FieldType, size int, logical plfile.LogicalType, cells ...any) *plfile.Field {
		every.Fields = append(every.Fields, plfile.Field{Name: name, Type: kind, Size: size, Logical: logical})
		for i := range every.Rows {
			every.Rows[i] = append(every.Rows[i], append(cells, nil, nil, nil)[i])
		}
		return &every.Fields[len(every.Fields)-1]
	}
	add("id", plfile.Hex, 4, 0, 1, 2, 3, 4)
	add("small", plfile.Hex, 4, plfile.Integer, math.MinInt16, math.MaxInt16, 0)
	add("big", plfile.Hex, 16, plfile.Integer, value.Int(int64(math.MinInt64)), value.Int(int64(math.MaxInt64)), value.Int(int64(1<<53+1)))
	add("wide", plfile.Hex, 16, 0, number("18446744073709551615"), number("0"))
	add("single", plfile.Hex, 8, plfile.Real, value.Float(0.1), value.Float(-2.5e10))
	add("double", plfile.Hex, 16, plfile.Real, value.Float(1.0/3), value.Float(-2.5e-300), value.Float(1e21))
	add("money", plfile.Digits, 13, plfile.Numeric, number("-999999999.99"), number("0.07"), number("12.50")).Places = 2
	add("loose", plfile.Digits, 10, 0, number("-2.125"), number("30000"))
	add("имя", plfile.Chars, 40, 0, `it's "C:\new"`, "Привет,\t世界 😀\n", "").Caption = "Name"
	add("utf16", plfile.UTF16, 20, 0, " padded", "007")
	add("utf32", plfile.UTF32, 12, 0, "😀é")
	add("day", plfile.Date, 8, 0, day("1800-12-28"), day("9999-12-31"), day("2024-02-29"))
	add("moment", plfile.Date, 17, 0, moment("1969-12-31 23:59:59.125"), moment("2024-02-29 00:00:00"))
	add("clock", plfile.Time, 6, 0, value.Time(0), value.Time(86399e9))
	add("truth", plfile.Logic, 1, 0, true, false)
	add("memo", plfile.Blob, 8, plfile.LongText, strings.Repeat("é😀\n", 20_000), "short")
	add("bytes", plfile.Blob, 8, 0, value.Blob("\x00\xff'\\"), value.Blob(strings.Repeat("\x80ab", 30_000)), value.Blob("ab"))
	add("bits", plfile.Bits, 2, 0, value.Blob("\x00\x00"), value.Blob("\xff\x01"), value.Blob("ab"), value.Blob("\x00\x01"))

	// Its times have more digits than MySQL's.
	fine := fixture.Table{Table: plfile.Table{Name: "order", Fields: []plfile.Field{
		{Name: "every id", Type: plfile.Hex, Size: 4, References: []plfile.Reference{{Table: "every", Field: "id"}}},
		{Name: "at", Type: plfile.Date, Size: 21}, {Name: "clock", Type: plfile.Time, Size: 8},
	}}, Rows: [][]any{{2, moment("2020-01-02 03:04:05.1234567"), value.Time(45000.5e9)}}}
	return fixture.PLDATA(t, t.TempDir(), "every.pld", fixture.Main(every, fine, fixture.Users("ann"), fixture.Rights([]string{"FR"})),
		fixture.Schema{Name: "old", Tables: []fixture.Table{fixture.NewTable("empty", "n:int")}}) + asAnn
}

// A user of the file must send her password the first time, where the server's account only proves it.
const asAnn = "?user=ann&password=ann!"

func start(t *testing.T, dsn string) servetest.Server {
	server := servetest.Start(t, dsn, serve.Config{Limits: serve.Limits{Login: time.Minute}})
	if strings.HasSuffix(dsn, asAnn) {
		server.User, server.Password = "ann", "ann!"
	}
	return server
}

// quiet is for a server whose clients meet errors that it logs.
var quiet = serve.Config{Limits: serve.Limits{Login: time.Minute}, Logger: slog.New(slog.DiscardHandler)}

// partlyEncrypted writes a folder with the tables open and locked, which needs its owner's password.
func partlyEncrypted(t *testing.T) string {
	folder := t.TempDir()
	fixture.TPS(t, folder, "open.tps", "x")
	data, err := tpsgen.File{Password: "secret", Tables: []tpsgen.Table{{
		Fields: []tpsgen.Field{{Name: "T:V", Type: tpsgen.String, Size: 9}}, Rows: slices.Values([][]any{{"x"}}),
	}}}.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	fixture.Write(t, folder, "locked.tps", data)
	return folder
}

// onEachSource serves each source, and hands test what the driver sees of it.
func onEachSource(t *testing.T, test func(*testing.T, servetest.Server, survey)) {
	for name, path := range map[string]func(*testing.T) string{
		"pldata": everyType,
		"tps":    func(t *testing.T) string { return sharedtest.Path(t, "tps/inventory") + "?charset=1252" },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dsn := path(t)
			db := probe.Open(t, dsn)
			want := surveyBy(querierOf(t, func(query string) (*sql.Rows, error) { return db.Query(query) }), "TRUE")
			if len(want) < 3 {
				t.Fatalf("the driver sees %d tables", len(want))
			}
			test(t, start(t, dsn), want)
		})
	}
}
