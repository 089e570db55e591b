package ledger

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

const variable = "PLDATA_TEST_LEDGER"

// stall is how long a write may take before it can pass for a finished one, and a little less.
const stall = 9 * time.Millisecond

// Main turns a test's process into the writer if Start started it. Call it from TestMain.
func Main() {
	settings, ok := os.LookupEnv(variable)
	if !ok {
		return
	}
	if err := write(settings); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

// write takes each line of its input as the time between writes, or 0 for none. It answers
// with a line that lists the starts and ends of the writes that the machine has stalled.
func write(settings string) error {
	var rows int
	var folder string
	if _, err := fmt.Sscanf(settings, "%d %q", &rows, &folder); err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 2))
	a, errA := create(filepath.Join(folder, "a.tps"), rows, random)
	b, errB := create(filepath.Join(folder, "b.tps"), SmallRows, random)
	if err := errors.Join(errA, errB); err != nil {
		return err
	}
	runtime.GC()
	orders := make(chan time.Duration)
	go func() {
		defer close(orders)
		for period := time.Duration(0); ; orders <- period {
			if _, err := fmt.Scanln(&period); err != nil {
				return
			}
		}
	}()
	ticker := time.NewTicker(time.Hour)
	var period time.Duration
	var stalls []any
	for {
		select {
		case next, ok := <-orders:
			if !ok {
				return errors.Join(a.Close(), b.Close())
			}
			if next != period {
				period = next
				ticker.Reset(cmp.Or(period, time.Hour))
			}
			fmt.Println(stalls...)
			stalls = nil
		case <-ticker.C:
			start := time.Now()
			if err := transact(a, b); err != nil {
				return err
			}
			if time.Since(start) > stall {
				stalls = append(stalls, start.UnixNano(), time.Now().UnixNano())
			}
		}
	}
}

// Writer is the program, in a process of its own.
type Writer struct {
	Folder string
	Rows   int // that a.tps starts with

	t       testing.TB
	period  time.Duration
	orders  io.Writer
	answers *bufio.Reader
}

// Start makes the files, with a.tps of about so many megabytes. Nothing is written until Every is called.
func Start(t testing.TB, megabytes int) *Writer {
	w := &Writer{Folder: t.TempDir(), Rows: megabytes * RowsPerMB, t: t}
	process := exec.Command(os.Args[0])
	process.Env, process.Stderr = append(os.Environ(), fmt.Sprintf("%s=%d %q", variable, w.Rows, w.Folder)), os.Stderr
	orders, errIn := process.StdinPipe()
	answers, errOut := process.StdoutPipe()
	if err := errors.Join(errIn, errOut, process.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(orders.Close(), process.Wait()); err != nil {
			t.Error(err)
		}
	})
	w.orders, w.answers = orders, bufio.NewReader(answers)
	w.Every(0)
	return w
}

// Every sets the time between writes, or with 0 stops them.
func (w *Writer) Every(period time.Duration) {
	w.period = period
	w.StalledSince(time.Now())
}

// StalledSince reports whether the machine has stalled a write since a time. No reader
// can tell such a write from a finished one, so what was read meanwhile proves nothing.
func (w *Writer) StalledSince(since time.Time) bool {
	fmt.Fprintln(w.orders, int64(w.period))
	line, err := w.answers.ReadString('\n')
	if err != nil {
		w.t.Fatalf("the writer has stopped: %v", err)
	}
	return slices.ContainsFunc(strings.Fields(line), func(field string) bool {
		at, _ := strconv.ParseInt(field, 10, 64)
		return at >= since.UnixNano()
	})
}

// Row is a row as it was read.
type Row struct {
	ID, Amount, Owed int
	Memo             string
}

// CheckRows fails unless each of the first so many rows that lasts is there once, and every row has its own memo.
func CheckRows(rows []Row, first int) error {
	seen := make(map[int]bool, len(rows))
	for _, row := range rows {
		if seen[row.ID] || row.Memo != Memo(row.ID, row.Amount) {
			return fmt.Errorf("%+v is there twice, or has another's memo", row)
		}
		seen[row.ID] = true
	}
	for id := range first {
		if id%10 != 0 && !seen[id] {
			return fmt.Errorf("row %d is missing", id)
		}
	}
	return nil
}

// Check fails unless the rows of a.tps and b.tps are of one moment.
func (w *Writer) Check(a, b []Row) error {
	var amounts [2]int
	owed := 0
	for i, rows := range [][]Row{a, b} {
		for _, row := range rows {
			amounts[i], owed = amounts[i]+row.Amount, owed+row.Owed
		}
	}
	if amounts != [2]int{} || owed != 0 {
		return fmt.Errorf("the amounts sum to %d, and what is owed to %d", amounts, owed)
	}
	return errors.Join(CheckRows(a, w.Rows), CheckRows(b, SmallRows))
}
