package main

import (
	"cmp"
	"database/sql"
	"encoding/csv"
	"errors"
	"flag"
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
	"sync"
	"testing"
	"time"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	busy "github.com/pldata-go/pldata/internal/testkit/ledger"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/servetest"
	"github.com/pldata-go/pldata/internal/tool/serve"
)

var (
	busyMB    = flag.Int("busy.mb", 1, "the size of the file that is written during TestWhileWritten and BenchmarkWhileWritten")
	busyEvery = flag.Duration("busy.every", 100*time.Millisecond, "the time between writes in BenchmarkWhileWritten")
	busyRuns  = flag.Int("busy.runs", 1, "how often TestWhileWritten does each job")
)

func TestMain(m *testing.M) {
	busy.Main()
	if args, ok := os.LookupEnv("PLDATA_TEST_ARGS"); ok {
		os.Args = append(os.Args[:1], strings.Split(args, "\n")...)
		main()
	}
	os.Exit(m.Run())
}

// child is the command in a process of its own.
func child(t *testing.T, args ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), os.Args[0])
	command.Env = append(os.Environ(), "TERM=xterm", "PLDATA_TEST_ARGS="+strings.Join(args, "\n"))
	return command
}

func outputOf(command *exec.Cmd) (string, error) {
	var stderr strings.Builder
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%w: %s", err, &stderr)
	}
	return string(out), nil
}

const (
	ledgerReport = `SELECT (SELECT sum(amount) FROM a), (SELECT sum(amount) FROM b), (SELECT sum(owed) FROM a) + (SELECT sum(owed) FROM b)`
	ledgerScan   = "SELECT id, amount, owed, memo FROM "
)

type querier interface {
	Query(string, ...any) (*sql.Rows, error)
}

