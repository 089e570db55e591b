package sqldump

import (
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// term is a translated expression. Its kind is Null if it may only be passed on as it is.
type term struct {
	sql  string
	kind storage.Kind

	// loose is for text that MySQL may take for other text: it ignores trailing spaces,
	// and letter case too unless a table's column is involved.
	loose   bool
	literal bool
}

func (t term) isNumber() bool { return result.IsNumber(storage.Type{Kind: t.kind}) }

func (x *translator) condition(e syntax.Expr) string {
	t := x.expr(e)
	x.require(t.kind == storage.Bool)
	return t.sql
}

func (x *translator) column(r relation, i int) term {
	c := &r.columns[i]
	t := term{sql: r.alias + "." + x.quote(c.Name), kind: c.kind}
	t.loose = x.PadsSpaces && c.kind == storage.Text && (c.extent.Padded || r.View != nil)
	x.padded = x.padded || t.loose && c.extent.Padded
	if x.require(x.grouped == nil || slices.Contains(x.grouped, t.sql)); c.why != "" {
		t.kind = storage.Null
	}
	return t
}

func (x *translator) expr(e syntax.Expr) term {
	truth := func(sql string) term { return term{sql: "(" + sql + ")", kind: storage.Bool} }
	switch e := e.(type) {
	case *syntax.Column:
		var found []term
		for _, r := range x.from {
			for i, c := range r.source {
				if fold.Equal(c.Name, e.Name) && (e.Table == "" || fold.Equal(e.Table, r.name)) {
					found = append(found, x.column(r, i))
				}
			}
		}
		if len(found) == 1 {
			return found[0]
		}
	case *syntax.Literal:
		if kind := e.Value.Kind; slices.Contains([]storage.Kind{storage.Int, storage.Decimal, storage.Bool, storage.Text}, kind) && !strings.ContainsFunc(e.Value.Text, isControl) {
			sql := string(x.appendValue(nil, &column{declaration: declaration{kind: kind}}, e.Value))
			return term{sql: sql, kind: kind, loose: x.PadsSpaces && strings.HasSuffix(e.Value.Text, " "), literal: true}
		}
	case *syntax.Unary:
		switch e.Op {
		case syntax.Not:
			return truth("NOT " + x.condition(e.Operand))
		case syntax.IsNull:
			return truth(x.expr(e.Operand).sql + " IS NULL")
		}
	case *syntax.Logical:
		var terms []string
		for _, one := range e.Terms {
			terms = append(terms, x.condition(one))
		}
		return truth(strings.Join(terms, " "+string(e.Op)+" "))
	case *syntax.Between:
		return truth(x.compare(e.Operand, syntax.GreaterEqual, e.Low) + " AND " + x.compare(e.Operand, syntax.LessEqual, e.High))
	case *syntax.Binary:
		if slices.Contains([]syntax.Op{syntax.Plus, syntax.Minus, syntax.Times}, e.Op) {
			return x.arithmetic(e)
		}
		return truth(x.compare(e.Left, e.Op, e.Right))
	case *syntax.Call:
		return x.aggregate(e)
	}
	x.require(false)
	return term{}
}

// compare leaves out the order of text, which is the server's own.
func (x *translator) compare(left syntax.Expr, op syntax.Op, right syntax.Expr) string {
	a, b := x.expr(left), x.expr(right)
	if literal, ok := right.(*syntax.Literal); ok && a.kind == storage.Date {
		if _, err := time.Parse(time.DateOnly, literal.Value.Text); err == nil {
			b.kind = storage.Date
		}
	}
	ordered := a.isNumber() && b.isNumber() || a.kind == b.kind && a.kind == storage.Date
	if op == syntax.Equal || op == syntax.NotEqual {
		x.require(ordered || a.kind == b.kind && (a.kind == storage.Text || a.kind == storage.Bool))
	} else {
		x.require(ordered && slices.Contains([]syntax.Op{syntax.Less, syntax.LessEqual, syntax.Greater, syntax.GreaterEqual}, op))
	}
	if x.PadsSpaces && a.kind == storage.Text && (a.loose || b.loose || a.literal && b.literal) {
		a.sql, b.sql = "CAST("+a.sql+" AS BINARY)", "CAST("+b.sql+" AS BINARY)"
	}
	return a.sql + " " + string(op) + " " + b.sql
}

// arithmetic is that of decimals, where they are exact. Integers overflow sooner on a server.
func (x *translator) arithmetic(e *syntax.Binary) term {
	a, b := x.expr(e.Left), x.expr(e.Right)
	exact := func(t term) bool { return t.kind == storage.Decimal || t.kind == storage.Int }
	x.require(x.Dialect != SQLite && exact(a) && exact(b) && (a.kind == storage.Decimal || b.kind == storage.Decimal))
	return term{sql: "(" + a.sql + " " + string(e.Op) + " " + b.sql + ")", kind: storage.Decimal}
}

func (x *translator) aggregate(e *syntax.Call) term {
	grouped := x.grouped
	defer func() { x.grouped = grouped }()
	x.grouped = nil
	if !x.require(grouped != nil && !e.Distinct && e.OrderBy == nil && e.Filter == nil && e.Over == nil && (e.Star || len(e.Args) == 1)) {
		return term{}
	}
	of := term{sql: "*"}
	if !e.Star {
		of = x.expr(e.Args[0])
	}
	switch e.Name {
	case "count":
		of.kind = storage.Int
	case "sum":
		x.require(of.kind == storage.Int || of.kind == storage.Decimal && x.Dialect != SQLite)
	default:
		x.require((e.Name == "min" || e.Name == "max") && (of.isNumber() || of.kind == storage.Date))
	}
	return term{sql: e.Name + "(" + of.sql + ")", kind: of.kind}
}
