package syntax

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/errs"
)

// failure is the panic that carries an error out to Parse.
type failure struct{ err error }

// attempt returns the failure, if any, of a step of the parser. Any other panic
// is a fault of ours, and becomes an error too.
func attempt(step func()) (err error) {
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case failure:
			err = stop.err
		default:
			err = errs.Panicked(stop)
		}
	}()
	step()
	return nil
}

// explainFailure returns err, unless the statement failed because it writes.
func (p *parser) explainFailure(err error) error {
	var refusal error
	crash := attempt(func() { refusal = p.refuseWrite() })
	return cmp.Or(crash, refusal, err)
}

// nearLength is the most characters of SQL that a message quotes.
const nearLength = 30

// Locate finds the line and column of a position in text. Columns count characters.
func Locate(text string, pos Pos) errs.Place {
	at := min(max(int(pos), 0), len(text))
	before, near := strings.TrimPrefix(text[:at], "\uFEFF"), text[at:]
	line := 1 + strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n")
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexAny(before, "\r\n")+1:])
	count := 0
	for i, r := range near {
		if count++; count > nearLength || r == '\n' || r == '\r' {
			near = near[:i]
			break
		}
	}
	return errs.Place{Offset: at, Line: line, Column: column, Near: strings.TrimRight(near, " \t"), AtEnd: at == len(text)}
}

func (l *lexer) fail(kind error, pos Pos, what, detail string) {
	if detail != "" {
		detail = ": " + detail
	}
	place := Locate(l.text, pos)
	place.InSentence = true
	panic(failure{errs.New(kind, "%s %s%s", what, place, detail)})
}

func (l *lexer) syntaxError(pos Pos, format string, args ...any) {
	l.fail(errs.Syntax, pos, "syntax error", fmt.Sprintf(format, args...))
}

func (l *lexer) unsupported(pos Pos, construct, remedy string) {
	l.fail(errs.Unsupported, pos, construct+" is not supported,", remedy)
}

// foreign lists constructs of other databases at which the scanner stops, so
// that they are named and not called a syntax error.
var foreign = []struct{ phrase, name, remedy string }{
	{"AGAINST (", "MATCH … AGAINST", "use LIKE or REGEXP"},
	{"AT TIME ZONE", "AT TIME ZONE", "dates and times have no zone"},
	{"CONNECT BY", "CONNECT BY", "use WITH RECURSIVE"},
	{"CORRESPONDING", "CORRESPONDING", "list the columns in the same order"},
	{"CYCLE", "CYCLE", ""},
	{"EXCLUDE", "EXCLUDE", ""},
	{"FOR SYSTEM_TIME", "FOR SYSTEM_TIME", ""},
	{"FOR JSON", "FOR JSON", ""},
	{"FOR XML", "FOR XML", ""},
	{"MATCH", "MATCH", "use LIKE or REGEXP"},
	{"MEMBER OF", "MEMBER OF", ""},
	{"MINUS", "MINUS", "use EXCEPT"},
	{"NOT MATCH", "MATCH", "use LIKE or REGEXP"},
	{"NOT SIMILAR TO", "SIMILAR TO", "use LIKE or REGEXP"},
	{"OVERLAPS", "OVERLAPS", "compare the ends"},
	{"PARTITION (", "PARTITION", ""},
	{"PIVOT", "PIVOT", "use aggregates with FILTER"},
	{"SEARCH BREADTH", "SEARCH BREADTH FIRST", ""},
	{"SEARCH DEPTH", "SEARCH DEPTH FIRST", ""},
	{"SIMILAR TO", "SIMILAR TO", "use LIKE or REGEXP"},
	{"SOUNDS LIKE", "SOUNDS LIKE", "write soundex(a) = soundex(b)"},
	{"START WITH", "START WITH", "use WITH RECURSIVE"},
	{"SYMMETRIC", "BETWEEN SYMMETRIC", "use least() and greatest()"},
	{"TABLESAMPLE", "TABLESAMPLE", "use ORDER BY random() LIMIT n"},
	{"UNPIVOT", "UNPIVOT", "use UNION ALL"},
	{"WITH TIES", "WITH TIES after LIMIT", "write FETCH FIRST n ROWS WITH TIES"},
	{"WITH ( NOLOCK", "a table hint", "leave it out; reading takes no lock"},
	{"( NOLOCK )", "a table hint", "leave it out; reading takes no lock"},
	{"OPTION (", "a query hint", "leave it out"},
	{"TRANSFORM", "TRANSFORM", "use aggregates with FILTER"},
	{"{ CALL", "a call of a procedure", ""},
	{"( + )", "the outer join (+)", "write LEFT JOIN … ON"},
	{"!", "! after an operand", "write table.column, and >= for !<"},
	{"->", "the JSON operator ->", ""},
	{"->>", "the JSON operator ->>", ""},
}

