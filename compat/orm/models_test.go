package orm_test

import (
	"time"

	"github.com/shopspring/decimal"
	"github.com/uptrace/bun"
)

// Product, Movement, Vendor and Zipcode are rows of the reference inventory.
type Product struct {
	Number    int             `db:"productnumber" gorm:"column:productnumber;primaryKey" bun:"productnumber,pk" xorm:"'productnumber' pk"`
	Price     decimal.Decimal `db:"price" xorm:"DECIMAL(7,2)"`
	Memo      string          `db:"rtfdescription" gorm:"column:rtfdescription" bun:"rtfdescription" xorm:"'rtfdescription'"`
	Image     []byte          `db:"imageblob" gorm:"column:imageblob" bun:"imageblob" xorm:"'imageblob'"`
	Movements []Movement      `db:"-" gorm:"foreignKey:ProductNumber" bun:"rel:has-many,join:productnumber=productnumber" xorm:"-"`
}

type Movement struct {
	bun.BaseModel `bun:"table:invhist" xorm:"-"`

	Date          time.Time
	ProductNumber int             `db:"productnumber" gorm:"column:productnumber" bun:"productnumber" xorm:"'productnumber'"`
	Quantity      decimal.Decimal `xorm:"DECIMAL(7,2)"`
	Product       *Product        `db:"product" gorm:"foreignKey:ProductNumber" bun:"rel:belongs-to,join:productnumber=productnumber" xorm:"-"`
}

type Vendor struct {
	Number   int `db:"vendornumber" gorm:"column:vendornumber;primaryKey" bun:"vendornumber,pk" xorm:"'vendornumber' pk"`
	State    string
	City     string
	Zipcodes []Zipcode `db:"-" gorm:"foreignKey:State,City;references:State,City" bun:"rel:has-many,join:state=state,join:city=city" xorm:"-"`
}

type Zipcode struct {
	Zip   string `gorm:"primaryKey" bun:",pk" xorm:"pk"`
	State string
	City  string
}

// Sample is a row of the generated table, with the types that the inventory lacks.
type Sample struct {
	ID     int `bun:",pk" xorm:"'id' pk"`
	Label  string
	Active bool
	Weight *float64
	Opens  string
	Seen   *time.Time
	Data   []byte
}

// Total is a group of movements.
type Total struct {
	ProductNumber int             `db:"productnumber" gorm:"column:productnumber" bun:"productnumber" xorm:"'productnumber'" sql:"productnumber"`
	Movements     int             `sql:"movements"`
	Quantity      decimal.Decimal `xorm:"DECIMAL(11,2)" sql:"quantity"`
}

func (Product) TableName() string  { return "products" }
func (Movement) TableName() string { return "invhist" }
func (Vendor) TableName() string   { return "vendors" }
func (Zipcode) TableName() string  { return "zipcodes" }
func (Sample) TableName() string   { return "samples" }
