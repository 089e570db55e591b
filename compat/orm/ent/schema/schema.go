// Package schema describes the tables that the ent client is generated for.
// Most fields are immutable only because that generates less code.
package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"github.com/shopspring/decimal"
)

// Product is a row of the inventory's products.
type Product struct{ ent.Schema }

func (Product) Fields() []ent.Field {
	return []ent.Field{
		field.Int("id").StorageKey("productnumber"),
		field.Float("price").GoType(decimal.Decimal{}).Immutable(),
		field.Text("memo").StorageKey("rtfdescription").Immutable(),
		field.Bytes("image").StorageKey("imageblob").Immutable(),
	}
}

func (Product) Edges() []ent.Edge {
	return []ent.Edge{edge.To("movements", Movement.Type).Immutable()}
}

// Movement is a row of the inventory's history, which has no primary key.
type Movement struct{ ent.Schema }

func (Movement) Annotations() []schema.Annotation {
	return []schema.Annotation{entsql.Annotation{Table: "invhist"}}
}

func (Movement) Fields() []ent.Field {
	return []ent.Field{
		field.Int("id").StorageKey("_recno"),
		field.Time("date").Immutable(),
		field.Int("productnumber").Optional().Immutable(),
		field.Float("quantity").GoType(decimal.Decimal{}).Immutable(),
	}
}

func (Movement) Edges() []ent.Edge {
	return []ent.Edge{edge.From("product", Product.Type).Ref("movements").Field("productnumber").Unique().Immutable()}
}

// Sample has a column of each type that the inventory lacks.
type Sample struct{ ent.Schema }

func (Sample) Fields() []ent.Field {
	return []ent.Field{
		field.String("label"),
		field.Bool("active").Immutable(),
		field.Float("weight").Optional().Nillable().Immutable(),
		field.String("opens").Immutable(),
		field.Time("seen").Optional().Nillable().Immutable(),
		field.Bytes("data").Optional().Immutable(),
	}
}
