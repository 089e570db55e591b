// Command reports runs TPC-H, TPC-DS, some awkward shapes of query, and reports
// generated from seeds through the driver and through DuckDB. It checks that the
// answers agree, and prints how their times compare, with the worst.
// docs/performance.md explains the method.
//
// The rows and the TPC queries come from DuckDB, so it needs the tag duckdb.
// Built without that, it takes DuckDB's answers and times from an earlier run
// in the same -dir, which is quicker for profiling.
package main

import (
	"cmp"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strings"
	"time"

	_ "github.com/pldata-go/pldata"
)

var (
	scale      = flag.Float64("sf", 1, "the scale factor")
	runs       = flag.Int("runs", 3, "timed runs of each query, of which the best counts; 0 only checks the answers")
	keep       = flag.String("dir", "", "keep the generated data in this `folder` and reuse it")
	only       = flag.String("only", "", "run only the queries whose `regexp` matches suite/name, such as 'tpch/5$'")
	options    = flag.String("options", "cache=2GiB&memory=2GiB,", "the DSN options of each set of runs, separated by commas")
	seed       = flag.Int("seed", 1, "the seed of the first generated report")
	count      = flag.Int("count", 60, "how many reports to generate")
	worst      = flag.Int("worst", 5, "how many of the slowest queries to list")
	earlier    = flag.String("earlier", "", "also time the release that compat/measure has built in this `folder`")
	explain    = flag.Bool("explain", false, "print EXPLAIN ANALYZE after each query")
	cpuProfile = flag.String("cpuprofile", "", "write a profile to this `file`")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return err
	}
	dir := *keep
	if dir == "" {
		if dir, err = os.MkdirTemp("", "pldata-reports-"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
	}
	if *cpuProfile != "" {
		file, err := os.Create(*cpuProfile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	fmt.Printf("scale factor %g, %s/%s, %d cores, %s, best of %d\n", *scale, runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), runtime.Version(), *runs)
	var failures []error
	for _, s := range suites {
		if queries := s.matching(wanted); len(queries) > 0 {
			failures = append(failures, s.run(dir, queries))
		}
	}
	return errors.Join(failures...)
}

func (s *suite) run(dir string, references []*reference) error {
	data := s.dataIn(dir)
	if err := data.complete(references); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	path, err := s.store(data)
	if err != nil {
		return err
	}
	if err := preload(path); err != nil {
		return err
	}
	var failures []error
	for options := range strings.SplitSeq(*options, ",") {
		fmt.Printf("\n%s, %s\n\n", s.name, cmp.Or(options, "default options"))
		failures = append(failures, s.race(path+"?"+options, references))
	}
	return errors.Join(failures...)
}

// measure runs a query once for its answer and to warm up, and then for the best time.
func measure(db *sql.DB, query string) (got answer, first, best time.Duration, err error) {
	first, best, err = bestOf(func() (time.Duration, error) {
		answered, took, err := ask(db, query)
		if got.Columns == nil {
			got = answered
		}
		return took, err
	})
	return got, first, best, err
}

func bestOf(timed func() (time.Duration, error)) (first, best time.Duration, err error) {
	first, err = timed()
	best = first
	for run := 0; run < *runs && err == nil; run++ {
		var took time.Duration
		if took, err = timed(); run == 0 || took < best {
			best = took
		}
	}
	return first, best, err
}
