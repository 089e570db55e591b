package browse

import (
	"fmt"
	"strings"
	"sync"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/common/proposal"
	"github.com/pldata-go/pldata/internal/tool/inspect"
)

// reading is the source, opened under one set of options and guesses. It never changes.
type reading struct {
	opened, source *session.Source // the second has the first's files, and a share of the budget
	budget         *session.Budget
	choices        choices
	visits         sync.WaitGroup

	// At most one of these is set; none is for a source that is a description.
	guessing  bool
	guesses   *guesses
	unguessed error
}

// guesses is a proposal as it stood when a reading was made of it.
type guesses struct {
	description *description.Description
	yaml        []byte
	report      *inspect.Report
	types       []proposal.TypeGuess
	relations   []proposal.RelationGuess
	evidence    map[string]string // for each relation, by its String
}

func newGuesses(p *proposal.Proposal, report *inspect.Report, path string) *guesses {
	g := &guesses{description: p.Description(), yaml: p.YAML("", path), report: report, types: p.Types(), relations: p.Relations(), evidence: map[string]string{}}
	for _, r := range g.relations {
		g.evidence[r.String()] = r.Evidence
	}
	return g
}

func (r *reading) connect() *session.Conn {
	return r.source.ConnectAs(session.Client{User: r.source.User(), Host: "localhost", Budget: r.budget})
}

func (r *reading) release() { r.visits.Done() }

func (r *reading) close() {
	r.visits.Wait()
	r.opened.Close()
}

// summaryOf says which of a table's columns are read by a guess.
func (r *reading) summaryOf(t *session.Table) string {
	if r.guesses == nil {
		return ""
	}
	names := map[description.Type][]string{}
	for _, guess := range r.guesses.types {
		if guess.Table == t.Label() {
			names[guess.Type] = append(names[guess.Type], guess.Column)
		}
	}
	var parts []string
	for _, as := range []description.Type{description.Date, description.Time} {
		if names[as] != nil {
			parts = append(parts, fmt.Sprintf("Read as %ss: %s.", as, ellipsis(strings.Join(names[as], ", "), 100)))
		}
	}
	return strings.Join(parts, " ")
}

// noticesOn says what a reader must know of how a table is read.
func (v *visit) noticesOn(t *session.Table) (notices []string) {
	how := fmt.Sprint(t.File.CodePage)
	for _, column := range t.Columns {
		how += fmt.Sprint(" ", column.Type)
	}
	if v.server.readings.isNew(t.Label(), how) {
		notices = append(notices, "This table is read differently from when you last saw it: a column's type or the code page has changed. The overview says how it is read now.")
	}
	if file := v.reading.reportOn(t.File); t.File.Options.Recover && file != nil && file.Recover {
		notices = append(notices, t.File.Name+" is damaged. This is what is left of it, and rows may be missing. A sound copy is better.")
	} else if t.File.Options.Recover {
		notices = append(notices, t.File.Name+" is read with recovery. If it is damaged, rows may be missing.")
	}
	if t.File.Options.InvalidAsNull {
		notices = append(notices, "Any cell of "+t.File.Name+" that holds no possible value, such as the 30th of February, is shown as blank.")
	}
	return notices
}

// reportOn returns what guessing found out about a file, or nil.
func (r *reading) reportOn(file *session.File) *inspect.File {
	if r.guesses != nil {
		for _, reported := range r.guesses.report.Files {
			if reported.Path == file.Path {
				return reported
			}
		}
	}
	return nil
}

// evidenceFor returns why a reference was guessed, if it was.
func (r *reading) evidenceFor(ref reference) (evidence string, guessed bool) {
	if r.guesses != nil && ref.Described {
		evidence, guessed = r.guesses.evidence[ref.String()]
	}
	return evidence, guessed
}
