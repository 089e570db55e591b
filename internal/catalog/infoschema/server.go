package infoschema

import (
	"slices"
	"time"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/mysql"
)

// Conn is what a connection knows of itself and of its server.
type Conn interface {
	Variables(global bool) []Setting
	Status() []Setting
	Processes() []Process
	Conditions() []Condition
}

// Condition is a warning of the last statement, or its error.
type Condition struct {
	IsError bool
	Code    uint16
	Message string
}

// Setting is a variable or a counter, as text.
type Setting struct{ Name, Value string }

// Process is a connection of the same user.
type Process struct {
	ID                 uint32
	User, Host, Schema string
	Statement          string // empty while it is idle
	Since              time.Time
}

func settingRows(of func(Conn) []Setting) rows {
	return func(r *Request, add func(memtable.Row)) error {
		if r.Conn != nil {
			for _, s := range of(r.Conn) {
				add(memtable.Row{"VARIABLE_NAME": memtable.Text(s.Name), "VARIABLE_VALUE": memtable.Text(s.Value)})
			}
		}
		return nil
	}
}

var statusRows = settingRows(Conn.Status)

func variableRows(global bool) rows {
	return settingRows(func(c Conn) []Setting { return c.Variables(global) })
}

func processRows(r *Request, add func(memtable.Row)) error {
	if r.Conn == nil {
		return nil
	}
	for _, p := range r.Conn.Processes() {
		row := memtable.Row{
			"ID": value.Int(int64(p.ID)), "USER": memtable.Text(p.User), "HOST": memtable.Text(p.Host), "DB": memtable.Text(p.Schema),
			"COMMAND": memtable.Text("Sleep"), "TIME": value.Int(int64(time.Since(p.Since) / time.Second)), "STATE": empty,
		}
		if p.Statement != "" {
			row["COMMAND"], row["STATE"], row["INFO"] = memtable.Text("Query"), memtable.Text("executing"), memtable.Text(p.Statement)
		}
		add(row)
	}
	return nil
}

// conditions answers SHOW WARNINGS, which includes an error, and SHOW ERRORS.
func conditions(show *syntax.Show) definition {
	onlyErrors := show.Kind == syntax.ShowErrors
	list := func(r *Request) []Condition {
		if r.Conn == nil {
			return nil
		}
		return slices.DeleteFunc(r.Conn.Conditions(), func(c Condition) bool { return onlyErrors && !c.IsError })
	}
	if show.Count {
		label := "@@session.warning_count"
		if onlyErrors {
			label = "@@session.error_count"
		}
		return definition{label + "=COUNT:int", func(r *Request, add func(memtable.Row)) error {
			add(memtable.Row{"COUNT": value.Int(len(list(r)))})
			return nil
		}}
	}
	return definition{`Level Code:int Message`, func(r *Request, add func(memtable.Row)) error {
		for i, c := range list(r) {
			row := memtable.Row{"LEVEL": memtable.Text("Warning"), "CODE": value.Int(int(c.Code)), "MESSAGE": memtable.Text(c.Message)}
			if c.IsError {
				row["LEVEL"] = memtable.Text("Error")
			}
			if i >= show.Offset && i-show.Offset < show.Limit {
				add(row)
			}
		}
		return nil
	}}
}

func charsetRows(_ *Request, add func(memtable.Row)) error {
	for _, c := range mysql.Charsets {
		add(memtable.Row{
			"CHARACTER_SET_NAME": memtable.Text(c.Name), "DEFAULT_COLLATE_NAME": memtable.Text(c.Collations[0].Name),
			"DESCRIPTION": memtable.Text(c.Name), "MAXLEN": value.Int(c.MaxLen),
		})
	}
	return nil
}

func collationRows(r *Request, add func(memtable.Row)) error {
	for _, c := range mysql.Charsets {
		isDefault := memtable.Text("Yes")
		for _, collation := range c.Collations {
			pads := "NO PAD"
			if r.MySQL8 && collation.IsPadded() {
				pads = "PAD SPACE"
			}
			add(memtable.Row{
				"COLLATION_NAME": memtable.Text(collation.Name), "CHARACTER_SET_NAME": memtable.Text(c.Name),
				"ID": value.Int(int(collation.ID)), "IS_DEFAULT": isDefault, "IS_COMPILED": memtable.Text("Yes"),
				"SORTLEN": value.Int(1), "PAD_ATTRIBUTE": memtable.Text(pads),
			})
			isDefault = empty
		}
	}
	return nil
}

func engineRows(_ *Request, add func(memtable.Row)) error {
	add(memtable.Row{
		"ENGINE": engine, "SUPPORT": memtable.Text("DEFAULT"), "COMMENT": memtable.Text("PLDATA and TopSpeed files, read-only"),
		"TRANSACTIONS": yesNo(true), "XA": yesNo(false), "SAVEPOINTS": yesNo(true),
	})
	return nil
}

func keywordRows(_ *Request, add func(memtable.Row)) error {
	for _, word := range syntax.Keywords() {
		add(memtable.Row{"WORD": memtable.Text(word), "RESERVED": value.Int(1)})
	}
	return nil
}
