package plan

import "github.com/pldata-go/pldata/storage"

// Partitioned is a table whose rows lie in several others, which are opened only if they are wanted.
type Partitioned interface {
	// Partitions returns a column, or -1 for none, and the one value that it has in each of those tables.
	Partitions() (column int, values []storage.Value)

	// Only opens those that are wanted, and returns the table without the rows of the
	// others. Its columns, keys and row ids are the same.
	Only(wanted []bool) storage.Table
}
