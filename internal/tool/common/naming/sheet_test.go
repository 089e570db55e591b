package naming

import "testing"

func TestLettersAndNumbers(t *testing.T) {
	for letters, column := range map[string]int{"A": 1, "Z": 26, "AA": 27, "ZZ": 702, "XFD": 16384} {
		if SheetLetters(column) != letters || SheetColumn(letters) != column {
			t.Errorf("%s and %d gave %d and %s", letters, column, SheetColumn(letters), SheetLetters(column))
		}
	}
	for _, letters := range []string{"", "A$", "Ä", "AAAA"} {
		if got := SheetColumn(letters); got != 0 {
			t.Errorf("%q gave %d", letters, got)
		}
	}
}
