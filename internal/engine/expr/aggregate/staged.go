package aggregate

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/storage"
)

// Stages is a call taken apart, so that a coarse group can be computed from
// the finer groups in it.
type Stages struct {
	Parts []*Call // over the rows; Again takes each further

	// Finish returns the call's value from a value for each part.
	Finish func(parts []*expr.Expr) (*expr.Expr, error)
}

// Stages returns false unless the stages give exactly the call's value. So
// floats, whose subtotals are rounded, are always added up from the rows.
func (c *Call) Stages() (Stages, bool) {
	if c.Distinct != nil || c.NeedsOrder {
		return Stages{}, false
	}
	switch c.Name {
	case "min", "max", "bool_and", "every", "bool_or", "sum":
		return Stages{[]*Call{c}, func(parts []*expr.Expr) (*expr.Expr, error) { return parts[0], nil }}, c.Name != "sum" || c.Type.Kind != storage.Float
	case "count":
		return Stages{[]*Call{c}, func(parts []*expr.Expr) (*expr.Expr, error) {
			return expr.NewCoalesce([]*expr.Expr{parts[0], expr.NewInt(0)})
		}}, true
	case "avg":
		return c.averageStages(), c.Args[0].Type.Kind != storage.Float
	}
	return Stages{}, false
}

func (c *Call) averageStages() Stages {
	sum, _ := Bind("sum", []*expr.Expr{expr.AsDecimal(c.Args[0])}) // Both take any number.
	count, _ := Bind("count", c.Args)
	return Stages{[]*Call{sum, count}, func(parts []*expr.Expr) (*expr.Expr, error) {
		total := parts[0]
		if c.Type.Kind == storage.Float {
			total, _ = expr.NewCoerce(total, c.Type)
		}
		return expr.NewArithmetic(expr.Divide, total, parts[1])
	}}
}

// FinishAll returns the value of each of some calls, given a value for each of their parts in turn.
func FinishAll(stages []Stages, parts []*expr.Expr) (values []*expr.Expr, err error) {
	for _, s := range stages {
		value, err := s.Finish(parts[:len(s.Parts)])
		if err != nil {
			return nil, err
		}
		values, parts = append(values, value), parts[len(s.Parts):]
	}
	return values, nil
}

// Again returns the call that sums up a column of the results of c, which is one of Stages.Parts.
func (c *Call) Again(results *expr.Expr) *Call {
	name := c.Name
	if name == "count" {
		name = "sum"
	}
	again, _ := Bind(name, []*expr.Expr{results}) // It takes its own results.
	return again
}
