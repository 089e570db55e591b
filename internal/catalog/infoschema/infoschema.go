// Package infoschema describes schemas as MySQL 8 does, in the tables of
// information_schema and the answers to SHOW, for the ORMs and tools that read those.
package infoschema

import (
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/internal/value/mysql"
	"github.com/pldata-go/pldata/storage"
)

// Schema is a schema to describe.
type Schema struct {
	Name   string
	Tables []Table
}

// Table is a table to describe, less all that the user may not find.
type Table struct {
	*storage.TableInfo
	Schema        string
	Comment       string
	References    []plan.Reference
	View          *View     // nil for a stored table
	Countable     bool      // the user may know Rows
	AutoIncrement []bool    // by column; may be empty
	Unreadable    []bool    // likewise
	Modified      time.Time // its file
}

// View is what makes a Table a view.
type View struct{ Query string }

// Asker is whom the schemas are described for.
type Asker struct {
	MySQL8    bool   // wants MySQL's types only
	User      string // may be empty
	Collation string // as the option spells it
	Dump      Dump

	// Conn is nil unless a connection asks.
	Conn Conn
}

func (a *Asker) collation() storage.Value {
	return memtable.Text(mysql.CollationFor(a.Collation, a.MySQL8))
}

// Request is a question to the catalog.
type Request struct {
	Asker

	// Schemas is called only if that is needed.
	Schemas Lister

	// Find returns any table that the user may find, or nil.
	Find func(schema, table string) *storage.TableInfo

	filter Filter        // of the scan whose rows are being made
	own    func() Schema // ownSchema, which the definitions that it reads cannot name
}

// Lister lists what the user may find. It may leave out what does not pass the filter.
type Lister func(Filter) ([]Schema, error)

// Filter is what a query can want of a listing.
type Filter struct {
	Schemas, Tables *plan.Names
	Referred        *plan.Names // if not nil, only the tables that refer to one of these
	NoTables        bool
}

// Dump says which dump program asks, if one does.
type Dump uint8

// The dump programs.
const (
	NoDump Dump = iota
	OtherDump
	OracleDump // Oracle's mysqldump, which dumps none of --all-databases until it has met one called mysql
)

// What MySQL would say of any of our tables. Values reach the user as UTF-8,
// whatever the file's code page. xorm lists only tables
// of MySQL's own engines.
var (
	catalogName = memtable.Text("def")
	charsetName = memtable.Text("utf8mb4")
	engine      = memtable.Text("InnoDB")
	empty       = memtable.Text("")
)

// The schemas that are not the source's.
const (
	information = "information_schema"
	system      = "mysql"
	performance = "performance_schema"
)

// rows gives the rows of a table. One row may serve tables that name its values differently.
type rows func(r *Request, add func(memtable.Row)) error

// Names lists the tables of information_schema, mysql or performance_schema.
func Names(schema string) (names []string) {
	for name := range definitions {
		if name, ok := strings.CutPrefix(name, fold.String(schema)+"."); ok {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Table returns a table that has one of its schema's Names, or else nil.
func (r *Request) Table(schema, name string) plan.Listing {
	d, ok := definitions[fold.String(schema+"."+name)]
	if !ok {
		return nil
	}
	return r.listing(fold.String(name), d)
}

// TextColumns numbers the columns of text, which match in any letter case:
// names do in a query, and ODBC asks for the keys marked 'pri'.
func TextColumns(info *storage.TableInfo) []int {
	var numbers []int
	for i, column := range info.Columns {
		if column.Type.Kind == storage.Text {
			numbers = append(numbers, i)
		}
	}
	return numbers
}

func schemaRows(r *Request, add func(memtable.Row)) error {
	filter := Filter{Schemas: r.filter.Schemas, NoTables: true}
	if filter.Schemas != nil {
		filter.Tables = plan.NamesIn()
	}
	schemas, err := r.Schemas(filter)
	for _, schema := range schemas {
		add(memtable.Row{
			"CATALOG_NAME": catalogName, "SCHEMA_NAME": memtable.Text(schema.Name), "DEFAULT_ENCRYPTION": yesNo(false),
			"DEFAULT_CHARACTER_SET_NAME": charsetName, "DEFAULT_COLLATION_NAME": r.collation(),
		})
	}
	return err
}

// described is a table, and what is known around it.
type described struct {
	*Table
	*Request
}

func perTable(rowsOf func(t described, add func(memtable.Row))) rows {
	return func(r *Request, add func(memtable.Row)) error {
		schemas, err := r.Schemas(r.filter)
		if slices.Contains(r.filter.Schemas.Listed(), information) {
			schemas = append(schemas, r.own())
		}
		for _, schema := range schemas {
			for _, t := range schema.Tables {
				rowsOf(described{&t, r}, func(row memtable.Row) {
					row["TABLE_CATALOG"], row["TABLE_SCHEMA"], row["TABLE_NAME"] = catalogName, memtable.Text(t.Schema), memtable.Text(t.Name)
					row["CONSTRAINT_CATALOG"], row["CONSTRAINT_SCHEMA"] = catalogName, row["TABLE_SCHEMA"]
					add(row)
				})
			}
		}
		return err
	}
}

// ownSchema describes information_schema, in which connectors look for the columns of later versions
// of MySQL. It is listed only to a query that names it, so that a listing of all has the user's tables alone.
func ownSchema() Schema {
	schema := Schema{Name: information}
	for _, name := range Names(information) {
		columns, _ := columnsOf(definitions[information+"."+name])
		schema.Tables = append(schema.Tables, Table{TableInfo: &storage.TableInfo{Name: strings.ToUpper(name), Columns: columns}, Schema: information})
	}
	return schema
}

func yesNo(yes bool) storage.Value {
	if yes {
		return memtable.Text("YES")
	}
	return memtable.Text("NO")
}
