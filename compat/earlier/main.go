// Command earlier times queries for compat/reports. It uses the driver's public interface
// alone, so that compat/measure can build it with an earlier release.
//
// Its argument is a DSN. It reads each query as a JSON string, and writes the
// nanoseconds that it took, or 0 if it failed.
package main

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"time"

	_ "github.com/pldata-go/pldata"
)

func main() {
	db, err := sql.Open("pldata", os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	var query string
	for queries := json.NewDecoder(os.Stdin); queries.Decode(&query) == nil; {
		start := time.Now()
		if err := read(db, query); err != nil {
			log.Print("the earlier release fails: ", err)
			fmt.Println(0)
		} else {
			fmt.Println(time.Since(start).Nanoseconds())
		}
	}
}

// read does as much with the rows as compat/reports does.
func read(db *sql.DB, query string) error {
	rows, err := db.Query(query)
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	var cells []any
	row, pointers := make([]any, len(columns)), make([]any, len(columns))
	for i := range row {
		pointers[i] = &row[i]
	}
	for rows.Next() {
		if err := rows.Scan(pointers...); err != nil {
			return err
		}
		cells = append(cells, row...) //nolint:staticcheck // Keeping them is part of the work.
	}
	return rows.Err()
}
