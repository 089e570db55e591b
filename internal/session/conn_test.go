package session_test

import (
	"testing"
	_ "time/tzdata" // Windows lists no zones.

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/storage/plfile"
)

func shop(t *testing.T) string {
	towns := fixture.NewTable("towns", "id:int name", []any{1, "Łódź"}, []any{2, "Bath"})
	towns.Keys = []plfile.Key{{Name: "by_id", Parts: []plfile.KeyPart{{Field: "id"}}, Primary: true}}
	people := fixture.NewTable("people", "town:int active:logic seen", []any{1, true, nil}, []any{1, false, nil}, []any{2, true, nil})
	people.Fields[0].References = []plfile.Reference{{Table: "towns", Field: "id"}}
	people.Fields[2] = plfile.Field{Name: "seen", Type: plfile.Date, Size: 21}
	return fixture.PLDATA(t, t.TempDir(), "shop.pld", fixture.Main(towns, people),
		fixture.Schema{Name: "old", Tables: []fixture.Table{fixture.Marker("towns", "gone")}})
}

// connect returns a probe whose statements all go through one connection.
func connect(t *testing.T, dsn string) probe.Probe {
	p := probe.DSN(t, dsn)
	p.SetMaxOpenConns(1)
	return p
}

func TestSetAndUseWorkInEveryDialect(t *testing.T) {
	path := shop(t)
	for _, dialect := range []string{"standard", "mysql", "mysql8"} {
		p := connect(t, path+"?dialect="+dialect)
		p.Gives("SET SESSION wait_timeout = 10 * ?, sql_notes = OFF, @@local.sql_select_limit := 2", "", 6)
		p.Gives("SELECT @@wait_timeout, @@GLOBAL.wait_timeout, @@sql_notes", "60,28800,0")
		p.Gives("SHOW VARIABLES WHERE variable_name = 'SQL_NOTES'", "sql_notes,OFF")
		p.Gives("SHOW GLOBAL VARIABLES LIKE 'sql\\_notes'", "sql_notes,ON")
		p.Gives("SELECT town FROM people", "1; 1")
		p.Gives("SELECT town FROM people LIMIT 5", "1; 1; 2")
		p.Gives("SET sql_select_limit = DEFAULT, time_zone = '-05:30'", "")
		p.Gives("SELECT count(*), unix_timestamp('1970-01-02') FROM people", "3,106200")
		p.Gives("SET time_zone = 'Europe/Warsaw'", "")
		p.Gives("SELECT count(*), unix_timestamp('1970-01-02') FROM people", "3,82800")
		p.Gives("LOCK TABLES towns READ, old.towns AS o READ LOCAL", "")
		p.Gives("UNLOCK TABLES", "")
		p.Gives("USE OLD", "")
		p.Gives("SELECT database(), v FROM towns", "old,gone")
		p.Gives("USE information_schema", "")
		p.Gives("SELECT count(*) FROM tables", "3")
		p.Gives("SET max_execution_time = 10", "")
		p.Fails("WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT max(n) FROM c", pldata.ErrLimit, "max_execution_time")
	}
}

func TestBadSettingsChangeNothing(t *testing.T) {
	p := connect(t, shop(t)+"?dialect=mysql8")
	p.Fails("SET @a = 1, sql_mode = ANSI, timezone = '+01:00'", pldata.ErrUnsupported, `did you mean "time_zone"`)
	p.Fails("SET @a = 1, sql_mode = ANSI, time_zone = '+1'", pldata.ErrSyntax, "column 30", "'+02:00'")
	p.Fails("SET sql_mode = 'ANSI_QUOTE'", pldata.ErrSyntax, "ANSI_QUOTES")
	p.Fails("SET sql_mode = HIGH_NOT_PRECEDENCE", pldata.ErrSyntax, "not supported")
	p.Fails("SET lc_time_names = 'de_DE'", pldata.ErrSyntax, "only en_US")
	p.Fails("SET sql_select_limit = -1", pldata.ErrSyntax, "from 0")
	p.Fails("SET autocommit = NULL", pldata.ErrSyntax, "ON or OFF")
	p.Fails("SET version = 'x'", pldata.ErrReadOnly)
	p.Fails("SET @a = repeat('x', 9000000), @b = repeat('x', 9000000)", pldata.ErrLimit, "16 MiB")
	p.Fails("USE nowhere", pldata.ErrNotFound)
	p.Fails("LOCK TABLES town READ", pldata.ErrNotFound, "towns")
	p.Fails("KILL 1", pldata.ErrUnsupported, "context")
	p.Gives(`SELECT @a, "text", database()`, "NULL,text,main")
}

