package main

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/compat/benchdata"
)

// dataset is a schema's rows at one scale, in a folder that holds them in every form.
type dataset struct {
	*schema
	scale float64
	dir   string
}

// table is what DuckDB says of a generated table.
type table struct {
	Name           string
	Columns, Types []string
}

// reference is a query with DuckDB's answer and time.
type reference struct {
	Name, SQL string
	Answer    answer
	Time      time.Duration
}

// folder returns a folder of the dataset, which write fills unless an earlier run has.
func (d *dataset) folder(name string, write func(dir string) error) (string, error) {
	return benchdata.Folder(filepath.Join(d.dir, name), write)
}

// generated returns the folder with DuckDB's file and each table's CSV, and the tables.
func (d *dataset) generated() (dir string, tables []table, err error) {
	const list = "tables.json"
	dir, err = d.folder("generated", func(dir string) error {
		db, err := sql.Open("duckdb", filepath.Join(dir, "data.duckdb"))
		if err != nil {
			return fmt.Errorf("%w; build with -tags duckdb", err)
		}
		defer db.Close()
		if _, err := db.Exec(fmt.Sprintf("CALL %s(sf=%g)", d.generator, d.scale)); err != nil {
			return err
		}
		listed, _, err := ask(db, `SELECT table_name, string_agg(column_name, ' ' ORDER BY ordinal_position),
			string_agg(data_type, ' ' ORDER BY ordinal_position) FROM information_schema.columns GROUP BY 1 ORDER BY 1`)
		for _, row := range listed.Rows {
			tables = append(tables, table{row[0], strings.Fields(row[1]), strings.Fields(row[2])})
			_, failed := db.Exec(fmt.Sprintf("COPY %s TO '%s' (HEADER)", row[0], filepath.Join(dir, row[0]+".csv")))
			err = errors.Join(err, failed)
		}
		return errors.Join(err, writeJSON(filepath.Join(dir, list), tables))
	})
	if err == nil {
		err = readJSON(filepath.Join(dir, list), &tables)
	}
	return dir, tables, err
}

// keys returns a table's primary key, and the foreign keys that it does not start with.
func (d *dataset) keys(t table) (primary, foreign []string) {
	if primary = d.primary[t.Name]; primary == nil {
		primary = t.Columns[:1]
	}
	for _, column := range t.Columns {
		if column != primary[0] && d.foreignKey.MatchString(column) {
			foreign = append(foreign, column)
		}
	}
	return primary, foreign
}

// complete gives queries DuckDB's answers and times, those of an earlier run if it is not built in.
func (d *dataset) complete(queries []*reference) error {
	dir, _, err := d.generated()
	if err != nil {
		return err
	}
	var db *sql.DB
	if slices.Contains(sql.Drivers(), "duckdb") {
		const settings = "?access_mode=read_only&max_temp_directory_size=4GB&integer_division=true&default_null_order=nulls_first_on_asc_last_on_desc"
		if db, err = sql.Open("duckdb", filepath.Join(dir, "data.duckdb")+settings); err != nil {
			return err
		}
		defer db.Close()
	} else {
		log.Print("DuckDB's answers and times are those of an earlier run")
	}
	for _, ref := range queries {
		path := filepath.Join(dir, fmt.Sprintf("query-%s-%x.json", ref.Name, crc32.ChecksumIEEE([]byte(ref.SQL))))
		if db == nil {
			err = readJSON(path, ref)
		} else if err = d.consult(db, ref); err == nil {
			err = writeJSON(path, ref)
		}
		if err != nil {
			return fmt.Errorf("%s on DuckDB: %w", ref.Name, err)
		}
	}
	return nil
}

func (d *dataset) consult(db *sql.DB, ref *reference) (err error) {
	if ref.SQL == "" {
		if err := db.QueryRow("SELECT query FROM " + d.name + "_queries() WHERE query_nr = " + ref.Name).Scan(&ref.SQL); err != nil {
			return err
		}
	}
	ref.Answer, _, ref.Time, err = measure(db, ref.SQL)
	return err
}

func writeJSON(path string, content any) error {
	text, err := json.Marshal(content)
	return errors.Join(err, os.WriteFile(path, text, 0o644))
}

func readJSON(path string, content any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, content)
}
