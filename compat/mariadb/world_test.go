package mariadb_test

import (
	cryptorand "crypto/rand"
	"database/sql"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/tool/load"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
)

var (
	seed   = flag.Uint64("seed", 1, "of the arguments")
	rounds = flag.Int("rounds", 40, "how many lists of literals, and how many rows, each expression is tried on")
)

func TestMain(m *testing.M) {
	time.Local = time.FixedZone("", -5*60*60) // As the server's connection is told.
	m.Run()
}

// world is the same table t in a PLDATA file and in a real server. For the pool int
// it has the columns int_, int_2 and int_3, and so on.
type world struct{ ours, theirs *sql.DB }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// peer is a real server, and how it is made to compare text as we do.
type peer struct{ name, variable, script, collation, mode string }

var (
	mysql8  = peer{"MySQL", "PLDATA_TEST_MYSQL8", ".ci/mysql", "utf8mb4_0900_bin", "NO_ZERO_IN_DATE"}
	mariaDB = peer{"MariaDB", "PLDATA_TEST_MYSQL", ".ci/mariadb", "utf8mb4_nopad_bin", "NO_ZERO_DATE,NO_ZERO_IN_DATE,TIME_ROUND_FRACTIONAL"}
)

func onEachPeer(t *testing.T, test func(*testing.T, peer)) {
	for _, p := range []peer{mysql8, mariaDB} {
		t.Run(p.name, func(t *testing.T) { test(t, p) })
	}
}

// connect returns an empty database.
func (p peer) connect(t *testing.T) *sql.DB {
	options := map[string]string{}
	for option := range strings.FieldsSeq(os.Getenv(p.variable)) {
		name, value, _ := strings.Cut(option, "=")
		options[name] = value
	}
	if options["--host"] == "" || options["--port"] == "" {
		t.Skipf("%s has no --host= and --port=; see %s", p.variable, p.script)
	}
	config := mysql.NewConfig()
	config.Net, config.Addr, config.User, config.Passwd = "tcp", options["--host"]+":"+options["--port"], options["--user"], options["--password"]
	config.Params = map[string]string{"collation_connection": p.collation, "time_zone": "'-05:00'", "sql_mode": "'" + p.mode + "'"}
	open := func() *sql.DB {
		db, err := sql.Open("mysql", config.FormatDSN())
		must(t, err)
		t.Cleanup(func() { db.Close() })
		return db
	}
	server := open()
	config.DBName = "pldata_" + strings.ToLower(cryptorand.Text())
	_, err := server.Exec("CREATE DATABASE " + config.DBName + " COLLATE " + p.collation)
	must(t, err)
	t.Cleanup(func() {
		_, err := server.Exec("DROP DATABASE " + config.DBName)
		must(t, err)
	})
	return open()
}

func newWorld(t *testing.T, server peer) world {
	w, r := world{theirs: server.connect(t)}, rand.New(rand.NewPCG(*seed, 0))
	names, declarations, schema := []string{"id"}, []string{"id int PRIMARY KEY"}, "tables:\n  t:\n    columns:\n"
	rows := make([]string, *rounds)
	for _, kind := range slices.Sorted(maps.Keys(pools)) {
		for _, name := range []string{kind + "_", kind + "_2", kind + "_3"} {
			p := pools[kind]
			names, declarations = append(names, name), append(declarations, name+" "+p.column)
			schema += fmt.Sprintf("      %s: %q\n", name, strings.Replace(p.column, "varchar(60)", "text", 1))
			for i := range rows {
				switch text, null := p.draw(r); {
				case null:
					rows[i] += ","
				case kind == "blob":
					rows[i] += ",0x" + text
				default:
					rows[i] += `,"` + text + `"`
				}
			}
		}
	}
	csv := strings.Join(names, ",") + "\n"
	for i, row := range rows {
		csv += strconv.Itoa(i) + row + "\n"
	}
	folder := t.TempDir()
	input, file := filepath.Join(folder, "t.csv"), filepath.Join(folder, "t.pld")
	must(t, os.WriteFile(input, []byte(csv), 0o600))
	parsed, err := schemafile.Parse("t.yaml", []byte(schema))
	must(t, err)
	_, err = load.Import(t.Context(), file, []string{input}, load.Options{Schema: parsed})
	must(t, err)
	w.ours = probe.Open(t, file+"?dialect=mysql8")

	_, err = w.theirs.Exec("CREATE TABLE t (" + strings.Join(declarations, ", ") + ")")
	must(t, err)
	stored, err := probe.Cells(w.ours.Query("SELECT * FROM t")) //nolint:rowserrcheck // Cells checks it.
	must(t, err)
	for _, row := range stored {
		_, err := w.theirs.Exec("INSERT INTO t VALUES (?"+strings.Repeat(",?", len(names)-1)+")", row...)
		must(t, err)
	}
	return w
}

// cell is a value as a client shows it.
type cell struct {
	text  string
	float bool
}

var emptyFraction = regexp.MustCompile(`(:\d\d\.\d*[1-9])0+$|(:\d\d)\.0+$`)

// ask returns all the cells of a query, row after row. How many digits a second
// shows is left to the cases that make text of it.
func ask(db *sql.DB, query string) ([]cell, error) {
	rows, err := db.Query(query) //nolint:rowserrcheck // Cells checks it.
	if err != nil {
		return nil, err
	}
	types, _ := rows.ColumnTypes()
	values, err := probe.Cells(rows, nil)
	var cells []cell
	for i, v := range slices.Concat(values...) {
		typeName := types[i%len(types)].DatabaseTypeName()
		c := cell{fmt.Sprint(v), typeName == "DOUBLE" || typeName == "FLOAT"}
		switch v := v.(type) {
		case nil:
			c = cell{text: "<null>"}
		case []byte:
			c.text = string(v)
		case time.Time:
			if c.text = v.Format(time.DateTime + ".000000"); typeName == "DATE" {
				c.text = v.Format(time.DateOnly)
			}
		}
		c.text = emptyFraction.ReplaceAllString(c.text, "$1$2")
		cells = append(cells, c)
	}
	return cells, err
}

func (c cell) String() string { return strconv.Quote(c.text) }

// agrees lets two DOUBLEs differ in their last digits, as libraries of mathematics do.
func (c cell) agrees(other cell) bool {
	x, errX := strconv.ParseFloat(c.text, 64)
	y, errY := strconv.ParseFloat(other.text, 64)
	if c.float && other.float && errX == nil && errY == nil {
		return math.Abs(x-y) <= 1e-12*max(math.Abs(x), math.Abs(y))
	}
	return c.text == other.text || errX == nil && x == 0 && "-"+c.text == other.text // MariaDB has a DECIMAL -0.
}
