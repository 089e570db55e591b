package server

import (
	"bytes"
	"database/sql"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pldata-go/pldata/internal/testkit/servetest"
)

// Where Debian's packages put things.
const (
	python  = "/usr/bin/python3"
	jdbcJar = "/usr/share/java/mariadb-java-client.jar"
)

// need skips a test unless a command succeeds. With PLDATA_TEST_CLIENTS set, it fails it instead.
func need(t testing.TB, packages string, command ...string) {
	t.Helper()
	if err := exec.Command(command[0], command[1:]...).Run(); err != nil {
		if os.Getenv("PLDATA_TEST_CLIENTS") != "" {
			t.Fatalf("%s: %v", command[0], err)
		}
		t.Skipf("install %s", packages)
	}
}

func run(t testing.TB, input string, command ...string) string {
	t.Helper()
	var complaints bytes.Buffer
	process := exec.CommandContext(t.Context(), command[0], command[1:]...)
	process.Stdin, process.Stderr = strings.NewReader(input), &complaints
	output, err := process.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v\n%.3000s", command[0], err, &complaints)
	}
	return string(output)
}

// surveyWith runs one of the programs in testdata.
func surveyWith(t *testing.T, server servetest.Server, command ...string) survey {
	t.Helper()
	return parseSurvey(t, run(t, "", append(command, fmt.Sprint(server.Address.Port), server.User, server.Password)...))
}

func clientCommand(program string, login []string, more ...string) []string {
	return append(append([]string{program, "--no-defaults", "--default-character-set=utf8mb4"}, login...), more...)
}

func loginTo(server servetest.Server) []string {
	return []string{"--host=127.0.0.1", fmt.Sprint("--port=", server.Address.Port), "--user=" + server.User, "--password=" + server.Password}
}

func TestCommandLineClient(t *testing.T) {
	need(t, "mariadb-client", "mariadb", "--version")
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		want.matches(t, surveyByClient(t, clientCommand("mariadb", loginTo(server))))
	})
}

func surveyByClient(t *testing.T, command []string) survey {
	unescape := strings.NewReplacer(`\\`, `\`, `\t`, "\t", `\n`, "\n", `\0`, "\x00")
	return surveyBy(func(query string) (rows [][]string) {
		for line := range strings.Lines(run(t, query, append(command, "--batch", "--skip-column-names")...)) {
			cells := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
			for i, cell := range cells {
				if cells[i] = unescape.Replace(cell); cell == "NULL" {
					cells[i] = null
				}
			}
			rows = append(rows, cells)
		}
		return rows
	}, "TRUE")
}

// A dump must give a real server the same tables.
func TestDump(t *testing.T) {
	need(t, "mariadb-client", "mariadb-dump", "--version")
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		all := run(t, "", clientCommand("mariadb-dump", loginTo(server), "--all-databases", "--single-transaction", "--routines", "--events", "--hex-blob")...)
		if got := strings.Count(all, "\nCREATE TABLE "); got != len(want) {
			t.Errorf("the dump has %d tables, want %d", got, len(want))
		}
		dump := run(t, "", clientCommand("mariadb-dump", loginTo(server), "main")...)
		peer, database := mariaDB(t)
		run(t, dump, clientCommand("mariadb", peer, database)...)
		want.isLoadedIn(t, openMySQL(t, dsnOf(peer, database)), database)
	})
}

// isLoadedIn checks that a real server's database has the tables of the schema main.
func (want survey) isLoadedIn(t *testing.T, db *sql.DB, database string) {
	loaded := surveyBy(querierOf(t, func(query string) (*sql.Rows, error) { return db.Query(query) }), "table_schema = database()")
	got := survey{}
	for name, table := range loaded {
		got["main"+strings.TrimPrefix(name, database)] = table
	}
	maps.DeleteFunc(want, func(name string, _ *table) bool { return !strings.HasPrefix(name, "main.") })
	want.matches(t, got, cmpopts.IgnoreFields(table{}, "Indexes")) // A server adds one for each foreign key.
}

func TestODBC(t *testing.T) {
	need(t, "odbc-mariadb and python3-pyodbc", python, "-c", "import pyodbc; pyodbc.drivers().index('MariaDB Unicode')")
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		want.matches(t, surveyWith(t, server, python, "-B", "testdata/clients.py", "odbc"))
	})
}

func TestSQLAlchemyAndPandas(t *testing.T) {
	need(t, "python3-pymysql, python3-sqlalchemy and python3-pandas", python, "-c",
		"import importlib.util as u; assert all(map(u.find_spec, ['pymysql', 'sqlalchemy', 'pandas']))")
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		want.matches(t, surveyWith(t, server, python, "-B", "testdata/clients.py", "sqlalchemy"))
	})
}

func TestJDBC(t *testing.T) {
	need(t, "libmariadb-java", "test", "-f", jdbcJar)
	need(t, "default-jdk-headless", "javac", "-version")
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		want.matches(t, surveyWith(t, server, "java", "-Dfile.encoding=UTF-8", "-XX:TieredStopAtLevel=1", "-cp", jdbcJar, "testdata/Jdbc.java"))
	})
}

func TestPHP(t *testing.T) {
	need(t, "php-cli and php-mysql", "php", "--ri", "mysqli")
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		want.matches(t, surveyWith(t, server, "php", "testdata/mysqli.php"))
	})
}
