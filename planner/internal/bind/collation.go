package bind

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/storage"
)

// collated gives text the collation of the option, unless it has another. Every expression and
// every table's column passes through here, so whatever compares text finds the collation on it.
func (b *binder) collated(value *expr.Expr) *expr.Expr {
	if b.collation == nil || value.Type.Kind != storage.Text || value.Collation != nil {
		return value
	}
	return value.Under(b.collation)
}

// collate binds COLLATE name.
func (b *binder) collate(value *expr.Expr, name string) (*expr.Expr, error) {
	if b.mysql8 {
		name = scalar.MySQL8Collation(name)
	}
	return expr.NewCollate(value, name)
}

// listCollation lets a COLLATE in an IN list win over the option's. Otherwise only the operand's counts.
func listCollation(operand []*expr.Expr, rows [][]*expr.Expr) []*expr.Expr {
	operand = slices.Clone(operand)
	for i, e := range operand {
		for _, row := range rows {
			if e.Collation != nil {
				operand[i] = operand[i].Under(operand[i].Collation.Or(row[i].Collation))
			}
		}
	}
	return operand
}

var (
	// searches give only a position or a truth, so they can work on folded text.
	searches = strings.Fields("instr strpos locate position charindex starts_with ends_with strcmp find_in_set field")

	// regexps says which argument of each function is its pattern. They ignore letter case, but not accents.
	regexps = map[string]int{"regexp": 0, "regexp_like": 1, "regexp_substr": 1, "regexp_instr": 1, "regexp_replace": 1}
)

// collateArguments makes a function compare text as the strongest collation among its arguments does.
// Without the option, that is only for MySQL's dialect; SQLite's functions know no collation.
func (b *binder) collateArguments(name string, args []*expr.Expr) (_ []*expr.Expr, err error) {
	under := expr.Strongest(args...)
	if under == nil || b.collation == nil && !b.mysql8 {
		return args, nil
	}
	pattern, isRegexp := regexps[name]
	hasBlob := slices.ContainsFunc(args, func(e *expr.Expr) bool { return e.Type.Kind == storage.Blob })
	if isRegexp && asksForCase(name, args) {
		under = nil
	}
	args = slices.Clone(args)
	for i := 0; i < len(args) && err == nil; i++ {
		if args[i].Collation != nil {
			args[i] = args[i].Under(under)
		}
		switch {
		case hasBlob || under == nil:
		case slices.Contains(searches, name):
			args[i], err = expr.ForSearch(args[i], under)
		case name == "like":
			args[i], err = expr.Unaccented(args[i], under)
		case isRegexp && i == pattern && under.Collator.IgnoresCase() && (!b.mysql8 || name == "regexp"): // MySQL's own look at the collation.
			args[i], err = expr.NewConcat(expr.NewText("(?i)"), args[i])
		}
	}
	return args, err
}

// asksForCase reports whether a function of regular expressions is given the flag c.
func asksForCase(name string, args []*expr.Expr) bool {
	flags := args[len(args)-1]
	hasFlags := len(args) > 3 || len(args) == 3 && name == "regexp_like"
	return hasFlags && flags.Op == expr.Constant && strings.LastIndexByte(flags.Value.Text, 'c') > strings.LastIndexByte(flags.Value.Text, 'i')
}
