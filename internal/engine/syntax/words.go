package syntax

import (
	"slices"
	"strings"
)

// No word is a keyword everywhere. These lists say where one cannot be a name.

// isReserved reports whether word is a name only when it is quoted, next to a
// dot, or an alias after AS.
func isReserved(word string) bool {
	switch word {
	case "AND", "AS", "BETWEEN", "CASE", "COLLATE", "DISTINCT", "ELSE", "EXCEPT", "FROM", "HAVING", "IN",
		"INTERSECT", "INTO", "IS", "JOIN", "LIKE", "NOT", "NULL", "ON", "OR", "SELECT", "THEN", "UNION",
		"USING", "WHEN", "WHERE":
		return true
	}
	return false
}

// startsClause reports whether word, after a table or a select item, begins
// the next part of the query and so is no alias.
func startsClause(word string) bool {
	switch word {
	case "CROSS", "FETCH", "FOR", "FULL", "GROUP", "INNER", "LEFT", "LIMIT", "LOCK", "NATURAL", "OFFSET",
		"ORDER", "OUTER", "RIGHT", "STRAIGHT_JOIN", "WINDOW", "WITH":
		return true
	}
	return false
}

// followsOperand reports whether word has a meaning of its own after an operand.
func followsOperand(word string) bool {
	switch word {
	case "ASC", "DESC", "DIV", "END", "ESCAPE", "GLOB", "ILIKE", "ISNULL", "MOD", "NOTNULL", "NULLS",
		"REGEXP", "RLIKE", "SEPARATOR", "ROWS", "RANGE", "GROUPS":
		return true
	}
	return startsClause(word) || isReserved(word)
}

// precedesOperand reports whether a colon straight after word starts a placeholder.
func precedesOperand(word string) bool {
	switch word {
	case "BY", "ESCAPE", "GLOB", "ILIKE", "LIMIT", "OFFSET", "REGEXP", "RLIKE":
		return true
	}
	return isReserved(word)
}

// startsWrite reports whether a statement that starts with word changes something.
func startsWrite(word string) bool {
	switch word {
	case "ALTER", "ANALYZE", "COMMENT", "COPY", "CREATE", "DELETE", "DROP", "GRANT", "IMPORT", "INSERT", "LOAD",
		"MERGE", "OPTIMIZE", "REFRESH", "REINDEX", "RENAME", "REPAIR", "REPLACE", "REVOKE", "TRUNCATE", "UPDATE",
		"UPSERT", "VACUUM":
		return true
	}
	return false
}

// Keywords lists the words that a tool should quote when it means a name.
func Keywords() []string {
	words := append(strings.Fields(`AS COLLATE IN INTO IS ON OR FETCH FOR FULL LOCK NATURAL STRAIGHT_JOIN WINDOW DIV ESCAPE
		GLOB ILIKE ISNULL MOD NOTNULL NULLS REGEXP RLIKE SEPARATOR ROWS RANGE GROUPS TRUE FALSE INTERVAL`), misspelt...)
	slices.Sort(words)
	return slices.Compact(words)
}
