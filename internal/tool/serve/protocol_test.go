package serve_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/servetest"
	"github.com/pldata-go/pldata/internal/tool/serve"
)

// firm writes a file of two schemas.
func firm(t testing.TB) string {
	return fixture.PLDATA(t, t.TempDir(), "firm.pld",
		fixture.Main(fixture.NewTable("staff", "id:int name", []any{1, "Ann"}, []any{2, "Борис"}, []any{3, nil})),
		fixture.Schema{Name: "old", Tables: []fixture.Table{fixture.Marker("staff", "gone")}})
}

// counting is a query of the numbers from 1, as n, with no end.
const counting = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) "

// The fixed parts of COM_STMT_EXECUTE after the statement's id.
const (
	noCursor   = "\x00\x01\x00\x00\x00"
	withCursor = "\x01\x01\x00\x00\x00"
)

func binaryRows(c *servetest.Client) ([]string, string) {
	if _, last := c.Until(); !strings.HasPrefix(last, "\xfe") {
		return nil, last
	}
	return c.Until()
}

func wantRows(t *testing.T, got []string, last string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" || !strings.HasPrefix(last, "\xfe") {
		t.Errorf("the rows end in %q (-want +got):\n%s", last, diff)
	}
}

func TestErrorsLeaveTheConnectionUsable(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	for query, number := range map[string]int{
		"SELEC 1": 1064, "SELECT nme FROM staff": 1054, "SELECT x.id FROM staff": 1054, "SELECT * FROM stuff": 1146,
		"SELECT 'no column' FROM stuff": 1146, "USE nowhere": 1049, "SELECT * FROM nowhere.t": 1049, "SELECT nothing(1)": 1305,
		"SELECT id FROM staff a, staff b": 1052, "DELETE FROM staff": 1290, "SELECT 1 INTO OUTFILE 'x'": 1290,
		"LOAD DATA LOCAL INFILE 'x' INTO TABLE staff": 1290, "LOCK TABLES staff WRITE": 1290, "SET GLOBAL time_zone = '+01:00'": 1290,
		"SELECT load_file('x')": 1235, "CALL p()": 1235, "SELECT @@nothing": 1193, "SET time_zone = 'Mars'": 1231, " ": 1065,
		"KILL 99": 1094, "SELECT * FROM `../firm.pld\\!staff`": 1146, "SELECT ?": 1064,
		"SELECT * FROM staff a JOIN staff b USING (nosuch)": 1054, "SELECT name COLLATE no_such FROM staff": 1273,
	} {
		c.Gives(query, fmt.Sprint("error ", number))
	}
	c.Command("\x12")
	c.Expect(servetest.Failure(1047))
	c.Gives("SELECT name FROM staff", "Ann; Борис; NULL")
}

func TestAMissingColumnInAViewIsNoMissingTable(t *testing.T) {
	folder := t.TempDir()
	fixture.PLDATA(t, folder, "firm.pld", fixture.Main(fixture.Marker("staff", "Ann")))
	described := fixture.Write(t, folder, "firm.yaml", []byte("path: firm.pld\nviews:\n  odd: SELECT nosuch FROM staff\n"))
	c := servetest.Start(t, described, serve.Config{}).LoggedIn(t)
	c.Command("\x03SELECT * FROM odd")
	if got := string(c.Expect(servetest.Failure(1054))); !strings.Contains(got, "42S22firm.yaml, line 3: view odd: ") {
		t.Errorf("got %q", got)
	}
}

func TestARefusalAdvisesWhatAClientCanDo(t *testing.T) {
	folder := t.TempDir()
	fixture.PLDATA(t, folder, "firm.pld", fixture.Main(fixture.Marker("staff", "Ann"), fixture.Users("ann")))
	c := servetest.Start(t, folder, serve.Config{}).LoggedIn(t)
	c.Command("\x03SELECT * FROM firm.staff")
	if got := string(c.Expect(servetest.Failure(1142))); !strings.HasSuffix(got, " of firm.pld: it has users; connect as one of them") {
		t.Errorf("got %q", got)
	}
}

