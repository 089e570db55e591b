package server

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/servetest"
	"github.com/pldata-go/pldata/internal/tool/serve"
)

// writeFirm writes a file in which ann reads all, and bob neither reads salaries nor finds plans and notes.
func writeFirm(t *testing.T, folder string, users fixture.Table) {
	fixture.PLDATA(t, folder, "firm.pld", fixture.Main(
		fixture.NewTable("staff", "name salary:int notes", []any{"Ivan", 100, "private"}), fixture.Marker("plans", "merger"),
		users, fixture.Rights([]string{"FR"}, []string{"FR", "r staff.salary", "f staff.notes", "f plans"})))
}

// user is one connection, which is never opened again.
type user struct {
	t *testing.T
	*sql.Conn
}

func logIn(t *testing.T, server servetest.Server, name, password, options string) (user, error) {
	conn, err := openMySQL(t, fmt.Sprintf("%s:%s@tcp(%s)/%s", name, password, server.Address, options)).Conn(t.Context())
	if err == nil {
		t.Cleanup(func() { conn.Close() })
	}
	return user{t, conn}, err
}

func outcome(err error) string {
	if refusal, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return fmt.Sprint("error ", refusal.Number)
	}
	return fmt.Sprint(err)
}

// sees checks a query's cells or its error, and that a message gives nothing away.
func (u user) sees(query, want string, args ...any) {
	u.t.Helper()
	cells, err := probe.Cells(u.QueryContext(u.t.Context(), query, args...)) //nolint:rowserrcheck // Cells checks it.
	got := strings.Trim(fmt.Sprintf("%s", cells), "[]")
	if err != nil {
		got = outcome(err)
		for _, secret := range []string{"plans", "notes", "/"} {
			if strings.Contains(err.Error(), secret) && !strings.Contains(query, secret) {
				u.t.Errorf("%s: %v", query, err)
			}
		}
	}
	if got != want {
		u.t.Errorf("%s\n got %s (%v)\nwant %s", query, got, err, want)
	}
}

func TestRights(t *testing.T) {
	folder, users := t.TempDir(), fixture.Users("ann", "bob", "eve")
	hash, err := rights.Hash("ann!")
	check(t, err)
	users.Rows[0][2], users.Rows[2][3] = hash, false
	writeFirm(t, folder, users)
	fixture.TPS(t, folder, "open.tps", "for all")
	server := servetest.Start(t, folder+"?user=ann&password=ann!", serve.Config{})
	must := func(name, password, options string) user {
		t.Helper()
		u, err := logIn(t, server, name, password, options)
		check(t, err)
		return u
	}
	refused := func(name, password, options, want string) {
		t.Helper()
		if _, err := logIn(t, server, name, password, options); outcome(err) != want {
			t.Errorf("%s with %q: %v, want %s", name, password, err, want)
		}
	}
	for _, login := range [][2]string{{"ann", ""}, {"ann", "bob!"}, {"eve", "eve!"}, {"root", ""}, {"", "x"}, {"pldata", "ann!"}, {"bob", servetest.Password}} {
		refused(login[0], login[1], "nowhere", "error 1045") // The database is not looked for.
	}
	refused("bob", "bob!", "nowhere", "error 1049")
	ann, bob, account := must("ANN", "ann!", "firm"), must("bob", "bob!", "firm?tls=skip-verify"), must(servetest.User, servetest.Password, "")

	const tables = "SELECT group_concat(table_name ORDER BY table_name) FROM information_schema.tables"
	const columns = "SELECT group_concat(column_name) FROM information_schema.columns WHERE table_name = 'staff'"
	for range 2 { // The second time, plans are cached.
		ann.sees("SELECT concat(salary, notes, v) FROM staff, plans", "100privatemerger")
		bob.sees("SELECT concat(salary, notes, v) FROM staff, plans", "error 1146")
		ann.sees("SELECT name FROM staff WHERE salary = ?", "Ivan", 100)
		bob.sees("SELECT name FROM staff WHERE salary = ?", "error 1143", 100)
		ann.sees(tables, "open,plans,staff")
		bob.sees(tables, "open,staff")
		account.sees(tables, "open")
	}
	bob.sees("SELECT name, v FROM staff, main.open", "Ivan for all")
	bob.sees(columns, "name,salary")
	for query, number := range map[string]int{
		"SELECT * FROM staff": 1143, "SELECT name FROM staff ORDER BY salary": 1143, "SET @s = (SELECT max(salary) FROM staff)": 1143,
		"SELECT notes FROM staff": 1054, "SELECT note FROM staff": 1054, "SELECT * FROM plan": 1146, "SHOW CREATE TABLE plans": 1146,
		"LOCK TABLES plans READ": 1146, "SHOW GRANTS FOR ann": 1142, "SELECT password FROM sys.scheme_users": 1054,
	} {
		bob.sees(query, fmt.Sprint("error ", number))
	}
	bob.sees("SHOW GRANTS", "GRANT USAGE ON *.* TO `bob`@`%`] [GRANT SELECT ON `main`.`open` TO `bob`@`%`] [GRANT SELECT (`name`) ON `firm`.`staff` TO `bob`@`%`")
	bob.sees("SELECT user FROM mysql.user UNION ALL SELECT user FROM information_schema.processlist", "bob] [bob")
	account.sees("SELECT name FROM firm.staff", "error 1142")
	var id int
	check(t, ann.QueryRowContext(t.Context(), "SELECT connection_id()").Scan(&id))
	bob.sees(fmt.Sprint("KILL ", id), "error 1094")
	account.sees(fmt.Sprint("KILL ", id), "error 1094")

	prepared, err := ann.PrepareContext(t.Context(), "SELECT v FROM plans")
	check(t, err)
	defer prepared.Close()
	must("ann", "ann!", "") // She is remembered.
	users.Rows[0][2], users.Rows[1][3] = "new", false
	writeFirm(t, folder, users)
	refused("ann", "ann!", "", "error 1045")
	refused("bob", "bob!", "", "error 1045")
	bob.sees("SELECT name FROM staff", "error 1142")
	if _, err := prepared.Exec(); outcome(err) != "error 1142" {
		t.Errorf("a statement prepared under the old password: %v", err)
	}
	must("ann", "new", "firm").sees("SELECT v FROM plans", "merger")
}

func TestAChangedFileIsRetried(t *testing.T) {
	folder := t.TempDir()
	fixture.Age(t, fixture.TPS(t, folder, "t.tps", "before")) // A busy file would be kept as an image.
	u, err := logIn(t, servetest.Start(t, folder, serve.Config{}), servetest.User, servetest.Password, "main")
	check(t, err)
	u.sees("START TRANSACTION WITH CONSISTENT SNAPSHOT", "")
	u.sees("SELECT v FROM t", "before")
	fixture.TPS(t, folder, "t.tps", "after")
	u.sees("SELECT v FROM t", "error 1213")
	u.sees("SELECT v FROM t", "after")
}