func TestSQLMode(t *testing.T) {
	p := connect(t, shop(t)+"?dialect=mysql8")
	const query = `SELECT "id", length('\\'), (1 || 0) + 0 FROM towns LIMIT 1`
	p.Gives(query, "id,1,1")
	p.Gives("/*!40101 SET @saved = @@sql_mode, sql_mode = concat(@@sql_mode, ',ansi,no_backslash_escapes') */", "")
	p.Gives(query, "1,2,10")
	p.Gives("SELECT @@sql_mode", "ANSI,ANSI_QUOTES,NO_BACKSLASH_ESCAPES,PIPES_AS_CONCAT")
	p.Gives("SET sql_mode = @saved", "")
	p.Gives(query, "id,1,1")
}

func TestUserVariables(t *testing.T) {
	path := shop(t)
	p := connect(t, path+"?dialect=mysql8")
	const query = "SELECT name FROM towns WHERE id = @Town"
	p.Gives(query, "")
	p.Gives("SET @town = (SELECT max(town) FROM people), @`a b` = 1.50", "")
	p.Gives(query, "Bath")
	p.Gives("SELECT @town := @`a b` - 0.5 AS t, @town + 1", "1.00,2.00")
	p.Gives(query, "Łódź")
	p.Gives("SELECT CAST(CASE id WHEN 1 THEN @n := 10 ELSE if(id = 2, @n := 20, @n := id) END AS CHAR), @m := @n + id, @m * 2 FROM towns", "10,11,22; 20,22,44")
	p.Fails("SELECT @n", pldata.ErrUnsupported, "not kept")
	// In each of these a value would pass from one row to the next.
	for _, query := range []string{
		"SELECT @i := @i + 1 FROM towns", "SELECT @i, @i := id FROM towns", "SELECT @i := id FROM towns WHERE @i > 0",
		"SELECT CASE id WHEN 1 THEN @i := 5 END, @i FROM towns", "SELECT @i := id, (SELECT @i FROM people LIMIT 1) FROM towns",
		"SELECT @i := 1, @i, @i := 2 FROM towns", "SELECT @i := rand(), @i", "SELECT @i FROM towns, (SELECT @i := 0) a",
	} {
		p.Fails(query, pldata.ErrUnsupported, "variable")
	}
	connect(t, path+"?dialect=mysql").Gives(query, "Bath", 2) // There it is a placeholder.
}

func TestConnectionsShareNoState(t *testing.T) {
	db := probe.Open(t, shop(t)+"?dialect=mysql8")
	seen := map[int]bool{}
	for i, schema := range []string{"old", "main"} {
		conn, err := db.Conn(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		var id, x int
		var database string
		_, err = conn.ExecContext(t.Context(), "USE "+schema)
		if _, failure := conn.ExecContext(t.Context(), "SET @x = ?", i); err != nil || failure != nil {
			t.Fatal(err, failure)
		}
		err = conn.QueryRowContext(t.Context(), "SELECT connection_id(), @x, database()").Scan(&id, &x, &database)
		if err != nil || seen[id] || x != i || database != schema {
			t.Errorf("connection %d sees %d, %d and %s: %v", i, id, x, database, err)
		}
		seen[id] = true
	}
}

func TestReadsRepeatOnlyWhenAsked(t *testing.T) {
	fixture.SkipUnderWine(t, "the replacing of an open file")
	for statements, repeats := range map[[2]string]bool{
		{"SET autocommit = 0", "DO 1"}: false,
		{"BEGIN", "DO 1"}:              false,
		{"SET TRANSACTION ISOLATION LEVEL SERIALIZABLE", "BEGIN"}:          true,
		{"SET autocommit = 0, tx_isolation = 'REPEATABLE-READ'", "COMMIT"}: true,
		{"START TRANSACTION WITH CONSISTENT SNAPSHOT", "ROLLBACK"}:         false,
		{"START TRANSACTION WITH CONSISTENT SNAPSHOT", "UNLOCK TABLES"}:    true,
		{"LOCK TABLES t READ", "COMMIT"}:                                   true,
		{"LOCK TABLES t READ", "UNLOCK TABLES"}:                            false,
	} {
		folder := t.TempDir()
		p := connect(t, fixture.PLDATA(t, folder, "a.pld", fixture.Main(fixture.Marker("t", "before")))+"?dialect=mysql8")
		p.Gives(statements[0], "")
		p.Gives(statements[1], "")
		p.Gives("SELECT v FROM t", "before")
		fixture.PLDATA(t, folder, "a.pld", fixture.Main(fixture.Marker("t", "after")))
		if got, err := p.Text("SELECT v FROM t"); err != nil || got != map[bool]string{true: "before", false: "after"}[repeats] {
			t.Errorf("after %q: %s, %v", statements, got, err)
		}
	}
}
