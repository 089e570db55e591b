package errs

import (
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
)

// mostWarnings is how many a list keeps, as MySQL's max_error_count is.
const mostWarnings = 1024

// Warnings lists what is doubtful but stops nothing. Each is an error, so that a
// [Wording] can tell it to a client. The zero value is ready, and safe for concurrent use.
type Warnings struct {
	mu       sync.Mutex
	used     atomic.Bool // spares most queries the lock
	own      []error
	texts    map[string]bool
	included atomic.Pointer[[]*Warnings]
}

// Add appends a warning, unless the list has one with the same text.
func (w *Warnings) Add(warning error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if text := warning.Error(); !w.texts[text] && len(w.own) < mostWarnings {
		if !w.used.Swap(true) {
			w.texts = map[string]bool{}
		}
		w.own, w.texts[text] = append(w.own, warning), true
	}
}

// Include makes the warnings of another list part of this one, those added later too.
func (w *Warnings) Include(other *Warnings) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if lists := w.lists(); !slices.Contains(lists, other) {
		lists = append(lists, other)
		w.included.Store(&lists)
	}
}

func (w *Warnings) lists() []*Warnings {
	if lists := w.included.Load(); lists != nil {
		return *lists
	}
	return nil
}

// Append appends the warnings to dst. w may be nil.
func (w *Warnings) Append(dst []error) []error {
	if w == nil {
		return dst
	}
	if w.used.Load() {
		w.mu.Lock()
		dst = append(dst, w.own...)
		w.mu.Unlock()
	}
	for _, other := range w.lists() {
		dst = other.Append(dst)
	}
	return dst
}

// Logger returns a logger like another, through which [Warn] also adds to w.
func (w *Warnings) Logger(other *slog.Logger) *slog.Logger {
	if other == nil {
		return slog.New(keeper{slog.DiscardHandler, w})
	}
	return slog.New(keeper{other.Handler(), w})
}

type keeper struct {
	slog.Handler
	warnings *Warnings
}

// Warn logs a warning. The public formats take only a logger, so this is how the
// parts of their warnings reach a [Warnings]. logger may be nil.
func Warn(logger *slog.Logger, warning error) {
	if logger == nil {
		return
	}
	if k, ok := logger.Handler().(keeper); ok {
		k.warnings.Add(warning)
	}
	logger.Warn(warning.Error())
}
