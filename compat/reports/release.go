package main

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"time"
)

// release is a running compat/earlier. Two releases of the driver cannot be in one program.
// A nil one measures nothing.
type release struct {
	command *exec.Cmd
	queries io.WriteCloser
	times   *json.Decoder
}

func startRelease(program, dsn string) (*release, error) {
	if program == "" {
		return nil, nil
	}
	r := &release{command: exec.Command(program, dsn)}
	r.command.Stderr = os.Stderr
	queries, errIn := r.command.StdinPipe()
	times, errOut := r.command.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	r.queries, r.times = queries, json.NewDecoder(times)
	return r, r.command.Start()
}

// measure is the function measure in the other release. The times are zero if that fails on the query.
func (r *release) measure(query string) (first, best time.Duration, err error) {
	if r == nil {
		return 0, 0, nil
	}
	return bestOf(func() (took time.Duration, err error) {
		if err := json.NewEncoder(r.queries).Encode(query); err != nil {
			return 0, err
		}
		err = r.times.Decode(&took)
		return took, err
	})
}

func (r *release) stop() error {
	if r == nil {
		return nil
	}
	return errors.Join(r.queries.Close(), r.command.Wait())
}
