package orm_test

import (
	"fmt"
	"log"

	"github.com/shopspring/decimal"
	"gorm.io/driver/mysql"
	"gorm.io/gorm"

	_ "github.com/pldata-go/pldata"
)

func Example_gorm() {
	db, err := gorm.Open(
		mysql.New(mysql.Config{DriverName: "pldata", DSN: "testdata/shop?dialect=mysql"}),
		&gorm.Config{QueryFields: true},
	)
	if err != nil {
		log.Fatal(err)
	}

	type Order struct {
		ID, CustomerID int
		Total          decimal.Decimal
	}
	type Customer struct {
		ID     int
		Name   string
		Orders []Order
	}
	var customer Customer
	if err := db.Preload("Orders", "total > ?", 400).First(&customer, "city = ?", "York").Error; err != nil {
		log.Fatal(err)
	}
	fmt.Println(customer.Name, customer.Orders)
	// Output: The Copper Kettle [{1063 2 490.1}]
}
