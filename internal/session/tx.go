package session

import (
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
)

// tx makes reads repeatable. It cannot keep other programs from writing, so it
// fails a query once a file that it has read is no longer the same. The zero tx
// is ready, and a nil one repeats nothing.
type tx struct{ snapshots []*source.Snapshot }

// end lets go of the files that the transaction has read.
func (t *tx) end() {
	if t == nil {
		return
	}
	for _, snapshot := range t.snapshots {
		snapshot.Release()
	}
	t.snapshots = nil
}

// join adds what a query has begun to read.
func (t *tx) join(snapshot *source.Snapshot) error {
	if t == nil {
		return nil
	}
	for _, earlier := range t.snapshots {
		if err := earlier.Current(); source.IsBusy(err) {
			return err
		} else if err != nil {
			return errs.New(errs.Changed, "the transaction cannot repeat its reads, so begin it again: %w", err)
		}
	}
	if !slices.ContainsFunc(t.snapshots, snapshot.Within) { // Or else a long transaction would slow with each query.
		snapshot.Retain()
		t.snapshots = append(t.snapshots, snapshot)
	}
	return nil
}
