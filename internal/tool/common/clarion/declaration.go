package clarion

import (
	"regexp"
	"strconv"
	"strings"
)

// declaration is a line of Clarion: Label TYPE(arguments),ATTRIBUTE,... !comment
type declaration struct {
	label string
	attributes
	comment string
}

// attributes are words, each perhaps with arguments in parentheses.
type attributes []struct{ word, inside string }

func parseDeclaration(line string) (d declaration) {
	end := strings.IndexAny(line+" ", " \t")
	d.label = line[:end]
	d.attributes, d.comment = parseAttributes(line[end:])
	return d
}

func parseAttributes(text string) (list attributes, comment string) {
	items, comment := splitList(text)
	list = make(attributes, len(items))
	for i, item := range items {
		word, inside, _ := strings.Cut(item, "(")
		list[i].word, list[i].inside = strings.ToUpper(strings.TrimSpace(word)), strings.TrimSuffix(inside, ")")
	}
	return list, oneLine(comment)
}

// freePicture finds the parts of pictures that may hold any character:
// a pattern, as in @P(###)P, and the ~text~ of a number.
var freePicture = regexp.MustCompile(`^(@P[^P]*P|@p[^p]*p|@K[^K]*K|@k[^k]*k|~[^~]*~)`)

// splitList cuts at the commas, and ends at the !, that are outside strings, pictures and parentheses.
func splitList(text string) (items []string, comment string) {
	depth, start, quoted := 0, 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\'':
			quoted = !quoted
		case quoted:
		case c == '@' || c == '~':
			i += max(0, len(freePicture.FindString(text[i:]))-1)
		case c == '(':
			depth++
		case c == ')':
			depth = max(0, depth-1)
		case c == ',' && depth == 0:
			items, start = append(items, strings.TrimSpace(text[start:i])), i+1
		case c == '!' && depth == 0:
			text, comment = text[:i], text[i+1:]
		}
	}
	return append(items, strings.TrimSpace(text[start:])), comment
}

// kind is the first word: a declaration's type.
func (a attributes) kind() string { return a[0].word }

func (a attributes) has(word string) bool { return a.arguments(word) != nil }

func (a attributes) arguments(word string) []string {
	for _, attribute := range a {
		if attribute.word == word {
			arguments, _ := splitList(attribute.inside)
			return arguments
		}
	}
	return nil
}

// text returns an attribute's first argument, without the quotes of a string.
func (a attributes) text(word string) string {
	arguments := a.arguments(word)
	if arguments == nil {
		return ""
	}
	text, quoted := strings.CutPrefix(arguments[0], "'")
	if !quoted {
		return text
	}
	return stringEscape.ReplaceAllStringFunc(strings.TrimSuffix(text, "'"), unescape)
}

// In a string, three marks stand for themselves when doubled; <13,10> gives
// characters by number, and {5} repeats the one before it.
var stringEscape = regexp.MustCompile(`''|<<|\{\{|<[\d, ]+>|[^'<{]\{\d{1,2}\}`)

func unescape(escape string) string {
	switch last := len(escape) - 1; escape[last] {
	case '}':
		character, count, _ := strings.Cut(escape[:last], "{")
		n, _ := strconv.Atoi(count)
		return strings.Repeat(character, n)
	case '>':
		var text string
		for number := range strings.SplitSeq(escape[1:last], ",") {
			if n, err := strconv.ParseUint(strings.TrimSpace(number), 10, 8); err == nil {
				text += string(rune(n))
			}
		}
		return text
	}
	return escape[:1]
}
