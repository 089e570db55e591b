package load

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// sourceInput is a table that already has types.
type sourceInput struct {
	job          *job
	source       *source // nil for a table that the caller gave
	fromPLDATA   bool
	table        storage.Table
	references   []session.HeldReference
	schema, name string        // as the source has them
	def          *plfile.Table // nil unless its dictionary is inherited
	origin       string
	columns      []*column // by position; nil for a hidden one
}

func (in *sourceInput) describe(_ context.Context, t *table) error {
	info := in.table.Info()
	in.origin, in.columns = t.origin, make([]*column, len(info.Columns))
	for i, stored := range info.Columns {
		if stored.Hidden { // a TPS group, whose members are columns too
			continue
		}
		c := t.addColumn(stored.Name, i)
		in.columns[i], c.typ = c, stored.Type
		if in.source != nil {
			c.sourceType = stored.Type
		}
		if c.typ.Kind != storage.Float {
			c.typ.Size = 0
		}
		c.field.Caption, c.field.Comment = stored.Caption, stored.Comment
	}
	in.inheritFields(t)
	for _, stored := range info.Keys {
		k := &key{name: stored.Name, unique: stored.Unique || stored.Primary, inherited: true}
		k.primary = stored.Primary && !slices.ContainsFunc(t.keys, func(other *key) bool { return other.primary })
		for _, part := range stored.Parts {
			if part.Column < 0 || in.columns[part.Column] == nil {
				k.primary, k.unique = false, false
				in.job.warnf("%s: the key %s has a group in it, and is indexed only up to that", t.origin, stored.Name)
				break
			}
			k.parts = append(k.parts, keyPart{in.columns[part.Column], part.NoCase})
		}
		if len(k.parts) > 0 {
			t.keys = append(t.keys, k)
		}
	}
	return nil
}

func (in *sourceInput) measure(ctx context.Context, t *table) error {
	for _, c := range t.columns {
		if err := c.adoptStatedType(); err != nil {
			return c.spec.Wrap(err)
		}
	}
	blankRows := make([]int, len(t.keys))
	err := in.scan(ctx, t, func(_ int64, row []storage.Value) error {
		if t.count++; t.count%progressRows == 0 {
			in.job.Progress("Reading "+t.name, t.count, in.table.Info().Rows)
		}
		for i, c := range t.columns {
			c.extent.Add(row[i])
			c.blank, c.hasNull = isBlank(row[i]), c.hasNull || row[i].IsNull() && !c.field.AutoIncrement
			if c.isOwnID() && in.def != nil {
				in.job.inherited.see(row[i].Int)
			}
		}
		for i, k := range t.keys {
			if k.unique && !slices.ContainsFunc(k.parts, func(part keyPart) bool { return !part.column.blank }) {
				blankRows[i]++
			}
		}
		return nil
	})
	for i, k := range t.keys {
		if !k.inherited {
			continue
		}
		// A TPS key with OPT lets any number of rows be zero or blank.
		if blankRows[i] > 1 && !in.fromPLDATA {
			in.job.demote(t, k, strconv.Itoa(blankRows[i])+" rows are blank in it")
		}
		if k.primary && slices.ContainsFunc(k.parts, func(part keyPart) bool { return part.column.hasNull }) {
			if k.primary = false; in.fromPLDATA {
				in.job.lose(t, "%s: the key %s is unique but no longer primary, because it has a NULL", t.origin, k.name)
			}
		}
	}
	return err
}

func isBlank(v storage.Value) bool {
	return !v.IsNull() && v.Int == 0 && v.Float == 0 && v.Text == "" && decimal.Sign(v.Number) == 0
}

func (j *job) demote(t *table, k *key, reason string) {
	k.primary, k.unique = false, false
	j.lose(t, "%s: the key %s becomes an index that is not unique, because %s", t.origin, k.name, reason)
}

// adoptStatedType takes a stated size. The kind of a typed input is not open to change.
func (c *column) adoptStatedType() error {
	switch stated := c.spec.Type; {
	case stated.Kind == storage.Null:
	case stated.Kind != c.typ.Kind && (stated.Logical != plfile.Deleted || c.typ.Kind != storage.Date):
		return errs.New(errs.Unsupported, "column %q is %s in its source, and an import does not convert it; "+
			"use the DSN's dates= and times=, or export a query with CAST and import that", c.name, value.Declaration(c.typ))
	case !stated.AnyScale:
		c.typ = stated.Type
	}
	return nil
}

func (in *sourceInput) scan(ctx context.Context, t *table, visit func(int64, []storage.Value) error) error {
	if in.source == nil {
		return in.scanBlocks(ctx, in.table, t, visit)
	}
	return in.source.Read(in.table, func(rows storage.Table) error { return in.scanBlocks(ctx, rows, t, visit) })
}

// blockBytes is about how much text a block of a source holds.
const blockBytes = 8 << 20

func (in *sourceInput) scanBlocks(ctx context.Context, rows storage.Table, t *table, visit func(int64, []storage.Value) error) error {
	cursor := rows.Cursor()
	cursor.Scan(storage.AllRows(), false)
	var ids storage.Vector
	vectors, row := make([]storage.Vector, len(t.columns)), make([]storage.Value, len(t.columns))
	for limit := 8; ctx.Err() == nil; {
		n, err := cursor.Next(limit)
		if n == 0 {
			return err
		}
		err = cmp.Or(err, cursor.Read(storage.RowIDColumn, nil, &ids))
		for i, c := range t.columns {
			if err == nil && c.position != absent {
				err = cursor.Read(c.position, nil, &vectors[i])
			}
		}
		size := 1
		for r := 0; r < n && err == nil; r++ {
			for i, c := range t.columns {
				if c.position != absent {
					row[i] = vectors[i].Value(r)
					size += len(row[i].Text)
				}
			}
			err = visit(ids.Ints[r], row)
		}
		if err != nil {
			return err
		}
		limit = max(min(2*limit, 1024, blockBytes/(size/n+1)), 1)
	}
	return ctx.Err()
}

func (in *sourceInput) place(id int64) string { return fmt.Sprintf("%s, record %d", in.origin, id) }
