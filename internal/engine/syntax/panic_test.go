package syntax

import (
	"testing"

	"github.com/pldata-go/pldata/internal/errs"
)

// A missing table of the parser's stands in for a fault in it.
func TestAPanicInTheParserIsAnError(t *testing.T) {
	defer func(saved [len(standIns)]string) { standIns = saved }(standIns)
	standIns[sumRank] = "union select"
	_, err := Parse("SELECT a + b", Standard)
	if errs.Find(err, func(e *errs.Error) bool { return e.Code == nil }) == nil {
		t.Errorf("got %v, want an internal error", err)
	}
}
