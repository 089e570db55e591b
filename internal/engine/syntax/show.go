package syntax

import (
	"math"
)

// ShowKind is what a Show lists.
type ShowKind uint8

// The kinds of SHOW. DESCRIBE t is ShowColumns.
const (
	ShowTables ShowKind = iota
	ShowSchemas
	ShowColumns
	ShowIndex
	ShowCreateTable
	ShowVariables
	ShowCreateView
	ShowCreateSchema
	ShowTableStatus
	ShowStatus
	ShowProcesses
	ShowGrants
	ShowPrivileges
	ShowWarnings
	ShowErrors
	ShowCharsets
	ShowCollations
	ShowEngines
	ShowPlugins
	ShowTriggers
	ShowEvents
	ShowRoutines
	ShowReplication
)

// Show is a SHOW or DESCRIBE statement.
type Show struct {
	Pos           Pos
	Kind          ShowKind
	Full, Global  bool
	Schema, Table string
	User          string // of SHOW GRANTS FOR
	Like, Where   Expr   // either may be nil

	// Of SHOW WARNINGS and SHOW ERRORS.
	Count         bool
	Offset, Limit int
}

// showForms lists a phrase before any that it starts with.
var showForms = []struct {
	kind    ShowKind
	phrases []string
}{
	{ShowTables, []string{"TABLES"}},
	{ShowSchemas, []string{"DATABASES", "SCHEMAS"}},
	{ShowColumns, []string{"COLUMNS", "FIELDS"}},
	{ShowIndex, []string{"INDEX", "INDEXES", "KEYS"}},
	{ShowCreateTable, []string{"CREATE TABLE"}},
	{ShowCreateView, []string{"CREATE VIEW"}},
	{ShowCreateSchema, []string{"CREATE DATABASE", "CREATE SCHEMA"}},
	{ShowTableStatus, []string{"TABLE STATUS"}},
	{ShowVariables, []string{"VARIABLES"}},
	{ShowStatus, []string{"STATUS"}},
	{ShowProcesses, []string{"PROCESSLIST"}},
	{ShowGrants, []string{"GRANTS"}},
	{ShowPrivileges, []string{"PRIVILEGES"}},
	{ShowWarnings, []string{"WARNINGS", "COUNT ( * ) WARNINGS"}},
	{ShowErrors, []string{"ERRORS", "COUNT ( * ) ERRORS"}},
	{ShowCharsets, []string{"CHARSET", "CHARACTER SET", "CHAR SET"}},
	{ShowCollations, []string{"COLLATION"}},
	{ShowEngines, []string{"ENGINES", "STORAGE ENGINES"}},
	{ShowPlugins, []string{"PLUGINS"}},
	{ShowTriggers, []string{"TRIGGERS"}},
	{ShowEvents, []string{"EVENTS"}},
	{ShowRoutines, []string{"PROCEDURE STATUS", "FUNCTION STATUS"}},
	{ShowReplication, []string{"MASTER STATUS", "SLAVE STATUS", "REPLICA STATUS"}},
}

func (p *parser) show() *Show {
	show := &Show{Pos: p.pos()}
	p.at++
	p.accept("EXTENDED", "SESSION", "LOCAL")
	show.Global, show.Full, show.Count = p.accept("GLOBAL"), p.accept("FULL"), p.is("COUNT")
	switch show.Kind = p.showKind(show.Pos); show.Kind {
	case ShowCreateTable, ShowCreateView:
		show.Schema, show.Table = p.tableName()
		return show
	case ShowCreateSchema:
		show.Full = p.accept("IF NOT EXISTS")
		show.Schema = p.name("a schema")
		return show
	case ShowGrants:
		if p.accept("FOR") && !p.accept("CURRENT_USER ( )", "CURRENT_USER") {
			if show.User = p.nameOrString("a user"); p.peek(0).kind == variableToken {
				p.at++ // @host
			}
		}
		return show
	case ShowWarnings, ShowErrors:
		if show.Limit = math.MaxInt; p.accept("LIMIT") {
			if show.Limit = p.typeSize(); p.accept(",") {
				show.Offset, show.Limit = show.Limit, p.typeSize()
			}
		}
		return show
	case ShowColumns, ShowIndex:
		p.expect("FROM", "IN")
		show.Schema, show.Table = p.tableName()
		fallthrough
	case ShowTables, ShowTableStatus, ShowTriggers, ShowEvents:
		if p.accept("FROM", "IN") {
			show.Schema = p.name("a schema")
		}
	}
	if p.accept("LIKE") {
		show.Like = p.lift(p.scanOperand)
	} else if p.accept("WHERE") {
		show.Where = p.liftExpr()
	}
	return show
}

func (p *parser) showKind(pos Pos) ShowKind {
	const usual = "TABLES, DATABASES, COLUMNS, INDEX or CREATE TABLE"
	for _, form := range showForms {
		if p.accept(form.phrases...) {
			return form.kind
		}
	}
	if p.peek(0).kind == wordToken {
		p.unsupported(pos, "SHOW "+p.word(0), "try SHOW "+usual)
	}
	p.expected(usual)
	return 0
}
