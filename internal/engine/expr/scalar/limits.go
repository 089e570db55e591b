package scalar

import (
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

const (
	// MaxValueSize is the most bytes of a text or BLOB that an expression may
	// build under any memory budget.
	MaxValueSize = 256 << 20

	// SmallValue is the size up to which a value is built without asking for memory first.
	SmallValue = 4 << 10
)

// reserve is called before a result of so many bytes is built. env may be nil.
func (env *Env) reserve(size int64) error {
	switch {
	case size > MaxValueSize:
		return errs.New(errs.Limit, "the result would be longer than %d MiB, the limit for one value", MaxValueSize>>20)
	case size <= SmallValue || env == nil || env.Meter == nil:
		return nil
	}
	return env.Meter.Reserve(size)
}

// work counts work that is about to be done, as if so many bytes were read. It
// returns an error if the query should end.
func (env *Env) work(bytes int64) error {
	if env == nil || env.Meter == nil {
		return nil
	}
	return env.Meter.Work(bytes)
}

func textBytes(args []storage.Value) (total int64) {
	for _, arg := range args {
		total += int64(len(arg.Text))
	}
	return total
}
