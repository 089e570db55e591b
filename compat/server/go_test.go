package server

import (
	"crypto/rand"
	"database/sql"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/shopspring/decimal"
	"gorm.io/driver/mysql"
	"gorm.io/gorm"

	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/servetest"
)

// dsnOf turns the options of the mysql client into a DSN of go-sql-driver/mysql.
func dsnOf(login []string, database string) string {
	option := map[string]string{}
	for _, word := range login {
		name, value, _ := strings.Cut(strings.TrimPrefix(word, "--"), "=")
		option[name] = value
	}
	return fmt.Sprintf("%s:%s@tcp(%s:%s)/%s", option["user"], option["password"], option["host"], option["port"], database)
}

func openMySQL(t testing.TB, dsn string) *sql.DB {
	t.Helper()
	db, err := sql.Open("mysql", dsn)
	check(t, err)
	t.Cleanup(func() { db.Close() })
	return db
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// mariaDB makes a database, until the test ends, in the server that .ci/mariadb has started.
func mariaDB(t testing.TB) (login []string, database string) {
	return emptyDatabase(t, "PLDATA_TEST_MYSQL", ".ci/mariadb")
}

// emptyDatabase makes one in the server that a variable names.
func emptyDatabase(t testing.TB, variable, script string) (login []string, database string) {
	if login = strings.Fields(os.Getenv(variable)); len(login) == 0 {
		t.Skipf("set %s to what %s start prints", variable, script)
	}
	db, database := openMySQL(t, dsnOf(login, "")), "serve_"+strings.ToLower(rand.Text())
	_, err := db.Exec("CREATE DATABASE " + database)
	check(t, err)
	t.Cleanup(func() {
		_, err := db.Exec("DROP DATABASE " + database)
		check(t, err)
	})
	return login, database
}

func TestGoDriver(t *testing.T) {
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		db := openMySQL(t, dsnOf(loginTo(server), "?tls=skip-verify"))
		want.matches(t, surveyBy(querierOf(t, func(query string) (*sql.Rows, error) { return db.Query(query) }), "TRUE"))
		want.matches(t, surveyBy(querierOf(t, func(query string) (*sql.Rows, error) {
			statement, err := db.Prepare(query)
			check(t, err)
			t.Cleanup(func() { statement.Close() })
			return statement.Query() // which comes in binary
		}), "TRUE"))
	})
}

func openGORM(t *testing.T, server servetest.Server, options string) *gorm.DB {
	db, err := gorm.Open(mysql.New(mysql.Config{Conn: openMySQL(t, dsnOf(loginTo(server), "main?parseTime=true"+options))}))
	check(t, err)
	return db
}

func TestGORMListsTables(t *testing.T) {
	onEachSource(t, func(t *testing.T, server servetest.Server, want survey) {
		migrator := openGORM(t, server, "").Migrator()
		names, err := migrator.GetTables()
		check(t, err)
		for _, name := range names {
			columns, err := migrator.ColumnTypes(name)
			check(t, err)
			var got table
			for _, column := range columns {
				got.Columns = append(got.Columns, column.Name())
				if primary, _ := column.PrimaryKey(); primary {
					got.Primary = append(got.Primary, column.Name())
				}
			}
			described := want["main."+name]
			delete(want, "main."+name)
			if !slices.Equal(got.Columns, described.Columns) || !slices.Equal(slices.Sorted(slices.Values(got.Primary)), slices.Sorted(slices.Values(described.Primary))) {
				t.Errorf("%s has %v, want %v with the key %v", name, got, described.Columns, described.Primary)
			}
		}
		for name := range want {
			if strings.HasPrefix(name, "main.") {
				t.Errorf("%s is not listed", name)
			}
		}
	})
}

func TestGORMSendsArguments(t *testing.T) {
	type Every struct {
		ID     int
		Big    int64
		Wide   uint64
		Single float64
		Money  decimal.Decimal
		Name   string `gorm:"column:имя"`
		Day    time.Time
		Moment time.Time
		Clock  string
		Truth  bool
		Bytes  []byte
	}
	want := Every{
		1, -1 << 63, 1<<64 - 1, 0.1, decimal.RequireFromString("-999999999.99"), `it's "C:\new"`, time.Date(1800, 12, 28, 0, 0, 0, 0, time.UTC),
		time.Date(1969, 12, 31, 23, 59, 59, 125e6, time.UTC), "00:00:00", true, []byte("\x00\xff'\\"),
	}
	server := start(t, everyType(t))
	for _, options := range []string{"", "&interpolateParams=true"} {
		var got Every
		check(t, openGORM(t, server, options).Transaction(func(tx *gorm.DB) error { return tx.Table("every").Where(&want).First(&got).Error }))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("with %q:\n%s", options, diff)
		}
	}
	// In binary, a time has only the places that its column claims.
	probe.WantCells(t, openMySQL(t, dsnOf(loginTo(server), "")), [][]any{{[]byte("1969-12-31 23:59:59.125"), []byte("1969-12-31 23:59:59.125007")}},
		"SELECT max(moment), max(moment) + INTERVAL ? MICROSECOND FROM every WHERE id = 1", 7)
}
