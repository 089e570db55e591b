package serve_test

import (
	"encoding/binary"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/servetest"
	"github.com/pldata-go/pldata/internal/tool/serve"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage/plfile"
)

// keyFlags spells each column's flags: N is NOT NULL, P the primary key and U a unique one.
func keyFlags(columns []string) string {
	flags := make([]string, len(columns))
	for i, column := range columns {
		for bit, letter := range "NPU" {
			if binary.LittleEndian.Uint16([]byte(column[len(column)-5:]))>>bit&1 != 0 {
				flags[i] += string(letter)
			}
		}
	}
	return strings.Join(flags, " ")
}

// .NET's DataTable.Load merges the rows that are equal in the columns flagged as primary
// key, and refuses a NULL or a repeat where the flags rule one out.
func TestKeyFlags(t *testing.T) {
	key := func(name string, fields ...string) plfile.Key {
		k := plfile.Key{Name: name, Primary: name == "pk", Unique: true}
		for _, field := range fields {
			k.Parts = append(k.Parts, plfile.KeyPart{Field: field})
		}
		return k
	}
	orders, lines := fixture.NewTable("orders", "id:int code", []any{1, "a"}), fixture.NewTable("lines", "id:int n:int", []any{1, 1}, []any{1, 2})
	orders.Keys, lines.Keys = []plfile.Key{key("pk", "id"), key("by_code", "code")}, []plfile.Key{key("pk", "id", "n")}
	path := fixture.PLDATA(t, t.TempDir(), "a.pld", fixture.Main(orders, lines))
	if _, columns := servetest.Start(t, path+"?collation=nocase", serve.Config{}).LoggedIn(t).Prepare("SELECT * FROM orders"); keyFlags(columns) != "NP " {
		t.Errorf("in any letter case, the flags are %q", keyFlags(columns))
	}
	c := servetest.Start(t, path, serve.Config{}).LoggedIn(t)
	for query, want := range map[string]string{
		"SELECT * FROM orders": "NP U",
		"SELECT code, id + 0, id FROM orders WHERE id IN (SELECT id FROM lines) ORDER BY 1 LIMIT 5": "U  NP",
		"SELECT * FROM (SELECT DISTINCT n, id FROM lines) t":                                        "NP NP",
		"SELECT id FROM lines": "N",
		"SELECT * FROM orders o LEFT JOIN lines l ON l.id = o.id":     "N   ",
		"SELECT o.* FROM orders o, lines":                             "N ",
		"SELECT o.id FROM orders o, generate_series(1, 2)":            "N",
		"SELECT id, generate_series(1, 2) FROM orders":                "N ",
		"SELECT id FROM orders UNION ALL SELECT id FROM orders":       "N",
		"SELECT id, count(*) FROM orders GROUP BY id WITH ROLLUP":     " N",
		"WITH t AS (SELECT id FROM orders) SELECT a.id FROM t a, t b": "N",
		"SELECT id, count(*) FROM orders WHERE FALSE":                 " N",
	} {
		_, prepared := c.Prepare(query)
		c.Command("\x03" + query)
		c.Expect("")
		direct, _ := c.Until()
		c.Until()
		for _, columns := range [][]string{prepared, direct} {
			if got := keyFlags(columns); got != want {
				t.Errorf("%s has the flags %q, want %q", query, got, want)
			}
		}
	}
}

// Connector/ODBC sends every text as a BLOB.
func TestBlobArgumentsTakeTheTypeOfWhatTheyMeet(t *testing.T) {
	table := fixture.NewTable("t", "id:int name", []any{7, "Борис"})
	table.Fields, table.Rows[0] = append(table.Fields, plfile.Field{Name: "bytes", Type: plfile.Blob, Size: 8}), append(table.Rows[0], value.Blob("\xe1\xff"))
	c := servetest.Start(t, fixture.PLDATA(t, t.TempDir(), "a.pld", fixture.Main(table)), serve.Config{}).LoggedIn(t)
	for _, test := range []struct{ charset, condition, argument string }{
		{"utf8mb4", "name LIKE ?", "бор%"},
		{"utf8mb4", "DATE '2020-01-02' > ?", "2020-01-01"},
		{"utf8mb4", "id = ?", "7"},
		{"utf8mb4", "bytes = ?", "\xe1\xff"},
		{"cp1251", "name LIKE concat(?, '%')", "\xe1\xee\xf0"},
		{"cp1251", "name = ? COLLATE nocase", "\xe1\xee\xf0\xe8\xf1"},
		{"cp1251", "bytes = ?", "\xe1\xff"},
	} {
		c.Gives("SET NAMES "+test.charset, "ok")
		id, _ := c.Prepare("SELECT 'x' FROM t WHERE " + test.condition)
		c.Command("\x17" + id + noCursor + "\x00\x01\xfc\x00" + string([]byte{byte(len(test.argument))}) + test.argument)
		if rows, last := binaryRows(c); len(rows) != 1 {
			t.Errorf("%v finds %q, %q", test, rows, last)
		}
	}
	c.Gives("SET NAMES utf8mb4", "ok")
	c.Gives("SELECT id FROM t WHERE name LIKE _binary'бор%' AND DATE '2020-01-02' > _binary'2020-01-01' AND bytes = '\xe1\xff'", "7")
	c.Gives("SELECT id FROM t WHERE name = '\xe1\xff'", "error 1300")
}

func TestWhatOraclesClientsAsk(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	c.Gives("FLUSH /*!40101 LOCAL */ TABLES", "ok")
	c.Gives("FLUSH TABLES WITH READ LOCK", "ok")
	c.Gives("UNLOCK TABLES", "ok")
	c.Gives("FLUSH PRIVILEGES", "error 1235")
	c.Gives(`SELECT JSON_EXTRACT(HISTOGRAM, '$."a"') FROM information_schema.COLUMN_STATISTICS`, "")
	c.Gives(`SELECT JSON_EXTRACT('{}', '$.a')`, "error 1235")
	c.Gives("SHOW STATUS LIKE 'Slow_queries'", "Slow_queries,0")
	c.Gives("SELECT data_type FROM information_schema.columns WHERE table_schema = 'information_schema' AND table_name = 'COLUMNS' AND column_name = 'SRS_ID'", "bigint")
	c.Gives("SELECT count(*) FROM information_schema.tables WHERE data_length + index_length IS NULL OR create_time IS NULL", "0")
	c.Gives("SELECT round(1.25, 4), date(CAST(TIME '10:00:00' AS DATETIME)) IS NOT NULL, DATE '2020-01-01' <> '0000-00-00'", "1.25,1,1")
	if _, columns := c.Prepare("SELECT table_name, engine AS e FROM information_schema.tables"); !strings.Contains(columns[0], "\x0aTABLE_NAME\x0aTABLE_NAME") ||
		!strings.Contains(columns[1], "\x01e\x06ENGINE") {
		t.Errorf("the columns are %q", columns)
	}
}
