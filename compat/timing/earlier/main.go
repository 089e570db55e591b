// Command earlier times the jobs that it reads, for a timing.Release. compat/measure builds it with an earlier release.
package main

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"log"
	"os"

	_ "github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/compat/timing"
)

func main() {
	open := map[string]*sql.DB{}
	var r timing.Request
	for requests := json.NewDecoder(os.Stdin); requests.Decode(&r) == nil; {
		if open[r.DSN] == nil {
			db, err := sql.Open("pldata", r.DSN)
			if err != nil {
				log.Fatal(err)
			}
			open[r.DSN] = db
		}
		took, err := r.Time(open[r.DSN])
		if err != nil {
			log.Print("the earlier release fails: ", err)
			took = 0
		}
		fmt.Println(took.Nanoseconds())
	}
}
