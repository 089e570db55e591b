package naming

import "strings"

// SheetLetters names a column: A for 1, AA for 27.
func SheetLetters(column int) string {
	if column < 1 {
		return ""
	}
	return SheetLetters((column-1)/26) + string(rune('A'+(column-1)%26))
}

// SheetColumn returns the column that up to three letters name, or 0.
func SheetColumn(letters string) (column int) {
	for _, r := range strings.ToUpper(letters) {
		if r < 'A' || r > 'Z' || len(letters) > 3 {
			return 0
		}
		column = 26*column + int(r-'A') + 1
	}
	return column
}
