package bind

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// SQL that was written for another database. What has no meaning here gets an
// error that says what to write. What has another meaning here, which programs
// may rely on, keeps it and gets a warning.

var foreignNames = map[string]string{
	"sysdate": "write now()", "systimestamp": "write now()", "getdate": "write now()", "now": "write now()", "localtime": "write now()",
	"rownum": "write LIMIT n, or row_number() OVER (…)", "rowid": "a row's number is _recno",
	"unique": "write SELECT DISTINCT", "prior": "write WITH RECURSIVE",
}

var unitNames = strings.Fields("year quarter month week day hour minute second")

// foreignRemedy returns the end of the error for a missing column whose name is a word of another database, or "".
func foreignRemedy(ref *syntax.Column, suggestion string) string {
	switch name := strings.ToLower(ref.Name); {
	case ref.Table != "":
	case foreignNames[name] != "":
		return "; " + foreignNames[name]
	case suggestion != "":
	case slices.Contains(unitNames, name):
		return fmt.Sprintf("; as an argument a unit is text, '%s'; DESCRIBE lists a table's columns", name)
	case syntax.IsTypeName(name) && !slices.Contains([]string{"date", "time", "text", "number"}, name):
		return fmt.Sprintf("; to convert a value, write CAST(x AS %s); DESCRIBE lists a table's columns", ref.Name)
	}
	return suggestion
}

// explainItem adds to the error for T-SQL's SELECT alias = value.
func explainItem(e syntax.Expr, err error) error {
	if equal, ok := e.(*syntax.Binary); ok && equal.Op == syntax.Equal && errors.Is(err, errs.NotFound) {
		name, _ := equal.Left.(*syntax.Column)
		if offset, cause := errs.Unlocated(err); cause != nil && name != nil && name.Table == "" && syntax.Pos(offset) == name.Pos {
			return errs.At(name.Pos, fmt.Errorf("to name a result, write value AS %s: %w", name.Name, cause))
		}
	}
	return err
}

// doubt is warn for what dialect=mysql8 reads as MySQL does.
func (b *binder) doubt(pos syntax.Pos, advice string, holds func(args []storage.Value) bool) {
	if !b.mysql8 {
		b.warn(pos, advice, holds)
	}
}

// warn notes a warning. holds, if not nil, says for which arguments of the statement.
func (b *binder) warn(pos syntax.Pos, advice string, holds func(args []storage.Value) bool) {
	if holds != nil || !slices.ContainsFunc(b.doubts, func(d plan.Doubt) bool { return d.Advice == advice && d.Holds == nil }) {
		b.doubts = append(b.doubts, plan.Doubt{Pos: pos, Advice: advice, Holds: holds})
	}
}

// doubtText notes a warning for a literal or an argument that matches a pattern.
func (b *binder) doubtText(text *expr.Expr, pattern *regexp.Regexp, advice string) {
	if text.Op == expr.Param {
		b.doubt(text.Pos, advice, func(args []storage.Value) bool { return pattern.MatchString(args[text.ID].Text) })
	} else if text.Op == expr.Constant && pattern.MatchString(text.Value.Text) {
		b.doubt(text.Pos, advice, nil)
	}
}

var (
	escapedWildcard = regexp.MustCompile(`\\[%_\\]`)
	accessWildcard  = regexp.MustCompile(`^[^%]*(\*|\?\?|##)[^%]*$|^[^%_ ]*\?[^%_ ]*$`)
	characterClass  = regexp.MustCompile(`\[([\^!][^\]]+|[^\]]*\pL-\pL[^\]]*|[^\]]*\d-\d[^\]]*|[%_\[])\]|^\[\pL+\]%$`)
)

func (b *binder) doubtLike(like *syntax.Like, pattern *expr.Expr) {
	if like.Escape == nil {
		b.doubtText(pattern, escapedWildcard, `a backslash is a plain character in this LIKE; for it to escape, add ESCAPE '\' or use dialect=mysql`)
	}
	b.doubtText(pattern, accessWildcard, "*, ? and # are plain characters in LIKE; its wildcards are % and _")
	b.doubtText(pattern, characterClass, "[ and ] are plain characters in LIKE; for a class of characters use GLOB or REGEXP")
}

func isLiteral(e *expr.Expr, test func(n int64) bool) bool {
	return e.Op == expr.Constant && e.Value.Kind == storage.Int && test(e.Value.Int)
}

func isNegative(e *expr.Expr) bool { return isLiteral(e, func(n int64) bool { return n < 0 }) }

