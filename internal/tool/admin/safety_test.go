package admin_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
	_ "unsafe" // for go:linkname

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/loadtest"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/tool/load"
)

// afterStep is called after each change that a writer makes to the folder.
//
//go:linkname afterStep github.com/pldata-go/pldata/storage/plfile.afterStep
var afterStep func()

const (
	fileVariable = "ADMIN_TEST_FILE"
	stepVariable = "ADMIN_TEST_KILL_AT"
)

// TestWriterProcess is the process that other tests start. It makes everyone a
// year older and renames them, unless it is killed first.
func TestWriterProcess(t *testing.T) {
	path := os.Getenv(fileVariable)
	if path == "" {
		t.Skip("runs only as another test's process")
	}
	steps, _ := strconv.Atoi(os.Getenv(stepVariable))
	afterStep = func() {
		if steps--; steps == 0 {
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			time.Sleep(time.Minute)
		}
	}
	must(t, update(t, open(t, path), "people", "", "age=age + 1", "name='x' || name"))
}

func runWriter(path string, killAt int) ([]byte, error) {
	writer := exec.Command(os.Args[0], "-test.run=^TestWriterProcess$")
	writer.Env = append(os.Environ(), fileVariable+"="+path, fmt.Sprint(stepVariable, "=", killAt))
	return writer.CombinedOutput()
}

func TestKilledAtEachStep(t *testing.T) {
	const query = `SELECT group_concat(name || age), (SELECT id FROM people WHERE name = 'Bob'), (SELECT id FROM people WHERE name = 'xBob') FROM people`
	const before, after = "Ann9,Bob8,Cy7|2|NULL", "xAnn10,xBob9,xCy8|NULL|2"
	seen := map[string]int{}
	for step := 1; ; step++ {
		path := newStaff(t)
		output, err := runWriter(path, step)
		if err == nil {
			break
		}
		got := loadtest.Query(t, path, query)
		if seen[got]++; len(output) > 0 || got != before && got != after {
			t.Fatalf("killed at step %d, the file gives %s\n%s", step, got, output)
		}
		// The next writer is not locked out, clears up, and brings the index into step.
		must(t, update(t, open(t, path), "people", "", "pay=0"))
		loadtest.Sound(t, path)
		if files := loadtest.Files(t, filepath.Dir(path)); len(files) != 2 {
			t.Errorf("killed at step %d, %d files are left", step, len(files))
		}
	}
	if seen[before] < 4 || seen[after] < 2 {
		t.Errorf("the kills did not reach every step: %v", seen)
	}
}

func TestConcurrentWritersLoseNothing(t *testing.T) {
	path := newStaff(t)
	var writers sync.WaitGroup
	for i := range 4 {
		writers.Go(func() {
			if output, err := runWriter(path, 0); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
		})
		writers.Go(func() {
			if err := appendCSV(t, open(t, path), "teams", fmt.Sprintf("code\nt%d\n", i)); err != nil {
				t.Error(err)
			}
		})
		writers.Go(func() {
			if err := load.Index(t.Context(), loadtest.Config(t, path), func(string, string, int) {}); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	loadtest.Expect(t, path, "SELECT name, age, (SELECT count(*) FROM teams) FROM people WHERE id = 1", "xxxxAnn|13|7")
	loadtest.Sound(t, path)
}

func TestRunningQueriesFinishOnTheOldFile(t *testing.T) {
	fixture.SkipUnderWine(t, "the replacing of an open file")
	const count = 50_000
	path := filepath.Join(t.TempDir(), "n.pld")
	must(t, last(load.Import(t.Context(), path, []string{loadtest.Write(t, t.TempDir(), "t.csv", "n\n"+strings.Repeat("1\n", count))}, load.Options{})))
	db := probe.Open(t, path+"?threads=1")
	rows, err := db.Query("SELECT n FROM t")
	must(t, err)
	defer rows.Close()
	sum := 0
	for rows.Next() {
		if sum == 0 {
			must(t, update(t, open(t, path), "t", "", "n=1000"))
		}
		var n int
		must(t, rows.Scan(&n))
		sum += n
	}
	if rows.Err() != nil || sum != count {
		t.Errorf("the running query summed to %d, %v", sum, rows.Err())
	}
	if err := db.QueryRow("SELECT sum(n) FROM t").Scan(&sum); err != nil || sum != 1000*count {
		t.Errorf("the next query summed to %d, %v", sum, err)
	}
}
