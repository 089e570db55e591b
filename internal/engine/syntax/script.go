package syntax

import "strings"

// Cut splits a script around its first semicolon outside quotes and comments.
// If there is none yet, it returns the whole script and false. The SQL need
// not be valid. Should the lexer panic, the whole script is taken as one
// statement, for which Parse gives the error.
func Cut(script string, dialect Dialect) (statement, rest string, found bool) {
	end := -1
	if attempt(func() { end = scriptLexer(script, dialect).firstSemicolon() }) != nil {
		return script, "", true
	}
	if end < 0 {
		return script, "", false
	}
	return script[:end], script[end+1:], true
}

func (l *lexer) firstSemicolon() int {
	for at := l.skipBlanks(0); at < len(l.text) && !strings.HasPrefix(l.text[at:], "/*"); at = l.skipBlanks(at) {
		switch l.text[at] {
		case ';':
			return at
		case '\'', '"', '`', '[':
			at, _ = l.endOfQuoted(at)
		default:
			at++
		}
	}
	return -1
}

// Blank reports whether text holds only white space and whole comments.
func Blank(text string, dialect Dialect) (blank bool) {
	return attempt(func() { blank = scriptLexer(text, dialect).skipBlanks(0) == len(text) }) == nil && blank
}

// scriptLexer returns a lexer that is good only for finding quotes and
// comments, which spares it the raised copy of a long script.
func scriptLexer(script string, dialect Dialect) *lexer {
	return &lexer{text: script, upper: script, dialect: dialect}
}
