package plfile

import (
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/storage"
)

// ValueError says that a value cannot be stored exactly in its field.
type ValueError struct {
	Schema, Table, Field string
	Row                  storage.RowID // from 1
	Reason               string
}

func (e *ValueError) Error() string {
	return fmt.Sprintf("table %s.%s, row %d, column %s: %s", e.Schema, e.Table, e.Row, e.Field, e.Reason)
}

// ConstraintError says that a row repeats a unique key or a tuple id, or refers
// to something that does not exist.
type ConstraintError struct {
	Schema, Table string
	Key           string // the name of the key that is repeated, if one is
	Fields        []string
	Row           storage.RowID // from 1
	OtherRow      storage.RowID // the earlier row of this table with the same key, or 0
	Reason        string
}

func (e *ConstraintError) Error() string {
	text := fmt.Sprintf("table %s.%s, row %d, column %s: %s", e.Schema, e.Table, e.Row, strings.Join(e.Fields, ", "), e.Reason)
	if e.OtherRow != 0 {
		text += fmt.Sprintf(", as in row %d", e.OtherRow)
	}
	return text
}
