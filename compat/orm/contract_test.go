package orm_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/shopspring/decimal"

	"github.com/pldata-go/pldata"
)

// reader is what each library must do. Products and samples come in the order
// of their keys and movements in file order, unless a method says otherwise.
type reader interface {
	// products sends no LIMIT for a limit of 0.
	products(limit, offset int) ([]Product, error)
	// product returns nil for the library's own "not found".
	product(number int) (*Product, error)
	// productsAfter continues from a cursor, in order of price and number.
	productsAfter(price decimal.Decimal, number, limit int) ([]Product, error)
	productsWithMovements(numbers ...int) ([]Product, error)
	// prices are distinct, and rise.
	prices() ([]string, error)

	countMovements(from, to time.Time) (int, error)
	// movementsOfDearProducts joins, and sets each Product.
	movementsOfDearProducts(on time.Time, least decimal.Decimal) ([]Movement, error)
	// totals groups the movements of the products that have at least so many.
	totals(least int) ([]Total, error)
	countTotals(least int) (int, error)

	// samplesWhere compares a column with a value, or with NULL for nil.
	samplesWhere(column string, value any) ([]Sample, error)
	samplesContaining(text string) ([]Sample, error)

	// transaction uses a savepoint when it is already in one.
	transaction(func(reader) error) error
	// writes tries to change the samples in each way, and names the outcomes.
	writes() map[string]error
}

// compositeReader loads a relation over two columns.
type compositeReader interface {
	vendorsWithZipcodes() ([]Vendor, error)
}

