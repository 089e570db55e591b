package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/aggregate"
	"github.com/pldata-go/pldata/storage"
)

// Lines returns the plan as an indented tree. measured, if not nil, gives what
// to add to a step's estimate.
func (s *Statement) Lines(measured func(Node) string) []string {
	var lines []string
	shown, lookups := map[Node]bool{}, map[Node]*Lookup{}
	var show func(n Node, indent, label string)
	show = func(n Node, indent, label string) {
		if shown[n] {
			lines = append(lines, indent+label+"(as above)")
			return
		}
		shown[n] = true
		inputs := n.Inputs()
		if project, ok := n.(*Project); ok && !project.computes() {
			show(project.Input, indent, label)
			return
		}
		text, figures := n.describe(), fmt.Sprintf("rows=%.0f", math.Ceil(n.Base().Estimate))
		if lookup := lookups[n]; lookup != nil {
			text, figures = n.(*Scan).describeUnder(lookup), fmt.Sprintf("rows=%.0f each", math.Ceil(lookup.Estimate))
		}
		if join, ok := n.(*Join); ok {
			lookups[join.Right] = join.Lookup
		}
		if measured != nil {
			figures += measured(n)
		}
		lines = append(lines, fmt.Sprintf("%s%s%s (%s)", indent, label, text, figures))
		for _, input := range inputs {
			show(input, indent+"  ", "")
		}
		for _, e := range expr.Subqueries(n.Exprs()) {
			show(s.Subqueries[e.Query.ID], indent+"  ", fmt.Sprintf("Subquery %d: ", e.Query.ID))
		}
	}
	show(s.Root, "", "")
	return lines
}

// computes is false for a projection that only picks columns, which EXPLAIN leaves out.
func (n *Project) computes() bool {
	return slices.ContainsFunc(n.Values, func(e *expr.Expr) bool { return e.Op != expr.Column })
}

func clause(word string, conditions []*expr.Expr) string {
	if len(conditions) == 0 {
		return ""
	}
	return word + expr.AllOf(conditions...).String()
}

// KeyName returns the name of a table's key, or _recno for RowIDKey.
func KeyName(table storage.Table, key int) string {
	if key == RowIDKey {
		return "_recno"
	}
	return table.Info().Keys[key].Name
}

// Keys names the keys that an access seeks.
func (a Access) Keys(table storage.Table) string {
	var names []string
	for _, seek := range a {
		if name := KeyName(table, seek.Key); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, " + ")
}

func (n *Scan) describe() string {
	ways := expr.Map(n.Accesses, func(access Access) string { return "key " + access.Keys(n.Table) })
	if c := n.Cutoff; c != nil && c.Ordered != nil {
		way, order := "key "+KeyName(n.Table, c.Ordered.Key), " in order"
		if c.Reverse {
			order = " in reverse order"
		}
		ways = append(slices.DeleteFunc(ways, func(other string) bool { return other == way }), way+order)
	}
	if len(ways) == 0 {
		return "Scan " + n.Name + clause(" where ", n.Filters) + n.runtimeFilters()
	}
	if n.CountsKey {
		return "Count " + n.Name + " using " + ways[0] + clause(" where ", n.Filters)
	}
	return "Seek " + n.Name + " using " + strings.Join(ways, " or ") + clause(" where ", n.Filters) + n.runtimeFilters()
}

func (n *Scan) runtimeFilters() string {
	var names []string
	for _, filter := range n.RuntimeFilters {
		if name := filter.Column.String(); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names == nil {
		return ""
	}
	return ", narrowed by joins on " + strings.Join(names, ", ")
}

func (n *Scan) describeUnder(lookup *Lookup) string {
	return "Seek " + n.Name + " using key " + KeyName(n.Table, lookup.Key) + clause(" where ", n.Filters)
}

func (n *Join) describe() string {
	kind := [...]string{Inner: "join", Left: "left join", Full: "full join", Semi: "semi join", Anti: "anti join"}[n.Kind]
	var terms []string
	for i, left := range n.LeftKeys {
		terms = append(terms, fmt.Sprintf("%s = %s", left, n.RightKeys[i]))
	}
	if all := expr.AllOf(n.Conditions...); len(terms) > 0 && all.Op == expr.Or {
		terms = append(terms, all.Term())
	} else if len(n.Conditions) > 0 {
		terms = append(terms, all.String())
	}
	on := ""
	if len(terms) > 0 {
		on = " on " + strings.Join(terms, " AND ")
	}
	switch {
	case n.Lookup != nil:
		return "Lookup " + kind + on
	case n.Range != nil:
		return "Range " + kind + on
	case len(n.LeftKeys) > 0 || n.Either != nil:
		return "Hash " + kind + on
	}
	return "Nested loop " + kind + on
}

func (n *Aggregate) describe() string {
	text := strings.TrimSpace("Aggregate " + strings.Join(expr.Map(n.Calls, (*aggregate.Call).String), ", "))
	if len(n.Keys) > 0 {
		text += " by " + expr.List(n.Keys)
	}
	return text
}

func (n *Sort) describe() string {
	if n.Limit != nil {
		return "Top rows by " + expr.OrderList(n.Keys, n.Columns)
	}
	return "Sort by " + expr.OrderList(n.Keys, n.Columns)
}

func (n *Limit) describe() string {
	text := "Limit all"
	if n.Limit != nil {
		text = "Limit " + n.Limit.String()
	}
	if n.Offset != nil {
		text += " offset " + n.Offset.String()
	}
	return text
}

func (n *Window) describe() string {
	return "Window " + expr.List(n.Columns[len(n.Columns)-len(n.Calls):])
}

func (n *Values) describe() string {
	switch {
	case len(n.Rows) == 0:
		return "No rows"
	case len(n.Columns) == 0:
		return "One row"
	case len(n.Rows) == 1:
		return "Values " + expr.List(n.Rows[0])
	}
	return "Values"
}

func (n *Filter) describe() string    { return clause("Filter ", n.Conditions) }
func (n *Project) describe() string   { return "Compute " + expr.List(n.Values) }
func (n *Distinct) describe() string  { return "Distinct " + expr.List(n.Keys) }
func (*Concat) describe() string      { return "Append" }
func (n *Shared) describe() string    { return "Compute once " + n.Name }
func (n *Recursive) describe() string { return "Recursive " + n.Name }
func (n *LastRound) describe() string { return "Last round of " + n.Name }

func (n *Lateral) describe() string {
	if n.KeepsLeft {
		return "Lateral left join for each " + expr.List(n.Args)
	}
	return "Lateral join for each " + expr.List(n.Args)
}

func (n *Series) describe() string {
	return "Series from " + n.Start.String() + " to " + n.Stop.String()
}