func TestAnErrorEndsRowsAlreadySent(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	c.Command("\x03" + counting + "SELECT 9223372036854770000 + n FROM c")
	if rows, last := binaryRows(c); len(rows) == 0 || !strings.HasPrefix(last, "\xff") {
		t.Errorf("%d rows end in %q, want some and then an error", len(rows), last)
	}
	c.Gives("SELECT 1", "1")
}

func TestSeveralStatements(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	c.Command("\x03SET sql_mode = NO_BACKSLASH_ESCAPES; SELECT ';\\';; SELECT nothing; SELECT 4")
	const moreResults, noBackslashEscapes = 0x08, 0x02
	if ok := c.Expect("\x00"); ok[3]&moreResults == 0 || ok[4]&noBackslashEscapes == 0 {
		t.Errorf("the status is %x", ok[3:5])
	}
	if got := c.Result() + " | " + c.Result(); got != ";\\ | error 1054" {
		t.Errorf("got %s", got)
	}
	c.Command("\x03SELECT 5; -- the end\n;")
	if rows, last := binaryRows(c); len(rows) != 1 || last[3]&moreResults != 0 {
		t.Errorf("%q ends in %q, want no more results", rows, last)
	}
	c.Gives("/*!99999 SET unknown = 1 */", "ok")
	c.Command("\x1b\x01\x00")
	c.Expect("\xfe")
	c.Gives("SELECT 1; SELECT 2", "error 1064")
}

func TestPreparedStatements(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	id, columns := c.Prepare("SELECT s.name AS who FROM staff s WHERE id = ? OR name = ?")
	if want := "\x03def\x04main\x01s\x05staff\x03who\x04name"; len(columns) != 1 || !strings.HasPrefix(columns[0], want) {
		t.Errorf("the columns are %q, want %q", columns, want)
	}
	execute := func(arguments string) ([]string, string) {
		c.Command("\x17" + id + noCursor + arguments)
		return binaryRows(c)
	}
	if _, last := execute("\x00\x00\x01\x00"); !strings.HasPrefix(last, servetest.Failure(1210)) {
		t.Errorf("without types: %q", last)
	}
	rows, last := execute("\x02\x01" + "\x01\x00\xfd\x00" + "\x01")
	wantRows(t, rows, last, "\x00\x00\x03Ann")
	rows, last = execute("\x02\x00" + "\x03") // The types are remembered.
	wantRows(t, rows, last, "\x00\x04")

	c.Gives("USE old", "ok") // The statement stays with its schema.
	c.Command("\x18" + id + "\x01\x00\xd0\x91\xd0")
	c.Command("\x18" + id + "\x01\x00\xbeрис")
	rows, last = execute("\x00\x00" + "\x09")
	wantRows(t, rows, last, "\x00\x00\x0aБорис")

	c.Command("\x18" + id + "\x01\x00Ann")
	c.Command("\x1a" + id)
	c.Expect("\x00")
	rows, last = execute("\x00\x00" + "\x09\x00")
	wantRows(t, rows, last)

	c.Command("\x19" + id)
	if _, last := execute("\x03\x00"); !strings.HasPrefix(last, servetest.Failure(1243)) {
		t.Errorf("once closed: %q", last)
	}
}

