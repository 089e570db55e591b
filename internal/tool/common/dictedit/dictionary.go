// Package dictedit edits the users, rights and links that a PLDATA file keeps
// in its $ tables. It holds the tables that it touches in memory, and keeps
// whatever columns and rows another writer put in them.
//
// It does not ask who may make a change; its callers do.
package dictedit

import (
	"math"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage/plfile"
)

// Editor changes the dictionary of a file that is about to be written.
type Editor struct {
	def     *plfile.Definition
	Schemas []*Schema // as in the definition
}

// Schema is the dictionary of one schema.
type Schema struct {
	Name string

	editor *Editor
	def    *plfile.Schema
	tables []*table // those that have been read
}

// NewEditor returns an editor that changes def. To def it adds only tables.
func NewEditor(def *plfile.Definition) *Editor {
	e := &Editor{def: def}
	for i := range def.Schemas {
		e.Schemas = append(e.Schemas, &Schema{Name: def.Schemas[i].Name, editor: e, def: &def.Schemas[i]})
	}
	return e
}

// Schema returns the schema of that name, or nil.
func (e *Editor) Schema(name string) *Schema {
	for _, s := range e.Schemas {
		if fold.Equal(s.Name, name) {
			return s
		}
	}
	return nil
}

// LastID returns the last id that the file's generator has given out.
func (e *Editor) LastID() uint32 { return e.def.LastID }

// nextID takes an id from the file's generator.
func (e *Editor) nextID() (int64, error) {
	if e.def.LastID == math.MaxUint32 {
		return 0, errs.New(errs.Limit, "the file's generator has no ids left")
	}
	e.def.LastID++
	return int64(e.def.LastID), nil
}

// Finish brings the definition up to date. It follows the last change.
func (e *Editor) Finish() error {
	for _, s := range e.Schemas {
		s.setLastTuple(math.MaxUint32) // to make room
		for _, t := range s.tables {
			if t.changed {
				if err := t.define(s.def); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Writes reports whether [Editor.Write] writes a table.
func (s *Schema) Writes(name string) bool {
	t := s.find(name)
	return t != nil && t.changed
}

// setLastTuple keeps the schema's own record of the generator in step with it.
func (s *Schema) setLastTuple(id uint32) {
	if system := s.table(systemTable); system.column("last_tuple") >= 0 {
		for _, row := range system.where(everyRow) {
			system.set(row.row, cells{"last_tuple": value.Int(int64(id))})
		}
	}
}

// Write writes the tables that changed, after all the others.
func (e *Editor) Write(w *plfile.Writer) error {
	for _, s := range e.Schemas {
		s.setLastTuple(w.LastID())
		for _, t := range s.tables {
			if !t.changed {
				continue
			}
			if err := w.StartTable(s.Name, t.def.Name); err != nil {
				return err
			}
			for _, row := range t.rows {
				if err := w.WriteRow(row); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
