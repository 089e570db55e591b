package main

import (
	"database/sql"
	"regexp"

	_ "github.com/mattn/go-sqlite3"
	_ "modernc.org/sqlite"

	_ "github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/compat/timing"
)

type engine struct {
	name, driver string
	dsn          func(*dataset) (string, error)
	options      string // to follow the DSN

	db     *sql.DB
	opened string // its whole DSN
}

func sqliteDSN(options string) func(*dataset) (string, error) {
	return func(d *dataset) (string, error) {
		path, err := d.sqlitePath()
		return "file:" + path + "?mode=ro&" + options, err
	}
}

// The first is the peer that the ratios are taken against. Both SQLites get 256 MiB of cache.
var allEngines = []engine{
	{name: "SQLite", driver: "sqlite3", dsn: sqliteDSN("_cache_size=-262144")},
	{name: "PLDATA", driver: "pldata", dsn: (*dataset).pldataDSN},
	{name: "TPS", driver: "pldata", dsn: (*dataset).tpsDSN},
	{name: "modernc", driver: "sqlite", dsn: sqliteDSN("_pragma=cache_size(-262144)")},
}

// variant is some queries on our files as they are less often kept or opened.
type variant struct {
	name    string
	queries []string
	engines []engine
}

var variants = []variant{
	{"encrypted", []string{"filter", "join", "point"}, []engine{{name: "TPS encrypted", driver: "pldata", dsn: (*dataset).encryptedDSN}}},
	{"stale", []string{"point", "point-join"}, []engine{
		{name: "PLDATA, stale", driver: "pldata", dsn: (*dataset).pldataDSN, options: "?stale=1s"},
		{name: "TPS, stale", driver: "pldata", dsn: (*dataset).tpsDSN, options: "?stale=1s"},
	}},
}

func (e *engine) open(d *dataset) error {
	dsn, err := e.dsn(d)
	if err == nil {
		e.opened = dsn + e.options
		e.db, err = sql.Open(e.driver, e.opened)
	}
	return err
}

// isIn reports whether an earlier release is to be timed as this engine too. It may lack the options.
func (e *engine) isIn(release *timing.Release) bool {
	return release != nil && e.driver == "pldata" && e.options == ""
}

func openEngines(d *dataset, wanted *regexp.Regexp) (engines []engine, err error) {
	for _, e := range allEngines {
		if wanted.MatchString(e.name) {
			if err := e.open(d); err != nil {
				closeEngines(engines)
				return nil, err
			}
			engines = append(engines, e)
		}
	}
	return engines, nil
}

func closeEngines(engines []engine) {
	for _, e := range engines {
		e.db.Close()
	}
}