func TestAStringThatIsNotUTF8IsNeverTakenForText(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	const asString, asBlob, boris = "\x00\x01\xfd\x00", "\x00\x01\xfc\x00", "\x05\xc1\xee\xf0\xe8\xf1"
	execute := func(condition, how string) ([]string, string) {
		id, _ := c.Prepare("SELECT concat(id) FROM staff s WHERE " + condition)
		c.Command("\x17" + id + how + boris)
		return binaryRows(c)
	}
	for _, condition := range []string{
		"name = ?", "? <> upper(name)", "name IN ('Ann', ?)", "name LIKE ?", "name BETWEEN ? AND 'я'", "(id, name) = (2, ?)", "instr(name, ?)",
		"name LIKE concat('%', ?, '%')", "name COLLATE utf8mb4_general_ci = ?", "EXISTS (SELECT 1 FROM old.staff WHERE v = ?)",
		"name IN (SELECT ?)", "name = (SELECT max(x) FROM (SELECT ? AS x UNION ALL SELECT x'00') d)", "? IN (SELECT v FROM old.staff)",
		"id IN (WITH w AS (SELECT ? AS x) SELECT id FROM w, staff WHERE name LIKE x)", "EXISTS (SELECT name FROM staff INTERSECT SELECT ?)",
	} {
		if _, last := execute(condition, noCursor+asString); !strings.HasPrefix(last, "\xff") || !strings.Contains(last, "not UTF-8") {
			t.Errorf("%s ends in %q", condition, last)
		}
	}
	id, _ := c.Prepare("SELECT id FROM staff WHERE name = ?")
	c.Command("\x17" + id + withCursor + asString + boris)
	c.Expect(servetest.Failure(1300))
	for _, condition := range []string{"unhex(concat('C1EEF0E8F', id - 1)) = ?", "id = 2 AND hex(?) < name"} {
		rows, last := execute(condition, noCursor+asString)
		wantRows(t, rows, last, "\x00\x00\x012")
	}
	rows, last := execute("name = ?", noCursor+asBlob)
	wantRows(t, rows, last)
	c.Gives("SET NAMES cp1251", "ok")
	rows, last = execute("name = ?", noCursor+asString)
	wantRows(t, rows, last, "\x00\x00\x012")
}

func TestCursors(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	id, _ := c.Prepare(counting + "SELECT concat(n) FROM c LIMIT 2500")
	c.Command("\x17" + id + withCursor)
	const open, exhausted = 0x40, 0x80
	if _, last := c.Until(); last[3]&open == 0 {
		t.Fatalf("the columns end in %q", last)
	}
	var fetched int
	for last := "\xfe\x00\x00\x00"; last[3]&exhausted == 0; {
		c.Gives("KILL QUERY connection_id()", "ok") // Other commands leave it alone.
		c.Command("\x1c" + id + "\xbc\x02\x00\x00")
		var rows []string
		if rows, last = c.Until(); len(rows) != min(700, 2500-fetched) || rows[0][3:] != fmt.Sprint(fetched+1) {
			t.Fatalf("after %d rows come %d, and %q", fetched, len(rows), last)
		}
		fetched += len(rows)
	}
	c.Command("\x1c" + id + "\x01\x00\x00\x00")
	c.Expect(servetest.Failure(1421))
}

func TestPacketsOver16MiB(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	id, _ := c.Prepare("SELECT ?")
	// With 1<<24 - 7 bytes the row exactly fills a packet, and an empty one must follow.
	for _, size := range []int{1<<24 - 7, 1<<24 + 5} {
		count := string([]byte{0xfe, byte(size), byte(size >> 8), byte(size >> 16), byte(size >> 24), 0, 0, 0, 0})
		long := strings.Repeat("0123456", size/7+1)[:size]
		c.Command("\x17" + id + noCursor + "\x00\x01\xfc\x00" + count + long)
		if rows, last := binaryRows(c); len(rows) != 1 || !strings.HasSuffix(rows[0], long) || len(rows[0]) > size+11 {
			t.Errorf("%d bytes come back as %d rows and %q", size, len(rows), last)
		}
	}
}

