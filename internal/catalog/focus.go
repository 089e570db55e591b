package catalog

import (
	"slices"
	"strings"
	"time"

	"github.com/pldata-go/pldata/internal/catalog/infoschema"
	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/source/live"
	"github.com/pldata-go/pldata/storage"
)

// censusLife is how long a census is believed. Only a file that is written over with
// other tables, or comes to be readable, can outdate one of an unchanged folder.
const censusLife = time.Second

// census is what a folder's files were last seen to hold. With it, a listing of some
// tables looks only at the files that can have them, and not at each of thousands.
type census struct {
	folder *live.Folder
	taken  time.Time
	files  []censusEntry // one for each of the folder's names
}

type censusEntry struct {
	loose bool            // it is one table of main
	table *metadata.Table // that table, if it can be read
}

// censusKey is a folder's path among a root's notes.
type censusKey string

func (s *fileSet) censusOf(m *mount) *census {
	remembered, _ := m.root.Notes.Load(censusKey(m.path))
	if last, ok := remembered.(*census); ok && last.folder == m.folder && time.Since(last.taken) < censusLife {
		return last
	}
	c := &census{folder: m.folder, files: make([]censusEntry, len(m.folder.Names))}
	for i, name := range m.folder.Names {
		if m.isStranger(name) {
			continue
		}
		f := s.fileIn(m, name)
		entry := &c.files[i]
		entry.loose = f.isLoose() && (f.err == nil || !isPassing(f.err))
		if entry.loose && f.err == nil {
			entry.table = f.Schemas[0].Tables[0]
		}
	}
	c.taken = time.Now()
	m.root.Notes.Store(censusKey(m.path), c)
	return c
}

// focusedNames returns the files of a folder that may have a table which passes the finder's focus.
func (s finder) focusedNames(m *mount) (names []string) {
	if s.focus == nil {
		return m.folder.Names
	}
	tables := s.focus.Tables
	for i, entry := range s.censusOf(m).files {
		name := m.folder.Names[i]
		isNamed := tables.Has(live.Stem(name)) || tables.Has(name) || entry.table != nil && entry.table.Renamed && tables.Has(entry.table.Info.Name)
		if !entry.loose || isNamed && (entry.table == nil || s.mayRefer(entry.table, s.focus.Referred)) {
			names = append(names, name)
		}
	}
	return names
}

// dependOn is for an answer that rests on which files a mount has. The folder is read again to
// confirm that, which a question about one table is spared: it believes the folder's stamp.
func (s finder) dependOn(m *mount) {
	if s.focus == nil {
		s.Snapshot.DependOn(m.folder)
	}
}

// mayRefer reports whether a table may refer to one that has one of these names. With nil it is true.
func (s *fileSet) mayRefer(t *metadata.Table, names *plan.Names) bool {
	mayBeRenamed := len(s.overlay.Layers) > 0
	return names == nil ||
		slices.ContainsFunc(t.Info.ForeignKeys, func(key storage.ForeignKey) bool { return mayBeRenamed || names.Has(key.RefTable) }) ||
		slices.ContainsFunc(t.References, func(r metadata.Reference) bool { return names.Has(r.To) || strings.ContainsAny(r.To, `.\`) })
}

// noTables is the filter for learning of schemas alone.
var noTables = infoschema.Filter{Tables: plan.NamesIn()}

// focusedOn returns a resolver whose listings may lack the tables that do not pass a filter.
func (r *Resolver) focusedOn(filter infoschema.Filter) *Resolver {
	focused := *r
	if filter.Tables != nil || filter.Referred != nil {
		focused.focus = &filter
	}
	return &focused
}
