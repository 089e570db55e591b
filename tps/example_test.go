package tps_test

import (
	"fmt"
	"log"

	"github.com/pldata-go/pldata/tps"
)

func Example() {
	file, err := tps.Open("../testdata/shop/products.tps", tps.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()

	table := file.Tables()[0]
	fmt.Println(table.Name(), table.Columns())
	for row, err := range table.Rows() {
		if err != nil {
			log.Print(err)
			return
		}
		if row[3] == "supplies" {
			fmt.Println(row...)
		}
	}
	// Output:
	// products [id sku name category price weight]
	// 10 S-100 Paper Filters supplies 3.95 0.15
	// 11 S-110 Takeaway Cups supplies 12.99 1.2
	// 12 S-120 Cane Sugar Sticks supplies 8.40 2
}
