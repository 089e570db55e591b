package load

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage/plfile"
)

// replaced is an input that is also the output. No copy of it remains, so the
// import keeps all that the schema file does not take away, or is refused.
type replaced struct {
	*inheritance
	refusal error // for the first thing that turned out not to be kept
}

func (j *job) errWouldLose(kind error, reason string) error {
	return errs.New(kind, "%s is both an input and the output, and cannot be kept whole: %s; "+
		"give the output another name, or change the file with pldata admin (add-key adds a key)", j.out, reason)
}

// replace accepts the output as an input, given what reading its dictionary came to.
func (j *job) replace(h *inheritance, file session.File, cfg *session.Options, readErr error) error {
	switch {
	case errors.Is(readErr, errs.Access):
		return j.errWouldLose(errs.Access, "the user may not read all of it")
	case readErr != nil:
		return readErr
	case cfg.InvalidAsNull:
		return j.errWouldLose(errs.Unsupported, "invalid=null would blank the cells that cannot be read")
	case len(h.foreign) > 0:
		return j.errWouldLose(errs.Unsupported, "an import leaves out what another writer added to its dictionary, "+strings.Join(h.foreign, ", "))
	case j.inherited != nil && hasDictionary(h.def):
		return j.errWouldLose(errs.Unsupported, "only the first input that has a dictionary passes it on, and that is "+j.inherited.path)
	}
	listed := map[string]bool{}
	for _, t := range file.Tables {
		listed[t.Name] = true
	}
	for i, schema := range h.def.Schemas {
		policy, err := h.editor.Schemas[i].Policy()
		switch {
		case err != nil:
			return err
		case !manages(policy, cfg.User):
			return j.errWouldLose(errs.Access, fmt.Sprintf("user %q lacks the right M on schema %q, and so cannot pass on its users and rights", cfg.User, schema.Name))
		case len(policy.Users) > 0 && len(j.Schema.Users) > 0:
			j.warnf("%s: the schema file's users and rights take the place of those of schema %q", h.path, schema.Name)
		}
		for n, def := range schema.Tables {
			if t := h.source.table(schema.Name, def.Name); t != nil {
				t.former, t.codePage = &schema.Tables[n], schema.CodePage
			} else if !dictedit.IsTable(def.Name) && !listed[def.Name] {
				return j.errWouldLose(errs.Unsupported, fmt.Sprintf("no query shows its table %q", def.Name))
			}
		}
	}
	j.replaced = &replaced{inheritance: h}
	return nil
}

// keepsSlots reports whether each row stays where it is among the free slots, and so keeps its _recno.
func (t *table) keepsSlots() bool { return t.former != nil && t.capacity > 0 && t.spec.Capacity == 0 }

// releaseOutput closes the output as an input, because Windows cannot always replace
// an open file. It stays open if another source's key or hint may yet make the writing start again.
func (j *job) releaseOutput() {
	if j.replaced != nil && !slices.ContainsFunc(j.tables, func(t *table) bool {
		return t.former == nil && (slices.ContainsFunc(t.columns, (*column).hinted) ||
			slices.ContainsFunc(t.keys, func(k *key) bool { return k.inherited && k.unique }))
	}) {
		j.replaced.source.close()
	}
}

// lose warns that something about a table is not kept.
func (j *job) lose(t *table, format string, args ...any) { j.loseOf(t.former != nil, format, args...) }

// loseOf warns that something is not kept. If it is of the file being replaced,
// and nothing was to be left out, that refuses the import.
func (j *job) loseOf(isReplaced bool, format string, args ...any) {
	skips := slices.ContainsFunc(j.Schema.Tables, func(t schemafile.Table) bool {
		return t.Skip || slices.ContainsFunc(t.Columns, func(c schemafile.Column) bool { return c.Skip })
	})
	if !isReplaced || skips {
		j.warnf(format, args...)
	} else if j.replaced.refusal == nil {
		j.replaced.refusal = j.errWouldLose(errs.Unsupported, fmt.Sprintf(format, args...))
	}
}

// earlier is the output as found inside an input, such as a folder. It may give
// way only if it is what an earlier run made of the files beside it.
type earlier struct {
	file  session.File
	input string
}

func (j *job) noteEarlier(s *source, file session.File, input string) error {
	j.earlier = &earlier{file, input}
	h, err := readDictionary(s, file)
	if err != nil && !errors.Is(err, errs.Access) {
		return err
	}
	if err != nil || len(h.foreign) > 0 || holdsState(h.def) {
		return j.earlier.refuse("its dictionary")
	}
	return nil
}

// holdsState reports whether a file has users, links, ids or deleted rows, which no other file can bring back.
func holdsState(def *plfile.Definition) bool {
	return slices.ContainsFunc(def.Schemas, func(schema plfile.Schema) bool {
		return slices.ContainsFunc(schema.Tables, func(t plfile.Table) bool {
			return dictedit.IsTable(t.Name) || slices.ContainsFunc(t.Fields, func(f plfile.Field) bool { return f.AutoIncrement || f.Logical == plfile.Deleted })
		})
	})
}

// checkRemade fails unless each table of the earlier output is made again from a file of another format.
func (j *job) checkRemade() error {
	if j.earlier == nil {
		return nil
	}
	for _, old := range j.earlier.file.Tables {
		if !slices.ContainsFunc(j.tables, func(t *table) bool {
			in, isSource := t.input.(*sourceInput)
			return fold.Equal(fit(t.name, ""), old.Name) && (!isSource || !in.fromPLDATA)
		}) {
			return j.earlier.refuse(fmt.Sprintf("its table %q", old.Name))
		}
	}
	j.warnf("%s is the output, so is not among the inputs from %s; its tables are made anew from the other files", j.earlier.file.Path, j.earlier.input)
	return nil
}

func (e *earlier) refuse(what string) error {
	return fmt.Errorf("%s is both the output and a part of the input %s, and replacing it would lose %s; "+
		"write the output elsewhere, or delete it first", e.file.Path, e.input, what)
}
