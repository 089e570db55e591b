package memory

import (
	"cmp"
	"errors"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// Meter counts the text that some expressions read and build for one batch. No
// one knows beforehand how long that is, so when it grows too long the meter
// abandons the batch, and [Meter.Fit] tries again with fewer rows.
type Meter struct {
	*Scope
	hold Hold

	most, rows  int   // the rows that Fit tries first, or 0 for all; and is trying now
	seen, built int64 // what was built counts as seen too
	scratch     []*storage.Vector
}

// NewMeter returns a meter. Until Fit is called, it takes what it sees for one row.
func (s *Scope) NewMeter() *Meter { return &Meter{Scope: s, hold: s.NewHold()} }

var errTooWide = errors.New("internal error: a batch has too much text")

// Fit calls evaluate with n, or with fewer if so many rows have too much text,
// and returns the number that fitted. A call that fails must change nothing.
func (m *Meter) Fit(n int, evaluate func(n int) error) (int, error) {
	for {
		m.Forget()
		if m.rows = n; m.most > 0 {
			m.rows = min(n, m.most)
		}
		err := evaluate(m.rows)
		if err == nil && m.rows == m.most && m.seen < m.BatchBytes/2 {
			m.most = min(2*m.most, vec.BatchRows)
		}
		if err == nil || m.rows == 1 || !errors.Is(err, errTooWide) {
			return m.rows, err
		}
		m.most = max(m.rows/4, 1)
	}
}

// Scratch names a vector that holds text only for the batch in hand. Forget
// empties it, since the next batch may not reach the branch that fills it.
func (m *Meter) Scratch(v *storage.Vector) { m.scratch = append(m.scratch, v) }

// Forget lets go of the last batch's values.
func (m *Meter) Forget() {
	if m.seen == 0 {
		return
	}
	for _, v := range m.scratch {
		v.Reset(vec.TypeOf(v), 0)
	}
	m.seen, m.built = 0, 0
	m.hold.Free()
}

// Keep is Forget, but for one value of so many bytes.
func (m *Meter) Keep(bytes int) error {
	built := min(int64(bytes), m.built)
	m.Forget()
	m.seen = built
	return m.hold.Set(built)
}

// Seen returns the bytes that were read or built for the batch.
func (m *Meter) Seen() int64 { return m.seen }

// Built returns the bytes that were built for the batch.
func (m *Meter) Built() int64 { return m.built }

// See counts text that is read, and whose memory is counted elsewhere.
func (m *Meter) See(bytes int64) error {
	m.seen += bytes
	if err := m.Expect(0); err != nil {
		return err
	}
	return m.Work(bytes)
}

// Expect abandons a batch of several rows if so much more text would be too much.
func (m *Meter) Expect(bytes int64) error {
	if m.Note(m.seen + bytes); m.rows > 1 && m.seen+bytes > 2*m.BatchBytes {
		return errTooWide
	}
	return nil
}

// Build counts text that was built.
func (m *Meter) Build(bytes int64) error {
	if err := m.See(bytes); err != nil {
		return err
	}
	m.built += bytes
	return m.set(m.built)
}

// Reserve makes sure that a value of so many bytes may be built. The next Build takes its place.
func (m *Meter) Reserve(bytes int64) error {
	if bytes > m.Account.Largest {
		return errs.New(errs.Limit, "the result would be longer than %d MiB, the limit for one value; %s", m.Account.Largest>>20, errs.Remedy("raise the memory option"))
	}
	m.seen++ // So that Forget frees the hold even if nothing is built.
	if err := cmp.Or(m.Expect(bytes), m.Work(bytes)); err != nil {
		return err
	}
	return m.set(m.built + bytes)
}

func (m *Meter) set(bytes int64) error {
	err := m.hold.Set(bytes)
	if err != nil && m.rows > 1 {
		return errTooWide
	}
	return err
}
