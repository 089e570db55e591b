package session

import (
	"cmp"
	"context"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value"
)

// reading is a connection's transaction and locks. Neither can keep another
// program from writing; at most they make a query fail once one has.
type reading struct {
	begun, locked bool
	next          string // the isolation of the next transaction, if SET TRANSACTION gave one
	repeats       *tx    // nil unless reads must be repeatable
}

func (r *reading) end() {
	r.repeats.end()
	*r = reading{}
}

func isRepeatable(isolation string) bool {
	return isolation == "REPEATABLE-READ" || isolation == "SERIALIZABLE"
}

// Begin starts a transaction, which ends any other.
func (c *Conn) Begin(repeatable bool) {
	c.reading.end()
	if c.reading.begun = true; repeatable {
		c.reading.repeats = new(tx)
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

// join adds what a query has begun to read to the transaction.
func (c *Conn) join(rows *Rows) error {
	if !c.state.Autocommit && !c.reading.begun && !c.reading.locked {
		c.transaction(&syntax.Transaction{Begins: true})
	}
	if c.reading.repeats == nil {
		return nil
	}
	err := c.source.waitOut(rows.ctx, func() error { return c.reading.repeats.join(rows.plan.snapshot) })
	if err != nil && c.client.Server != nil {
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
	c.reading = reading{locked: true, repeats: new(tx)}
	for _, table := range lock.Tables {
		none := &syntax.Literal{Value: value.Int(0)}
		query := &syntax.Query{Body: &syntax.Select{Items: []syntax.Item{{Expr: none}}, From: table}, Limit: none}
		var rows Rows
		err := c.start(ctx, s.asking(query), nil, &rows)
		if err == nil {
			err = cmp.Or(c.join(&rows), rows.Close())
		}
		if err != nil {
			c.reading.end()
			return err
		}
	}
	return nil
}
