package optimize

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/storage"
)

// listingScan is a scan of a [plan.Listing] that has no rows yet. As with a seek, its
// filters are applied again, so whatever is not understood here can be left out.
type listingScan struct {
	*plan.Scan
	listing  plan.Listing
	names    map[int]*plan.Names
	partners []partner
}

// partner says that only those rows of another scan matter whose column equals ours in some row.
type partner struct {
	ours, theirs int
	scan         *listingScan
}

func listingScans(statement *plan.Statement) (scans []*listingScan) {
	statement.Walk(func(n plan.Node) {
		if scan, ok := n.(*plan.Scan); ok {
			if listing, ok := scan.Table.(plan.Listing); ok {
				scans = append(scans, &listingScan{Scan: scan, listing: listing, names: map[int]*plan.Names{}})
			}
		}
	})
	return scans
}

// FillListings gives each scan of a listing the rows that it can want with these
// arguments. Tools ask about one table at a time, and must not pay for all each time.
func FillListings(statement *plan.Statement, arguments func() []storage.Value) error {
	scans := listingScans(statement)
	if scans == nil {
		return nil
	}
	args := arguments()
	for _, s := range scans {
		for field, known := range constraintsOf(s.Scan, s.Filters) {
			if names := namesOf(known, args); names != nil && field != storage.RowIDColumn {
				s.names[field] = names
			}
		}
	}
	statement.Walk(func(n plan.Node) {
		if join, ok := n.(*plan.Join); ok {
			pairUp(join, scans)
		}
	})
	for len(scans) > 0 {
		next := max(slices.IndexFunc(scans, (*listingScan).isNarrow), 0)
		if err := scans[next].fill(); err != nil {
			return err
		}
		scans = slices.Delete(scans, next, next+1)
	}
	return nil
}

func (s *listingScan) isNarrow() bool {
	for field := range s.names {
		if s.listing.Selective(field) {
			return true
		}
	}
	return false
}

func (s *listingScan) fill() error {
	rows, err := s.listing.Rows(s.names)
	s.Table = memtable.New(*s.listing.Info(), rows)
	for _, p := range s.partners {
		if p.scan.names[p.theirs] == nil {
			p.scan.names[p.theirs] = plan.NamesIn(expr.Map(rows, func(row []storage.Value) string { return row[p.ours].Text })...)
		}
	}
	return err
}

// namesOf returns the texts that meet what is known of a column, or nil for any.
func namesOf(known *constraints, args []storage.Value) *plan.Names {
	if texts, ok := textsOf(known.equal, args); ok {
		return plan.NamesIn(texts...)
	}
	if known.like == nil {
		return nil
	}
	texts, ok := textsOf(known.like.Args[1:], args)
	if !ok {
		return nil
	}
	if !strings.ContainsAny(texts[0], "%_"+texts[1]) {
		return plan.NamesIn(texts[0])
	}
	pattern, err := scalar.NewPattern(texts[0], texts[1], false)
	if err != nil {
		return nil // The run reports it.
	}
	return plan.NamesLike(pattern)
}

// textFunctions need nothing of a run, such as its clock.
var textFunctions = []string{"concat", "lower", "upper", "lcase", "ucase", "trim", "replace"}

// textsOf computes values that are text and depend on the arguments alone.
func textsOf(values []*expr.Expr, args []storage.Value) (texts []string, ok bool) {
	needsRun := func(e *expr.Expr) bool {
		return e.Query != nil || e.Op == expr.Outer || e.Op == expr.Call && !slices.Contains(textFunctions, e.Name)
	}
	for _, e := range values {
		if e == nil || e.Type.Kind != storage.Text || e.Contains(expr.HasCall|expr.HasQuery|expr.UsesOuter, needsRun) {
			return nil, false
		}
		v, err := expr.Evaluate(e, args)
		if err != nil {
			return nil, false
		}
		texts = append(texts, v.Text)
	}
	return texts, texts != nil
}

// pairUp notes which scans a join's keys let narrow each other.
func pairUp(join *plan.Join, scans []*listingScan) {
	if join.Kind == plan.Full || join.NullsMatch {
		return
	}
	for i := range join.LeftKeys {
		left, leftField := listedColumn(join.Left, join.LeftKeys[i], scans)
		right, rightField := listedColumn(join.Right, join.RightKeys[i], scans)
		if left == nil || right == nil {
			continue
		}
		left.partners = append(left.partners, partner{leftField, rightField, right})
		if join.Kind == plan.Inner || join.Kind == plan.Semi {
			right.partners = append(right.partners, partner{rightField, leftField, left})
		}
	}
}

// listedColumn follows a step's text down to the scan that reads it, through the steps
// at which to drop a row of the scan only drops the rows that are made of it.
func listedColumn(n plan.Node, e *expr.Expr, scans []*listingScan) (*listingScan, int) {
	if e.Op == expr.CollationKey && e.Collation.Collator.Folds() {
		e = e.Args[0]
	}
	if e.Op != expr.Column {
		return nil, 0
	}
	switch n := n.(type) {
	case *plan.Scan:
		if i := slices.IndexFunc(scans, func(s *listingScan) bool { return s.Scan == n }); i >= 0 && e.Type.Kind == storage.Text {
			return scans[i], n.Field(e.ID)
		}
	case *plan.Filter:
		return listedColumn(n.Input, e, scans)
	case *plan.Project:
		if i := slices.IndexFunc(n.Columns, func(column *expr.Expr) bool { return column.ID == e.ID }); i >= 0 {
			return listedColumn(n.Input, n.Values[i], scans)
		}
	case *plan.Join:
		if slices.ContainsFunc(n.Left.Base().Columns, func(column *expr.Expr) bool { return column.ID == e.ID }) && n.Kind != plan.Full {
			return listedColumn(n.Left, e, scans)
		} else if n.Kind == plan.Inner {
			return listedColumn(n.Right, e, scans)
		}
	}
	return nil, 0
}
