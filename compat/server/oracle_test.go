package server

import (
	"database/sql"
	"go/build"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/servetest"
)

// oracle returns the path of one of Oracle's files, or skips the test. With PLDATA_TEST_MYSQL8 set, it fails it instead.
func oracle(t testing.TB, file string) string {
	t.Helper()
	found, _ := filepath.Glob(filepath.Join(build.Default.GOPATH, "pldata-ci", file))
	if found == nil && os.Getenv("PLDATA_TEST_MYSQL8") != "" {
		t.Fatalf("there is no %s; run .ci/mysql install", file)
	} else if found == nil {
		t.Skipf("there is no %s; run .ci/mysql install, which needs micromamba", file)
	}
	return found[0]
}

// oracleCommand is clientCommand for Oracle's programs, which complain of a password among their arguments.
func oracleCommand(t testing.TB, program string, login []string, more ...string) []string {
	t.Helper()
	at := slices.IndexFunc(login, func(option string) bool { return strings.HasPrefix(option, "--password=") })
	command := clientCommand(oracle(t, "mysql/bin/"+program), slices.Delete(slices.Clone(login), at, at+1), more...)
	return append([]string{"env", "MYSQL_PWD=" + strings.TrimPrefix(login[at], "--password=")}, command...)
}

func TestOraclesCommandLineClient(t *testing.T) {
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		want.matches(t, surveyByClient(t, oracleCommand(t, "mysql", loginTo(server))))
	})
}

func TestMysqldump(t *testing.T) {
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		for _, flags := range []string{"", "--lock-all-tables", "--flush-privileges --single-transaction --routines --events --hex-blob"} {
			all := run(t, "", oracleCommand(t, "mysqldump", loginTo(server), strings.Fields("--all-databases "+flags)...)...)
			if got := strings.Count(all, "\nCREATE TABLE "); got != len(want) {
				t.Errorf("with %q the dump has %d tables, want %d", flags, got, len(want))
			}
		}
		dump := run(t, "", oracleCommand(t, "mysqldump", loginTo(server), "main")...)
		peer, database := emptyDatabase(t, "PLDATA_TEST_MYSQL8", ".ci/mysql")
		run(t, dump, oracleCommand(t, "mysql", peer, database)...)
		theirs := openMySQL(t, dsnOf(peer, database))
		want.isLoadedIn(t, theirs, database)
		hasWhatMySQLHas(t, openMySQL(t, dsnOf(loginTo(server), "main")), theirs)
	})
}

// hasWhatMySQLHas checks that our catalog has no NULL in a column in which MySQL's, of the same tables, has none.
func hasWhatMySQLHas(t *testing.T, ours, theirs *sql.DB) {
	hasNulls := func(db *sql.DB, query string) (columns []bool) {
		for _, row := range querierOf(t, func(query string) (*sql.Rows, error) { return db.Query(query) })(query) {
			columns = slices.Grow(columns, len(row))[:len(row)]
			for i, cell := range row {
				columns[i] = columns[i] || cell == null
			}
		}
		return columns
	}
	queries := []string{
		"SHOW TABLE STATUS", "SHOW CHARSET", "SHOW COLLATION", "SHOW ENGINES", "SHOW PROCESSLIST",
		"SELECT * FROM information_schema.schemata", "SELECT * FROM information_schema.user_privileges",
		"SELECT * FROM information_schema.referential_constraints WHERE constraint_schema = database()",
	}
	for _, table := range strings.Fields("tables columns statistics table_constraints key_column_usage") {
		queries = append(queries, "SELECT * FROM information_schema."+table+" WHERE table_schema = database()")
	}
	for _, query := range queries {
		got, want := hasNulls(ours, query), hasNulls(theirs, query)
		for i := range min(len(got), len(want)) {
			if got[i] && !want[i] {
				t.Errorf("column %d of %s has a NULL, and in MySQL none", i+1, query)
			}
		}
	}
}

func TestADumpThatLacksATableFails(t *testing.T) {
	server := servetest.Start(t, partlyEncrypted(t), quiet)
	for name, command := range map[string]func(*testing.T, ...string) []string{
		"mysqldump": func(t *testing.T, flags ...string) []string {
			return oracleCommand(t, "mysqldump", loginTo(server), flags...)
		},
		"mariadb-dump": func(t *testing.T, flags ...string) []string {
			need(t, "mariadb-client", "mariadb-dump", "--version")
			return clientCommand("mariadb-dump", loginTo(server), flags...)
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, flags := range []string{"main", "--single-transaction main", "--all-databases", "--force main", "--lock-all-tables main"} {
				args := command(t, strings.Fields(flags)...)
				if output, err := exec.CommandContext(t.Context(), args[0], args[1:]...).CombinedOutput(); err == nil || !strings.Contains(string(output), "locked.tps") {
					t.Errorf("%s: %v\n%.300s", flags, err, output[max(len(output)-300, 0):])
				}
			}
			if dump := run(t, "", command(t, "--ignore-table=main.locked", "main")...); strings.Count(dump, "\nCREATE TABLE ") != 1 {
				t.Errorf("without the table, the dump is\n%s", dump)
			}
		})
	}
}

func TestOraclesConnectors(t *testing.T) {
	for _, client := range []string{"oracle-odbc", "oracle-odbc-no-ssps", "oracle-python"} {
		t.Run(client, func(t *testing.T) {
			command := []string{"env", "ODBC_DRIVER=" + oracle(t, "connectors/lib/libmyodbc*w.so"), oracle(t, "connectors/bin/python"), "-B", "testdata/clients.py"}
			onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
				want.matches(t, surveyWith(t, server, append(command[:len(command):len(command)], client)...))
			})
		})
	}
}

func TestOraclesODBCArgumentsAndPool(t *testing.T) {
	server := servetest.Start(t, "../../testdata/shop", quiet)
	run(t, "", oracle(t, "connectors/bin/python"), "-B", "testdata/odbc_session.py", oracle(t, "connectors/lib/libmyodbc*w.so"), oracle(t, "connectors/lib/libmyodbc*a.so"),
		server.Address.String(), server.User, server.Password)
}
