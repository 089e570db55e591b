package terminal

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mattn/go-runewidth"
)

// redrawEvery also keeps a job that ends sooner from showing progress at all.
const redrawEvery = 100 * time.Millisecond

// Console is standard error: messages, warnings and one line of progress.
// It is safe for concurrent use.
type Console struct {
	out     io.Writer
	columns int // 0 shows no progress

	mu     sync.Mutex
	drawn  time.Time
	label  string
	shown  int      // the width of the progress line now on the screen
	logged sync.Map // the warnings that Logger has shown
}

// NewConsole returns a console that shows progress only if out is a terminal.
func NewConsole(out io.Writer) *Console {
	return &Console{out: out, columns: Columns(out), drawn: time.Now()}
}

// Printf writes an escaped message and ends its line.
func (c *Console) Printf(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	fmt.Fprintln(c.out, EscapeLines(fmt.Sprintf(format, args...)))
}

// Warn writes a warning.
func (c *Console) Warn(message string) { c.Printf("warning: %s", Escape(message)) }

// Progress shows how many of total units are done; a total of 0 is unknown.
// It is cheap enough to call for every batch.
func (c *Console) Progress(label string, done, total int64, unit string) {
	if c.columns == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if stale := c.shown > 0 && label != c.label; !stale && time.Since(c.drawn) < redrawEvery {
		return
	}
	line := fmt.Sprintf("%s: %s", Escape(label), Count(done, unit))
	if total > 0 {
		line += fmt.Sprintf(" (%d%%)", min(100, 100*done/total))
	}
	line = runewidth.FillRight(runewidth.Truncate(line, c.columns-1, "…"), c.shown)
	fmt.Fprint(c.out, "\r", line)
	c.drawn, c.label, c.shown = time.Now(), label, runewidth.StringWidth(line)
}

// EndProgress removes the progress line. Every message does so too.
func (c *Console) EndProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
}

// erase writes spaces because old Windows consoles know no escape sequences.
func (c *Console) erase() {
	if c.shown > 0 {
		fmt.Fprint(c.out, "\r", strings.Repeat(" ", c.shown), "\r")
		c.shown = 0
	}
}

// Logger returns a logger whose warnings and errors become plain lines, each
// shown once however often a command opens the file that causes it.
func (c *Console) Logger() *slog.Logger { return slog.New(warnings{console: c}) }

type warnings struct {
	console *Console
	attrs   []slog.Attr
}

func (w warnings) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelWarn }

func (w warnings) WithGroup(string) slog.Handler { return w }

func (w warnings) WithAttrs(attrs []slog.Attr) slog.Handler {
	return warnings{w.console, slices.Concat(w.attrs, attrs)}
}

func (w warnings) Handle(_ context.Context, record slog.Record) error {
	var details []string
	add := func(attr slog.Attr) bool {
		details = append(details, attr.String())
		return true
	}
	for _, attr := range w.attrs {
		add(attr)
	}
	record.Attrs(add)
	message := record.Message
	if len(details) > 0 {
		message += " (" + strings.Join(details, ", ") + ")"
	}
	if _, again := w.console.logged.LoadOrStore(message, true); !again {
		w.console.Warn(message)
	}
	return nil
}
