package orm_test

import (
	"database/sql"
	"errors"
	"testing"

	"github.com/shopspring/decimal"
	"gorm.io/driver/mysql"
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/logger"
	"gorm.io/gorm/schema"

	"github.com/pldata-go/pldata"
)

func TestGORMClauses(t *testing.T) {
	eachSource(t, sampleSources, func(t *testing.T, s source) {
		db, all := gormMySQL(t, s, gorm.Config{QueryFields: true}), samples(s)
		active := db.Model(&Sample{}).Select("id").Where("active")
		for name, c := range map[string]struct {
			query *gorm.DB
			ids   []int
		}{
			"struct":    {db.Where(&Sample{Active: true, Opens: "08:30:00"}), []int{1, 6}},
			"map":       {db.Where(map[string]any{"active": false, "weight": nil}), []int{2, 5}},
			"Not, Or":   {db.Not([]int{1, 2, 3, 4}).Or("label = ?", "aXb"), []int{4, 5, 6}},
			"pairs":     {db.Where("(id, label) IN ?", [][]any{{3, "a_b"}, {4, "a_b"}}), []int{3}},
			"named":     {db.Where("id = @n OR id = @n + 1", sql.Named("n", 2)), []int{2, 3}},
			"subquery":  {db.Where("id IN (?)", active), []int{1, 3, 6}},
			"derived":   {db.Table("(?) AS samples", db.Model(&Sample{}).Where("id > 4")), []int{5, 6}},
			"FOR SHARE": {db.Clauses(clause.Locking{Strength: "SHARE"}).Where("id = '2'"), []int{2}},
			"time.Time": {db.Where("seen BETWEEN ? AND ?", leapDay, leapEvening), []int{1}},
		} {
			expect(t, name, pick(all, c.ids...))(gormFind[Sample](c.query.Order("id")))
		}
		expect(t, "count of distinct", 5)(gormCount(db.Model(&Sample{}).Distinct("opens")))

		var last Sample
		must(t, db.Last(&last).Error)
		expect(t, "Last", all[5])(last, nil)

		var batch, batches []Sample
		must(t, db.FindInBatches(&batch, 4, func(*gorm.DB, int) error {
			batches = append(batches, batch...)
			return nil
		}).Error)
		expect(t, "FindInBatches", all)(batches, nil)

		expect(t, "maps", []map[string]any{
			{"label": "100% cotton", "weight": 0.1, "opens": "08:30:00", "seen": *all[0].Seen, "data": all[0].Data},
			{"label": "100 cotton", "weight": nil, "opens": "00:00:00", "seen": nil, "data": nil},
		})(gormFind[map[string]any](db.Table("samples").Select("label, weight, opens, seen, data").Order("id").Limit(2)))
	})
}

// The history has no primary key, and its record numbers are not in SELECT *.
type NumberedMovement struct {
	Recno         int             `gorm:"column:_recno;primaryKey"`
	ProductNumber int             `gorm:"column:ProductNumber"`
	Quantity      decimal.Decimal `gorm:"column:QUANTITY"`
}

func (NumberedMovement) TableName() string { return "invhist" }

func TestGORMQueryFieldsFindsAnySpelling(t *testing.T) {
	eachSource(t, inventories, func(t *testing.T, s source) {
		movements := readInventory(t).movements
		want := movements[len(movements)-1]
		var got NumberedMovement
		must(t, gormMySQL(t, s, gorm.Config{QueryFields: true}).Last(&got).Error)
		if got.Recno < len(movements) || got.ProductNumber != want.ProductNumber || !got.Quantity.Equal(want.Quantity) {
			t.Errorf("got %v, want the last movement, %v", got, want)
		}
	})
}

func TestGORMAssociations(t *testing.T) {
	eachSource(t, inventories, func(t *testing.T, s source) {
		db, want := gormMySQL(t, s, gorm.Config{QueryFields: true}), readInventory(t)
		vendor := want.vendorsWithZipcodes()[0]
		expect(t, "count over two columns", int64(len(vendor.Zipcodes)))(db.Model(&vendor).Association("Zipcodes").Count(), nil)

		// The history is the join table between vendors and their products.
		type Supplier struct {
			Vendornumber int       `gorm:"primaryKey"`
			Products     []Product `gorm:"many2many:invhist;joinForeignKey:Vendornumber;joinReferences:Productnumber"`
		}
		db = openGORM(t, db.Dialector, gorm.Config{QueryFields: true, NamingStrategy: schema.NamingStrategy{SingularTable: true}})
		var got []Product
		must(t, db.Model(&Supplier{Vendornumber: 9}).Distinct().Order("products.productnumber").Association("Products").Find(&got))
		expect(t, "many to many", some(t, want.productsFrom(9)), byDigest)(got, nil)
	})
}

func TestGORMConnects(t *testing.T) {
	s := sampleSources(t)[0]
	if _, err := gorm.Open(sqlite.New(sqlite.Config{Conn: s.open(t)}), &gorm.Config{Logger: logger.Discard}); !errors.Is(err, pldata.ErrUnsupported) {
		t.Errorf("the sqlite dialector: got %v, but docs/orms.md says that it is refused", err)
	}
	missing := mysql.New(mysql.Config{DriverName: "pldata", DSN: s.path + "-missing"})
	if _, err := gorm.Open(missing, &gorm.Config{Logger: logger.Discard}); !errors.Is(err, pldata.ErrNotFound) {
		t.Errorf("a missing path: got %v, want ErrNotFound", err)
	}
}
