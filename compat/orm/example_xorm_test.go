package orm_test

import (
	"fmt"
	"log"
	"time"

	"xorm.io/xorm"
	"xorm.io/xorm/core"

	_ "github.com/pldata-go/pldata"
)

func Example_xorm() {
	files, err := core.Open("pldata", "testdata/shop?dialect=mysql")
	if err != nil {
		log.Fatal(err)
	}
	engine, err := xorm.NewEngineWithDB("mysql", "/main", files)
	if err != nil {
		log.Fatal(err)
	}
	defer engine.Close()
	engine.DatabaseTZ, engine.TZLocation = time.UTC, time.UTC

	var customers []struct {
		Name  string
		Since time.Time
	}
	if err := engine.Table("customers").Where("city = ?", "York").Asc("since").Find(&customers); err != nil {
		log.Fatal(err)
	}
	fmt.Println(customers[0].Name, customers[0].Since.Format(time.DateOnly))
	// Output: The Copper Kettle 2016-07-21
}
