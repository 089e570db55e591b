package catalog

import (
	"errors"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// search is the seeking of one table's name.
type search struct {
	finder
	name    string
	stored  bool      // name is from a dictionary, which knows nothing of descriptions
	seen    []*schema // where the name is not
	skipped []error   // why other places could not be searched
}

func (s finder) find(schemaName, name string) (*table, error) {
	found, err := minorLast(s, func(s finder) (*table, error) { return s.seek(schemaName, name) })
	if schemaName != "" && errors.Is(err, errs.NotFound) { // Clarion programs often give a table a file's name, as in job.tps.
		if dotted, dottedErr := s.find("", schemaName+"."+name); dottedErr == nil || errors.Is(dottedErr, errs.Syntax) {
			return dotted, dottedErr
		}
	}
	return found, err
}

func (s finder) seek(schemaName, name string) (*table, error) {
	q := &search{finder: s, name: name}
	var found *table
	var err error
	if file, inner, isClarion := strings.Cut(name, `\!`); isClarion && schemaName == "" {
		q.name = inner
		found, err = q.inFile(file)
	} else if schemaName == "" {
		found, err = q.inMount(s.home)
	} else {
		var in scope
		if in, err = s.scope(schemaName); err == nil {
			found, err = q.inScope(in)
		} else if twins := s.minorTwins(schemaName); len(twins) > 1 {
			found, err = q.inEach(twins)
		}
	}
	if found == nil && err == nil {
		found, err = q.inParents()
	}
	if found == nil && err == nil && schemaName == "" && q.name == name {
		found, err = q.inAttachments()
	}
	if found == nil && err == nil {
		err = q.failure(schemaName)
	}
	return found, err
}

// inSchema, like the other steps of a search, returns nil and no error for a miss.
func (q *search) inSchema(sc *schema) (*table, error) {
	if sc.Locked != nil {
		return nil, sc.Locked
	}
	t := sc.Table(q.name)
	if q.stored && (t == nil || !fold.Equal(t.StoredName, q.name)) {
		t = sc.StoredTable(q.name)
	}
	if t != nil {
		return sc.wrap(t), nil
	}
	q.seen = append(q.seen, sc)
	return nil, nil
}

func (q *search) inScope(in scope) (*table, error) {
	if in.schema != nil {
		return q.inSchema(in.schema)
	}
	m, file := in.mount, ""
	if m.folder != nil {
		// Only a file of the table's name can hold a table of main, so no
		// other is opened.
		t, err := q.renamedTo(m, q.name)
		if !q.stored && (t != nil || err != nil) {
			return t, err
		}
		if file, err = q.oneFile(m, q.name, true); err != nil {
			return nil, err
		}
		if file == "" || !q.stored && q.fileIn(m, file).isRenamed() {
			q.Snapshot.DependOn(m.folder)
			return q.inFileCalledMain(m)
		}
	}
	schemas, err := q.schemasIn(m, file)
	switch {
	case len(schemas) == 0:
		return nil, err
	case schemas[0].loose:
		return schemas[0].wrap(schemas[0].Tables[0]), nil
	}
	return q.inSchema(schemas[0])
}

// inFileCalledMain lets main.t reach the schema of a folder's main.pld, which
// is listed under its whole name.
func (q *search) inFileCalledMain(m *mount) (*table, error) {
	file, _ := q.oneFile(m, mainSchema, false)
	if file == "" {
		return nil, nil
	}
	schemas, _ := q.schemasIn(m, file) // A search of all the files reports what is wrong with it.
	if len(schemas) > 0 && schemas[0].Locked == nil {
		return q.inSchema(schemas[0])
	}
	return nil, nil
}

// inMount seeks in the default schema, then in the others.
func (q *search) inMount(m *mount) (*table, error) {
	if found, err := q.inScope(scope{mount: m}); found != nil || err != nil {
		return found, err
	}
	schemas, missing := q.schemasOf(m)
	q.skipped = append(q.skipped, missing...)
	return q.inEach(slices.DeleteFunc(schemas, func(sc *schema) bool { return m.folder == nil && sc.index == 0 }))
}

// inAttachments seeks in all that descriptions attach. One that cannot be searched
// may have the table too, so then nothing is found.
func (q *search) inAttachments() (*table, error) {
	var found []*table
	for _, root := range q.overlay.Roots[1:] {
		m := q.mountOf(root)
		if m.err != nil {
			q.skipped = append(q.skipped, m.err)
			return nil, q.failure("")
		}
		if t, err := q.inMount(m); err != nil {
			return nil, err
		} else if t != nil {
			found = append(found, t)
		}
	}
	if slices.ContainsFunc(q.skipped, isPassing) {
		return nil, nil
	}
	return q.only(found)
}

// inEach seeks in several schemas, of which one must have the name.
func (q *search) inEach(schemas []*schema) (*table, error) {
	var found []*table
	for _, sc := range schemas {
		if t, _ := q.inSchema(sc); t != nil {
			found = append(found, t)
		}
	}
	return q.only(found)
}

func (q *search) only(found []*table) (*table, error) {
	switch len(found) {
	case 0:
		return nil, nil
	case 1:
		return found[0], nil
	}
	choices := make([]string, len(found))
	for i, t := range found {
		choices[i] = sqlName(t.schema.name) + "." + sqlName(t.name)
	}
	return nil, ambiguous(q.name, choices)
}

// inFile seeks the table of Clarion's "file\!table".
func (q *search) inFile(name string) (*table, error) {
	m, file := q.home, ""
	if name == "" {
		return q.inMount(m)
	}
	if m.folder == nil {
		if base := m.root.Base(m.path); !fold.Equal(name, base) && !fold.Equal(name, live.Stem(base)) {
			return nil, notFound("no file %q: the source is the one file %s; open its folder to name others", name, base)
		}
	} else {
		var err error
		if file, err = q.anyFile(m, name); err != nil {
			return nil, err
		}
		if file == "" {
			return nil, q.noSchema("file", name)
		}
	}
	schemas, err := q.schemasIn(m, file)
	if len(schemas) == 0 {
		return nil, err
	}
	sc := schemas[0]
	if fold.Equal(q.name, "unnamed") && !sc.file.Format.Dictionary && sc.Table(q.name) == nil {
		q.stored, q.name = true, live.Stem(m.root.Base(sc.file.path))
	}
	return q.inSchema(sc)
}
