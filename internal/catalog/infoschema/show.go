package infoschema

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// shown is the forms of SHOW whose columns are fixed. A · in a label is a space.
var shown = map[syntax.ShowKind]definition{
	syntax.ShowSchemas: {`Database=SCHEMA_NAME`, sorted("SCHEMA_NAME", databaseRows)},
	syntax.ShowColumns: {`Field=COLUMN_NAME Type=COLUMN_TYPE Null=IS_NULLABLE Key=COLUMN_KEY Default Extra`, perTable(columnRows)},
	syntax.ShowIndex: {`Table=TABLE_NAME Non_unique:int Key_name=INDEX_NAME Seq_in_index:int Column_name Collation Cardinality:int
		Sub_part:int Packed Null=NULLABLE Index_type Comment Index_comment Visible=IS_VISIBLE Expression`, perTable(statisticsRows)},
	syntax.ShowCreateTable: {`Table=TABLE_NAME Create·Table=STATEMENT`, perTable(createRows)},
	syntax.ShowCreateView: {`View=TABLE_NAME Create·View=STATEMENT character_set_client
		collation_connection`, perTable(createRows)},
	syntax.ShowTableStatus: {`Name=TABLE_NAME Engine Version:int Row_format Rows=TABLE_ROWS:int Avg_row_length:int Data_length:int
		Max_data_length:int Index_length:int Data_free:int Auto_increment:int Create_time:datetime Update_time:datetime
		Check_time:datetime Collation=TABLE_COLLATION Checksum:int Create_options Comment=TABLE_COMMENT`, sorted("TABLE_NAME", perTable(tableRows))},
	syntax.ShowVariables:  {`Variable_name Value=VARIABLE_VALUE`, variableRows(false)},
	syntax.ShowStatus:     {`Variable_name Value=VARIABLE_VALUE`, statusRows},
	syntax.ShowProcesses:  {`Id:int User Host db Command Time:int State Info`, processRows},
	syntax.ShowGrants:     {`Grants`, grantStatements},
	syntax.ShowPrivileges: {`Privilege Context Comment`, privilegeRows},
	syntax.ShowCharsets:   {`Charset=CHARACTER_SET_NAME Description Default·collation=DEFAULT_COLLATE_NAME Maxlen:int`, charsetRows},
	syntax.ShowCollations: {`Collation=COLLATION_NAME Charset=CHARACTER_SET_NAME Id:int Default=IS_DEFAULT Compiled=IS_COMPILED
		Sortlen:int Pad_attribute`, collationRows},
	syntax.ShowEngines:     {`Engine Support Comment Transactions XA Savepoints`, engineRows},
	syntax.ShowPlugins:     {columns: `Name Status Type Library License`},
	syntax.ShowReplication: {columns: `File Position:int Binlog_Do_DB Binlog_Ignore_DB Executed_Gtid_Set`},
	syntax.ShowTriggers:    {columns: `Trigger Event Table Statement Timing Created:datetime sql_mode Definer` + shownCreator},
	syntax.ShowRoutines:    {columns: `Db Name Type Definer Modified:datetime Created:datetime Security_type Comment` + shownCreator},
	syntax.ShowEvents: {columns: `Db Name Definer Time·zone Type Execute·at:datetime Interval·value Interval·field Starts:datetime
		Ends:datetime Status Originator:int` + shownCreator},
}

const (
	shownCreator     = ` character_set_client collation_connection Database·Collation`
	shownFullColumns = `Field=COLUMN_NAME Type=COLUMN_TYPE Collation=COLLATION_NAME Null=IS_NULLABLE Key=COLUMN_KEY Default Extra
		Privileges Comment=COLUMN_COMMENT`
)

// Show answers a SHOW, before its LIKE and WHERE. Schemas lists only what it names.
func (r *Request) Show(show *syntax.Show) plan.Listing {
	d, firstLabel := shown[show.Kind], ""
	switch show.Kind {
	case syntax.ShowColumns:
		if show.Full {
			d.columns = shownFullColumns
		}
	case syntax.ShowVariables:
		d.rows = variableRows(show.Global)
	case syntax.ShowWarnings, syntax.ShowErrors:
		d = conditions(show)
	case syntax.ShowGrants:
		firstLabel = "Grants for " + r.User + "@%"
	case syntax.ShowCreateSchema:
		d = definition{`Database=SCHEMA_NAME Create·Database=STATEMENT`, createSchemaRows(show.Full)}
	case syntax.ShowTables:
		d, firstLabel = definition{`TABLE_NAME`, sorted("TABLE_NAME", perTable(tableRows))}, "Tables_in_"+show.Schema
		if show.Full {
			d.columns += " Table_type"
		}
	}
	table := r.listing("show", d)
	if firstLabel != "" {
		table.Info().Columns[0].Name = firstLabel
	}
	return table
}

func databaseRows(r *Request, add func(memtable.Row)) error {
	isListed := false
	err := schemaRows(r, func(row memtable.Row) {
		isListed = isListed || fold.Equal(row["SCHEMA_NAME"].Text, system)
		add(row)
	})
	if r.Dump == OracleDump && !isListed {
		add(memtable.Row{"SCHEMA_NAME": memtable.Text(system)})
	}
	return err
}

func sorted(key string, unsorted rows) rows {
	return func(r *Request, add func(memtable.Row)) error {
		var all []memtable.Row
		err := unsorted(r, func(row memtable.Row) { all = append(all, row) })
		slices.SortFunc(all, func(a, b memtable.Row) int { return strings.Compare(a[key].Text, b[key].Text) })
		for _, row := range all {
			add(row)
		}
		return err
	}
}
