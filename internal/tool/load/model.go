package load

import (
	"context"
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/tool/load/sizing"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// table is a table on its way to the output.
type table struct {
	schema, name string // as the user calls it
	origin       string // names its input in messages
	codePage     int    // of the input, or 0 for Unicode
	spec         *schemafile.Table
	input        input

	columns          []*column
	keys             []*key
	caption, comment string
	capacity         int64
	count            int64 // of rows, once measured

	former *plfile.Table // its definition in the output, if it comes from there

	storedSchema, stored string // the names in the file
}

// input is where a table's rows come from.
type input interface {
	// describe gives the table the input's columns and keys.
	describe(ctx context.Context, t *table) error

	// measure settles the types and extents of the table's columns, and its count.
	measure(ctx context.Context, t *table) error

	// scan passes each row to visit, with a value for each of the table's
	// columns. where is what place takes.
	scan(ctx context.Context, t *table, visit func(where int64, row []storage.Value) error) error

	// place names a row in a message.
	place(where int64) string
}

// absent is the position of a column that the input lacks.
const absent = -1

type column struct {
	table    *table
	name     string
	position int // in the input
	spec     schemafile.Column
	typ      storage.Type // a Size is room to leave
	extent   sizing.Extent

	sourceType storage.Type // of a column from a TPS or PLDATA file

	hasNull, blank bool // of a source's values so far, and of the last

	// field holds what describes the column from the start, and its storage
	// and final name once the file is defined.
	field plfile.Field

	references      []target
	lookup, display target
}

// target is a column of the output, or else one of a linked schema.
type target struct {
	column *column
	linked plfile.Reference
	hint   bool // rows may break it
}

type key struct {
	name            string
	parts           []keyPart
	primary, unique bool

	// inherited marks a key of a source. It gives way where the rows break it.
	inherited bool
}

type keyPart struct {
	column *column
	noCase bool
}

func (c *column) isOwnID() bool { return c.field.Logical == plfile.Tuple && c.field.AutoIncrement }

func (t *table) addColumn(name string, position int) *column {
	c := &column{table: t, name: name, position: position}
	t.columns = append(t.columns, c)
	return c
}

// column finds a column by its name in any letter case.
func (t *table) column(name string) (*column, error) {
	var names []string
	for _, c := range t.columns {
		if fold.Equal(c.name, strings.TrimSpace(name)) {
			return c, nil
		}
		names = append(names, c.name)
	}
	return nil, errs.New(errs.NotFound, "table %q has no column %q%s", t.name, name, suggest(name, "columns", names))
}

// suggest names the nearest candidate, or else the first few.
func suggest(name, plural string, candidates []string) string {
	const most = 12
	if hint := errs.Suggest(name, candidates); hint != "" || len(candidates) == 0 {
		return hint
	}
	if len(candidates) > most {
		candidates = append(candidates[:most:most], "…")
	}
	return fmt.Sprintf("; the %s are %s", plural, strings.Join(candidates, ", "))
}

// table finds a table by its name, or by its schema's and its own. A bare name
// is sought in the preferred schema first.
func (j *job) table(name, preferred string) (*table, error) {
	var found []*table
	var names []string
	for _, t := range j.tables {
		if fold.Equal(t.schema+"."+t.name, name) || fold.Equal(t.name, name) && fold.Equal(t.schema, preferred) {
			return t, nil
		} else if fold.Equal(t.name, name) {
			found = append(found, t)
		}
		names = append(names, t.name)
	}
	switch len(found) {
	case 0:
		return nil, errs.New(errs.NotFound, "there is no table %q%s", name, suggest(name, "tables", names))
	case 1:
		return found[0], nil
	}
	return nil, fmt.Errorf("several schemas have a table %q; write it as %s.%s", name, found[0].schema, name)
}

// splitPath splits table.rest or schema.table.rest. Any of the names may hold points.
func (j *job) splitPath(path, preferred string) (t *table, rest string, err error) {
	err = fmt.Errorf("%q is not of the form table.column", path)
	for dot := strings.LastIndexByte(path, '.'); dot > 0; dot = strings.LastIndexByte(path[:dot], '.') {
		if t, err = j.table(path[:dot], preferred); err == nil {
			return t, path[dot+1:], nil
		}
	}
	return nil, "", err
}
