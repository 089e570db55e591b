package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// measureProcesses times the command against the sqlite3 shell, each as a whole
// process that prints CSV, and so with an empty cache.
func measureProcesses(d *dataset) error {
	if _, missing := exec.LookPath("sqlite3"); missing != nil {
		fmt.Println("whole processes: not measured without the sqlite3 shell")
		return nil //nolint:nilerr // The other figures stand without it.
	}
	_, here, _, _ := runtime.Caller(0)
	root := filepath.Join(filepath.Dir(here), "..", "..")
	scratch, err := os.MkdirTemp(d.dir, "process-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	command := filepath.Join(scratch, "pldata.exe")
	commands, header := []string{command}, "| whole process | sqlite3, ms | PLDATA, ms | TPS, ms |"
	if *earlier != "" {
		commands, header = append(commands, filepath.Join(*earlier, "pldata.exe")), header+" PLDATA, earlier | TPS, earlier |"
	}
	if text, err := exec.Command("go", "build", "-C", root, "-o", command, "./cmd/pldata").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, text)
	}
	lite, errLite := d.sqlitePath()
	pld, errPLD := d.pldataDSN()
	tps, errTPS := d.tpsDSN()
	if err := errors.Join(errLite, errPLD, errTPS); err != nil {
		return err
	}
	fmt.Printf("%s\n|---|---|%s\n", header, strings.Repeat("---|---|", len(commands)))
	for _, name := range []string{"filter", "group", "join", "scan"} {
		var outs []string
		var actions []func() error
		add := func(program string, args ...string) {
			out := filepath.Join(scratch, strconv.Itoa(len(outs))+".csv")
			outs, actions = append(outs, out), append(actions, func() error { return runInto(out, program, args) })
		}
		query := named(name).sql
		add("sqlite3", "-readonly", "-csv", "-header", lite, query)
		for _, program := range commands {
			add(program, "query", "--format", "csv", pld, query)
			add(program, "query", "--format", "csv", tps, query)
		}
		times, err := medians(actions...)
		if err = cmp.Or(err, sameLineCount(outs)); err != nil {
			return err
		}
		fmt.Printf("| %s | %s |", name, milliseconds(times[0]))
		for _, took := range times[1:] {
			fmt.Printf(" %s |", beside(took, times[0]))
		}
		fmt.Println()
	}
	return nil
}

func runInto(out, program string, args []string) error {
	file, err := os.Create(out)
	if err != nil {
		return err
	}
	process := exec.Command(program, args...)
	process.Stdout, process.Stderr = file, os.Stderr
	return errors.Join(process.Run(), file.Close())
}

// sameLineCount is as far as outputs compare: SQLite prints decimals as floats.
func sameLineCount(paths []string) error {
	counts := make([]int, len(paths))
	for i, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		counts[i] = bytes.Count(text, []byte("\n"))
	}
	if slices.Min(counts) != slices.Max(counts) {
		return fmt.Errorf("the outputs have %v lines", counts)
	}
	return nil
}
