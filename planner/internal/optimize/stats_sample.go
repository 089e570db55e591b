package optimize

import (
	"errors"
	"slices"
	"time"

	"github.com/pldata-go/pldata/internal/engine/cache"
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// selected is rows that pass a scan's filters.
type selected struct {
	ids      []int32 // positions in the samples, or with stored the rows' own ids
	stored   bool
	complete bool // there are no others
}

// isUnknown reports whether e has a part whose value the planner cannot know.
func isUnknown(e *expr.Expr) bool {
	return e.Has(expr.UsesOuter|expr.Volatile|expr.HasQuery) || e.Contains(expr.UsesRun, func(part *expr.Expr) bool { return part.Op == expr.Param })
}

// isGuessed reports whether a filter's share is only a guess.
func (o *optimizer) isGuessed(e *expr.Expr) bool { return !o.sampled || isUnknown(e) }

var errTooSlow = errors.New("not worth an estimate")

// compile compiles e over rows whose columns are numbered by position.
func compile(e *expr.Expr, position func(id int) int) expr.Evaluator {
	env := &expr.Env{Run: 1, OuterRun: 1, Stop: func() error { return errTooSlow }}
	env.Now = time.Now()
	return (&expr.Compiler{Env: env, Position: position}).Compile(e)
}

// onSamples evaluates e on the sampled rows of a scan's table, or returns nil.
func onSamples(scan *plan.Scan, e *expr.Expr) (values *storage.Vector, whole bool) {
	const largest = 4096
	if isUnknown(e) || e.Size > largest {
		return nil, false
	}
	var all vec.Batch
	usable := true
	evaluator := compile(e, func(id int) int {
		field, stored := scan.Fields[id]
		if usable = usable && stored; usable {
			sample := cache.SampleOf(scan.Table, field)
			if usable = sample != nil; usable {
				all.Len, all.Columns, whole = sample.Values.Len, append(all.Columns, sample.Values), sample.Whole
			}
		}
		return len(all.Columns) - 1
	})
	if !usable || all.Len == 0 {
		return nil, false
	}
	results, part := vec.NewBuffer([]storage.Type{e.Type}), vec.NewBatch(len(all.Columns))
	for from := 0; from < all.Len; from += vec.BatchRows {
		part.View(&all, from, min(from+vec.BatchRows, all.Len))
		v, err := evaluator.Eval(part, vec.All(part.Len))
		if err != nil || vec.Bytes(v) > 1<<20 {
			return nil, false
		}
		results.Append([]*storage.Vector{v}, vec.All(part.Len))
	}
	return results.Columns[0], whole
}

// sampleOf returns the sample of an expression over a scan's table, or nil.
func sampleOf(scan *plan.Scan, e *expr.Expr) *cache.Sample {
	if field, stored := scan.Fields[e.ID]; e.Op == expr.Column && stored {
		return cache.SampleOf(scan.Table, field)
	}
	if values, whole := onSamples(scan, e); values != nil {
		return cache.Describe(values, whole, scan.Table.Info().Rows)
	}
	return nil
}

// estimateScan estimates a scan's rows by trying its filters on the samples.
func (o *optimizer) estimateScan(scan *plan.Scan) float64 {
	const fewPassed, mostCounted = 32, 200_000
	rows, guessed := float64(scan.Table.Info().Rows), 1.0
	var tried []*expr.Expr
	var passed []int32
	drawn, whole, apart := 0, false, 1.0
	scan.Estimate = rows
	for _, filter := range scan.Filters {
		o.stopIfCancelled()
		truths, all := onSamples(scan, filter)
		if truths == nil {
			guessed *= o.shareOf(scan, filter)
			continue
		}
		if tried = append(tried, filter); len(tried) == 1 {
			drawn, whole, passed = truths.Len, all, make([]int32, truths.Len)
			for i := range passed {
				passed[i] = int32(i)
			}
		}
		passed = slices.DeleteFunc(passed, func(row int32) bool { return truths.Ints[row] == 0 })
		alone := 0.0
		for _, truth := range truths.Ints {
			alone += float64(truth)
		}
		if alone == 0 {
			alone = min(o.shareOf(scan, filter)*float64(drawn), 1)
		}
		apart *= alone / float64(drawn)
	}
	clear(o.stats) // They were of the scan without its filters.
	if tried == nil {
		return rows * guessed
	}
	s, estimate := &selected{ids: passed, complete: whole}, rows*float64(len(passed))/float64(drawn)
	if len(passed) == 0 && !whole {
		estimate = rows * min(apart, 0.5/float64(drawn))
	}
	// A small table that few rows pass often decides a plan, and is soon counted.
	if len(passed) < fewPassed && !whole && rows <= mostCounted && len(scan.Accesses) == 0 {
		if ids, ok := o.findAll(scan, tried); ok {
			s, estimate = &selected{ids: ids, stored: true, complete: true}, float64(len(ids))
		}
	}
	o.selections[scan] = s
	return estimate * guessed
}

// cursorInput is a cursor's block as the input of expressions, whose columns are numbered as the table's.
type cursorInput struct {
	storage.Cursor
	rows int
}

func (in *cursorInput) Rows() int { return in.rows }

func (in *cursorInput) Read(column int, rows []int32, scratch *storage.Vector) (*storage.Vector, error) {
	if len(rows) == in.rows {
		rows = nil
	}
	return scratch, in.Cursor.Read(column, rows, scratch)
}

// findAll returns the ids of the rows that pass some filters, unless that is costly or they are many.
func (o *optimizer) findAll(scan *plan.Scan, filters []*expr.Expr) (ids []int32, ok bool) {
	const most = 1 << 13
	if slices.ContainsFunc(filters, mayFail) {
		return nil, false
	}
	conditions := expr.Map(filters, func(e *expr.Expr) expr.Evaluator { return compile(e, func(id int) int { return scan.Field(id) }) })
	in := &cursorInput{Cursor: scan.Table.Cursor()}
	var found storage.Vector
	kept := make([]int32, vec.BatchRows)
	for in.Scan(storage.AllRows(), false); len(ids) < most; {
		o.stopIfCancelled()
		var err error
		if in.rows, err = in.Next(vec.BatchRows); in.rows == 0 {
			return ids, err == nil
		}
		rows := vec.All(in.rows)
		for i := 0; i < len(conditions) && len(rows) > 0 && err == nil; i++ {
			rows, err = expr.Keep(kept, conditions[i], in, rows)
		}
		if err != nil || len(rows) > 0 && in.Cursor.Read(storage.RowIDColumn, rows, &found) != nil {
			break
		}
		for _, id := range found.Ints[:len(rows)] {
			ids = append(ids, int32(id))
		}
	}
	return nil, false
}

// describe returns what the selected rows tell of an expression, or nil.
func (s *selected) describe(scan *plan.Scan, e *expr.Expr) *cache.Sample {
	const mostFetched = 256
	var values storage.Vector
	field, stored := scan.Fields[e.ID]
	if !s.stored {
		all, _ := onSamples(scan, e)
		if all == nil {
			return nil
		}
		vec.Gather(&values, all, s.ids)
		return cache.Describe(&values, true, int64(values.Len))
	}
	if e.Op != expr.Column || !stored || len(s.ids) == 0 {
		return nil
	}
	n := min(len(s.ids), mostFetched)
	ids, cursor := make([]storage.RowID, n), scan.Table.Cursor()
	for i := range ids {
		ids[i] = storage.RowID(s.ids[i*(len(s.ids)-1)/max(n-1, 1)])
	}
	if _, err := cursor.Fetch(ids); err != nil || cursor.Read(field, nil, &values) != nil {
		return nil
	}
	described := cache.Describe(&values, true, int64(n))
	if described.Distinct > float64(n)/2 {
		described.Distinct *= float64(len(s.ids)) / float64(n)
	}
	return described
}
