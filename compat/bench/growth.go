package main

import (
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/pldata-go/pldata/compat/timing"
)

// measureGrowth prints the time and the heap of the queries that read whole
// tables, on two sizes of data. The larger has ten times the cache and the memory.
func measureGrowth(small, large *dataset, wanted *regexp.Regexp) error {
	fmt.Printf("\n| query | engine | ms | ms at %d orders | times | heap, MiB | heap at %[1]d, MiB | earlier release, ms |\n|---|---|---|---|---|---|---|---|\n", large.orders)
	for _, e := range ours() {
		for _, name := range []string{"scan", "filter", "like", "group", "group-wide", "join", "top", "sort"} {
			if !wanted.MatchString(name) {
				continue
			}
			var costs [2]cost
			for i, d := range []*dataset{small, large} {
				e.options = fmt.Sprintf("?cache=%dMiB&memory=%dMiB", 192*d.orders/small.orders, 256*d.orders/small.orders)
				if err := costs[i].measure(e, d, named(name).job(d, 1)); err != nil {
					return err
				}
			}
			a, b := costs[0], costs[1]
			fmt.Printf("| %s | %s | %s | %s | %.1f | %d | %d |", name, e.name, milliseconds(a.time), milliseconds(b.time),
				float64(b.time)/float64(a.time), a.heap>>20, b.heap>>20)
			if a.earlier > 0 {
				fmt.Printf(" %s, %s, %.1f times", milliseconds(a.earlier), milliseconds(b.earlier), float64(b.earlier)/float64(a.earlier))
			}
			fmt.Println(" |")
		}
	}
	return nil
}

// cost is what a query takes on a source that is opened for it alone.
type cost struct {
	time, earlier time.Duration
	heap          uint64
}

func (c *cost) measure(e engine, d *dataset, job timing.Job) error {
	if err := e.open(d); err != nil {
		return err
	}
	defer e.db.Close()
	release, err := timing.Start(*earlier)
	if err != nil {
		return err
	}
	runtime.GC() // Two collections empty the pools that the query before has filled.
	runtime.GC()
	run := func() error { return job.Each(e.db, func([]any) {}) }
	times, err := medianTimes([]func() (time.Duration, error){
		func() (time.Duration, error) { return job.Time(e.db) },
		func() (time.Duration, error) { return release.Time(e.opened, job) },
	})
	if err == nil {
		c.time, c.earlier = times[0], times[1]
		c.heap, err = peakHeap(run)
	}
	return errors.Join(err, release.Stop())
}

// peakHeap returns the most heap that a collection found alive during action.
func peakHeap(action func() error) (peak uint64, err error) {
	done := make(chan error)
	go func() { done <- action() }()
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for {
		runtime.GC()
		metrics.Read(live)
		peak = max(peak, live[0].Value.Uint64())
		select {
		case err := <-done:
			return peak, err
		case <-time.After(5 * time.Millisecond):
		}
	}
}
