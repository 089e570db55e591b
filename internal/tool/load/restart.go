package load

import (
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
)

// remembering spares the user a second question for the password of an input.
func remembering(config func(string) (*session.Options, error)) func(string) (*session.Options, error) {
	known := map[string]*session.Options{}
	return func(dsn string) (*session.Options, error) {
		if known[dsn] == nil {
			cfg, err := config(dsn)
			if err != nil {
				return nil, err
			}
			known[dsn] = cfg
		}
		return new(*known[dsn]), nil
	}
}

// again returns a job that starts over. It takes over the open sources, which know which of their files are busy.
func (j *job) again() *job {
	next := &job{Options: j.Options, out: j.out, warned: j.warned, matched: map[*schemafile.Table]bool{}, hashes: j.hashes}
	for _, s := range j.sources {
		s.Release()
		next.reopened = append(next.reopened, s.opened)
	}
	j.sources = nil
	j.closeInputs()
	return next
}

// open opens the next input that is a source.
func (j *job) open(options session.Options) (*session.Source, error) {
	if len(j.reopened) == 0 {
		return j.Open(options)
	}
	defer func() { j.reopened = j.reopened[1:] }()
	return j.reopened[0], nil
}
