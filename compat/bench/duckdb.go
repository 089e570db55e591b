//go:build duckdb

package main

import (
	"database/sql"
	"fmt"
	"path/filepath"

	_ "github.com/duckdb/duckdb-go/v2"
)

func init() {
	allEngines = append(allEngines, engine{name: "DuckDB", driver: "duckdb", dsn: duckDSN})
}

func duckDSN(d *dataset) (string, error) {
	csvDir, err := d.csvFolder()
	if err != nil {
		return "", err
	}
	dir, err := d.folder("duckdb", func(dir string) error {
		db, err := sql.Open("duckdb", filepath.Join(dir, "shop.duckdb"))
		if err != nil {
			return err
		}
		defer db.Close()
		for _, t := range d.tables {
			load := fmt.Sprintf("COPY %s FROM '%s' (HEADER);", t.name, filepath.Join(csvDir, t.name+".csv"))
			if _, err := db.Exec(t.createSQL() + load + t.indexSQL()); err != nil {
				return err
			}
		}
		return nil
	})
	return filepath.Join(dir, "shop.duckdb") + "?access_mode=read_only", err
}
