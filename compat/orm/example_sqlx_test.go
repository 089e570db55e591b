package orm_test

import (
	"fmt"
	"log"
	"time"

	"github.com/jmoiron/sqlx"

	_ "github.com/pldata-go/pldata"
)

func Example_sqlx() {
	db, err := sqlx.Connect("pldata", "testdata/shop?dates=*_date")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	var order struct {
		Name   string
		Placed time.Time `db:"order_date"`
	}
	err = db.Get(&order, `SELECT name, order_date
		FROM orders o JOIN customers c ON c.id = o.customer_id WHERE o.id = ?`, 1004)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(order.Name, order.Placed.Format(time.DateOnly))
	// Output: Northgate Books 2024-01-04
}
