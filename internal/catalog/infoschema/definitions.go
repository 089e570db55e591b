package infoschema

// definition is a table's columns, as memtable.Columns reads them, and its
// rows. A table of things that no source has is there, and empty, because tools ask.
type definition struct {
	columns string
	rows    rows
}

const (
	variableColumns = `VARIABLE_NAME VARIABLE_VALUE`
	processColumns  = `ID:int USER HOST DB COMMAND TIME:int STATE INFO`
	typeColumns     = ` DATA_TYPE CHARACTER_MAXIMUM_LENGTH:int CHARACTER_OCTET_LENGTH:int NUMERIC_PRECISION:int
		NUMERIC_SCALE:int DATETIME_PRECISION:int CHARACTER_SET_NAME COLLATION_NAME `
	sizeColumns    = ` AVG_ROW_LENGTH:int DATA_LENGTH:int MAX_DATA_LENGTH:int INDEX_LENGTH:int DATA_FREE:int `
	timeColumns    = ` CREATE_TIME:datetime UPDATE_TIME:datetime CHECK_TIME:datetime `
	creatorColumns = ` CHARACTER_SET_CLIENT COLLATION_CONNECTION DATABASE_COLLATION`
	accountColumns = ` Select_priv Insert_priv=N Update_priv=N Delete_priv=N Create_priv=N Drop_priv=N Grant_priv=N `
)

