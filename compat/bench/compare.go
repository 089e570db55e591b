package main

import (
	"cmp"
	"database/sql"
	"fmt"
	"hash/fnv"
	"io"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A query with an argument runs this often for one timing, or on an engine that
// is slow at it for about longestRun. A tenth as many calls check its answers.
var callsPerRun = 20_000

const longestRun = 1500 * time.Millisecond

// each runs a query as one timing does, scanning every cell into an any, and
// returns the number of calls.
func (q query) each(db *sql.DB, d *dataset, seed uint64, most int, visit func(row []any)) (calls int, err error) {
	run := func(args ...any) (*sql.Rows, error) { return db.Query(q.sql, args...) }
	if q.prepared {
		statement, err := db.Prepare(q.sql)
		if err != nil {
			return 0, err
		}
		defer statement.Close()
		run = statement.Query
	}
	s := scanner{run: run, visit: visit}
	if q.keys == nil {
		return 1, s.scan()
	}
	r, keys := rand.New(rand.NewPCG(seed, 0)), q.keys(d)
	for ; calls < most && err == nil; calls++ {
		err = s.scan(int64(1 + r.IntN(keys)))
	}
	return calls, err
}

type scanner struct {
	run           func(args ...any) (*sql.Rows, error)
	visit         func(row []any)
	row, pointers []any
}

func (s *scanner) scan(args ...any) error {
	rows, err := s.run(args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	if s.row == nil {
		names, err := rows.Columns()
		if err != nil {
			return err
		}
		s.row = make([]any, len(names))
		for i := range s.row {
			s.pointers = append(s.pointers, &s.row[i])
		}
	}
	for rows.Next() {
		if err := rows.Scan(s.pointers...); err != nil {
			return err
		}
		s.visit(s.row)
	}
	return rows.Err()
}

// digest stands for an answer. The order of rows counts if the query asks for one.
type digest struct {
	rows int
	hash uint64
}

func (q query) digest(db *sql.DB, d *dataset) (sum digest, err error) {
	ordered := regexp.MustCompile(`ORDER BY [^()]*$`).MatchString(q.sql)
	var line []byte
	_, err = q.each(db, d, 0, callsPerRun/10, func(row []any) {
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

func (q query) time(db *sql.DB, d *dataset, most int) (time.Duration, error) {
	runtime.GC()
	start := time.Now()
	calls, err := q.each(db, d, 0, most, func([]any) {})
	return time.Since(start) / time.Duration(max(calls, 1)), err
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

// race checks that the engines agree, and returns the median time of each.
func (q query) race(d *dataset, engines []engine) ([]time.Duration, error) {
	var first digest
	timings := make([]func() (time.Duration, error), len(engines))
	for i, e := range engines {
		start := time.Now()
		sum, err := q.digest(e.db, d)
		calls := int(float64(callsPerRun) * min(1, longestRun.Seconds()/(10*time.Since(start).Seconds())))
		// Every run asks for the same keys, so the first warms them.
		timings[i] = func() (time.Duration, error) { return q.time(e.db, d, max(calls, 1)) }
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
	err := compareOn(w, d, engines, func(q query) bool { return wanted.MatchString(q.name) })
	for _, v := range variants {
		if err == nil && wanted.MatchString(v.name) {
			err = v.compare(w, d, engines[0])
		}
	}
	return err
}

func (v variant) compare(w io.Writer, d *dataset, peer engine) error {
	engines := []engine{peer}
	for _, e := range v.engines {
		if err := e.open(d); err != nil {
			return err
		}
		defer e.db.Close()
		engines = append(engines, e)
	}
	return compareOn(w, d, engines, func(q query) bool { return slices.Contains(v.queries, q.name) })
}

// compareOn prints a Markdown table of times, with the ratios to the first engine.
func compareOn(w io.Writer, d *dataset, engines []engine, wanted func(query) bool) error {
	header := "\n| query |"
	for _, e := range engines {
		header += " " + e.name + ", ms |"
	}
	header += "\n|" + strings.Repeat("---|", 1+len(engines)) + "\n"
	for _, q := range queries {
		if !wanted(q) {
			continue
		}
		times, err := q.race(d, engines)
		if err != nil {
			return err
		}
		line := header + "| " + q.name + " | " + milliseconds(times[0]) + " |"
		for i, e := range engines[1:] {
			ratio := float64(times[0]) / float64(times[i+1])
			line += fmt.Sprintf(" %s, %.3g×", milliseconds(times[i+1]), ratio)
			if target := cmp.Or(q.targets[e.name], 1); e.driver == "pldata" && ratio < target {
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
