// Package timing times the benchmarks' queries, in this program or in one that is built with an
// earlier release. It uses database/sql alone, so that compat/measure can copy it into any release.
package timing

import (
	"database/sql"
	"math/rand/v2"
	"runtime"
	"time"
)

// Job is the work of one timing.
type Job struct {
	SQL      string
	Prepared bool

	// Unless Keys is 0, the query runs so many times, with an argument drawn from 1 to Keys.
	Keys, Calls int
	Seed        uint64

	Keep bool // to hold every cell until the end
}

// Time returns the time of one call.
func (j Job) Time(db *sql.DB) (time.Duration, error) {
	var cells []any
	visit := func(row []any) { cells = append(cells, row...) }
	if !j.Keep {
		visit = func([]any) {}
		runtime.GC()
	}
	start := time.Now()
	err := j.Each(db, visit)
	return time.Since(start) / time.Duration(max(j.Calls, 1)), err
}

// Each runs the job, and scans every cell into an any.
func (j Job) Each(db *sql.DB, visit func(row []any)) (err error) {
	s := scanner{run: func(args ...any) (*sql.Rows, error) { return db.Query(j.SQL, args...) }, visit: visit}
	if j.Prepared {
		statement, err := db.Prepare(j.SQL)
		if err != nil {
			return err
		}
		defer statement.Close()
		s.run = statement.Query
	}
	if j.Keys == 0 {
		return s.scan()
	}
	random := rand.New(rand.NewPCG(j.Seed, 0))
	for call := 0; call < j.Calls && err == nil; call++ {
		err = s.scan(int64(1 + random.IntN(j.Keys)))
	}
	return err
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
