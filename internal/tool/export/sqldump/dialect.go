package sqldump

import (
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

// Dialect is what one kind of server accepts.
type Dialect struct {
	// PadsSpaces says that the server takes texts that differ only in
	// trailing spaces for the same key.
	PadsSpaces bool

	name, opening string
	tableOptions  string
	nameQuote     string

	nameLimit       int      // in bytes; 0 for none
	reservedPrefix  string   // of tables and indexes
	reservedColumns []string // in any letter case

	columnLimit, indexLimit, keyPartLimit int
	inlineReferences                      bool // it has no ALTER TABLE ADD FOREIGN KEY

	declare    func(storage.Type, result.Extent) declaration
	appendText func(dst []byte, text string) []byte
	appendBlob func(dst, blob []byte) []byte
}

// The dialects.
var (
	SQLite = &Dialect{
		name: "SQLite", opening: "-- For SQLite.\nPRAGMA foreign_keys = OFF;\nBEGIN;\n",
		nameQuote: `"`, reservedPrefix: "sqlite_",
		columnLimit: 2000, indexLimit: 1 << 30, keyPartLimit: 2000, inlineReferences: true,
		declare: declareSQLite, appendText: appendSQLiteText, appendBlob: appendHexLiteral,
	}
	Postgres = &Dialect{
		name: "PostgreSQL", opening: "-- For PostgreSQL.\nSET client_encoding = 'UTF8';\nBEGIN;\n",
		nameQuote: `"`, nameLimit: 63, reservedPrefix: "pg_",
		reservedColumns: []string{"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"},
		columnLimit:     1600, indexLimit: 1 << 30, keyPartLimit: 32,
		declare: declarePostgres, appendText: appendPostgresText, appendBlob: appendBytea,
	}
	MySQL = &Dialect{
		PadsSpaces: true,
		name:       "MySQL",
		opening:    "-- For MySQL and MariaDB.\nSET NAMES utf8mb4;\nSET sql_mode = 'STRICT_ALL_TABLES';\nSET autocommit = 0;\n",
		// The binary collation keeps apart the keys that differ in case or accents.
		tableOptions: " ROW_FORMAT=DYNAMIC CHARACTER SET utf8mb4 COLLATE utf8mb4_bin",
		nameQuote:    "`", nameLimit: 63,
		reservedColumns: []string{"db_row_id", "db_trx_id", "db_roll_ptr", "fts_doc_id"},
		columnLimit:     1017, indexLimit: 64, keyPartLimit: 16,
		declare: declareMySQL, appendText: appendMySQLText, appendBlob: appendHexLiteral,
	}
)

func (d *Dialect) quote(name string) string {
	return d.nameQuote + strings.ReplaceAll(name, d.nameQuote, d.nameQuote+d.nameQuote) + d.nameQuote
}

// legal replaces what the server, or its client, refuses in a name even when quoted.
func (d *Dialect) legal(name string) string {
	name = strings.Map(func(r rune) rune {
		if isControl(r) || d == MySQL && (r > 0xFFFF || r == '\\') {
			return '_'
		}
		return r
	}, name)
	if d == MySQL {
		// No name may end in a space, and shortening must not uncover one.
		if len(name) > d.nameLimit {
			name = strings.ReplaceAll(name, " ", "_")
		}
		name = strings.TrimRight(name, " ")
	}
	if name == "" {
		return "_"
	}
	return name
}

// legalRelation is legal for the name of a table or an index.
func (d *Dialect) legalRelation(name string) string {
	if d.reservedPrefix != "" && strings.HasPrefix(strings.ToLower(name), d.reservedPrefix) {
		name = "_" + name
	}
	return d.legal(name)
}
