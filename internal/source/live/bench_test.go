package live_test

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

const orders, customers = 1_000_000, 50_000

func writeOrders(b *testing.B) string {
	table := plfile.Table{Name: "orders", Fields: []plfile.Field{
		{Name: "id", Type: plfile.Hex, Size: 8, Mask: plfile.IndexPlain},
		{Name: "customer", Type: plfile.Hex, Size: 5, Mask: plfile.IndexPlain},
		{Name: "placed", Type: plfile.Date, Size: 8}, {Name: "status", Type: plfile.Chars, Size: 9},
		{Name: "amount", Type: plfile.Hex, Size: 8}, {Name: "note", Type: plfile.Chars, Size: 54},
		{Name: "memo", Type: plfile.Blob, Size: 8, Logical: plfile.LongText},
	}}
	path, random := filepath.Join(b.TempDir(), "orders.pld"), rand.New(rand.NewPCG(1, 2))
	def := &plfile.Definition{Schemas: []plfile.Schema{{Name: "main", Tables: []plfile.Table{table}}}}
	err := plfile.WriteFile(b.Context(), path, def, plfile.WriteOptions{}, func(w *plfile.Writer) error {
		err := w.StartTable("main", "orders")
		for id := 0; id < orders && err == nil; id++ {
			var memo storage.Value
			if id%10 == 0 {
				memo = value.Text(fmt.Sprint("Call before delivering order ", id))
			}
			err = w.WriteRow([]storage.Value{
				value.Int(id), value.Int(random.IntN(customers)), {Kind: storage.Date, Int: 18_000 + random.Int64N(2000)},
				value.Text([]string{"new", "paid", "shipped"}[random.IntN(3)]), value.Int(random.IntN(1e6)),
				value.Text(fmt.Sprint("leave at door ", random.IntN(5000))), memo,
			})
		}
		return err
	})
	if err != nil {
		b.Fatal(err)
	}
	time.Sleep(50 * time.Millisecond) // past the time in which a stamp is doubted
	return path
}

// BenchmarkMappedAndRead runs queries on a PLDATA file that is mapped, as on
// 64-bit Unix, and read by system calls, as on Windows. "first" opens the file
// for each query, so nothing is cached but by the system.
func BenchmarkMappedAndRead(b *testing.B) {
	path := writeOrders(b)
	defer func() { *live.MapFiles = true }()
	for _, query := range []struct {
		name, text string
		keys       int // its argument is below this, if it has one
	}{
		{"point", "SELECT id, customer, placed, status, amount, note FROM orders WHERE id = ?", orders},
		{"memo", "SELECT memo FROM orders WHERE id = ? * 10", orders / 10},
		{"seek", "SELECT id, amount, note FROM orders WHERE customer = ?", customers},
		{"range", "SELECT sum(amount) FROM orders WHERE customer BETWEEN 100 AND 300", 0},
		{"sum", "SELECT sum(amount) FROM orders", 0},
		{"filter", "SELECT count(*) FROM orders WHERE note LIKE '%door 12%'", 0},
		{"group", "SELECT status, placed, sum(amount) FROM orders GROUP BY 1, 2", 0},
		{"scan", "SELECT * FROM orders", 0},
	} {
		run := func(b *testing.B, db *sql.DB) {
			var args []any
			if query.keys > 0 {
				args = append(args, rand.IntN(query.keys))
			}
			rows, err := db.Query(query.text, args...)
			if err != nil {
				b.Fatal(err)
			}
			defer rows.Close()
			n := 0
			for ; rows.Next(); n++ {
			}
			if err := rows.Err(); err != nil || n == 0 && query.keys != customers {
				b.Fatalf("%d rows, %v", n, err)
			}
		}
		each := func(state string, measure func(*testing.B)) {
			for _, way := range []string{"mapped", "read"} {
				*live.MapFiles = way == "mapped"
				b.Run(query.name+"/"+state+"/"+way, measure)
			}
		}
		each("first", func(b *testing.B) {
			for b.Loop() {
				db := probe.Open(b, path)
				run(b, db)
				db.Close()
			}
		})
		each("warm", func(b *testing.B) {
			db := probe.Open(b, path)
			for range 3 + query.keys/5 {
				run(b, db)
			}
			for b.Loop() {
				run(b, db)
			}
		})
	}
}
