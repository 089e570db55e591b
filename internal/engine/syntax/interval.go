package syntax

import (
	"regexp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

var timeUnits = []string{"year", "quarter", "month", "week", "day", "hour", "minute", "second", "millisecond", "microsecond"}

// timeUnit returns the unit that word names, in the lower-case singular, or "".
func timeUnit(word string) string {
	unit := strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(word), "sql_tsi_"), "s")
	if slices.Contains(timeUnits, unit) {
		return unit
	}
	return ""
}

// atInterval tells the keyword INTERVAL from a column of that name.
func (p *parser) atInterval() bool {
	if sign := p.word(1); sign == "-" || sign == "+" {
		return p.unitEndsSum()
	}
	isAlias := p.isName(1) && p.endsItem(2)
	return p.operandFollows() && !isAlias
}

// unitEndsSum tells INTERVAL -n * 2 DAY from interval - n * 2.
func (p *parser) unitEndsSum() bool {
	const farthest = 200 // keeps the cost linear
	depth, afterOperand := 0, false
	for ahead := 1; ahead < farthest; ahead++ {
		switch word := p.word(ahead); {
		case word == "(":
			depth++
		case word == ")" && depth > 0:
			depth, afterOperand = depth-1, true
		case depth > 0:
		case len(word) == 1 && strings.Contains("+-*/%.", word):
			afterOperand = false
		case afterOperand:
			return timeUnit(word) != "" || isCompoundUnit(word)
		default:
			afterOperand = true
		}
	}
	return false
}

func (p *parser) interval() Expr {
	interval := &Interval{Pos: p.pos()}
	if p.at++; p.peek(0).kind == stringToken {
		interval.Amount = p.stringLiteral()
	} else {
		interval.Amount = p.lift(func() { p.scanChain(bitOrRank) })
	}
	literal, _ := interval.Amount.(*Literal)
	isText := literal != nil && literal.Value.Kind == storage.Text
	switch unit, mysql8 := timeUnit(p.word(0)), p.dialect.Has(MySQL8); {
	case mysql8 && isCompoundUnit(p.word(0)):
		interval.Unit = strings.ToLower(p.anyName("a unit"))
	case unit != "" && p.word(1) == "TO", isCompoundUnit(p.word(0)):
		p.unsupported(interval.Pos, "an INTERVAL of several units", "add one INTERVAL for each unit")
	case unit != "":
		p.at++
		interval.Unit = unit
		if isText && !mysql8 {
			literal.Value = amountValue(literal.Value)
		}
	case isText:
		return p.castToInterval(interval.Pos, literal)
	default:
		p.expected("a unit such as DAY")
	}
	return interval
}

// amountValue returns the number that a text holds, or else the text.
func amountValue(v storage.Value) storage.Value {
	text := strings.TrimSpace(v.Text)
	if _, ok := decimal.Parse(text); ok {
		return numberValue(text)
	}
	return v
}

// PostgreSQL's intervals, which are values there. Here an interval only moves a
// date or a time, so arithmetic on one is rewritten until it stands beside that.

// unitSizes has each unit's length in months or in microseconds, the longest first.
var unitSizes = []struct {
	name, short string
	inMonths    bool
	size        int64
}{
	{"year", " y yr yrs ", true, 12}, {"quarter", "", true, 3}, {"month", " mon mons ", true, 1},
	{"week", " w ", false, 604800e6}, {"day", " d ", false, 86400e6}, {"hour", " h hr hrs ", false, 3600e6},
	{"minute", " m min mins ", false, 60e6}, {"second", " s sec secs ", false, 1e6},
	{"millisecond", " ms ", false, 1e3}, {"microsecond", " us ", false, 1},
}

// unitIndex returns the place in unitSizes of a unit's name or abbreviation, or -1.
func unitIndex(word string) int {
	for i, unit := range unitSizes {
		if unit.name == timeUnit(word) || word != "" && strings.Contains(unit.short, " "+strings.ToLower(word)+" ") {
			return i
		}
	}
	return -1
}

var intervalPart = regexp.MustCompile(`^\s*([-+]?)\s*(?:(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?|(\d+\.?\d*|\.\d+)\s*([a-zA-Z]+))`)

// span is a sum of parts of one kind, counted in the shortest unit among them.
type span struct {
	amount decimal.Decimal
	unit   int
	used   bool
}