var definitions = map[string]definition{
	information + ".schemata": {`CATALOG_NAME SCHEMA_NAME DEFAULT_CHARACTER_SET_NAME DEFAULT_COLLATION_NAME SQL_PATH
		DEFAULT_ENCRYPTION`, schemaRows},
	information + ".tables": {`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME TABLE_TYPE ENGINE VERSION:int ROW_FORMAT TABLE_ROWS:int` +
		sizeColumns + `AUTO_INCREMENT:int` + timeColumns + `TABLE_COLLATION CHECKSUM:int CREATE_OPTIONS TABLE_COMMENT`, perTable(tableRows)},
	information + ".views": {`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME VIEW_DEFINITION CHECK_OPTION IS_UPDATABLE DEFINER
		SECURITY_TYPE CHARACTER_SET_CLIENT COLLATION_CONNECTION`, perTable(viewRows)},
	information + ".columns": {`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME ORDINAL_POSITION:int COLUMN_DEFAULT IS_NULLABLE` +
		typeColumns + `COLUMN_TYPE COLUMN_KEY EXTRA PRIVILEGES COLUMN_COMMENT GENERATION_EXPRESSION SRS_ID:int COLUMN_CAPTION`, perTable(columnRows)},
	information + ".statistics": {`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME NON_UNIQUE:int INDEX_SCHEMA INDEX_NAME SEQ_IN_INDEX:int
		COLUMN_NAME COLLATION CARDINALITY:int SUB_PART:int PACKED NULLABLE INDEX_TYPE COMMENT INDEX_COMMENT
		IS_VISIBLE EXPRESSION`, perTable(statisticsRows)},
	information + ".table_constraints": {`CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_SCHEMA TABLE_NAME
		CONSTRAINT_TYPE ENFORCED`, perTable(constraintRows)},
	information + ".key_column_usage": {`CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_CATALOG TABLE_SCHEMA TABLE_NAME
		COLUMN_NAME ORDINAL_POSITION:int POSITION_IN_UNIQUE_CONSTRAINT:int REFERENCED_TABLE_SCHEMA
		REFERENCED_TABLE_NAME REFERENCED_COLUMN_NAME`, perTable(keyColumnRows)},
	information + ".referential_constraints": {`CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME UNIQUE_CONSTRAINT_CATALOG
		UNIQUE_CONSTRAINT_SCHEMA UNIQUE_CONSTRAINT_NAME MATCH_OPTION UPDATE_RULE DELETE_RULE TABLE_NAME
		REFERENCED_TABLE_NAME`, perTable(foreignKeyRows)},

	information + ".table_privileges": {`GRANTEE TABLE_CATALOG TABLE_SCHEMA TABLE_NAME PRIVILEGE_TYPE IS_GRANTABLE`, perTable(tableGrantRows)},
	information + ".column_privileges": {`GRANTEE TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME PRIVILEGE_TYPE
		IS_GRANTABLE`, perTable(columnGrantRows)},
	information + ".user_privileges":   {`GRANTEE TABLE_CATALOG PRIVILEGE_TYPE IS_GRANTABLE`, accountRows},
	information + ".schema_privileges": {columns: `GRANTEE TABLE_CATALOG TABLE_SCHEMA PRIVILEGE_TYPE IS_GRANTABLE`},

	information + ".character_sets": {`CHARACTER_SET_NAME DEFAULT_COLLATE_NAME DESCRIPTION MAXLEN:int`, charsetRows},
	information + ".collations": {`COLLATION_NAME CHARACTER_SET_NAME ID:int IS_DEFAULT IS_COMPILED SORTLEN:int
		PAD_ATTRIBUTE`, collationRows},
	information + ".collation_character_set_applicability": {`COLLATION_NAME CHARACTER_SET_NAME`, collationRows},
	information + ".engines":                               {`ENGINE SUPPORT COMMENT TRANSACTIONS XA SAVEPOINTS`, engineRows},
	information + ".keywords":                              {`WORD RESERVED:int`, keywordRows},
	information + ".processlist":                           {processColumns, processRows},

	information + ".check_constraints": {columns: `CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME CHECK_CLAUSE`},
	information + ".column_statistics": {columns: `SCHEMA_NAME TABLE_NAME COLUMN_NAME HISTOGRAM:null`},
	information + ".routines": {columns: `SPECIFIC_NAME ROUTINE_CATALOG ROUTINE_SCHEMA ROUTINE_NAME ROUTINE_TYPE` + typeColumns +
		`DTD_IDENTIFIER ROUTINE_BODY ROUTINE_DEFINITION EXTERNAL_NAME EXTERNAL_LANGUAGE PARAMETER_STYLE IS_DETERMINISTIC
		SQL_DATA_ACCESS SQL_PATH SECURITY_TYPE CREATED:datetime LAST_ALTERED:datetime SQL_MODE ROUTINE_COMMENT DEFINER` + creatorColumns},
	information + ".parameters": {columns: `SPECIFIC_CATALOG SPECIFIC_SCHEMA SPECIFIC_NAME ORDINAL_POSITION:int PARAMETER_MODE
		PARAMETER_NAME` + typeColumns + `DTD_IDENTIFIER ROUTINE_TYPE`},
	information + ".triggers": {columns: `TRIGGER_CATALOG TRIGGER_SCHEMA TRIGGER_NAME EVENT_MANIPULATION EVENT_OBJECT_CATALOG
		EVENT_OBJECT_SCHEMA EVENT_OBJECT_TABLE ACTION_ORDER:int ACTION_CONDITION ACTION_STATEMENT ACTION_ORIENTATION ACTION_TIMING
		ACTION_REFERENCE_OLD_TABLE ACTION_REFERENCE_NEW_TABLE ACTION_REFERENCE_OLD_ROW ACTION_REFERENCE_NEW_ROW CREATED:datetime
		SQL_MODE DEFINER` + creatorColumns},
	information + ".events": {columns: `EVENT_CATALOG EVENT_SCHEMA EVENT_NAME DEFINER TIME_ZONE EVENT_BODY EVENT_DEFINITION EVENT_TYPE
		EXECUTE_AT:datetime INTERVAL_VALUE INTERVAL_FIELD SQL_MODE STARTS:datetime ENDS:datetime STATUS ON_COMPLETION CREATED:datetime
		LAST_ALTERED:datetime LAST_EXECUTED:datetime EVENT_COMMENT ORIGINATOR:int` + creatorColumns},
	information + ".files": {columns: `FILE_ID:int FILE_NAME FILE_TYPE TABLESPACE_NAME TABLE_CATALOG TABLE_SCHEMA TABLE_NAME
		LOGFILE_GROUP_NAME LOGFILE_GROUP_NUMBER:int ENGINE FREE_EXTENTS:int TOTAL_EXTENTS:int EXTENT_SIZE:int INITIAL_SIZE:int
		MAXIMUM_SIZE:int AUTOEXTEND_SIZE:int STATUS EXTRA`},
	information + ".partitions": {columns: `TABLE_CATALOG TABLE_SCHEMA TABLE_NAME PARTITION_NAME SUBPARTITION_NAME
		PARTITION_ORDINAL_POSITION:int SUBPARTITION_ORDINAL_POSITION:int PARTITION_METHOD SUBPARTITION_METHOD PARTITION_EXPRESSION
		SUBPARTITION_EXPRESSION PARTITION_DESCRIPTION TABLE_ROWS:int` + sizeColumns + timeColumns +
		`CHECKSUM:int PARTITION_COMMENT NODEGROUP TABLESPACE_NAME`},
	information + ".plugins": {columns: `PLUGIN_NAME PLUGIN_VERSION PLUGIN_STATUS PLUGIN_TYPE PLUGIN_TYPE_VERSION PLUGIN_LIBRARY
		PLUGIN_LIBRARY_VERSION PLUGIN_AUTHOR PLUGIN_DESCRIPTION PLUGIN_LICENSE LOAD_OPTION`},

	performance + ".session_variables": {variableColumns, variableRows(false)},
	performance + ".global_variables":  {variableColumns, variableRows(true)},
	performance + ".session_status":    {variableColumns, statusRows},
	performance + ".global_status":     {variableColumns, statusRows},
	performance + ".processlist":       {processColumns, processRows},

	system + ".user": {`Host User` + accountColumns + `plugin`, accountRows},
	system + ".db":   {columns: `Host Db User` + accountColumns},
	system + ".tables_priv": {`Host Db=TABLE_SCHEMA User Table_name Grantor Timestamp:datetime Table_priv=PRIV
		Column_priv=NONE`, perTable(tableGrantRows)},
	system + ".columns_priv": {`Host Db=TABLE_SCHEMA User Table_name Column_name Timestamp:datetime
		Column_priv=PRIV`, perTable(columnGrantRows)},
	system + ".procs_priv": {columns: `Host Db User Routine_name Routine_type Grantor Proc_priv Timestamp:datetime`},
	system + ".proc": {columns: `db name type specific_name language sql_data_access is_deterministic security_type param_list
		returns body definer created:datetime modified:datetime sql_mode comment`},
	system + ".func":           {columns: `name ret:int dl type`},
	system + ".help_topic":     {columns: `help_topic_id:int name help_category_id:int description example url`},
	system + ".help_keyword":   {columns: `help_keyword_id:int name`},
	system + ".time_zone_name": {columns: `Name Time_zone_id:int`},
}
