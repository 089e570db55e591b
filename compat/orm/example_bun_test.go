package orm_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/mysqldialect"

	_ "github.com/pldata-go/pldata"
)

func Example_bun() {
	files, err := sql.Open("pldata", "testdata/shop?dialect=mysql")
	if err != nil {
		log.Fatal(err)
	}
	db := bun.NewDB(files, mysqldialect.New())
	defer db.Close()

	type Customer struct {
		ID   int `bun:",pk"`
		Name string
	}
	type Order struct {
		ID         int `bun:",pk"`
		CustomerID int
		Customer   Customer `bun:"rel:belongs-to"`
	}
	order := Order{ID: 1004}
	if err := db.NewSelect().Model(&order).Relation("Customer").WherePK().Scan(context.Background()); err != nil {
		log.Fatal(err)
	}
	fmt.Println(order.Customer.Name)
	// Output: Northgate Books
}