// escapeLike is for the libraries that leave escaping to their user.
var escapeLike = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`).Replace

func testReader(t *testing.T, open func(*testing.T, source) reader) {
	t.Run("inventory", func(t *testing.T) {
		eachSource(t, inventories, func(t *testing.T, s source) {
			r, want := open(t, s), readInventory(t)
			testFinding(t, r, want)
			testRelations(t, r, want)
			testGroups(t, r, want)
			testTransactions(t, r, want)
		})
	})
	t.Run("samples", func(t *testing.T) {
		eachSource(t, sampleSources, func(t *testing.T, s source) {
			r := open(t, s)
			testTypes(t, r, samples(s))
			testLike(t, r, samples(s))
			testWrites(t, r)
		})
	})
}

// byDigest compares an image with its SHA-256, either way round.
var byDigest = cmp.Comparer(func(a, b []byte) bool {
	digest := func(image []byte) string { return fmt.Sprintf("%x", sha256.Sum256(image)) }
	return digest(a) == string(b) || digest(b) == string(a) || slices.Equal(a, b)
})

func testFinding(t *testing.T, r reader, want *inventory) {
	expect(t, "all", want.products, byDigest)(r.products(0, 0))
	expect(t, "LIMIT", want.products[:3], byDigest)(r.products(3, 0))
	expect(t, "LIMIT and OFFSET", want.products[10:15], byDigest)(r.products(5, 10))
	expect(t, "OFFSET alone", want.products[28:], byDigest)(r.products(0, 28))
	expect(t, "past the end", []Product(nil))(r.products(5, len(want.products)))
	expect(t, "first", want.product(16), byDigest)(r.product(16))
	expect(t, "not found", (*Product)(nil))(r.product(6))
	expect(t, "pluck", want.prices())(r.prices())

	var last Product
	for page := range slices.Chunk(want.productsByPrice(), 4) {
		expect(t, "cursor", page, byDigest)(r.productsAfter(last.Price, last.Number, 4))
		last = page[len(page)-1]
	}
	expect(t, "cursor at the end", []Product(nil))(r.productsAfter(last.Price, last.Number, 4))
}

func testRelations(t *testing.T, r reader, want *inventory) {
	both := []Product{want.productWithMovements(2), want.productWithMovements(35)}
	expect(t, "preload", both, byDigest)(r.productsWithMovements(35, 6, 2))
	expect(t, "preload of none", []Product(nil))(r.productsWithMovements())

	on, least := day(2025, time.August, 12), decimal.RequireFromString("14.75")
	expect(t, "join", some(t, want.movementsOfDearProducts(on, least)), byDigest)(r.movementsOfDearProducts(on, least))

	if r, ok := r.(compositeReader); ok {
		vendors := want.vendorsWithZipcodes()
		some(t, vendors[0].Zipcodes)
		expect(t, "composite preload", vendors)(r.vendorsWithZipcodes())
	}
}

func testGroups(t *testing.T, r reader, want *inventory) {
	to := day(2025, time.October, 1)
	for _, from := range []time.Time{day(2025, time.September, 1), day(2025, time.September, 1).Add(time.Second)} {
		expect(t, "count from "+from.String(), len(some(t, want.movementsBetween(from, to))))(r.countMovements(from, to))
	}
	const least = 70
	totals := some(t, want.totals(least))
	expect(t, "groups", totals)(r.totals(least))
	expect(t, "count of groups", len(totals))(r.countTotals(least))
}

func testTransactions(t *testing.T, r reader, want *inventory) {
	read := func(r reader) error {
		got, err := r.product(3)
		expect(t, "in a transaction", want.product(3), byDigest)(got, nil)
		return err
	}
	giveUp := errors.New("give up")
	must(t, r.transaction(func(tx reader) error {
		must(t, tx.transaction(read))
		if err := tx.transaction(func(reader) error { return giveUp }); !errors.Is(err, giveUp) {
			t.Errorf("rolling back to a savepoint: %v", err)
		}
		return read(tx)
	}))
}

func pick(all []Sample, ids ...int) []Sample {
	return filter(all, func(s Sample) bool { return slices.Contains(ids, s.ID) })
}

func testTypes(t *testing.T, r reader, all []Sample) {
	for _, c := range []struct {
		column string
		value  any
		ids    []int
	}{
		{"active", true, []int{1, 3, 6}},
		{"active", false, []int{2, 4, 5}},
		{"weight", 0.1, []int{1}},
		{"weight", -2.5e-7, []int{3}},
		{"weight", 1e300, []int{6}},
		{"weight", decimal.RequireFromString("0.1"), []int{1}},
		{"weight", nil, []int{2, 5}},
		{"id", decimal.RequireFromString("4.0"), []int{4}},
		{"opens", "08:30:00", []int{1, 6}},
		{"opens", "17:45:10.25", []int{3}},
		{"seen", *all[0].Seen, []int{1}},
		{"seen", all[2].Seen, []int{3}},
		{"seen", "2024-03-01", []int{4}},
		{"seen", leapDay.Add(time.Hour), nil},
		{"seen", nil, []int{2, 5, 6}},
		{"data", all[0].Data, []int{1}},
		{"data", nil, []int{2, 4, 5, 6}},
		{"label", all[4].Label, []int{5}},
		{"label", all[5].Label, []int{6}},
		{"label", "A_B", nil},
		{"label", `\' OR 1=1 -- `, nil},
	} {
		expect(t, fmt.Sprintf("%s = %v", c.column, c.value), pick(all, c.ids...))(r.samplesWhere(c.column, c.value))
	}
}

func testLike(t *testing.T, r reader, all []Sample) {
	for text, ids := range map[string][]int{
		"": {1, 2, 3, 4, 5, 6}, "COTTON": {1, 2}, "0%": {1}, "a_b": {3}, `\`: {5}, `\new\t`: {5}, `'s "CAFÉ"?`: {6}, `%\`: nil,
	} {
		expect(t, "containing "+text, pick(all, ids...))(r.samplesContaining(text))
	}
}

func testWrites(t *testing.T, r reader) {
	for name, err := range r.writes() {
		if !errors.Is(err, pldata.ErrReadOnly) {
			t.Errorf("%s: got %v, want ErrReadOnly", name, err)
		}
	}
}

// some keeps an empty expectation from passing for a test.
func some[T any](t *testing.T, want []T) []T {
	t.Helper()
	if len(want) == 0 {
		t.Fatal("the reference data has no rows for this question")
	}
	return want
}

// savepoint nests a transaction for the libraries that cannot.
func savepoint(exec func(text string) error, do func() error) error {
	if err := exec("SAVEPOINT nested"); err != nil {
		return err
	}
	failure := do()
	if failure != nil {
		if err := exec("ROLLBACK TO SAVEPOINT nested"); err != nil {
			return err
		}
	}
	if err := exec("RELEASE SAVEPOINT nested"); err != nil {
		return err
	}
	return failure
}

func errorOf[T any](_ T, err error) error { return err }
