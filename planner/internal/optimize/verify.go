package optimize

import (
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/planner/internal/logical"
)

// The checks that tests turn on with plan.Verifies. Each stops the planning with an error that says what it follows.

func verifyJoin(j *logical.Join, after plan.Passes) {
	if !plan.Verifies {
		return
	}
	for i, m := range j.Members {
		earlier := &logical.Join{Members: j.Members[:i]}
		if !slices.Equal(m.IDs, logical.Outputs(m.Rel)) || slices.ContainsFunc(earlier.Members, func(other logical.Member) bool { return other.IDs.Meets(m.IDs) }) {
			mustHold(fmt.Errorf("member %d of a join claims columns that are not its own alone", i), after)
		}
		verifyReads(&logical.Join{Members: append(slices.Clip(earlier.Members), logical.NewMember(m.Rel, plan.Inner, nil))}, m.On, after)
	}
	verifyReads(j, j.Where, after)
}

// verifyReads checks that some expressions read only the columns of r.
func verifyReads(r logical.Rel, list []*expr.Expr, after plan.Passes) {
	if !plan.Verifies || len(list) == 0 {
		return
	}
	has := logical.Outputs(r).Has
	for _, e := range list {
		if !expr.ReadsOnly(e, has) {
			mustHold(fmt.Errorf("%s reads a column that its %T lacks", e, r), after)
		}
	}
}

func mustHold(err error, after plan.Passes) {
	if err != nil {
		panic(fmt.Errorf("a wrong plan (after pass %#x, or 0 for none): %w", after, err))
	}
}
