package syntax

import (
	"maps"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// windowScope holds the named windows of one SELECT. They are used before the
// WINDOW clause defines them, so each use waits here until the SELECT ends.
type windowScope struct {
	defined map[string]*Window // by folded name
	uses    []windowUse
}

// windowUse is a window that builds on a named one.
type windowUse struct {
	pos    Pos
	base   string
	window *Window
}

// callClauses reads what may follow the parentheses of an aggregate or a window function.
func (p *parser) callClauses(call *Call) {
	if p.is("WITHIN GROUP (") {
		p.withinGroup(call)
	}
	if p.accept("FILTER (") {
		p.accept("WHERE")
		call.Filter = p.liftExpr()
		p.expect(")")
	}
	if p.is("IGNORE NULLS OVER", "RESPECT NULLS") { // In lag(sum(x) IGNORE NULLS) it is the outer call's.
		p.nullTreatment(call)
	}
	if p.is("OVER") && (p.word(1) == "(" || p.isName(1) && !p.matches(1, "ORDER BY")) {
		p.at++
		call.Over = p.over()
	}
}

func (p *parser) withinGroup(call *Call) {
	pos := p.pos()
	p.expect("WITHIN GROUP (")
	order := p.orderBy()
	if order == nil {
		p.expected("ORDER BY")
	}
	p.expect(")")
	switch ranks := call.Name == "percentile_cont" || call.Name == "percentile_disc" || call.Name == "mode"; {
	case call.OrderBy != nil || ranks && len(order) > 1:
		p.syntaxError(pos, "%s has more than one order", call.Name)
	case ranks: // The arguments in parentheses are added once they are built.
		call.Args, call.Descending = []Expr{order[0].Expr}, order[0].Descending
	default:
		call.OrderBy = order
	}
}

func (p *parser) nullTreatment(call *Call) {
	if p.accept("IGNORE NULLS") {
		call.IgnoreNulls = true
	} else {
		p.accept("RESPECT NULLS")
	}
}

// over reads what follows OVER.
func (p *parser) over() *Window {
	use := windowUse{pos: p.pos(), window: &Window{}}
	if p.is("(") {
		use = p.windowSpec()
	} else {
		use.base = p.name("a window")
	}
	if use.base != "" {
		p.windows.uses = append(p.windows.uses, use)
	}
	return use.window
}

func (p *parser) windowClause() {
	if !p.accept("WINDOW") {
		return
	}
	p.windows.defined = map[string]*Window{}
	for more := true; more; more = p.accept(",") {
		pos, name := p.pos(), p.name("a name for the window")
		if p.windows.defined[fold.String(name)] != nil {
			p.syntaxError(pos, "window %q is defined twice", name)
		}
		p.expect("AS")
		uses := len(p.windows.uses)
		spec := p.windowSpec()
		if len(p.windows.uses) > uses {
			p.syntaxError(pos, "a window cannot hold a window function")
		}
		if spec.base != "" {
			p.inherit(spec)
		}
		p.windows.defined[fold.String(name)] = spec.window
	}
}

// closeWindows fills in the uses of named windows, and empties the scope.
func (p *parser) closeWindows() {
	for _, use := range p.windows.uses {
		p.inherit(use)
	}
	*p.windows = windowScope{}
}

func (p *parser) inherit(use windowUse) {
	base, w := p.windows.defined[fold.String(use.base)], use.window
	switch {
	case base == nil:
		p.syntaxError(use.pos, "no window is called %q%s", use.base, errs.Suggest(use.base, slices.Sorted(maps.Keys(p.windows.defined))))
	case w.PartitionBy != nil, w.OrderBy != nil && base.OrderBy != nil, base.Frame != nil && (w.Frame != nil || w.OrderBy != nil):
		p.syntaxError(use.pos, "a window built on %q cannot change its partitions, order or frame", use.base)
	}
	w.PartitionBy = base.PartitionBy
	if w.OrderBy == nil {
		w.OrderBy = base.OrderBy
	}
	if w.Frame == nil {
		w.Frame = base.Frame
	}
}

func (p *parser) windowSpec() windowUse {
	p.expect("(")
	use := windowUse{pos: p.pos(), window: &Window{}}
	if p.isName(0) && !p.is("PARTITION", "ORDER", "ROWS", "RANGE", "GROUPS") && p.word(1) != "BY" {
		use.base = p.name("a window")
	}
	if p.acceptBy("PARTITION") {
		use.window.PartitionBy = p.liftList()
	}
	use.window.OrderBy = p.orderBy()
	use.window.Frame = p.frame()
	p.expect(")")
	return use
}

func (p *parser) frame() *Frame {
	pos := p.pos()
	if !p.accept("RANGE", "ROWS", "GROUPS") {
		return nil
	}
	unit := map[string]FrameUnit{"RANGE": RangeFrame, "ROWS": RowsFrame, "GROUPS": GroupsFrame}[p.word(-1)]
	between := p.accept("BETWEEN")
	frame := &Frame{Unit: unit, Start: p.bound(), End: Bound{Kind: CurrentRow}}
	if between {
		p.expect("AND")
		frame.End = p.bound()
	}
	if !slices.Contains(frameEnds[frame.Start.Kind], frame.End.Kind) {
		p.syntaxError(pos, "this frame ends before it starts")
	}
	p.accept("EXCLUDE NO OTHERS")
	return frame
}

// frameEnds has, for each start of a frame, the ends that may go with it.
var frameEnds = map[BoundKind][]BoundKind{
	UnboundedPreceding: {Preceding, CurrentRow, Following, UnboundedFollowing},
	Preceding:          {Preceding, CurrentRow, Following, UnboundedFollowing},
	CurrentRow:         {CurrentRow, Following, UnboundedFollowing},
	Following:          {Following, UnboundedFollowing},
}

func (p *parser) bound() Bound {
	switch {
	case p.accept("UNBOUNDED PRECEDING"):
		return Bound{Kind: UnboundedPreceding}
	case p.accept("UNBOUNDED FOLLOWING"):
		return Bound{Kind: UnboundedFollowing}
	case p.accept("CURRENT ROW"):
		return Bound{Kind: CurrentRow}
	}
	bound := Bound{Kind: Following, Offset: p.lift(p.scanTerm)}
	if p.is("PRECEDING") {
		bound.Kind = Preceding
	}
	p.expect("PRECEDING", "FOLLOWING")
	return bound
}
