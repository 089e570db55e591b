// Package pldata is a read-only database/sql driver for PLDATA and Clarion
// files: TopSpeed (.tps), and the older .dat.
//
//	import _ "github.com/pldata-go/pldata"
//
//	db, err := sql.Open("pldata", "data/shop?charset=1251")
//
// The data source name is the path of a file or a folder, with options after a
// question mark; [Config] lists them. The files are queried where they lie,
// also while another program writes to them, and are never changed.
//
// A cell arrives as one of these, or as nil for NULL:
//
//	integers            int64
//	FLOAT, DOUBLE       float64
//	DECIMAL             string, exact and with all its places
//	BOOLEAN             bool
//	VARCHAR, TEXT       string
//	BLOB                []byte
//	DATE, DATETIME      time.Time in UTC
//	TIME                string, as 15:04:05 with any fraction
package pldata

import (
	"database/sql"
	"database/sql/driver"
)

func init() { sql.Register("pldata", sqlDriver{}) }

type sqlDriver struct{}

var _ driver.DriverContext = sqlDriver{}

func (sqlDriver) OpenConnector(dsn string) (driver.Connector, error) {
	config, err := ParseDSN(dsn)
	if err != nil {
		return nil, err
	}
	return NewConnector(config)
}

// Open is for callers that go round database/sql. The connection has the files to itself.
func (d sqlDriver) Open(dsn string) (driver.Conn, error) {
	c, err := d.OpenConnector(dsn)
	if err != nil {
		return nil, err
	}
	source := c.(connector).source
	return &conn{source: source, session: source.Connect(), ownsSource: true}, nil
}
