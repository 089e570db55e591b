package dat_test

import (
	"errors"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/datgen"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

func orders(yield func([]any) bool) {
	statuses := []string{"new", "paid", "shipped", "returned", "cancelled"}
	words := strings.Fields("alpha bravo charlie delta echo foxtrot golf hotel india juliet kilo lima mike november oscar papa")
	random := rand.New(rand.NewPCG(1, 2))
	for id := 1; id <= 1_000_000; id++ {
		note := words[random.IntN(len(words))]
		for range random.IntN(5) {
			note += " " + words[random.IntN(len(words))]
		}
		if !yield([]any{id, 78_000 + random.IntN(3000), statuses[random.IntN(5)], random.IntN(1e7), random.Float64(), note}) {
			return
		}
	}
}

// BenchmarkScan reads the same million rows from each format, with no cache: a .DAT file has none unless stale allows it.
func BenchmarkScan(b *testing.B) {
	dir := b.TempDir()
	for _, password := range []string{"", "secret"} {
		old := datgen.File{Rows: orders, Password: password, Encrypted: password != "", Fields: []field{
			{Name: "O:ID", Type: datgen.Long}, {Name: "O:PLACED", Type: datgen.Long}, {Name: "O:STATUS", Type: datgen.String, Size: 10},
			{Name: "O:AMOUNT", Type: datgen.Decimal, Size: 11, Places: 2}, {Name: "O:WEIGHT", Type: datgen.Real}, {Name: "O:NOTE", Type: datgen.String, Size: 50},
		}}
		topSpeed := tpsgen.File{Password: password, Tables: []tpsgen.Table{{Rows: orders, Fields: []tpsgen.Field{
			{Name: "O:ID", Type: tpsgen.Long}, {Name: "O:PLACED", Type: tpsgen.Long}, {Name: "O:STATUS", Type: tpsgen.String, Size: 10},
			{Name: "O:AMOUNT", Type: tpsgen.Decimal, Size: 11, Places: 2}, {Name: "O:WEIGHT", Type: tpsgen.Real}, {Name: "O:NOTE", Type: tpsgen.String, Size: 50},
		}}}}
		path := filepath.Join(dir, "orders")
		if err := errors.Join(old.WriteFile(path+".dat"), topSpeed.WriteFile(path+".tps")); err != nil {
			b.Fatal(err)
		}
		for _, query := range [][2]string{
			{"sum", "SELECT sum(amount) FROM orders"},
			{"all", "SELECT status, max(id), max(placed), sum(amount), sum(weight), max(note) FROM orders GROUP BY status"},
		} {
			for _, extension := range []string{"dat", "tps"} {
				b.Run(map[bool]string{true: "plain/", false: "encrypted/"}[password == ""]+query[0]+"/"+extension, func(b *testing.B) {
					db := probe.Open(b, path+"."+extension+"?cache=0&dates=placed&owner=secret")
					for b.Loop() {
						if _, err := probe.Cells(db.Query(query[1])); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
		}
	}
}
