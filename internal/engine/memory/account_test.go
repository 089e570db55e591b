package memory_test

import (
	"errors"
	"testing"

	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/errs"
)

func TestQueriesShareTheServersLimit(t *testing.T) {
	const each = 40 << 20
	server := &memory.Account{Limit: 100 << 20}
	var queries [3]*memory.Account
	var holds [3]memory.Hold
	for i := range queries {
		queries[i] = memory.NewAccount(0)
		queries[i].Server = server
		holds[i] = (&memory.Scope{Account: queries[i]}).NewHold()
	}
	if err := errors.Join(holds[0].Set(each), holds[1].Set(each)); err != nil {
		t.Fatal(err)
	}
	for range 2 { // A refusal must not pass for a grant the next time.
		if err := holds[2].Set(each); !errors.Is(err, errs.Limit) {
			t.Fatalf("the third query got %v", err)
		}
	}
	queries[0].Close()
	if err := holds[2].Set(each); err != nil {
		t.Errorf("after the first has ended: %v", err)
	}
}

func TestClosingAScopeGivesBackItsNestedOnes(t *testing.T) {
	root := &memory.Scope{Account: memory.NewAccount(0)}
	for range 3 {
		outer := root.Nested()
		inner := outer.Nested()
		a, b := outer.NewHold(), inner.NewHold()
		if err := errors.Join(a.Set(memory.LeastLimit/2), b.Set(memory.LeastLimit/2)); err != nil {
			t.Fatal(err)
		}
		if more := root.NewHold(); !errors.Is(more.Set(1<<20), errs.Limit) {
			t.Fatal("the nested scopes' memory does not count")
		}
		outer.Close()
	}
}
