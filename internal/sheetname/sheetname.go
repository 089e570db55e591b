// Package sheetname converts between the letters and the numbers of a
// worksheet's columns.
package sheetname

import "strings"

// Letters names a column: A for 1, AA for 27.
func Letters(column int) string {
	if column < 1 {
		return ""
	}
	return Letters((column-1)/26) + string(rune('A'+(column-1)%26))
}

// Number returns the column that up to three letters name, or 0.
func Number(letters string) (column int) {
	for _, r := range strings.ToUpper(letters) {
		if r < 'A' || r > 'Z' || len(letters) > 3 {
			return 0
		}
		column = 26*column + int(r-'A') + 1
	}
	return column
}
