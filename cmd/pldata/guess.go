package main

import (
	"context"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/proposal"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/inspect"
)

// offerGuess adds the flag that makes a.openSource guess.
func (a *app) offerGuess(command *cobra.Command) {
	command.Flags().BoolVar(&a.guess, "guess", false, "apply the dates, times, code pages and more that inspect would suggest, and say which")
}

// openSource is session.Open, but under --guess with what inspect would suggest.
func (a *app) openSource(ctx context.Context, options session.Options) (*session.Source, error) {
	extras := session.Extras{Brief: true}
	if a.stays {
		extras = session.Extras{Cache: lastingCache()}
	}
	if !a.guess {
		return session.OpenWith(options, extras)
	}
	defer a.console.EndProgress()
	guesses, _, err := proposal.Make(ctx, proposal.Request{Examiner: inspect.Examiner{Options: options, KeepCharset: true, Progress: a.rowProgress}})
	if err != nil {
		return nil, err
	}
	applied := guesses.Applied()
	if applied == nil {
		a.console.Printf("--guess found nothing to apply to %s.", options.Path)
	}
	for _, line := range applied {
		a.console.Printf("guessed %s", terminal.Escape(line))
	}
	extras.Description = guesses.Description()
	return session.OpenWith(options, extras)
}

// hint tells of columns among some tables that --guess would convert.
func (a *app) hint(ctx context.Context, source *session.Source, tables []*session.Table) {
	if a.guess {
		return
	}
	if hint := inspect.Hint(ctx, source, tables); hint != "" {
		a.console.Printf("hint: %s", terminal.Escape(hint))
	}
}

// hintAtStart is hint for a command that has no need yet to open every file, and so gives up if that is slow.
func (a *app) hintAtStart(ctx context.Context, source *session.Source, options *session.Options) {
	const patience, largestArchive = 400 * time.Millisecond, 8 << 20
	if info, err := os.Stat(options.Path); a.guess || options.Recover || err == nil && info.Size() > largestArchive && session.IsContainer(options.Path) {
		return // Both would have every file read whole.
	}
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	listed := make(chan *session.Listing, 1)
	go func() {
		listing, _ := source.ListTables(ctx) // Its faults are for the queries that meet them.
		listed <- listing
	}()
	select {
	case listing := <-listed:
		if listing != nil {
			a.hint(ctx, source, listing.Tables)
		}
	case <-ctx.Done():
	}
}
