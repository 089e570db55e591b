package session

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/catalog"
	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/engine/exec"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/planner"
	"github.com/pldata-go/pldata/storage"
)

// Statement is parsed SQL and its plans, shared by all connections.
type Statement struct {
	source *Source
	key    statementKey // zero for one that is made of the parts of another, and is never cached
	text   string
	parsed *syntax.Parsed
	reused atomic.Bool                // since the cache last made room
	warned sync.Map                   // the advice that has been logged
	plans  atomic.Pointer[[]*planned] // the newest first; only the cache changes them
}

func (s *Statement) touch() {
	if !s.reused.Load() {
		s.reused.Store(true)
	}
}

func (s *Statement) currentPlans() []*planned {
	if plans := s.plans.Load(); plans != nil {
		return *plans
	}
	return nil
}

// Prepared stands for a statement without holding its tree or its plans, which stay within the cache's bound.
type Prepared struct {
	source *Source
	key    statementKey
}

// Prepared returns what finds the statement again.
func (s *Statement) Prepared() Prepared { return Prepared{s.source, s.key} }

// Statement finds the statement in the cache, or parses it again.
func (p Prepared) Statement() (*Statement, error) { return p.source.prepare(p.key) }

// planned is a plan and the state of the files that it was made for.
type planned struct {
	statement *Statement
	params    []plan.Param
	names     *catalog.Resolver
	snapshot  *source.Snapshot // of names
	program   *exec.Program
	results   []plan.Result
	settings  Settings
	size      int // in bytes, if it is cached
	reach     reach

	steps      *plan.Statement
	makeFrugal sync.Once
	frugal     *exec.Program
}

// Params has an entry for each placeholder: its name, if it has one.
func (s *Statement) Params() []string { return s.parsed.Params }

// CheckArgumentCount fails unless the statement takes so many arguments.
func (s *Statement) CheckArgumentCount(given int) error {
	if given != len(s.parsed.Params) {
		return errs.New(errs.Syntax, "the statement takes %d arguments but was given %d", len(s.parsed.Params), given)
	}
	return nil
}

// paramOf returns what a plan may assume of an argument. It makes a BLOB of a
// string that is not UTF-8, which is how some of a server's clients send bytes.
func (c *Conn) paramOf(arg *storage.Value) plan.Param {
	param := plan.Param{Kind: arg.Kind}
	switch arg.Kind {
	case storage.Float:
		_, param.Decimal = decimal.FromFloat(arg.Float)
	case storage.Text:
		if !utf8.ValidString(arg.Text) {
			arg.Kind, param = storage.Blob, plan.Param{Kind: storage.Blob, NotUTF8: true}
		}
	case storage.Blob:
		if page := c.state.ClientCharset.CodePage(); page != nil && c.client.Server != nil {
			param.CodePage = page.CodePage()
		}
	case storage.Int:
		param.Wide = arg.Int != arg.Int<<16>>16
	}
	return param
}

// cachedPlan returns the last plan that was made for some types of argument, or nil. It may be out of date.
func (s *Statement) cachedPlan(params []plan.Param) *planned {
	for _, p := range s.currentPlans() {
		if slices.Equal(p.params, params) {
			s.touch()
			return p
		}
	}
	return nil
}

// planFor returns a plan whose snapshot the caller must release. Unless it runs, it only tells its columns. moment may be nil.
func (s *Statement) planFor(ctx context.Context, c *Conn, params []plan.Param, runs bool, args []storage.Value, moment *source.Moment) (p *planned, cached bool, err error) {
	if p := s.cachedPlan(params); p != nil && moment.Acquire(p.snapshot) {
		return p, true, nil
	}
	p, err = s.newPlan(ctx, c, params, runs, args, moment)
	return p, false, err
}

func (s *Statement) newPlan(ctx context.Context, c *Conn, params []plan.Param, runs bool, args []storage.Value, moment *source.Moment) (*planned, error) {
	names, err := s.source.catalog.ResolverAt(moment)
	if err != nil {
		return nil, err
	}
	conn, snapshot := &asked{Conn: c, args: slices.Clone(args)}, names.Snapshot
	p := &planned{statement: s, params: slices.Clone(params), names: names, snapshot: snapshot}
	if err = p.build(ctx, conn, runs); err != nil && ctx.Err() != nil {
		snapshot.Release()
		return nil, ctx.Err()
	}
	if err != nil {
		err = cmp.Or(snapshot.Verify(), err) // Planning reads too, and a write under way can look like damage.
	}
	if err = cmp.Or(snapshot.Confirm(err != nil), err); err != nil {
		snapshot.Release()
		return nil, p.locate(err)
	}
	if !conn.was && snapshot.Reusable() && s.key.text != "" {
		p.size = p.estimateSize()
		s.source.cache.replacePlans(s, p, func(old *planned) bool { return slices.Equal(old.params, params) })
	}
	return p, nil
}

