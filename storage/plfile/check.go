package plfile

import (
	"context"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Check reads the whole file and reports everything wrong with it.
func (r *Reader) Check(ctx context.Context, report func(storage.Finding)) error {
	return errs.New(errs.Unsupported, "%s: PLDATA files cannot be checked yet", r.file.Name)
}
