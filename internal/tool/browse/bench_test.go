package browse_test

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/tool/browse"
)

var keep = flag.String("keep", "", "a folder in which to keep the benchmark's data")

// application writes 200 tables that refer to one another: orders has a million rows, and wide a hundred columns.
func application(b *testing.B) string {
	folder := *keep
	if folder == "" {
		folder = b.TempDir()
	} else if _, err := os.Stat(filepath.Join(folder, "orders.tps")); err == nil {
		return folder
	}
	random := rand.New(rand.NewPCG(1, 2))
	table := func(name string, rows int, fields []tpsgen.Field, cells func() []any) {
		write(b, filepath.Join(folder, name+".tps"), tpsgen.Table{
			Fields: append([]tpsgen.Field{{Name: "X:ID", Type: tpsgen.Long}, {Name: "X:NAME", Type: tpsgen.String, Size: 30}}, fields...),
			Keys:   []tpsgen.Key{{Name: "X:PK", Fields: []string{"X:ID"}, Primary: true}},
			Rows: func(yield func([]any) bool) {
				for id := 1; id <= rows && yield(append([]any{id, fmt.Sprintf("%s %x", name, random.Uint32())}, cells()...)); id++ {
				}
			},
		})
	}
	nouns := []string{"account", "batch", "branch", "carrier", "contract", "depot", "fee", "invoice", "ledger", "licence", "member", "parcel", "route", "vendor"}
	var names []string
	for i := range 197 {
		var fields []tpsgen.Field
		for _, parent := range []int{i - 1 - random.IntN(12), random.IntN(8)}[:random.IntN(3)] {
			if parent >= 0 && parent < i {
				if name := "X:" + names[parent] + "_ID"; len(fields) == 0 || fields[0].Name != name {
					fields = append(fields, tpsgen.Field{Name: name, Type: tpsgen.Long})
				}
			}
		}
		names = append(names, nouns[i%len(nouns)]+"_"+nouns[(i+i/len(nouns)+1)%len(nouns)]+[]string{"", "x"}[i/196])
		table(names[i], 50, fields, func() []any { return []any{1 + random.IntN(50), 1 + random.IntN(50)}[:len(fields)] })
	}
	var many []tpsgen.Field
	for i := range 98 {
		many = append(many, tpsgen.Field{Name: fmt.Sprint("X:AMOUNT", i), Type: tpsgen.Decimal, Size: 9, Places: 2})
	}
	table("wide", 1000, many, func() (cells []any) {
		for range many {
			cells = append(cells, random.IntN(1_000_000))
		}
		return cells
	})
	table("customers", 100_000, []tpsgen.Field{{Name: "X:CITY", Type: tpsgen.String, Size: 20}}, func() []any { return []any{fmt.Sprint("City ", random.IntN(300))} })
	table("orders", 1_000_000, []tpsgen.Field{
		{Name: "X:CUSTOMER_ID", Type: tpsgen.Long}, {Name: "X:ORDER_DATE", Type: tpsgen.Long}, {Name: "X:TOTAL", Type: tpsgen.Decimal, Size: 9, Places: 2},
	}, func() []any {
		return []any{1 + random.IntN(100_000), 78_000 + random.IntN(3000), random.IntN(1_000_000)}
	})
	return folder
}

// fetch reads an answer to its end, and returns its size.
func (s *site) fetch(address string) int64 {
	response, err := s.client.Get(s.root + address)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	size, err := io.Copy(io.Discard, response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		s.t.Fatal(address, response.Status, err)
	}
	return size
}

// BenchmarkPages times each page on a server that has just made its guesses ("first-ms"), and then warm.
func BenchmarkPages(b *testing.B) {
	folder := application(b)
	withCache := func(c *browse.Config) { c.Extras = session.Extras{Cache: 1 << 30} }
	for _, page := range [][2]string{
		{"overview", "/"}, {"relations", "/relations"}, {"wide", "/table?table=wide"},
		{"first", "/table?table=orders"}, {"last", "/table?table=orders&page=20000"},
		{"sorted", "/table?table=orders&sort=total&down=1"}, {"sorted-text", "/table?table=orders&sort=name"}, {"sorted-middle", "/table?table=orders&sort=name&page=10000"},
		{"filtered", "/table?table=orders&f.name=abc&f.order_date=2020"}, {"column", "/column?table=orders&column=total"},
		{"totalled", at("/totals", "table", "orders", "by", "order_date by month", "sum", "total")},
		{"totalled-by-reference", at("/totals", "table", "orders", "by", "customers.city", "by", "order_date by year", "sum", "total")},
		{"search", "/search?text=nowhere"},
	} {
		b.Run(page[0], func(b *testing.B) {
			s := start(b, folder, withCache)
			begun := time.Now()
			s.fetch(page[1])
			first := time.Since(begun)
			for b.Loop() {
				s.fetch(page[1])
			}
			b.ReportMetric(first.Seconds()*1000, "first-ms")
		})
	}
	b.Run("overview-while-guessing", func(b *testing.B) {
		for b.Loop() {
			startAtOnce(b, folder, withCache).fetch("/")
		}
	})
}

// BenchmarkDownload reports the most live heap while a tenth of the rows, and all of them, are sent.
func BenchmarkDownload(b *testing.B) {
	s := start(b, application(b)+"?cache=off")
	for _, format := range []string{"csv", "xlsx"} {
		for _, rows := range []string{"100000", "1000000"} {
			b.Run(format+"/"+rows, func(b *testing.B) {
				runtime.GC()
				done, peak := make(chan struct{}), make(chan uint64)
				go func() {
					var most uint64
					for live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}; ; {
						select {
						case <-done:
							peak <- most
							return
						case <-time.After(5 * time.Millisecond):
							metrics.Read(live)
							most = max(most, live[0].Value.Uint64())
						}
					}
				}()
				for b.Loop() {
					b.SetBytes(s.fetch(at("/table/rows."+format, "table", "orders", "f.id", "<="+rows)))
				}
				close(done)
				b.ReportMetric(float64(<-peak)/(1<<20), "heap-MiB")
			})
		}
	}
}
