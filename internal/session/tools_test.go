package session_test

import (
	"os"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
)

// These tools cannot be run in a test. Each statement is of a kind that the
// tool's source shows it to send.
func TestStatementsOfTools(t *testing.T) {
	const keyed = `FROM INFORMATION_SCHEMA.KEY_COLUMN_USAGE k
		JOIN INFORMATION_SCHEMA.TABLE_CONSTRAINTS c USING (TABLE_SCHEMA, TABLE_NAME, CONSTRAINT_NAME) `
	path := shop(t)
	if err := os.Chtimes(path, time.Time{}, time.Date(2020, 1, 2, 3, 4, 5, 0, time.Local)); err != nil {
		t.Fatal(err)
	}
	for tool, statements := range map[string][][2]string{
		"Connector/NET": {
			{"SELECT @@max_allowed_packet, @@character_set_client, @@character_set_connection, @@license, @@sql_mode, @@lower_case_table_names, @@autocommit",
				"67108864,utf8mb4,utf8mb4,Proprietary,,2,1"},
			{"SET time_zone = '-05:00'", ""},
			{"SELECT TIMEDIFF(NOW(), UTC_TIMESTAMP())", "-05:00:00"},
			{"SHOW COLLATION WHERE Id IN (33, 46, 63)", "utf8mb4_bin,utf8mb4,46,,Yes,1,PAD SPACE; utf8mb3_general_ci,utf8mb3,33,Yes,Yes,1,NO PAD; binary,binary,63,Yes,Yes,1,NO PAD"},
			{"SET character_set_results=NULL", ""},
			{"SET SQL_SELECT_LIMIT=0", ""},
			{"SELECT * FROM towns", ""},
			{"SET SQL_SELECT_LIMIT=DEFAULT", ""},
			{"SHOW TABLE STATUS FROM `old` LIKE 'towns'", "towns,InnoDB,10,Fixed,1,254,254,0,0,0,NULL,2020-01-02 03:04:05,2020-01-02 03:04:05,NULL,utf8mb4_0900_bin,NULL,,"},
			{"SHOW FULL COLUMNS FROM `main`.`people` WHERE Field <> 'TOWN'", "active,tinyint(1),NULL,YES,,NULL,,select,; seen,datetime(6),NULL,YES,,NULL,,select,"},
			{"SELECT Host, User FROM mysql.user", "%,"},
			{"SELECT * FROM INFORMATION_SCHEMA.VIEWS WHERE TABLE_SCHEMA LIKE 'main'", ""},
			{"SHOW WARNINGS", ""},
		},
		"Connector/J": {
			{`/* driver-8 */SELECT @@session.auto_increment_increment AS a, @@character_set_results, @@character_set_server, @@collation_server,
				@@collation_connection, @@init_connect, @@interactive_timeout, @@net_write_timeout, @@performance_schema, if(@@system_time_zone <> '', 1, 0),
				@@time_zone, @@transaction_isolation, @@wait_timeout, @@session.transaction_read_only`,
				"1,utf8mb4,utf8mb4,utf8mb4_0900_bin,utf8mb4_0900_bin,,28800,60,0,1,SYSTEM,READ-COMMITTED,28800,1"},
			{"SET NAMES utf8mb4 COLLATE utf8mb4_0900_ai_ci", ""},
			{"set session transaction read only", ""},
			{`SELECT TABLE_NAME, CASE WHEN TABLE_TYPE = 'BASE TABLE' THEN 'TABLE' ELSE TABLE_TYPE END AS TABLE_TYPE FROM INFORMATION_SCHEMA.TABLES
				WHERE TABLE_SCHEMA = 'main' HAVING TABLE_TYPE IN ('TABLE', null, null) ORDER BY TABLE_TYPE, TABLE_NAME`, "people,TABLE; towns,TABLE"},
			{`SELECT UPPER(CASE WHEN LOCATE('(1)', COLUMN_TYPE) != 0 THEN 'bit' ELSE DATA_TYPE END) AS DATA_TYPE,
				UPPER(CASE WHEN UPPER(DATA_TYPE) = 'DATETIME' THEN 20 + DATETIME_PRECISION ELSE NUMERIC_PRECISION END), IF (EXTRA LIKE '%auto%', 'YES', 'NO')
				FROM INFORMATION_SCHEMA.COLUMNS WHERE TABLE_NAME = 'people' ORDER BY ORDINAL_POSITION`, "BIGINT,19,NO; BIT,3,NO; DATETIME,26,NO"},
			{`SELECT DISTINCT k.REFERENCED_TABLE_NAME AS PKTABLE_NAME, k.COLUMN_NAME, r.UPDATE_RULE ` + keyed + `JOIN INFORMATION_SCHEMA.REFERENTIAL_CONSTRAINTS r
				ON (r.CONSTRAINT_NAME = c.CONSTRAINT_NAME AND r.TABLE_NAME = c.TABLE_NAME)WHERE c.CONSTRAINT_TYPE = 'FOREIGN KEY' ORDER BY PKTABLE_NAME`, "towns,town,NO ACTION"},
			{"SELECT WORD FROM INFORMATION_SCHEMA.KEYWORDS WHERE RESERVED=1 AND WORD LIKE 'x%' OR WORD = 'select'", "SELECT"},
			{"SELECT host,db,table_name,grantor,user,table_priv FROM mysql.tables_priv WHERE db LIKE 'old'", "%,old,towns,,,Select"},
			{"SELECT c.column_priv FROM mysql.columns_priv c, mysql.tables_priv t WHERE c.host = t.host AND c.db = t.db", ""},
			{"SELECT SPECIFIC_NAME, DTD_IDENTIFIER FROM INFORMATION_SCHEMA.PARAMETERS WHERE SPECIFIC_SCHEMA = 'main'", ""},
			{"SHOW FUNCTION STATUS WHERE Db = 'main' AND Name LIKE '%'", ""},
		},
		"Connector/ODBC": {
			{"SET SQL_AUTO_IS_NULL = 0", ""},
			{"set @@sql_select_limit=DEFAULT", ""},
			{"set @@max_execution_time=30000", ""},
			{"SELECT COLUMN_NAME FROM INFORMATION_SCHEMA.COLUMNS WHERE COLUMN_KEY = 'pri' AND TABLE_SCHEMA=DATABASE()", "id"},
			{`SELECT IF(ISNULL(CHARACTER_MAXIMUM_LENGTH), CAST((NUMERIC_PRECISION+7)/8 AS UNSIGNED), CHARACTER_MAXIMUM_LENGTH), IF(EXTRA LIKE "%auto%", "YES", IS_NULLABLE),
				MAXLEN FROM information_schema.COLUMNS c LEFT JOIN information_schema.CHARACTER_SETS s ON c.CHARACTER_SET_NAME = s.CHARACTER_SET_NAME
				WHERE TABLE_NAME LIKE BINARY 'towns' AND TABLE_SCHEMA = BINARY 'main' AND COLUMN_NAME = 'name'`, "254,YES,4"},
			{"SELECT TABLE_NAME, PRIVILEGE_TYPE as PRIVILEGE FROM INFORMATION_SCHEMA.TABLE_PRIVILEGES WHERE TABLE_SCHEMA = 'old' ORDER BY /*TABLE_CAT,*/ PRIVILEGE", "towns,SELECT"},
			{"SHOW KEYS FROM `main`.`towns` WHERE Key_name = 'primary'", "towns,0,PRIMARY,1,id,A,2,NULL,NULL,,BTREE,,by_id,YES,NULL"},
			{"SELECT {fn UCASE(name)} FROM towns WHERE {d '2020-01-02'} < {ts '2020-01-02 00:00:01'} AND id = 2", "BATH"},
		},
		"DBeaver": {
			{"/* ApplicationName=DBeaver */ SHOW ENGINES", "InnoDB,DEFAULT,PLDATA and TopSpeed files, read-only,YES,NO,YES"},
			{"SHOW CHARSET LIKE 'cp1251'", "cp1251,cp1251,cp1251_general_ci,1"},
			{"SHOW PLUGINS", ""},
			{"SHOW VARIABLES LIKE 'lower_case_table_names'", "lower_case_table_names,2"},
			{"SHOW PRIVILEGES", "Select,Tables,To read rows; Usage,Server Admin,To log in"},
			{"SHOW FULL TABLES FROM old WHERE Table_type <> 'view'", "towns,BASE TABLE"},
			{"SHOW CREATE DATABASE `OLD`", "old,CREATE DATABASE `old` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin */"},
			{"SHOW FULL TRIGGERS FROM `main`", ""},
			{"SHOW GLOBAL STATUS", ""},
			{"SHOW FULL PROCESSLIST", ""},
			{"SELECT * FROM information_schema.PARTITIONS WHERE TABLE_SCHEMA = 'main' AND PARTITION_NAME IS NOT NULL", ""},
			{"SELECT * FROM information_schema.EVENTS WHERE EVENT_SCHEMA = 'main'", ""},
			{"SELECT sum(DATA_LENGTH + INDEX_LENGTH) FROM information_schema.TABLES", "850"},
		},
		"Metabase": {
			{"SET @@session.time_zone = '+02:00'", ""},
			{"SELECT @@GLOBAL.time_zone, time_format(timediff(now(), convert_tz(now(), @@time_zone, '+00:00')), '%H:%i') AS 'offset';", "SYSTEM,02:00"},
			{"SHOW GRANTS FOR CURRENT_USER()", "GRANT USAGE ON *.* TO ``@`%`; GRANT SELECT ON `main`.`towns` TO ``@`%`; GRANT SELECT ON `main`.`people` TO ``@`%`; GRANT SELECT ON `old`.`towns` TO ``@`%`"},
			{"SELECT TRUE AS `_` FROM `people` WHERE 1 <> 1 LIMIT 0", ""},
			{"SELECT (`c`.`column_key` = 'PRI') + 0 AS `pk?`, IF(`column_type` = 'tinyint(1)', 'BIT', UPPER(`c`.`data_type`)) FROM `information_schema`.`columns` AS `c` WHERE LOWER(`c`.`column_name`) IN ('id', 'active')", "1,BIGINT; 0,BIT"},
			{"SELECT k.column_name " + keyed + "WHERE k.referenced_table_schema IS NOT NULL", "town"},
			{"-- Metabase\nSELECT concat(STR_TO_DATE(CONCAT(YEARWEEK(DATE '2024-01-03'), ' Sunday'), '%X%V %W'))", "2023-12-31"},
		},
		"Grafana": {
			{"SET time_zone='+00:00'", ""},
			{"SELECT DISTINCT TABLE_SCHEMA from information_schema.TABLES where TABLE_TYPE != 'SYSTEM VIEW' ORDER BY TABLE_SCHEMA", "main; old"},
			{`SELECT UNIX_TIMESTAMP(FROM_UNIXTIME(1000)) DIV 300 * 300 AS "time", count(*) FROM people WHERE '1970-01-02' BETWEEN FROM_UNIXTIME(0) AND FROM_UNIXTIME(90000) GROUP BY 1 ORDER BY time`, "900,3"},
		},
	} {
		t.Run(tool, func(t *testing.T) {
			p := connect(t, path+"?dialect=mysql8")
			for _, s := range statements {
				p.Gives(s[0], s[1])
			}
		})
	}
}

func TestOnlyMySQL8HasMySQLsTypes(t *testing.T) {
	connect(t, shop(t)).Gives("SELECT column_type FROM information_schema.columns WHERE table_name = 'people'", "bigint; boolean; datetime(7)")
}

func TestASchemaCalledMySQLComesFirst(t *testing.T) {
	p := connect(t, fixture.PLDATA(t, t.TempDir(), "a.pld", fixture.Schema{Name: "mysql", Tables: []fixture.Table{fixture.Marker("user", "ours")}}))
	p.Gives("SELECT * FROM mysql.user", "ours")
	p.Gives("SHOW TABLES FROM mysql", "user")
}
