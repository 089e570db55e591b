// Command bench runs the same queries on the same rows as a PLDATA file, as TPS
// files and in other databases, checks that the answers are equal, and prints
// how much faster than SQLite each is. docs/performance.md explains the method.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"runtime/pprof"
)

var (
	orders     = flag.Int("orders", 1_000_000, "rows of orders; the other tables grow with it")
	runs       = flag.Int("runs", 5, "timed runs of each query, of which the median counts")
	keep       = flag.String("dir", "", "keep the generated data in this `folder` and reuse it")
	only       = flag.String("only", "", "run only the queries and measurements whose names match this `regexp`")
	onlyIn     = flag.String("engines", "", "run only on the engines whose names match this `regexp`")
	growth     = flag.Bool("growth", false, "also measure time and heap at ten times the rows")
	earlier    = flag.String("earlier", "", "also time the release that compat/measure has built in this `folder`")
	cpuProfile = flag.String("cpuprofile", "", "write a profile of the queries to this `file`")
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
	wantedEngine, err := regexp.Compile(*onlyIn)
	if err != nil {
		return err
	}
	dir := *keep
	if dir == "" {
		if dir, err = os.MkdirTemp("", "pldata-bench-"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
	}
	data := newDataset(dir, *orders)
	engines, err := openEngines(data, wantedEngine)
	if err != nil {
		return err
	}
	fmt.Printf("%d orders, %s/%s, %d cores, %s, median of %d\n", *orders, runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), runtime.Version(), *runs)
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
	err = compare(os.Stdout, data, engines, wanted)
	closeEngines(engines)
	if err == nil {
		err = measureOthers(data, wanted)
	}
	if err == nil && *growth {
		err = measureGrowth(data, newDataset(dir, 10**orders), wanted)
	}
	return err
}
