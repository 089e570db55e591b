package pldata

import (
	"cmp"
	"context"
	"database/sql/driver"
	"io"

	"github.com/pldata-go/pldata/internal/caption"
	"github.com/pldata-go/pldata/internal/civil"
	"github.com/pldata-go/pldata/internal/exec"
	"github.com/pldata-go/pldata/internal/vec"
	"github.com/pldata-go/pldata/storage"
)

// rows is one run of a plan. No batch is shown before the files are known to
// have stayed as they were while it was read.
type rows struct {
	*planned
	ctx context.Context
	run *exec.Run // nil once closed

	batch *vec.Batch // nil after the last
	row   int
	err   error
}

func newRows(ctx context.Context, p *planned, args []storage.Value) *rows {
	return &rows{planned: p, ctx: ctx, run: p.program.Start(ctx, args)}
}

// fetch gets the next batch. With current it also makes sure that the plan's
// names still mean the files that it read.
func (r *rows) fetch(current bool) error {
	batch, err := r.run.Next()
	r.batch, r.row = nil, 0
	var changed error
	switch read := r.run.HasRead(); {
	case err != nil && r.ctx.Err() != nil:
		return r.ctx.Err()
	case current:
		changed = r.snapshot.Current()
	case read || err != nil: // A write under way can look like damage.
		changed = r.snapshot.Verify()
	}
	if changed != nil || err != nil {
		return cmp.Or(changed, r.statement.locate(err))
	}
	r.batch = batch
	return nil
}

func (r *rows) advance() error { return r.fetch(false) }

func (r *rows) Columns() []string {
	captions := caption.Requested(r.ctx)
	names := make([]string, len(r.results))
	for i, result := range r.results {
		if names[i] = result.Name; captions && result.Caption != "" {
			names[i] = result.Caption
		}
	}
	return names
}

func (r *rows) Close() error {
	if r.run == nil {
		return nil
	}
	err := r.run.Close()
	r.snapshot.Release()
	r.run, r.batch = nil, nil
	return err
}

func (r *rows) Next(dest []driver.Value) error {
	if r.batch != nil && r.row == r.batch.Len {
		r.err = r.advance()
	}
	if r.batch == nil {
		return cmp.Or(r.err, io.EOF)
	}
	for i, column := range r.batch.Columns {
		dest[i] = cell(column, r.row, r.results[i].Type)
	}
	r.row++
	return nil
}

func cell(v *storage.Vector, i int, t storage.Type) driver.Value {
	if v.IsNull(i) {
		return nil
	}
	switch v.Kind {
	case storage.Int:
		return v.Ints[i]
	case storage.Float:
		return v.Floats[i]
	case storage.Text:
		return v.Texts[i]
	case storage.Blob:
		return []byte(v.Texts[i])
	case storage.Decimal:
		return v.Number(i).String()
	case storage.Date:
		return civil.DateTime(v.Ints[i])
	case storage.DateTime:
		return civil.TicksTime(v.Ints[i])
	case storage.Time:
		return string(civil.AppendTime(make([]byte, 0, 24), v.Ints[i], t.Scale))
	}
	return v.Ints[i]&1 == 1
}
