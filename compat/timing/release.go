package timing

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// Request is what the program earlier reads. It answers with the nanoseconds, or 0 if the job fails.
type Request struct {
	DSN string
	Job
}

// Release is a running program earlier, since two releases of the driver cannot be in one.
// A nil Release measures nothing.
type Release struct {
	command  *exec.Cmd
	requests io.WriteCloser
	times    *json.Decoder
}

// Start runs the earlier.exe of a folder that compat/measure has made. It returns nil for no folder.
func Start(folder string) (*Release, error) {
	if folder == "" {
		return nil, nil
	}
	r := &Release{command: exec.Command(filepath.Join(folder, "earlier.exe"))}
	r.command.Stderr = os.Stderr
	requests, errIn := r.command.StdinPipe()
	times, errOut := r.command.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	r.requests, r.times = requests, json.NewDecoder(times)
	return r, r.command.Start()
}

// Time is Job.Time in the other release. It returns 0 if that cannot run the job.
func (r *Release) Time(dsn string, job Job) (took time.Duration, err error) {
	if r == nil {
		return 0, nil
	}
	if err = json.NewEncoder(r.requests).Encode(Request{dsn, job}); err == nil {
		err = r.times.Decode(&took)
	}
	return took, err
}

// Stop ends the program.
func (r *Release) Stop() error {
	if r == nil {
		return nil
	}
	return errors.Join(r.requests.Close(), r.command.Wait())
}
