package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// Customer is a row of the table customers.
type Customer struct{ ent.Schema }

func (Customer) Fields() []ent.Field {
	return []ent.Field{field.String("name"), field.Time("since").Optional()}
}