// misspelt lists the keywords that a stray word is compared with.
var misspelt = strings.Fields(`SELECT FROM WHERE GROUP ORDER HAVING LIMIT OFFSET JOIN LEFT RIGHT INNER OUTER CROSS
	UNION EXCEPT INTERSECT DISTINCT BETWEEN LIKE AND NOT NULL CASE WHEN THEN ELSE END ASC DESC USING OVER
	PARTITION WITH VALUES EXPLAIN DESCRIBE SHOW`)

// expected fails at the current token with the best explanation it can find.
func (p *parser) expected(what string) {
	p.refuseForeign()
	if p.at > 0 { // Where # starts a comment, it hides what is missing.
		if rest := strings.TrimLeft(p.text[p.peek(-1).end:], " "); accessDate.MatchString(rest) {
			p.refuseAccessDate(len(p.text) - len(rest))
		}
	}
	// A misspelt keyword is often taken for a name, so that the scanner stops
	// one token late, or two when the next passes for its alias.
	suspects := []int{0}
	if p.bareAlias == p.at {
		suspects = []int{-1, 0, -2}
	}
	for _, ahead := range suspects {
		if keyword := p.intendedKeyword(ahead); keyword != "" {
			p.syntaxError(Pos(p.peek(ahead).start), "did you mean %s?", keyword)
		}
	}
	if p.is("&&") {
		p.syntaxError(p.pos(), "&& needs dialect=mysql; write AND")
	}
	p.syntaxError(p.pos(), "expected %s", what)
}

// expectedName is expected for a place where a name may stand.
func (p *parser) expectedName(what string) {
	if isReserved(p.word(0)) {
		what += fmt.Sprintf("; if %s is a name, quote it: %s", p.spelling(0), QuoteName(p.spelling(0)))
	}
	p.expected(what)
}

// refuseForeign fails if a foreign construct starts at the current token, or
// at a word just before it that passed for a name.
func (p *parser) refuseForeign() {
	for _, construct := range foreign {
		for ahead := -1; ahead <= 0; ahead++ {
			if p.matches(ahead, construct.phrase) && (ahead == 0 || p.peek(ahead).kind == wordToken && p.word(-2) != ".") {
				p.unsupported(Pos(p.peek(ahead).start), construct.name, construct.remedy)
			}
		}
	}
}

func (p *parser) intendedKeyword(ahead int) string {
	word := p.word(ahead)
	if p.peek(ahead).kind != wordToken || len(word) < 3 || followsOperand(word) {
		return ""
	}
	for _, keyword := range misspelt {
		if oneSlipApart(word, keyword) {
			return keyword
		}
	}
	return ""
}

// oneSlipApart reports whether a is b with one letter added, dropped, changed
// or swapped with its neighbour.
func oneSlipApart(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" {
		return len(a)+len(b) == 1
	}
	swapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:]
	return swapped || a[1:] == b || a == b[1:] || a[1:] == b[1:]
}

// refuseWrite looks for a write in a text that failed to parse, as every write
// does. It needs only the tokens before the fault.
func (p *parser) refuseWrite() error {
	prefixed := false // by WITH or EXPLAIN
	for p.at = 0; p.at < len(p.tokens); p.at++ {
		word, before := p.word(0), p.word(-1)
		writes := false
		switch {
		case before == "" || before == ";":
			prefixed = p.is("WITH", "EXPLAIN", "DESCRIBE", "DESC")
			writes = startsWrite(word) || p.is("SET PASSWORD")
		case word == "INTO":
			writes = before != "." && before != "AS" && (p.operandFollows() || p.word(1) == "")
			word = "SELECT … INTO"
		case prefixed && p.is("INSERT", "REPLACE INTO", "MERGE", "UPDATE", "DELETE", "CREATE", "DROP", "ALTER"):
			switch before {
			case "(", ")", "EXPLAIN", "DESCRIBE", "DESC", "ANALYZE", "PLAN":
				writes = p.peek(1).kind == wordToken || p.peek(1).kind == quotedToken
			}
		}
		if writes {
			return errs.New(errs.ReadOnly, "%s is refused: the database is read-only", word)
		}
	}
	return nil
}
