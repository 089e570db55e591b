package session

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/mysql"
	"github.com/pldata-go/pldata/storage"
)

// A connection's variables hold this much at most, so that a client cannot fill the memory.
const (
	mostVariables     = 1024
	mostVariableBytes = 16 << 20
)

type userVariable struct {
	value storage.Value
	lost  bool // a query of many rows has assigned it
}

func (c *Conn) variable(v *syntax.Variable) (storage.Value, error) {
	if v.Scope == syntax.UserScope {
		if c.user[v.Name].lost {
			return storage.Value{}, errs.New(errs.Unsupported, "what a query assigns to @%s is not kept after it; use SET @%[1]s = (SELECT …)", v.Name)
		}
		return c.user[v.Name].value, nil
	}
	name, known, err := systemVariable(v.Name)
	if err != nil {
		return storage.Value{}, err
	}
	if name == "warning_count" || name == "error_count" {
		isOther := func(c infoschema.Condition) bool { return name == "error_count" && !c.IsError }
		return value.Int(len(slices.DeleteFunc(c.conditions(), isOther))), nil
	}
	if set, ok := c.system[name]; ok && v.Scope != syntax.GlobalScope {
		return set, nil
	}
	if strings.HasPrefix(name, "collation_") {
		return value.Text(mysql.CollationFor(c.source.Collation(), c.state.Dialect.Has(syntax.MySQL8))), nil
	}
	if c.client.Server != nil {
		if own, ok := c.client.Server.Variable(name); ok {
			return own, nil
		}
	}
	return known.usual, nil
}

// set computes every value first, and changes nothing unless all are good.
func (c *Conn) set(ctx context.Context, s *Statement, set *syntax.Set, args []storage.Value) error {
	if len(set.Assignments) == 0 {
		return nil
	}
	exprs := make([]syntax.Expr, len(set.Assignments))
	for i, a := range set.Assignments {
		if exprs[i] = a.Value; a.Value == nil {
			exprs[i] = &syntax.Variable{Pos: a.Variable.Pos, Scope: syntax.GlobalScope, Name: a.Variable.Name}
		}
	}
	values, err := c.evaluate(ctx, s, args, exprs...)
	if err != nil {
		return err
	}
	changed := *c
	changed.system, changed.user = maps.Clone(c.system), maps.Clone(c.user)
	if err := changed.keepAssigned(s.parsed.Assigned, nil); err != nil {
		return err
	}
	for i, a := range set.Assignments {
		if err := changed.assign(a.Variable, values[i]); err != nil {
			return errs.At(a.Variable.Pos, err)
		}
	}
	if err := changed.checkSize(); err != nil {
		return err
	}
	commits := changed.state.Autocommit && !c.state.Autocommit
	if *c = changed; commits {
		c.End()
	}
	return nil
}

// SetVariable is SET name = text.
func (c *Conn) SetVariable(name, text string) error {
	return c.assign(&syntax.Variable{Name: name}, value.Text(text))
}

func (c *Conn) assign(v *syntax.Variable, to storage.Value) error {
	if v.Scope == syntax.UserScope {
		c.keep(v.Name, userVariable{value: to})
		return nil
	}
	name, known, err := systemVariable(v.Name)
	switch {
	case err != nil:
		return err
	case v.Scope == syntax.GlobalScope || known.set == nil:
		return errs.New(errs.ReadOnly, "the variable %s is the same for all connections, and cannot be set", name)
	case v.Scope == syntax.NextTransaction:
		c.reading.next = to.Text
		return nil
	}
	if to, err = known.set(&c.state, to); err != nil {
		return errs.New(ErrBadSetting, "the variable %s cannot have this value: %w", name, err)
	}
	if c.system == nil {
		c.system = map[string]storage.Value{}
	}
	c.system[name] = to
	if name == "character_set_connection" && to.Text == mysql.UTF8.Name {
		delete(c.system, "collation_connection")
	} else if name == "character_set_connection" {
		c.system["collation_connection"] = value.Text(collationFor(to.Text))
	}
	return nil
}

func (c *Conn) keep(name string, v userVariable) {
	if c.user == nil {
		c.user = map[string]userVariable{}
	}
	c.user[name] = v
}

// keepAssigned notes what := has done in a statement with these first rows.
func (c *Conn) keepAssigned(assigned []syntax.Assigned, batch *Batch) error {
	if len(assigned) == 0 {
		return nil
	}
	before := maps.Clone(c.user)
	for _, a := range assigned {
		if a.Column < 0 || batch == nil {
			c.keep(a.Name, userVariable{lost: true})
		} else {
			c.keep(a.Name, userVariable{value: batch.Columns[a.Column].Value(0)})
		}
	}
	err := c.checkSize()
	if err != nil {
		c.user = before
	}
	return err
}

func (c *Conn) checkSize() error {
	size := 0
	for name, v := range c.user {
		size += len(name) + len(v.value.Text)
	}
	for name, v := range c.system {
		size += len(name) + len(v.Text)
	}
	if len(c.user)+len(c.system) > mostVariables || size > mostVariableBytes {
		return errs.New(errs.Limit, "a connection has at most %d variables, of %d MiB in all", mostVariables, mostVariableBytes>>20)
	}
	return nil
}

// asked is a connection as the planner and the catalog see it.
type asked struct {
	*Conn
	was  bool // so the plan is for this run alone
	args []storage.Value
}

func (a *asked) arguments() []storage.Value {
	a.was = true
	return a.args
}

func (a *asked) Variable(v *syntax.Variable) (storage.Value, error) {
	a.was = true
	return a.variable(v)
}

func (a *asked) Identity() (id uint32, user, host string) {
	a.was = true
	return a.client.ID, a.client.User, a.client.Host
}

func (a *asked) Variables(global bool) (settings []Setting) {
	v := new(syntax.Variable)
	if global {
		v.Scope = syntax.GlobalScope
	}
	for _, v.Name = range slices.Sorted(maps.Keys(systemVariables())) {
		held, _ := a.Variable(v) // Each of these exists.
		text := textOf(held)
		if systemVariables()[v.Name].isSwitch {
			text = [...]string{"OFF", "ON"}[held.Int]
		}
		settings = append(settings, Setting{Name: v.Name, Value: text})
	}
	return settings
}

func textOf(v storage.Value) string {
	switch v.Kind {
	case storage.Int, storage.Bool, storage.Logic:
		return strconv.FormatInt(v.Int, 10)
	case storage.Decimal:
		return v.Number.String()
	case storage.Float:
		return strconv.FormatFloat(v.Float, 'f', -1, 64)
	}
	return v.Text
}

func (a *asked) Status() []Setting {
	if a.was = true; a.client.Server == nil {
		return nil
	}
	return a.client.Server.Status()
}

func (a *asked) Processes() []Process {
	if a.was = true; a.client.Server == nil {
		return nil
	}
	return a.client.Server.Processes()
}
