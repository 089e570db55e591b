package plan

// Passes is a set of the optimizer's passes. None may change an answer, so tests
// run the same queries without each.
type Passes uint16

// The passes. Each has a file planner/pass_*.go, unless it says otherwise.
const (
	Samples          Passes = 1 << iota // planner/facts.go; the passes from Decorrelate on need it
	SubqueryJoins                       // EXISTS and IN as joins
	InnerJoins                          // outer joins whose NULL rows are dropped anyway
	SpreadValues                        // a = b AND a = 5 gives b = 5
	FetchLate                           // under a deep OFFSET, sort keys and fetch rows after
	BestPerPartition                    // row_number() <= n drops rows before they are sorted
	Remember                            // exec/subquery_memo.go
	Decorrelate                         // aggregate subqueries as joins with groups
	Extremes                            // EXISTS with an inequality needs only a least and a greatest
	FiltersFromOr                       // what every term of an OR implies
	SharedFilters                       // what every mention of a WITH table implies
	InlineWith                          // a WITH table that is cheap to compute is computed for each mention
	RangeAndOrJoins                     // partners found by sorting, or through several keys
	RuntimeFilters                      // one side of a join narrows the scans of the other

	AllPasses Passes = 1<<iota - 1
)
