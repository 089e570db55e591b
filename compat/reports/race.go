package main

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pldata-go/pldata/compat/timing"
)

// result is our times for a query whose answer is DuckDB's.
type result struct {
	*reference
	first, best               time.Duration
	earlierFirst, earlierBest time.Duration // zero without -earlier
}

func (r result) speed() float64 { return float64(r.Time) / float64(r.best) }

// race prints a Markdown table of times, and fails if an answer is not DuckDB's.
func (s *suite) race(dsn string, references []*reference) error {
	db, err := sql.Open("pldata", dsn)
	if err != nil {
		return err
	}
	defer db.Close()
	release, err := timing.Start(*earlier)
	if err != nil {
		return err
	}
	fmt.Print("| query | DuckDB, ms | ours, ms | DuckDB's time over ours | first run, ms | earlier release, ms | its first run |\n|---|---|---|---|---|---|---|\n")
	var results []result
	var failures []error
	for _, ref := range references {
		r, err := race(db, ref, func() (time.Duration, error) { return release.Time(dsn, timing.Job{SQL: ref.SQL, Keep: true}) })
		if err != nil {
			failures = append(failures, fmt.Errorf("%s/%s: %w\n  %s", s.name, ref.Name, err, ref.SQL))
			fmt.Printf("| %s | failed |\n", ref.Name)
			continue
		}
		results = append(results, r)
		fmt.Printf("| %s | %s | %s | %.2f | %s | %s | %s |\n", ref.Name, ms(ref.Time), ms(r.best), r.speed(), ms(r.first), ms(r.earlierBest), ms(r.earlierFirst))
		if *explain {
			failures = append(failures, printPlan(db, ref.SQL))
		}
	}
	fmt.Printf("\n%d of %d agree.\n", len(results), len(references))
	s.summarize(results)
	return errors.Join(append(failures, release.Stop())...)
}

func race(db *sql.DB, ref *reference, timeEarlier func() (time.Duration, error)) (r result, err error) {
	var got answer
	r.reference = ref
	if got, r.first, r.best, err = measure(db, ref.SQL); err != nil {
		return r, err
	}
	if err := ref.check(db, got); err != nil {
		return r, err
	}
	r.earlierFirst, r.earlierBest, err = bestOf(timeEarlier)
	return r, err
}

func ms(d time.Duration) string {
	if d == 0 {
		return ""
	}
	return fmt.Sprintf("%.1f", 1e3*d.Seconds())
}

func printPlan(db *sql.DB, query string) error {
	plan, _, err := ask(db, "EXPLAIN ANALYZE "+query)
	fmt.Println(query)
	for _, line := range plan.Rows {
		fmt.Println(line[0])
	}
	return err
}

func (s *suite) summarize(results []result) {
	mean := func(ours func(result) time.Duration) float64 {
		logSum, n := 0.0, 0.0
		for _, r := range results {
			if ours(r) != 0 {
				logSum, n = logSum+math.Log(float64(r.Time)/float64(ours(r))), n+1
			}
		}
		return math.Exp(logSum / n)
	}
	fmt.Printf("Geometric mean %.2f; of first runs %.2f.\n", mean(func(r result) time.Duration { return r.best }), mean(func(r result) time.Duration { return r.first }))
	if *earlier != "" {
		fmt.Printf("The earlier release: %.2f; of first runs %.2f.\n",
			mean(func(r result) time.Duration { return r.earlierBest }), mean(func(r result) time.Duration { return r.earlierFirst }))
	}
	slices.SortFunc(results, func(a, b result) int { return cmp.Compare(a.speed(), b.speed()) })
	fmt.Print("\nThe slowest, in times DuckDB's time:\n\n")
	for _, r := range results[:min(len(results), *worst)] {
		if fmt.Printf("- %.1f, %s", 1/r.speed(), r.Name); s.name == "generated" {
			fmt.Printf(": `%s`", r.SQL)
		}
		fmt.Println()
	}
}
