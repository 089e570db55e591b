package main

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pldata-go/pldata/compat/timing"
)

// A query with an argument runs this often for one timing, or on an engine that
// is slow at it for about longestRun. A tenth as many calls check its answers.
var callsPerRun = 20_000

const longestRun = 1500 * time.Millisecond

// job returns the work of one timing, with so many calls if the query has an argument.
func (q query) job(d *dataset, calls int) timing.Job {
	job := timing.Job{SQL: q.sql, Prepared: q.prepared}
	if q.keys != nil {
		job.Keys, job.Calls = q.keys(d), max(calls, 1)
	}
	return job
}

// digest stands for an answer. The order of rows counts if the query asks for one.
type digest struct {
	rows int
	hash uint64
}

func (q query) digest(db *sql.DB, d *dataset) (sum digest, err error) {
	ordered := regexp.MustCompile(`ORDER BY [^()]*$`).MatchString(q.sql)
	var line []byte
	err = q.job(d, callsPerRun/10).Each(db, func(row []any) {
		line = line[:0]
		for _, cell := range row {
			line = append(appendCell(line, cell), 0)
		}
		h := fnv.New64a()
		h.Write(line)
		if ordered {
			sum.hash *= 31
		}
		sum = digest{sum.rows + 1, sum.hash + h.Sum64()}
	})
	return sum, err
}

// appendCell spells equal values alike whatever their Go type. Numbers keep
// three places, since SQLite adds decimals as floats.
func appendCell(dst []byte, cell any) []byte {
	text := fmt.Sprint(plain(cell))
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return strconv.AppendFloat(dst, number, 'f', 3, 64)
	}
	return append(dst, text...)
}

// medianTimes takes the timings in turn, once to warm up and then for the medians.
func medianTimes(timings []func() (time.Duration, error)) (result []time.Duration, err error) {
	times := make([][]time.Duration, len(timings))
	for range *runs + 1 {
		for i, timing := range timings {
			took, err := timing()
			if err != nil {
				return nil, err
			}
			times[i] = append(times[i], took)
		}
	}
	for _, all := range times {
		warm := slices.Sorted(slices.Values(all[1:]))
		result = append(result, warm[len(warm)/2])
	}
	return result, nil
}

// race checks that the engines agree, and returns the median time of each,
// and after those the earlier release's for each that it has.
func (q query) race(d *dataset, engines []engine, release *timing.Release) ([]time.Duration, error) {
	var first digest
	timings := make([]func() (time.Duration, error), len(engines))
	for i, e := range engines {
		start := time.Now()
		sum, err := q.digest(e.db, d)
		calls := int(float64(callsPerRun) * min(1, longestRun.Seconds()/(10*time.Since(start).Seconds())))
		// Every run asks for the same keys, so the first warms them.
		job := q.job(d, calls)
		if timings[i] = func() (time.Duration, error) { return job.Time(e.db) }; e.isIn(release) {
			timings = append(timings, func() (time.Duration, error) { return release.Time(e.opened, job) })
		}
		if err != nil {
			return nil, fmt.Errorf("%s on %s: %w", q.name, e.name, err)
		}
		if i == 0 {
			first = sum
		}
		if sum != first || sum.rows == 0 {
			return nil, fmt.Errorf("%s: %s gives %+v, but %s gives %+v", q.name, e.name, sum, engines[0].name, first)
		}
	}
	return medianTimes(timings)
}

func milliseconds(d time.Duration) string {
	ms := float64(d) / float64(time.Millisecond)
	if ms >= 100 {
		return fmt.Sprintf("%.0f", ms)
	}
	return fmt.Sprintf("%.3g", ms)
}

func compare(w io.Writer, d *dataset, engines []engine, wanted *regexp.Regexp) error {
	release, err := timing.Start(*earlier)
	if err != nil {
		return err
	}
	err = compareOn(w, d, engines, release, func(q query) bool { return wanted.MatchString(q.name) })
	for _, v := range variants {
		if err == nil && wanted.MatchString(v.name) {
			err = v.compare(w, d, engines[0], release)
		}
	}
	return errors.Join(err, release.Stop())
}

func (v variant) compare(w io.Writer, d *dataset, peer engine, release *timing.Release) error {
	engines := []engine{peer}
	for _, e := range v.engines {
		if err := e.open(d); err != nil {
			return err
		}
		defer e.db.Close()
		engines = append(engines, e)
	}
	return compareOn(w, d, engines, release, func(q query) bool { return slices.Contains(v.queries, q.name) })
}

// compareOn prints a Markdown table of times, with the ratios to the first engine.
func compareOn(w io.Writer, d *dataset, engines []engine, release *timing.Release, wanted func(query) bool) error {
	names := make([]string, len(engines))
	for i, e := range engines {
		if names[i] = e.name; e.isIn(release) {
			names = append(names, e.name+", earlier")
		}
	}
	header := "\n| query | " + strings.Join(names, ", ms | ") + ", ms |\n|" + strings.Repeat("---|", 1+len(names)) + "\n"
	for _, q := range queries {
		if !wanted(q) {
			continue
		}
		times, err := q.race(d, engines, release)
		if err != nil {
			return err
		}
		line := header + "| " + q.name + " | " + milliseconds(times[0]) + " |"
		for i := 1; i < len(times); i++ {
			line += " " + beside(times[i], times[0])
			if target := cmp.Or(q.targets[names[i]], 1); i < len(engines) && engines[i].driver == "pldata" && float64(times[0]) < target*float64(times[i]) {
				line += fmt.Sprintf(", short of %g×", target)
			}
			line += " |"
		}
		if _, err := fmt.Fprintln(w, line); err != nil {
			return err
		}
		header = ""
	}
	return nil
}

// beside writes a time, and how many times as fast as a peer's that is.
func beside(took, peer time.Duration) string {
	return fmt.Sprintf("%s, %.3g×", milliseconds(took), float64(peer)/float64(took))
}
