package shell

import (
	"slices"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/printer"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/value/fold"
)

var keywords = strings.Fields(`SELECT DISTINCT FROM JOIN LEFT USING WHERE BETWEEN LIKE NULL EXISTS CASE
	GROUP HAVING ORDER LIMIT OFFSET UNION INTERSECT EXCEPT WITH RECURSIVE EXPLAIN ANALYZE DESCRIBE SHOW`)

func isNameRune(r rune) bool { return r == '_' || unicode.In(r, unicode.L, unicode.N, unicode.M) }

func splitWord(text string) (head, word string) {
	head = strings.TrimRightFunc(text, isNameRune)
	return head, text[len(head):]
}

// complete returns the words that could end before, the text left of the
// cursor, and the part of before that stays. statement is all that was typed.
func complete(tables []*session.Table, statement, before string) (head string, words []string) {
	head, word := splitWord(before)
	command := strings.ToLower(strings.TrimSpace(head))
	_, previous := splitWord(command)
	offer := func(name, spelling string) {
		if strings.HasPrefix(fold.String(name), fold.String(word)) && !slices.Contains(words, spelling) && terminal.Escape(name) == name {
			words = append(words, spelling)
		}
	}
	offerAll := func(names []string) {
		for _, name := range names {
			offer(strings.TrimPrefix(name, "."), strings.TrimPrefix(name, "."))
		}
	}
	switch {
	case command == ".":
		offerAll(commandNames)
	case command == ".format":
		offerAll(printer.Formats)
	case command == ".timer":
		offerAll([]string{"on", "off"})
	case slices.Contains([]string{"from", "join", "describe"}, previous) || command == ".schema":
		offerTables(tables, offer)
	case strings.HasSuffix(head, "."):
		_, qualifier := splitWord(strings.TrimSuffix(head, "."))
		offerAfterDot(tables, statement, qualifier, offer)
	case word == "":
		return head, []string{" "} // Tabs indent pasted SQL.
	default:
		offerColumns(mentioned(tables, statement), offer)
		offerTables(tables, offer)
		if len(words) == 0 {
			offerAll(keywords)
		}
	}
	slices.Sort(words)
	return head, words
}

func offerTables(tables []*session.Table, offer func(name, spelling string)) {
	for _, t := range tables {
		if t.Qualified {
			offer(t.Name, spell(t.Schema)+"."+spell(t.Name))
			offer(t.Schema, spell(t.Schema)+"."+spell(t.Name))
		} else {
			offer(t.Name, spell(t.Name))
		}
	}
}

func offerColumns(tables []*session.Table, offer func(name, spelling string)) {
	for _, t := range tables {
		for _, column := range t.Columns {
			offer(column.Name, spell(column.Name))
		}
	}
}

// offerAfterDot offers a schema's tables, or the columns of a table or its alias.
func offerAfterDot(tables []*session.Table, statement, qualifier string, offer func(name, spelling string)) {
	var named []*session.Table
	words := slices.DeleteFunc(wordsOf(statement), func(word string) bool { return word == "as" })
	isSchema := false
	for _, t := range tables {
		if fold.Equal(t.Schema, qualifier) {
			isSchema = true
			offer(t.Name, spell(t.Name))
		}
		aliased := false
		for i := 1; i < len(words); i++ {
			aliased = aliased || fold.Equal(words[i-1], t.Name) && fold.Equal(words[i], qualifier)
		}
		if aliased || fold.Equal(t.Name, qualifier) {
			named = append(named, t)
		}
	}
	if len(named) == 0 && !isSchema {
		named = mentioned(tables, statement)
	}
	offerColumns(named, offer)
}

func wordsOf(statement string) []string {
	return strings.FieldsFunc(fold.String(statement), func(r rune) bool { return !isNameRune(r) })
}

// mentioned returns the tables that a statement names, or all while it names none.
func mentioned(tables []*session.Table, statement string) []*session.Table {
	text := " " + strings.Join(wordsOf(statement), " ") + " "
	named := slices.DeleteFunc(slices.Clone(tables), func(t *session.Table) bool {
		return !strings.Contains(text, " "+strings.Join(wordsOf(t.Name), " ")+" ")
	})
	if len(named) == 0 {
		return tables
	}
	return named
}

// spell quotes a name unless the parser reads it bare as that name.
func spell(name string) string {
	head, _ := splitWord(name)
	literal := slices.Contains([]string{"true", "false", "null", "current_date", "current_time", "current_timestamp"}, fold.String(name))
	if head == "" && name != "" && name[0] > '9' && !literal {
		if _, err := syntax.Parse("SELECT "+name+" FROM "+name, syntax.Standard); err == nil {
			return name
		}
	}
	return syntax.QuoteName(name)
}
