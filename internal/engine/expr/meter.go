package expr

import (
	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/engine/memory"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/storage"
)

// shortText is the length up to which a constant is not worth counting for each row.
const shortText = 256

// Meter returns the meter of all that c compiles. Whoever evaluates those
// expressions for more than one batch does so within its Fit.
func (c *Compiler) Meter() *memory.Meter {
	if c.meter == nil {
		if c.Memory == nil {
			c.Memory = planningScope(c.Env.Stop)
		}
		c.meter = c.Memory.NewMeter()
	}
	return c.meter
}

// planningScope is for what is evaluated while a statement is planned. Long values are left to its runs.
func planningScope(stop func() error) *memory.Scope {
	const largest = 64 << 10
	if stop == nil {
		stop = func() error { return nil }
	}
	return &memory.Scope{Account: &memory.Account{Limit: memory.LeastLimit, Largest: largest}, Stop: stop}
}

// MeterIfUsed is Meter, or nil if nothing that c has compiled handles text.
func (c *Compiler) MeterIfUsed() *memory.Meter { return c.meter }

// WithOwnMeter returns a compiler like c, for expressions that are evaluated apart from c's.
func (c *Compiler) WithOwnMeter() *Compiler {
	own := *c
	own.meter = nil
	return &own
}

// scratch tells the meter of a vector that an evaluator fills, and returns the meter. It is nil unless t is text.
func (c *Compiler) scratch(t storage.Type, v *storage.Vector) *memory.Meter {
	if !vec.IsText(t) {
		return nil
	}
	c.Meter().Scratch(v)
	return c.meter
}

// callEnv returns the environment of one call of a function.
func (c *Compiler) callEnv() *scalar.Env {
	return &scalar.Env{Meter: c.Meter(), Compiled: c.Memory.NewHold()}
}
