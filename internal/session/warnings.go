package session

import (
	"errors"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
)

// warnings is those of one run of a statement. It holds on to no plan and no file.
type warnings struct {
	own     []error        // about its SQL, or from a server
	ofNames *errs.Warnings // about the files that it reads, and what its listings leave out
}

func (w warnings) all() []error { return w.ofNames.Append(w.own[:len(w.own):len(w.own)]) }

// warnings returns those of a run. It logs each doubt the first time that it holds for the statement.
func (p *planned) warnings(args []storage.Value) warnings {
	w := warnings{ofNames: p.names.Warnings}
	for _, doubt := range p.steps.Doubts {
		if doubt.Holds != nil && !doubt.Holds(args) {
			continue
		}
		located := p.locate(errs.At(doubt.Pos, errors.New(doubt.Advice)))
		if _, again := p.statement.warned.LoadOrStore(doubt.Advice, true); !again {
			errs.Warn(p.statement.source.catalog.LastOptions().Logger, located)
		}
		w.own = append(w.own, located)
	}
	return w
}

// Warnings returns what is doubtful in the statement or in the files that it reads, whichever
// statement first met that. It tells nothing that the user may not find, and an [errs.Wording]
// takes out the paths. Reading rows may add to it, so ask after the last; closed rows still answer.
func (r *Rows) Warnings() []error { return r.warnings.all() }

// Warnings returns those of the last statement, as [Rows.Warnings] does.
func (c *Conn) Warnings() []error { return c.warnings.all() }

// Warn adds to the warnings of rows, which become the connection's again if it has run another statement since.
func (c *Conn) Warn(rows *Rows, warning error) {
	rows.warnings.own = append(rows.warnings.own, warning)
	c.warnings, c.failure = rows.warnings, nil
}

// Fail puts an error in the place of the last statement's warnings, for SHOW WARNINGS and SHOW ERRORS.
func (c *Conn) Fail(err error) { c.warnings, c.failure = warnings{}, err }

// keepWarnings is called once a statement has started, or has failed to.
func (c *Conn) keepWarnings(s *Statement, rows *Rows, err error) {
	show, isShow := s.parsed.Statement.(*syntax.Show)
	switch {
	case err != nil:
		c.Fail(err)
	case !isShow || show.Kind != syntax.ShowWarnings && show.Kind != syntax.ShowErrors:
		c.warnings, c.failure = rows.warnings, nil
	}
}

// otherCondition is MySQL's number for a failure that has none of its own.
const otherCondition = 1105

// conditions words the last statement's error or warnings.
func (c *Conn) conditions() (all []infoschema.Condition) {
	add := func(err error, isError bool) {
		condition := infoschema.Condition{IsError: isError, Code: otherCondition, Message: err.Error()}
		if c.client.Server != nil {
			condition.Code, condition.Message = c.client.Server.Word(err)
		}
		if !isError { // A client that sees the number of an error may act on it.
			condition.Code = otherCondition
		}
		all = append(all, condition)
	}
	for _, warning := range c.Warnings() {
		add(warning, false)
	}
	if c.failure != nil {
		add(c.failure, true)
	}
	return all
}

func (a *asked) Conditions() []infoschema.Condition {
	a.was = true
	return a.conditions()
}