func (p *planned) build(ctx context.Context, conn *asked, runs bool) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = errs.Panicked(cause)
		}
	}()
	options := p.names.Options()
	p.settings = p.statement.source.settingsUnder(options)
	parsed, err := p.statement.readIn(p.settings.Dialect)
	if err != nil {
		return err
	}
	collation := p.settings.collationUnder(options)
	*p.names.Asker = infoschema.Asker{MySQL8: parsed.Dialect.Has(syntax.MySQL8), Collation: collation, User: conn.client.User, Dump: conn.client.Dump, Conn: conn}
	defer func() { p.names.Asker.Conn = nil }() // The plan may outlive the connection.
	statement, err := planner.Plan(plan.Request{
		Context: ctx, Statement: parsed.Statement, Dialect: parsed.Dialect, Collation: collation,
		Names: p.names, Conn: conn, Params: p.params, Args: conn.arguments, Runs: runs, DisableKeys: options.DisableKeys, Without: p.settings.Without,
	})
	if err == nil {
		p.steps, p.results, p.reach = statement, statement.Results, reachOf(statement)
		p.program = p.newProgram(p.settings.Memory)
	}
	return err
}

func (p *planned) newProgram(memory int64) *exec.Program {
	return exec.NewProgram(p.steps, exec.Options{Memory: memory, Threads: p.settings.Threads})
}

// within returns the program for a query that finds the server's memory taken.
func (p *planned) within(memory int64) *exec.Program {
	p.makeFrugal.Do(func() { p.frugal = p.newProgram(memory) })
	return p.frugal
}

// readIn returns the statement as it reads now that the source has this dialect.
func (s *Statement) readIn(dialect syntax.Dialect) (*syntax.Parsed, error) {
	if !s.key.follows || dialect == s.parsed.Dialect {
		return s.parsed, nil
	}
	parsed, err := syntax.Parse(s.text, dialect)
	if err == nil && !slices.Equal(parsed.Params, s.parsed.Params) {
		err = errs.New(errs.Syntax, "the description now states a dialect in which the statement has other placeholders; prepare it again")
	}
	return parsed, err
}

func (s *Statement) forget(p *planned) {
	if slices.Contains(s.currentPlans(), p) {
		s.source.cache.replacePlans(s, nil, func(old *planned) bool { return old == p })
	}
}

// CheckNames reports a wrong name before the arguments' types are known.
func (c *Conn) CheckNames(ctx context.Context, s *Statement) error {
	if err := ctx.Err(); err != nil || len(s.currentPlans()) > 0 || !s.hasRows() {
		return err
	}
	err := s.source.waitOut(ctx, func() error {
		_, err := c.describe(ctx, s)
		return err
	})
	if errors.Is(err, errs.Changed) {
		return nil
	}
	return err
}

// Describe returns the columns of a statement whose arguments are all NULL.
func (c *Conn) Describe(ctx context.Context, s *Statement) (columns []Column, err error) {
	if s.hasRows() {
		err = s.source.persist(ctx, func() (err error) {
			columns, err = c.describe(ctx, s)
			return err
		})
	}
	return columns, err
}

func (c *Conn) describe(ctx context.Context, s *Statement) ([]Column, error) {
	p, cached, err := s.planFor(ctx, c, make([]plan.Param, len(s.parsed.Params)), false, make([]storage.Value, len(s.parsed.Params)), c.moment())
	if err != nil {
		return nil, err
	}
	defer p.snapshot.Release()
	if cached && c.moment() == nil {
		if err := p.snapshot.Current(); err != nil {
			s.forget(p)
			return nil, err
		}
	}
	return p.results, nil
}

// locate words the place in the SQL of an error that has one.
func (s *Statement) locate(err error) error {
	if offset, cause := errs.Unlocated(err); cause != nil {
		return errs.Locate(syntax.Locate(s.text, syntax.Pos(offset)), cause)
	}
	return err
}

// locate is the statement's, for an error that may be in the text of a view.
func (p *planned) locate(err error) error {
	return cmp.Or(p.names.LocateInView(err), p.statement.locate(err))
}
