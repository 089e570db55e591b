package pldata_test

import (
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/pldata-go/pldata"
)

func Example() {
	db, err := sql.Open("pldata", "testdata/shop")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	var name, total string
	err = db.QueryRow(`SELECT c.name, sum(o.total) FROM customers c
		JOIN orders o ON o.customer_id = c.id WHERE c.id = ?`, 3).Scan(&name, &total)
	fmt.Println(name, total, err)
	// Output: Bäckerei am Markt 3384.04 <nil>
}

// Most Clarion programs keep dates in integer fields. The dates option names them.
func Example_dates() {
	db, err := sql.Open("pldata", "testdata/shop?dates=*_date")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	var first time.Time
	err = db.QueryRow("SELECT min(order_date) FROM orders WHERE order_date >= :since",
		sql.Named("since", time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC))).Scan(&first)
	fmt.Println(first.Format(time.DateOnly), err)
	// Output: 2024-01-02 <nil>
}

func Example_errors() {
	db, err := sql.Open("pldata", "testdata/shop")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	_, err = db.Exec("DELETE FROM orders")
	fmt.Println(errors.Is(err, pldata.ErrReadOnly))
	_, err = db.Exec("SELECT nam FROM customers")
	fmt.Println(errors.Is(err, pldata.ErrNotFound), err)
	// Output:
	// true
	// true line 1, column 8, near "nam FROM customers": no column "nam" in customers; did you mean "name"?
}

//go:embed testdata/shop
var shipped embed.FS

// A program can carry its data inside itself.
func ExampleNewConnector() {
	connector, err := pldata.NewConnector(&pldata.Config{FS: shipped, Path: "testdata/shop"})
	if err != nil {
		log.Fatal(err)
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	var orders int
	err = db.QueryRow("SELECT count(*) FROM orders").Scan(&orders)
	fmt.Println(orders, err)
	// Output: 200 <nil>
}