func scanLedger(db querier, query string) (all []busy.Row, _ error) {
	rows, err := db.Query(query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var row busy.Row
		if err := rows.Scan(&row.ID, &row.Amount, &row.Owed, &row.Memo); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

// parseLedger reads CSV whose columns start with id, amount and owed, and end with memo.
func parseLedger(text string) (all []busy.Row) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.ReuseRecord = true
	for cells, err := reader.Read(); err == nil; cells, err = reader.Read() {
		if id, err := strconv.Atoi(cells[0]); err == nil {
			amount, _ := strconv.Atoi(cells[1])
			owed, _ := strconv.Atoi(cells[2])
			all = append(all, busy.Row{ID: id, Amount: amount, Owed: owed, Memo: strings.Clone(cells[len(cells)-1])})
		}
	}
	return all
}

// checkUnion checks the rows of a.tps followed by those of b.tps, whose ids start again.
func checkUnion(w *busy.Writer, rows []busy.Row) error {
	for i := 1; i < len(rows); i++ {
		if rows[i].ID < rows[i-1].ID {
			return w.Check(rows[:i], rows[i:])
		}
	}
	return w.Check(rows, nil)
}

func checkApart(w *busy.Writer, db querier) error {
	a, errA := scanLedger(db, ledgerScan+"a")
	b, errB := scanLedger(db, ledgerScan+"b")
	return cmp.Or(errA, errB, w.Check(a, b))
}

func checkReport(text string, err error) error {
	if err == nil && !strings.HasSuffix(strings.TrimSpace(text), "0,0,0") {
		return fmt.Errorf("the report is %q", text)
	}
	return err
}

// repeatBeside does a job -busy.runs times. A failure counts unless the writer was stalled meanwhile.
func repeatBeside(t *testing.T, w *busy.Writer, name string, job func(t *testing.T) error) {
	t.Run(name, func(t *testing.T) {
		for done, excused := 0, 0; done < *busyRuns; {
			start := time.Now()
			err := job(t)
			if stalled := w.StalledSince(start); err == nil {
				done++
			} else if excused++; !stalled || excused > 5+*busyRuns/10 {
				t.Fatalf("run %d: %v", done+1, err)
			} else {
				t.Logf("run %d met a stalled write, and is repeated: %v", done+1, err)
			}
		}
	})
}

func TestWhileWritten(t *testing.T) {
	w := busy.Start(t, *busyMB)
	w.Every(100 * time.Millisecond)
	p, out := probe.DSN(t, w.Folder), t.TempDir()
	const union = ledgerScan + "a UNION ALL " + ledgerScan + "b"
	run := func(name string, job func(t *testing.T) error) { repeatBeside(t, w, name, job) }

	run("report", func(*testing.T) error { return checkReport(p.Text(ledgerReport)) })
	run("report in a fresh process", func(t *testing.T) error {
		return checkReport(outputOf(child(t, "query", w.Folder, ledgerReport, "--format", "csv")))
	})
	run("scan", func(*testing.T) error {
		rows, err := scanLedger(p, union)
		return cmp.Or(err, checkUnion(w, rows))
	})
	run("scan in a fresh process", func(t *testing.T) error {
		text, err := outputOf(child(t, "query", w.Folder, union, "--format", "csv"))
		return cmp.Or(err, checkUnion(w, parseLedger(text)))
	})
	united := probe.DSN(t, fixture.Write(t, out, "united.yaml", fmt.Appendf(nil, "path: %q\ntables: {both: {union: [a, b]}}\n", w.Folder)))
	run("union", func(*testing.T) error {
		rows, err := scanLedger(united, ledgerScan+"`both`")
		return cmp.Or(err, checkUnion(w, rows))
	})
	run("look-up", func(*testing.T) error {
		rows, err := scanLedger(p, ledgerScan+"a WHERE id < 500")
		return cmp.Or(err, busy.CheckRows(rows, 500))
	})
	run("transaction", func(t *testing.T) error {
		tx, err := p.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelRepeatableRead})
		if err != nil {
			return err
		}
		a, errA := scanLedger(tx, ledgerScan+"a")
		time.Sleep(120 * time.Millisecond) // for a write
		b, errB := scanLedger(tx, ledgerScan+"b")
		return cmp.Or(errA, errB, w.Check(a, b), checkApart(w, tx), tx.Rollback())
	})
	run("export", func(t *testing.T) error {
		if _, err := outputOf(child(t, "export", w.Folder, out, "--format", "csv", "--force")); err != nil {
			return err
		}
		return w.Check(parseLedger(textOf(t, out, "a.csv")), parseLedger(textOf(t, out, "b.csv")))
	})
	run("import", func(t *testing.T) error {
		path := filepath.Join(out, "copy.pld")
		if _, err := outputOf(child(t, "import", path, w.Folder, "--force")); err != nil {
			return err
		}
		copied := probe.Open(t, path)
		defer copied.Close()
		return checkApart(w, copied)
	})
	run("mariadb-dump", func(t *testing.T) error {
		if _, err := exec.LookPath("mariadb-dump"); err != nil {
			t.Skip("mariadb-dump is not on PATH")
		}
		server := servetest.Start(t, w.Folder, serve.Config{})
		defer server.Stop()
		dump, err := outputOf(exec.Command("mariadb-dump", "--no-defaults", "--host=127.0.0.1", fmt.Sprint("--port=", server.Address.Port),
			"--user="+server.User, "--password="+server.Password, "main"))
		var rows strings.Builder
		for line := range strings.Lines(dump) {
			if cells, _, isRow := strings.Cut(strings.TrimPrefix(line, "("), "')"); isRow && line[0] == '(' {
				rows.WriteString(strings.ReplaceAll(cells, "'", "") + "\n")
			}
		}
		return cmp.Or(err, checkUnion(w, parseLedger(rows.String())))
	})
}

