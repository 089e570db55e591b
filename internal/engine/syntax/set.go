package syntax

import (
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
)

// Set is SET. SET NAMES and SET TRANSACTION arrive as the variables that they stand for.
type Set struct{ Assignments []Assignment }

// Assignment gives a variable a value, or with a nil Value its default.
type Assignment struct {
	Variable *Variable
	Value    Expr
}

// Use is USE schema.
type Use struct{ Schema string }

// Kill is KILL [QUERY] id.
type Kill struct {
	ID        Expr
	QueryOnly bool
}

// Lock is LOCK TABLES … READ, or without tables UNLOCK TABLES.
type Lock struct {
	Tables []*TableName
	All    bool // FLUSH TABLES WITH READ LOCK, which names none
}

// Transaction is BEGIN, or COMMIT or ROLLBACK.
type Transaction struct {
	Begins    bool
	Isolation string // as @@transaction_isolation spells it, or empty
}

func (*Set) statement()         {}
func (*Use) statement()         {}
func (*Kill) statement()        {}
func (*Lock) statement()        {}
func (*Transaction) statement() {}

func (p *parser) set() *Set {
	set := new(Set)
	p.at++
	if p.accept("TRANSACTION") {
		set.add(p.pos(), NextTransaction, "transaction_isolation", p.transactionModes())
		return set
	}
	if p.accept("SESSION TRANSACTION", "LOCAL TRANSACTION", "SESSION CHARACTERISTICS AS TRANSACTION") {
		set.add(p.pos(), SessionScope, "transaction_isolation", p.transactionModes())
		return set
	}
	for more := true; more; more = p.accept(",") {
		if p.accept("NAMES", "CHARACTER SET", "CHARSET") {
			p.setNames(set)
			continue
		}
		variable := p.setTarget()
		p.expect("=", ":=")
		set.Assignments = append(set.Assignments, Assignment{variable, p.setValue(variable)})
	}
	return set
}

func (s *Set) add(pos Pos, scope Scope, name, text string) {
	if text != "" {
		s.Assignments = append(s.Assignments, Assignment{&Variable{Pos: pos, Scope: scope, Name: name}, textLiteral(pos, text)})
	}
}

func (p *parser) setNames(set *Set) {
	pos, name := p.pos(), p.nameOrString("a character set")
	if p.word(-1) == "DEFAULT" {
		name = "utf8mb4"
	}
	if !p.dialect.Has(MySQL8) { // Text is UTF-8 there, and any name has always passed.
		name = ""
	}
	for _, variable := range []string{"character_set_client", "character_set_results", "character_set_connection"} {
		set.add(pos, SessionScope, variable, name)
	}
	if p.accept("COLLATE") {
		if collation := p.nameOrString("a collation"); name != "" && p.word(-1) != "DEFAULT" {
			set.add(pos, SessionScope, "collation_connection", collation)
		}
	}
}

func (p *parser) setTarget() *Variable {
	switch t := p.peek(0); {
	case t.kind == variableToken:
		return p.variable()
	case t.kind == paramToken:
		p.unsupported(p.pos(), "SET of a placeholder", "@name is a variable only with dialect=mysql8")
	case p.is("PASSWORD", "ROLE", "DEFAULT ROLE", "STATEMENT"):
		p.unsupported(p.pos(), "SET "+p.word(0), "")
	}
	v := &Variable{Pos: p.pos()}
	if p.isName(1) {
		if p.accept("GLOBAL", "PERSIST", "PERSIST_ONLY") {
			v.Scope = GlobalScope
		} else {
			p.accept("SESSION", "LOCAL", "OPTION")
		}
	}
	v.Name = strings.ToLower(p.anyName("a variable's name"))
	return v
}

// setValue takes a bare word, such as ON or utf8, for its text.
func (p *parser) setValue(v *Variable) Expr {
	if v.Scope == UserScope || p.peek(0).kind != wordToken && p.peek(0).kind != quotedToken || p.is("NULL", "TRUE", "FALSE") {
		return p.liftExpr()
	}
	if next := p.word(1); next != "" && next != "," && next != ";" {
		return p.liftExpr()
	}
	if p.accept("DEFAULT") {
		return nil
	}
	return textLiteral(p.pos(), p.anyName("a value"))
}

func (p *parser) transaction() Statement {
	switch {
	case p.accept("BEGIN", "START TRANSACTION"):
		p.accept("DEFERRED", "IMMEDIATE", "EXCLUSIVE")
		p.accept("TRANSACTION", "WORK")
		return &Transaction{Begins: true, Isolation: p.transactionModes()}
	case p.accept("SAVEPOINT", "RELEASE SAVEPOINT", "RELEASE"):
		p.nameOrString("a savepoint")
		return &NoOp{}
	}
	p.expect("COMMIT", "END", "ROLLBACK", "START TRANSACTION")
	p.accept("TRANSACTION", "WORK")
	if p.accept("TO SAVEPOINT", "TO") {
		p.nameOrString("a savepoint")
		return &NoOp{}
	}
	return &Transaction{}
}

// transactionModes returns the isolation that the modes ask for, if they do.
func (p *parser) transactionModes() (isolation string) {
	for ; ; p.accept(",") {
		switch {
		case p.accept("ISOLATION LEVEL SERIALIZABLE"):
			isolation = p.word(-1)
		case p.accept("ISOLATION LEVEL REPEATABLE READ", "ISOLATION LEVEL READ COMMITTED", "ISOLATION LEVEL READ UNCOMMITTED"):
			isolation = p.word(-2) + "-" + p.word(-1)
		case p.accept("WITH CONSISTENT SNAPSHOT"):
			isolation = "REPEATABLE-READ"
		case !p.accept("READ ONLY", "READ WRITE", "DEFERRABLE", "NOT DEFERRABLE"):
			return isolation
		}
	}
}

func (p *parser) lock() *Lock {
	lock := new(Lock)
	if p.accept("UNLOCK TABLES", "UNLOCK TABLE") {
		return lock
	}
	p.expect("LOCK TABLES", "LOCK TABLE")
	for more := true; more; more = p.accept(",") {
		table := &TableName{Pos: p.pos()}
		table.Schema, table.Name = p.tableName()
		if p.accept("AS") || !p.is("READ", "WRITE", "LOW_PRIORITY") {
			p.name("READ")
		}
		if p.is("WRITE", "LOW_PRIORITY") {
			p.fail(errs.ReadOnly, p.pos(), "a lock for writing is refused", "the database is read-only")
		}
		p.expect("READ LOCAL", "READ")
		lock.Tables = append(lock.Tables, table)
	}
	return lock
}

// flush reads FLUSH TABLES, which dump programs send. Nothing is ever waiting to be written.
func (p *parser) flush() Statement {
	pos := p.pos()
	p.at++
	if p.accept("LOCAL", "NO_WRITE_TO_BINLOG"); !p.accept("TABLES", "TABLE") {
		p.unsupported(pos, "FLUSH of anything but TABLES", "")
	}
	lock := new(Lock)
	for more := p.isName(0) && !p.is("WITH"); more; more = p.accept(",") {
		table := &TableName{Pos: p.pos()}
		table.Schema, table.Name = p.tableName()
		lock.Tables = append(lock.Tables, table)
	}
	if lock.All = lock.Tables == nil; !p.accept("WITH READ LOCK") {
		return &NoOp{}
	}
	return lock
}

func (p *parser) kill() *Kill {
	p.at++
	kill := &Kill{QueryOnly: p.is("QUERY")}
	p.accept("QUERY", "CONNECTION")
	kill.ID = p.liftExpr()
	return kill
}
