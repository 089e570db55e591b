package publish

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
)

// create makes a new file that is to replace the file like, and gives it the
// owner and the permissions of that, if it exists.
func create(path, like string) (*os.File, error) {
	old, err := os.Stat(like)
	switch {
	case err != nil:
		return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	case !old.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", like)
	}
	return createLike(path, like, old)
}

// Replace renames a draft to a path in the same folder. Where the system cannot
// replace a file that is open, it tries for a few seconds.
func Replace(ctx context.Context, draft, path string) error {
	return persist(ctx, func() error { return rename(draft, path) })
}

// inUseError is a failure that lasts only while another program has a file open.
type inUseError struct{ path string }

func (e *inUseError) Error() string { return e.path + " is in use" }

// patience is how long an open file is waited for.
var patience = 5 * time.Second

// persist calls try for as long as it finds a file in use, and then says by whom.
func persist(ctx context.Context, try func() error) error {
	for start := time.Now(); ; {
		err := try()
		busy, ok := errors.AsType[*inUseError](err)
		if !ok {
			return err
		}
		if time.Since(start) >= patience {
			return errs.New(errs.Access, "cannot replace %s, as %s; close it there and try again", busy.path, whoHas(busy.path))
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("waiting to replace %s, as %s: %w", busy.path, whoHas(busy.path), ctx.Err())
		case <-time.After(poll):
		}
	}
}

func whoHas(path string) string {
	if names := holders(path); len(names) > 0 {
		return "it is open in " + strings.Join(names, " and ")
	}
	return "it is open in another program, perhaps on another computer: a query that is still running, a backup or a virus scanner"
}

// refusal words a lasting failure to replace a file, without the name of its draft.
func refusal(path string, err error) error {
	if link, ok := errors.AsType[*os.LinkError](err); ok {
		err = link.Err
	}
	return &fs.PathError{Op: "cannot replace", Path: path, Err: err}
}