// foreignOperands looks at the sides of an operator that joins texts, or raises to a power, elsewhere.
func (b *binder) foreignOperands(e *syntax.Binary, sides []*expr.Expr) (err error) {
	switch {
	case e.Op == syntax.Plus || e.Op == syntax.BitAnd:
		if sides[0].Type.Kind == storage.Text && sides[1].Type.Kind == storage.Text {
			b.doubt(e.Pos, fmt.Sprintf("%s takes two texts as numbers; concat() joins them", e.Op), nil)
		}
		for i := 0; i < len(sides) && err == nil; i++ {
			if sides[i].Type.Kind == storage.Text && sides[1-i].Type.Kind != storage.Date {
				sides[i], err = expr.AsAddend(sides[i])
			}
		}
	case isUnquotedDate(e):
		b.doubt(e.Pos, "this is a subtraction; write a date in quotes, as '2024-01-31'", nil)
	case e.Op != syntax.BitXor:
	case slices.ContainsFunc(sides, func(side *expr.Expr) bool { return side.Type.Kind == storage.Float || side.ShownType().Scale > 0 }):
		return errs.New(errs.Syntax, "^ is XOR on the bits of whole numbers; write power(x, y)")
	case slices.ContainsFunc(sides, func(side *expr.Expr) bool {
		return isLiteral(side, func(n int64) bool { return n == 2 || n == 3 || n == 10 })
	}):
		b.doubt(e.Pos, "^ is XOR on bits; to raise to a power, write power(x, y)", nil)
	}
	return err
}

// isUnquotedDate finds 2024-01-31.
func isUnquotedDate(e *syntax.Binary) bool {
	within := func(e syntax.Expr, low, high int64) bool {
		n, ok := e.(*syntax.Literal)
		return ok && n.Value.Kind == storage.Int && low <= n.Value.Int && n.Value.Int <= high
	}
	head, ok := e.Left.(*syntax.Binary)
	return ok && e.Op == syntax.Minus && head.Op == syntax.Minus && within(head.Left, 1800, 2200) && within(head.Right, 1, 12) && within(e.Right, 1, 31)
}

func (b *binder) doubtComparison(left, right *expr.Expr) {
	if kind := left.Type.Kind; (kind == storage.Bool || kind == storage.Logic) && isNegative(right) {
		b.doubt(right.Pos, "TRUE is 1 here, and never -1", nil)
	}
}

func (b *binder) doubtCall(call *syntax.Call, args []*expr.Expr) {
	switch name := call.Name; {
	case call.ODBC:
	case name == "round" && len(args) == 2 && isNegative(args[1]):
		b.doubt(call.Pos, "round takes negative places as none; write round(x / 100.0) * 100, or use dialect=mysql8", nil)
	case (name == "left" || name == "right") && isNegative(args[1]):
		b.doubt(call.Pos, name+" gives '' for a negative count; write length(s) - n", nil)
	case name == "format" && len(args) > 1 && args[0].Type.Kind != storage.Text && args[0].Type.Kind != storage.Null:
		b.doubt(call.Pos, "format is printf, and ignores these places; write printf('%,.2f', x), or use dialect=mysql8", nil)
	}
}

const (
	datesRemedy = "clarion_date(n) or the option dates= reads a Clarion date"
	timesRemedy = "clarion_time(n) or the option times= reads a Clarion time"
)

// takesJulianDay has SQLite's date functions, each with the place of its date or time among its arguments.
var takesJulianDay = map[string]int{"date": 0, "time": 0, "datetime": 0, "julianday": 0, "unixepoch": 0, "strftime": 1}

// doubtJulianDay warns of a stored number that a call reads as a Julian day, since
// in these files it is most likely a Clarion date or time.
func (b *binder) doubtJulianDay(call *syntax.Call, args []*expr.Expr) {
	if at, ok := takesJulianDay[call.Name]; ok && at < len(args) && isStoredNumber(args[at]) && !slices.ContainsFunc(args[at+1:], namesUnit) {
		remedy := cmp.Or(map[string]string{"date": datesRemedy, "time": timesRemedy}[call.Name], datesRemedy+", and "+timesRemedy)
		b.warn(call.Pos, call.Name+" reads a number as a Julian day; "+remedy, nil)
	}
}

// isStoredNumber reports whether e is a whole number from a table, to which no epoch has been added.
func isStoredNumber(e *expr.Expr) bool {
	isEpoch := func(arg *expr.Expr) bool { return isLiteral(arg, func(n int64) bool { return n > 1e6 }) }
	return (e.Type.Kind == storage.Int || e.Type.Kind == storage.Decimal && e.Type.Scale == 0) &&
		e.Has(expr.PerRow|expr.UsesOuter|expr.HasQuery) && (e.Op != expr.Add || !slices.ContainsFunc(e.Args, isEpoch))
}

// namesUnit reports whether a modifier says, or may say, what a number counts.
func namesUnit(modifier *expr.Expr) bool {
	return modifier.Op != expr.Constant || slices.Contains([]string{"unixepoch", "julianday", "auto"}, strings.ToLower(modifier.Value.Text))
}