func TestWhileWrittenWithoutAPause(t *testing.T) {
	w := busy.Start(t, *busyMB)
	w.Every(2 * time.Millisecond)
	time.Sleep(20 * time.Millisecond)
	repeatBeside(t, w, "by default", func(t *testing.T) error {
		text, err := probe.DSN(t, w.Folder+"?wait=0").Text(ledgerReport)
		if errors.Is(err, pldata.ErrChanged) && strings.Contains(err.Error(), "consistency=row") {
			return nil
		}
		return checkReport(text, err)
	})
	repeatBeside(t, w, "by rows", func(t *testing.T) error {
		p := probe.DSN(t, w.Folder+"?consistency=row")
		defer p.Close()
		rows, err := scanLedger(p, ledgerScan+"a")
		if warnings := strings.Count(p.Log.String(), "consistency=row"); warnings > 1 {
			t.Errorf("it warned %d times", warnings)
		}
		return cmp.Or(err, busy.CheckRows(rows, w.Rows))
	})
	repeatBeside(t, w, "export by rows", func(t *testing.T) error {
		text, err := outputOf(child(t, "export", w.Folder+"?consistency=row", "-", "--table", "b", "--format", "csv"))
		return cmp.Or(err, busy.CheckRows(parseLedger(text), busy.SmallRows))
	})
}

// BenchmarkWhileWritten runs one report on a file at rest and while it is written. The
// runs on the busy file start at any point between two writes.
func BenchmarkWhileWritten(b *testing.B) {
	const report = "SELECT id % 100, count(*), sum(amount), max(note) FROM a GROUP BY 1"
	w := busy.Start(b, *busyMB)
	fixture.Age(b, filepath.Join(w.Folder, "a.tps"))
	for _, c := range []struct {
		name, options string
		period        time.Duration
		fresh         bool // nothing is kept from one run to the next
	}{
		{"at rest/uncached", "?cache=off", 0, false}, {"at rest/first", "", 0, true}, {"at rest/warm", "", 0, false},
		{"busy/again", "", *busyEvery, false}, {"busy/first", "", *busyEvery, true}, {"busy/stale", "?stale=1m", *busyEvery, false},
	} {
		b.Run(c.name, func(b *testing.B) {
			w.Every(c.period)
			db := probe.Open(b, w.Folder+c.options)
			run := func() {
				if rows, err := probe.Cells(db.Query(report)); err != nil || len(rows) != 100 { //nolint:rowserrcheck // Cells checks it.
					b.Fatalf("%d rows, %v", len(rows), err)
				}
			}
			for range 3 {
				run()
			}
			for b.Loop() {
				b.StopTimer()
				if c.fresh {
					db.Close()
					db = probe.Open(b, w.Folder+c.options)
				}
				time.Sleep(rand.N(*busyEvery))
				b.StartTimer()
				run()
			}
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.HeapAlloc>>20), "heap-MiB")
		})
	}
}

// changing is a standard error that changes a file when it is first written to.
type changing struct {
	strings.Builder
	change func()
}

func (c *changing) Write(p []byte) (int, error) {
	c.change()
	return c.Builder.Write(p)
}

func TestCommandStartsAgain(t *testing.T) {
	for _, command := range []string{"export data out.csv", "import out.pld data"} {
		t.Chdir(t.TempDir())
		fixture.Age(t, fixture.TPS(t, "data", "t.tps", "old"))
		fixture.TPS(t, "data", "sub/left.tps", "out") // Its warning comes after the files are taken, and before they are read.
		stderr := &changing{change: sync.OnceFunc(func() { fixture.Age(t, fixture.TPS(t, "data", "t.tps", "new")) })}
		a := &app{stdin: strings.NewReader(""), stdout: io.Discard, stderr: stderr, getenv: func(string) string { return "" }}
		if code := a.run(t.Context(), strings.Fields(command)); code != exitOK || !strings.Contains(stderr.String(), "starting again") {
			t.Fatalf("%s exited with %d and said %s", command, code, stderr)
		}
		if strings.HasPrefix(command, "import") {
			succeed(t, "export", "out.pld", "out.csv")
		}
		if got := strings.Fields(textOf(t, "out.csv")); !slices.Equal(got, []string{"v", "new"}) {
			t.Errorf("%s gave %q", command, got)
		}
	}
}

func TestReplaceIsForDumps(t *testing.T) {
	path := fixture.TPS(t, t.TempDir(), "t.tps", "x")
	mentions(t, succeed(t, "export", path, "-", "--format", "postgres", "--replace"), "BEGIN; DROP TABLE IF EXISTS \"t\";")
	fail(t, exitUsage, "--force", "export", path, "-", "--format", "csv", "--replace")
}
