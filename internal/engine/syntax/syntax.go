// Package syntax turns SQL text into the tree that the planner binds.
//
// xwb1989/sqlparser builds the structure of each SELECT and expression, but it
// knows only an old MySQL and misreads other SQL without a word, so it never
// sees the user's text. A statement passes through three stages:
//
//   - The lexer cuts the text into tokens and numbers the placeholders.
//   - The scanner decides from its place what each token is, reports every
//     error, and writes an outline in a few words of the library's grammar. An
//     operand becomes 0, and an operator the library's operator of the rank it
//     has in SQLite. For each it queues a mark: the node that it stands for.
//   - The library parses the outline, and its tree tells which marks are the
//     children of which.
//
// So
//
//	SELECT "key" || :x AS k FROM a FULL JOIN b ON lower(c) IS NOT d
//
// reaches the library as
//
//	select 0 ^ 0 from t join t on f( 0 ) | 0
//
// Whatever the library has no shape for is lifted out: the scanner makes its
// node, sends the parts inside it down the same route, and leaves one mark.
package syntax

import (
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
)

// The limits. Past one, Parse fails with errs.Limit.
const (
	// MaxLength is the most bytes in a statement.
	MaxLength = 16 << 20
	// MaxDepth is the most levels in a tree, and apart from them the most set
	// operations above any SELECT. A chain of AND or of OR is one level.
	MaxDepth = 1000
	// MaxJoinNesting is the most parentheses around a join.
	MaxJoinNesting = 128
	// MaxParams is the most arguments that a statement takes.
	MaxParams = 250_000
	// MaxItems is the most items in a select list.
	MaxItems = 1 << 16
	// MaxGroupingSets is the most sets that one GROUP BY makes.
	MaxGroupingSets = 4096
	// MaxParts is the most operands and operators in a statement.
	MaxParts = 4 << 20
)

// Parse reads one statement. Its errors match errs.Syntax, errs.Unsupported,
// errs.ReadOnly or errs.Limit.
func Parse(text string, dialect Dialect) (parsed *Parsed, err error) {
	if len(text) > MaxLength {
		return nil, errs.New(errs.Limit, "the SQL has %d bytes and the limit is %d; pass long values as arguments", len(text), MaxLength)
	}
	if err := screen(text, dialect); err != nil {
		return nil, err
	}
	p := newParser(text, dialect)
	if err := attempt(func() { parsed = p.parse() }); err != nil {
		return nil, p.explainFailure(err)
	}
	return parsed, nil
}

func newParser(text string, dialect Dialect) *parser {
	return &parser{lexer: lexer{text: text, upper: upperASCII(text), dialect: dialect}}
}

func (p *parser) parse() *Parsed {
	p.tokenize()
	if open := p.matchParentheses(); len(open) > 0 {
		p.syntaxError(Pos(p.tokens[open[len(open)-1]].start), "this ( is never closed; add a )")
	}
	statement := p.onlyStatement()
	return &Parsed{Statement: statement, Params: p.params, Dialect: p.dialect, Assigned: p.resolveAssignments(statement), Tokens: len(p.tokens)}
}

// upperASCII raises the letters that keywords are made of, and keeps every
// offset as it is.
func upperASCII(text string) string {
	var b strings.Builder
	b.Grow(len(text))
	for i := range len(text) {
		c := text[i]
		if 'a' <= c && c <= 'z' {
			c -= 'a' - 'A'
		}
		b.WriteByte(c)
	}
	return b.String()
}

// Dialect selects the reading of SQL. It is one of the three dialects, and
// MySQL and MySQL8 may have modes added with |.
type Dialect uint8

// The dialects.
const (
	Standard Dialect = 0
	// MySQL has MySQL's spelling, and the meanings of Standard.
	MySQL Dialect = 1
	// MySQL8 has MySQL's meanings too.
	MySQL8 = MySQL | 2
)

// The modes, each named after the part of MySQL's sql_mode that it is.
const (
	ANSIQuotes         Dialect = 4 << iota // "a" is a name
	NoBackslashEscapes                     // \ is plain in strings and LIKE
	PipesAsConcat                          // || joins texts
)

// Has reports whether d includes a dialect or a mode. MySQL8 has MySQL.
func (d Dialect) Has(part Dialect) bool { return d&part == part }

func (d Dialect) doubleQuotesText() bool { return d.Has(MySQL) && !d.Has(ANSIQuotes) }
func (d Dialect) backslashEscapes() bool { return d.Has(MySQL) && !d.Has(NoBackslashEscapes) }
func (d Dialect) pipesMeanOr() bool      { return d.Has(MySQL) && !d.Has(PipesAsConcat) }
