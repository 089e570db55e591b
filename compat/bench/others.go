package main

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"time"
)

func ours() []engine {
	return slices.DeleteFunc(slices.Clone(allEngines), func(e engine) bool { return e.driver != "pldata" })
}

func named(name string) query {
	return queries[slices.IndexFunc(queries, func(q query) bool { return q.name == name })]
}

// measureOthers measures what is not the time of one query.
func measureOthers(d *dataset, wanted *regexp.Regexp) error {
	fmt.Println()
	for _, m := range []struct {
		name    string
		measure func(*dataset) error
	}{{"open", measureOpening}, {"goroutines", measureGoroutines}, {"import", measureImport}, {"process", measureProcesses}} {
		if wanted.MatchString(m.name) {
			if err := m.measure(d); err != nil {
				return fmt.Errorf("%s: %w", m.name, err)
			}
		}
	}
	return nil
}

// medians runs the actions in turn, once to warm up and then for the timings.
func medians(actions ...func() error) ([]time.Duration, error) {
	timings := make([]func() (time.Duration, error), len(actions))
	for i, action := range actions {
		timings[i] = func() (time.Duration, error) {
			start := time.Now()
			err := action()
			return time.Since(start), err
		}
	}
	return medianTimes(timings)
}

func measureOpening(d *dataset) error {
	pld, errPLD := d.pldataDSN()
	tps, errTPS := d.tpsDSN()
	crowd, errCrowd := d.folder("crowd", func(dir string) error {
		for i := range 499 {
			if err := os.Link(filepath.Join(tps, "cities.tps"), filepath.Join(dir, fmt.Sprintf("t%d.tps", i))); err != nil {
				return err
			}
		}
		return os.Link(filepath.Join(tps, "orders.tps"), filepath.Join(dir, "orders.tps"))
	})
	if err := errors.Join(errPLD, errTPS, errCrowd); err != nil {
		return err
	}
	firstRow := func(dsn string) func() error {
		return func() error {
			db, err := sql.Open("pldata", dsn)
			if err != nil {
				return err
			}
			defer db.Close()
			var cell any
			return db.QueryRow("SELECT * FROM orders").Scan(slices.Repeat([]any{&cell}, 8)...)
		}
	}
	times, err := medians(firstRow(pld), firstRow(filepath.Join(tps, "orders.tps")), firstRow(crowd))
	if err == nil {
		fmt.Printf("open, first row and close: PLDATA %s ms, TPS %s ms, a folder of 500 files %s ms\n",
			milliseconds(times[0]), milliseconds(times[1]), milliseconds(times[2]))
	}
	return err
}

func measureGoroutines(d *dataset) error {
	for _, e := range ours() {
		if err := e.open(d); err != nil {
			return err
		}
		points := func(goroutines int) func() error {
			return func() error {
				var group sync.WaitGroup
				failures := make([]error, goroutines)
				for i := range goroutines {
					group.Go(func() {
						job := named("point").job(d, 5*callsPerRun)
						job.Seed = uint64(i)
						failures[i] = job.Each(e.db, func([]any) {})
					})
				}
				group.Wait()
				return errors.Join(failures...)
			}
		}
		times, err := medians(points(1), points(2))
		if err := errors.Join(err, e.db.Close()); err != nil {
			return err
		}
		fmt.Printf("point queries from two goroutines, %s: %.2f times the rate of one\n", e.name, 2*float64(times[0])/float64(times[1]))
	}
	return nil
}

func measureImport(d *dataset) error {
	if _, missing := exec.LookPath("sqlite3"); missing != nil {
		fmt.Println("import: not measured without the sqlite3 shell")
		return nil //nolint:nilerr // The other figures stand without it.
	}
	csvDir, err := d.csvFolder()
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp(d.dir, "import-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	t, db := d.tables[1], filepath.Join(scratch, "orders.db")
	times, err := medians(
		func() error { return importCSV(filepath.Join(scratch, "orders.pld"), csvDir, []table{t}) },
		func() error {
			load := fmt.Sprintf(".import --csv --skip 1 %q orders", filepath.Join(csvDir, "orders.csv"))
			return errors.Join(exec.Command("sqlite3", db, t.createSQL(), load, t.indexSQL()).Run(), os.Remove(db))
		})
	if err == nil {
		fmt.Printf("import of the orders CSV with its indexes: %s ms; the sqlite3 shell %s ms\n", milliseconds(times[0]), milliseconds(times[1]))
	}
	return err
}
