package session

import (
	"cmp"
	"context"
	"errors"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// reading is a connection's transaction and locks. Neither can keep another
// program from writing, so they keep images of the files that are busy.
type reading struct {
	begun, locked bool
	next          string         // the isolation of the next transaction, if SET TRANSACTION gave one
	repeats       *source.Moment // nil unless reads must be repeatable
}

func (r *reading) end() {
	r.repeats.Release()
	*r = reading{}
}

func isRepeatable(isolation string) bool {
	return isolation == "REPEATABLE-READ" || isolation == "SERIALIZABLE"
}

// Begin starts a transaction, which ends any other.
func (c *Conn) Begin(repeatable bool) {
	c.reading.end()
	if c.reading.begun = true; repeatable {
		c.reading.repeats = &source.Moment{Lasting: true, Whole: true}
	}
}

// End ends the transaction, if there is one.
func (c *Conn) End() {
	if c.reading.begun = false; !c.reading.locked {
		c.reading.end()
	}
}

// InTransaction reports whether one has begun.
func (c *Conn) InTransaction() bool { return c.reading.begun }

// transaction obeys BEGIN and COMMIT. Outside MySQL8 they have never meant
// anything, and a program may send each through another connection of its pool.
func (c *Conn) transaction(t *syntax.Transaction) {
	switch {
	case !c.state.Dialect.Has(syntax.MySQL8):
	case t.Begins:
		c.Begin(isRepeatable(cmp.Or(t.Isolation, c.reading.next, c.state.isolation)))
	default:
		c.End()
	}
}

// moment returns the states of files that the connection's queries must read, or nil for the latest.
func (c *Conn) moment() *source.Moment { return cmp.Or(c.reading.repeats, c.source.moment) }

// startInTransaction is start for a query, which without autocommit begins a transaction.
func (c *Conn) startInTransaction(ctx context.Context, s *Statement, args []storage.Value, rows *Rows) error {
	if !c.state.Autocommit && !c.reading.begun && !c.reading.locked {
		c.transaction(&syntax.Transaction{Begins: true})
	}
	err := c.start(ctx, s, args, rows)
	if err != nil && c.client.Server != nil && c.reading.repeats != nil && errors.Is(err, errs.Changed) {
		c.reading.end() // MySQL's clients take the error to mean that it was rolled back.
	}
	return err
}

func (c *Conn) lock(ctx context.Context, s *Statement, lock *syntax.Lock) error {
	if len(lock.Tables) == 0 && !lock.All {
		if c.reading.locked {
			c.reading.end()
		}
		return nil
	}
	c.reading.end()
	var refs []source.Ref
	for _, table := range lock.Tables {
		query := s.asking(&syntax.Query{Body: &syntax.Select{Items: []syntax.Item{{Expr: &syntax.Literal{Value: value.Int(0)}}}, From: table}})
		err := c.source.persist(ctx, func() error {
			p, err := query.newPlan(ctx, c, nil, true, nil, nil)
			if err == nil {
				refs = append(refs, p.snapshot.Refs()...)
				p.snapshot.Release()
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	moment := &source.Moment{Lasting: true}
	err := c.source.persist(ctx, func() error {
		if lock.All {
			return moment.AddAll(ctx, c.source.catalog.Source)
		}
		return moment.Add(ctx, refs)
	})
	if err == nil {
		c.reading = reading{locked: true, repeats: moment}
	}
	return err
}
