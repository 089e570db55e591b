package load

import (
	"context"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/load/grid"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// A description's reference is a hint, and a PLDATA file's is a rule. So a hint
// becomes a foreign key only if the rows keep it.

// mostHintTargets bounds the memory of testing a hint. Past it, the writer
// finds a broken one, at the cost of writing the file again.
const mostHintTargets = 1 << 22

// testHints drops the hints that the rows break.
func (j *job) testHints(ctx context.Context) error {
	for _, t := range j.tables {
		for _, c := range t.columns {
			if !c.hinted() || c.references[0].column.table.count > mostHintTargets {
				continue
			}
			if fault, err := c.testHint(ctx); err != nil {
				return err
			} else if fault != "" {
				j.dropHint(c, fault)
			}
		}
	}
	return nil
}

func (c *column) hinted() bool { return len(c.references) == 1 && c.references[0].hint }

// testHint returns how the rows break a column's hint, or "".
func (c *column) testHint(ctx context.Context) (fault string, err error) {
	seed, values := maphash.MakeSeed(), map[uint64]bool{}
	hash := func(v storage.Value) uint64 {
		text := scalar.Text(v, storage.Type{Kind: v.Kind})
		if v.Kind == storage.Decimal && strings.Contains(text, ".") {
			text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
		}
		return maphash.String(seed, text)
	}
	if err := c.references[0].column.each(ctx, func(_ int64, v storage.Value) { values[hash(v)] = true }); err != nil {
		return "", err
	}
	strays := 0
	err = c.each(ctx, func(where int64, v storage.Value) {
		if !values[hash(v)] {
			if strays++; strays == 1 {
				fault = fmt.Sprintf("no row there has the %s of record %d", grid.Quote(scalar.Text(v, c.typ)), where)
			}
		}
	})
	if strays > 1 {
		fault += fmt.Sprintf(" (and %d more like it)", strays-1)
	}
	return fault, err
}

// each visits the values of a source's column that are not NULL.
func (c *column) each(ctx context.Context, visit func(where int64, v storage.Value)) error {
	return c.table.input.scan(ctx, &table{columns: []*column{c}}, func(where int64, row []storage.Value) error {
		if !row[0].IsNull() {
			visit(where, row[0])
		}
		return nil
	})
}

func (j *job) dropHint(c *column, fault string) {
	to := c.references[0].column
	name := to.table.name + "." + to.name
	c.references, c.field.Comment = nil, strings.TrimSpace(c.field.Comment+" (refers to "+name+")")
	j.warnf("%s: the reference of column %q to %s is kept in its comment and not as a foreign key, because %s", c.table.origin, c.name, name, fault)
}

// noteReference puts a reference of several columns in its table's comment.
func (in *sourceInput) noteReference(t *table, r session.HeldReference) {
	var own []string
	for _, column := range r.Columns {
		own = append(own, in.table.Info().Columns[column].Name)
	}
	from, to := strings.Join(own, ", "), r.Table+" ("+strings.Join(r.Key, ", ")+")"
	t.comment = strings.TrimSpace(t.comment + " (" + from + " refer to " + to + ")")
	in.job.warnf("%s: the reference of columns (%s) to %s is kept in the table's comment, because a foreign key in PLDATA has one column", t.origin, from, to)
}

// dropBrokenHint drops the hint that the writer found broken, if that is what it found.
func (j *job) dropBrokenHint(t *table, breach *plfile.ConstraintError) bool {
	at := slices.IndexFunc(t.columns, func(c *column) bool {
		return c.hinted() && breach.Key == "" && slices.Equal(breach.Fields, []string{c.field.Name})
	})
	if at >= 0 {
		j.dropHint(t.columns[at], fmt.Sprintf("row %d breaks it", breach.Row))
	}
	return at >= 0
}
