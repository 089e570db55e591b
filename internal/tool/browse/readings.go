package browse

import (
	"context"
	"sync"
	"time"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/proposal"
	"github.com/pldata-go/pldata/internal/tool/inspect"
)

// briefly is how long after the guessing has begun a page still waits for it. That
// spares the reader of a small source a first sight of it as it is stored.
const briefly = 100 * time.Millisecond

// choices is what the user has said of how to read the source.
type choices struct {
	options     session.Options
	reach       bool         // take in subfolders, and data under other names
	recovery    remedy       // the last of recoveryForm and refusalForm that was sent, if any
	corrections []correction // of the guesses, in their order
}

func (c choices) isDescription() bool { return format.Description.Names(c.options.Path) }

type correction func(*proposal.Proposal, *inspect.Report)

// readings has the present reading of the source, and replaces it as guesses and corrections come in.
type readings struct {
	config Config
	budget *session.Budget

	mu      sync.Mutex
	current *reading
	choices choices
	shown   map[string]string // by table: how it was read when it was last shown

	// The latest round of guessing. The last two are nil until it has succeeded.
	begun    time.Time
	done     chan struct{}
	stop     context.CancelFunc
	proposal *proposal.Proposal
	report   *inspect.Report
}

func openReadings(config Config) (*readings, error) {
	r := &readings{config: config, shown: map[string]string{}, stop: func() {}}
	return r, r.choose(func(c *choices) { c.options = config.Options })
}

// choose changes what the guesses rest on, such as a password, and so guesses again.
func (r *readings) choose(change func(*choices)) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(&r.choices)
	r.stop()
	ctx, stop := context.WithCancel(context.Background())
	r.begun, r.done, r.stop, r.proposal, r.report = time.Now(), make(chan struct{}), stop, nil, nil
	isDescription := r.choices.isDescription()
	if err := r.replace(&reading{guessing: !isDescription}); err != nil || isDescription {
		close(r.done)
		return err
	}
	r.current.visits.Add(1) // The next choice must not close it under the guessing.
	go r.guess(ctx, r.choices, r.current, r.done)
	return nil
}

func (r *readings) guess(ctx context.Context, c choices, stored *reading, done chan struct{}) {
	defer close(done)
	proposed, report, err := propose(ctx, c, stored.source)
	stored.release()
	r.mu.Lock()
	defer r.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	if err == nil {
		proposed.State(c.options)
		if r.proposal, r.report = proposed, report; c.recovery == refusalForm {
			proposed.RefuseRecovery()
		}
		err = r.apply(r.choices.corrections...)
	}
	if err != nil {
		r.proposal, r.report = nil, nil
		_ = r.replace(&reading{unguessed: err}) // These options have opened before.
	}
}

func propose(ctx context.Context, c choices, stored *session.Source) (_ *proposal.Proposal, _ *inspect.Report, err error) {
	defer func() {
		if cause := recover(); cause != nil { // The tables can be shown without guesses.
			err = errs.Panicked(cause)
		}
	}()
	examiner := inspect.Examiner{Options: tolerant(c.options), KeepCharset: true, Progress: func(string, int64, int64) {}}
	listing, err := stored.ListFor(ctx, nil)
	if err != nil { // All its data may be in subfolders.
		listing = &session.Listing{Path: c.options.Path}
	}
	return proposal.Make(ctx, proposal.Request{Examiner: examiner, Listing: listing, Reach: c.reach})
}

// correct changes a guess, now and in every later round of guessing.
func (r *readings) correct(c correction) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.choices.corrections = append(r.choices.corrections, c); r.proposal == nil {
		return nil
	}
	return r.apply(c)
}

func (r *readings) apply(corrections ...correction) error {
	for _, c := range corrections {
		c(r.proposal, r.report)
	}
	return r.replace(&reading{guesses: newGuesses(r.proposal, r.report, r.choices.options.Path)})
}

// replace opens the source for a reading, and makes that the present one.
func (r *readings) replace(next *reading) (err error) {
	extras := r.config.Extras
	if next.guesses != nil {
		extras.Description = next.guesses.description
	}
	if next.opened, err = session.OpenWith(tolerant(r.choices.options), extras); err != nil {
		return err
	}
	settings := next.opened.Settings()
	if r.budget == nil {
		r.budget = session.NewBudget(r.config.Memory, settings.Memory, mostVisits)
	}
	settings.Memory = r.budget.Portion()
	next.source, next.budget, next.choices = next.opened.With(settings), r.budget, r.choices
	if r.current != nil {
		go r.current.close()
	}
	r.current = next
	return nil
}

// tolerant returns options under which a file that never stands still is still read.
func tolerant(options session.Options) session.Options {
	options.RowConsistency = true
	return options
}

// acquire returns the present reading, which must be released.
func (r *readings) acquire() *reading {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.current.visits.Add(1)
	return r.current
}

// await returns when the guessing is over, or the context is.
func (r *readings) await(ctx context.Context) {
	for awaited := chan struct{}(nil); ctx.Err() == nil; {
		r.mu.Lock()
		done := r.done
		r.mu.Unlock()
		if done == awaited { // No new round has begun meanwhile.
			return
		}
		select {
		case <-done:
			awaited = done
		case <-ctx.Done():
		}
	}
}

func (r *readings) awaitBriefly(ctx context.Context) {
	r.mu.Lock()
	ctx, stop := context.WithDeadline(ctx, r.begun.Add(briefly))
	r.mu.Unlock()
	defer stop()
	r.await(ctx)
}

// isNew notes how a table is being shown, and reports whether it was last shown in another way.
func (r *readings) isNew(table, how string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	before, seen := r.shown[table]
	r.shown[table] = how
	return seen && before != how
}

func (r *readings) close() {
	r.mu.Lock()
	r.stop()
	done, last := r.done, r.current
	r.mu.Unlock()
	<-done
	last.close()
}