func (s *span) add(number string, unit int) bool {
	amount, ok := decimal.Parse(number)
	if !s.used {
		*s = span{amount, unit, true}
		return ok
	}
	finest := max(s.unit, unit)
	a, okA := decimal.Mul(s.amount, decimal.New(unitSizes[s.unit].size/unitSizes[finest].size, 0))
	b, okB := decimal.Mul(amount, decimal.New(unitSizes[unit].size/unitSizes[finest].size, 0))
	sum, fits := decimal.Add(a, b)
	*s = span{sum, finest, true}
	return ok && okA && okB && fits
}

func (s *span) interval(pos Pos) *Interval {
	return &Interval{Pos: pos, Amount: &Literal{Pos: pos, Value: numberValue(s.amount.String())}, Unit: unitSizes[s.unit].name}
}

// spelledInterval reads text such as '1 month - 1 day' or '2 days 01:30' as an
// Interval or, if it has both months and days, a sum of two. It returns nil for other text.
func spelledInterval(pos Pos, text string) Expr {
	var months, rest span
	for strings.TrimSpace(text) != "" {
		part := intervalPart.FindStringSubmatch(text)
		if part == nil {
			return nil
		}
		var ok bool
		switch sign, unit := part[1], unitIndex(part[6]); {
		case part[2] != "":
			ok = rest.add(sign+part[2], unitIndex("hour")) && rest.add(sign+part[3], unitIndex("minute")) &&
				(part[4] == "" || rest.add(sign+part[4], unitIndex("second")))
		case unit < 0:
			return nil
		case unitSizes[unit].inMonths:
			ok = months.add(sign+part[5], unit)
		default:
			ok = rest.add(sign+part[5], unit)
		}
		if text = text[len(part[0]):]; !ok {
			return nil
		}
	}
	switch {
	case months.used && rest.used:
		return &Binary{Pos: pos, Op: Plus, Left: months.interval(pos), Right: rest.interval(pos)}
	case months.used:
		return months.interval(pos)
	case rest.used:
		return rest.interval(pos)
	}
	return nil
}

// AsInterval returns e if it is an interval, what it spells if it is text such as '1 day', or nil.
func AsInterval(e Expr) *Interval {
	if text, ok := textOf(e); ok {
		e = spelledInterval(e.Position(), text)
	}
	interval, _ := e.(*Interval)
	return interval
}

func textOf(e Expr) (string, bool) {
	if literal, ok := e.(*Literal); ok && literal.Value.Kind == storage.Text {
		return literal.Value.Text, true
	}
	return "", false
}

// castToInterval reads a text literal, or n || ' days', as an interval.
func (p *parser) castToInterval(pos Pos, operand Expr) Expr {
	if text, ok := textOf(operand); ok {
		if interval := spelledInterval(pos, text); interval != nil {
			return interval
		}
	}
	if joined, ok := operand.(*Binary); ok && joined.Op == Concat {
		if text, _ := textOf(joined.Right); unitIndex(strings.TrimSpace(text)) >= 0 {
			return &Interval{Pos: pos, Amount: joined.Left, Unit: unitSizes[unitIndex(strings.TrimSpace(text))].name}
		}
	}
	p.unsupported(pos, "this form of INTERVAL", "write numbers and units, as in INTERVAL '1 month 2 days' or n * INTERVAL '1 day'")
	return nil
}

// intervalsOf returns the terms of an interval or of a sum of two, and none for anything else.
func intervalsOf(e Expr) []*Interval {
	switch e := e.(type) {
	case *Interval:
		return []*Interval{e}
	case *Binary:
		a, _ := e.Left.(*Interval)
		if b, _ := e.Right.(*Interval); a != nil && b != nil && e.Op == Plus {
			return []*Interval{a, b}
		}
	}
	return nil
}

// withIntervals moves a factor into an interval's amount, and adds a sum of intervals one at a time.
func withIntervals(e *Binary) Expr {
	left, right := intervalsOf(e.Left), intervalsOf(e.Right)
	switch {
	case len(right) == 2 && left == nil && (e.Op == Plus || e.Op == Minus):
		return &Binary{Pos: e.Pos, Op: e.Op, Left: &Binary{Pos: e.Pos, Op: e.Op, Left: e.Left, Right: right[0]}, Right: right[1]}
	case right != nil && left == nil && e.Op == Times:
		return scaled(right, e.Left)
	case left != nil && right == nil && e.Op == Times:
		return scaled(left, e.Right)
	}
	return e
}

func scaled(terms []*Interval, by Expr) Expr {
	first := &Interval{Pos: terms[0].Pos, Amount: &Binary{Pos: by.Position(), Op: Times, Left: terms[0].Amount, Right: by}, Unit: terms[0].Unit}
	if len(terms) == 1 {
		return first
	}
	return &Binary{Pos: first.Pos, Op: Plus, Left: first, Right: scaled(terms[1:], by)}
}
