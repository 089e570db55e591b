package plan

import "slices"

// Reference says that some columns together hold values of another table's. It is
// for listings: rows may break it.
type Reference struct {
	Columns       []int
	Schema, Table string
	Key           []string // that table's columns, one for each of Columns
	Described     bool     // a description states it, and not the file
}

// Replaces reports whether an earlier reference says the same of the same columns, or
// something else of the one column. Several columns may refer to several tables.
func (r Reference) Replaces(earlier Reference) bool {
	return slices.Equal(r.Columns, earlier.Columns) && (len(r.Columns) == 1 || r.Schema == earlier.Schema && r.Table == earlier.Table)
}