func TestOtherCommands(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	c.Command("\x04staff\x00n%")
	if fields, _ := c.Until(); len(fields) != 1 || !strings.Contains(fields[0], "\x04name\x04name") {
		t.Errorf("the fields are %q", fields)
	}
	c.Command("\x09")
	c.Expect("Uptime: ")
	c.Command("\x0e")
	c.Expect("\x00")
	c.Command("\x02OLD")
	c.Expect("\x00")
	c.Gives("SELECT database(), v, user(), current_user, connection_id() FROM staff", fmt.Sprint("old,gone,pldata@127.0.0.1,pldata@%,", c.ID))

	for command, database := range map[string]string{
		"\x1f": "old",
		"\x11" + c.Credentials(servetest.User, servetest.Password) + "\x00\x2d\x00caching_sha2_password\x00": "main",
	} {
		c.Gives("USE old", "ok")
		c.Gives("SET @x = 1, sql_select_limit = 0", "ok")
		id, _ := c.Prepare("SELECT 1")
		if c.Command(command); command[0] == 0x11 {
			c.Expect("\x01\x03")
		}
		c.Expect("\x00")
		c.Gives("SELECT @x, database()", "NULL,"+database)
		c.Command("\x17" + id + noCursor)
		c.Expect(servetest.Failure(1243))
	}
	// libmysql sends no proof until it is asked for one.
	c.Command("\x11" + servetest.User + "\x00\x00old\x00\x2d\x00caching_sha2_password\x00")
	c.Expect("\xfecaching_sha2_password\x00")
	c.Send(strings.TrimPrefix(c.Credentials("", servetest.Password), "\x00\x20"))
	c.Expect("\x01\x03")
	c.Expect("\x00")
	c.Gives("SELECT database()", "old")
	c.Command("\x11nobody\x00\x00\x00\x2d\x00caching_sha2_password\x00")
	c.Expect("\xfecaching_sha2_password\x00")
	c.Send("")
	c.Expect(servetest.Failure(1045))
	c.Gives("SELECT 1", "closed")
}

func TestCharacterSets(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	c.Gives("SET NAMES cp1251", "ok")
	c.Gives("SELECT id, name FROM staff WHERE name = '\xc1\xee\xf0\xe8\xf1'", "2,\xc1\xee\xf0\xe8\xf1")
	c.Gives("SET character_set_results = NULL", "ok")
	c.Gives("SELECT '\xc1'", "Б")
	c.Gives("SET NAMES latin1", "ok")
	c.Gives("SELECT name FROM staff", "error 3854") // and not question marks
	c.Gives("SET NAMES sjis", "error 1231")
	c.Gives("SELECT '\x80', @@character_set_client", "\x80,latin1")
}

func TestCells(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	const query = `SELECT -2, 1.50, 1e300, TRUE, NULL, DATE '0001-02-03', CAST('04:05:06' AS TIME(2)),
		CAST('2020-01-02 03:04:05.1234567' AS DATETIME(7))`
	c.Gives(query, "-2,1.50,1e+300,1,NULL,0001-02-03,04:05:06.00,2020-01-02 03:04:05.123456")

	// An argument's type states no places, but the column must.
	id, _ := c.Prepare("SELECT ?")
	const moment = "\x0b\xe4\x07\x01\x02\x03\x04\x05\x70\x17\x00\x00"
	c.Command("\x17" + id + noCursor + "\x00\x01\x0c\x00" + moment)
	if head, _ := c.Until(); !strings.HasSuffix(head[1], "\x06\x00\x00") {
		t.Errorf("the column is %q, want six places", head[1])
	}
	rows, last := c.Until()
	wantRows(t, rows, last, "\x00\x00"+moment)

	const difference = "SELECT timediff('2020-01-01 00:00:00', '2020-01-06 02:30:00')"
	c.Gives(difference, "-122:30:00")
	id, _ = c.Prepare(difference)
	c.Command("\x17" + id + noCursor)
	rows, last = binaryRows(c)
	wantRows(t, rows, last, "\x00\x00\x08\x01\x05\x00\x00\x00\x02\x1e\x00")
}
