package spill_test

import (
	"database/sql"
	"errors"
	"io"
	"strings"
	"sync/atomic"
	"testing"

	_ "github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/engine/exec/spill"
)

var errDiskFull = errors.New("no space left on device")

// failingFile fails the read or write at which left reaches zero.
type failingFile struct {
	spill.TempFile
	left *atomic.Int64
}

func (f failingFile) WriteAt(p []byte, offset int64) (int, error) {
	if f.left.Add(-1) == 0 {
		return len(p) / 2, errDiskFull
	}
	return f.TempFile.WriteAt(p, offset)
}

func (f failingFile) ReadAt(p []byte, offset int64) (int, error) {
	if f.left.Add(-1) == 0 {
		return 0, io.EOF
	}
	return f.TempFile.ReadAt(p, offset)
}

func TestAFailingDiskIsNeverAShortResult(t *testing.T) {
	var left atomic.Int64
	spill.WrapTempFiles(t, func(f spill.TempFile) spill.TempFile { return failingFile{f, &left} })
	db, err := sql.Open("pldata", "../../../../testdata/shop?memory=1MiB")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	const pairs = "(SELECT a.id * 10000 + b.id AS n, a.id || ' and ' || b.id AS s FROM orders a, orders b WHERE a.id <= 1100)"
	for name, query := range map[string]string{
		"sort":           "SELECT count(*) FROM (SELECT s FROM " + pairs + " ORDER BY s DESC LIMIT 30000)",
		"group":          "SELECT sum(c) FROM (SELECT count(*) AS c FROM " + pairs + " GROUP BY s)",
		"distinct":       "SELECT count(*) FROM (SELECT DISTINCT s FROM " + pairs + ")",
		"count distinct": "SELECT count(DISTINCT s) FROM " + pairs,
		"join":           "SELECT count(*) FROM " + pairs + " x FULL JOIN " + pairs + " y ON x.s = y.s",
		"window":         "SELECT count(w) FROM (SELECT max(s) OVER (ORDER BY n ROWS 100 PRECEDING) AS w FROM " + pairs + ")",
		"not in":         "SELECT count(*) FROM " + pairs + " WHERE s || '?' NOT IN (SELECT s FROM " + pairs + ")",
		"recursion":      "WITH RECURSIVE r(s) AS (SELECT s FROM " + pairs + " UNION SELECT s FROM r) SELECT count(*) FROM r",
		"median":         "SELECT count(s) + 0 * length(percentile_disc(s, 0.9)) FROM " + pairs,
		"shared":         "WITH p AS (SELECT * FROM " + pairs + " LIMIT 99999) SELECT (SELECT count(s) FROM p) + (SELECT count(*) FROM p WHERE n < 0)",
	} {
		var count int
		left.Store(-1)
		if err := db.QueryRow(query).Scan(&count); err != nil || count != 20_000 {
			t.Fatalf("%s: got %d, %v", name, count, err)
		}
		operations := -1 - left.Load()
		if operations == 0 {
			t.Errorf("%s did not spill", name)
		}
		for failing := operations; failing > 0; failing -= 1 + operations/8 {
			left.Store(failing)
			err := db.QueryRow(query).Scan(&count)
			if err == nil || errors.Is(err, io.EOF) || !strings.Contains(err.Error(), "temporary file") {
				t.Errorf("%s, operation %d of %d: got %v", name, failing, operations, err)
			}
		}
	}
}
