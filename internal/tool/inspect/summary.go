package inspect

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// manyTables is the number from which a report is too long to take in without a summary.
const manyTables = 12

// summary says where to start in a large source.
func (r *Report) summary() [][]string {
	if len(r.Tables) < manyTables {
		return nil
	}
	var rows, empty, stated, likely, doubtful int64
	sizes, referrers := map[string]int64{}, map[string]int64{}
	for _, t := range r.Tables {
		if t.Rows != nil && *t.Rows == 0 {
			empty++
		} else if t.Rows != nil {
			rows, sizes[t.Stored.Label()] = rows+*t.Rows, *t.Rows
		}
		for _, reference := range t.Stored.References {
			referrers[reference.To.Label()]++
			stated++
		}
		for _, found := range t.Relations {
			if !found.Likely {
				doubtful++
				continue
			}
			referrers[found.Found.To.Label()]++
			likely++
		}
	}
	lines := [][]string{
		{"tables", notes(terminal.Number(int64(len(r.Tables)))+" in "+terminal.Count(int64(len(r.Files)), "file"), note(empty > 0, terminal.Number(empty)+" of them empty"))},
		{"rows", terminal.Number(rows)},
		{"largest", topOf(sizes)},
		{"relations", notes(note(stated > 0, terminal.Number(stated)+" stated"), terminal.Number(likely)+" found", note(doubtful > 0, terminal.Number(doubtful)+" doubtful"))},
		{"most referred to", topOf(referrers)},
		{"cannot be read", baseNames(r.paths((*File).HasGaps))},
		{"damaged", baseNames(r.paths(func(f *File) bool { return f.Recover }))},
		{"dictionary", baseNames(r.Dictionaries)},
		{"one table", "pldata inspect SOURCE TABLE"},
	}
	return slices.DeleteFunc(lines, func(line []string) bool { return line[1] == "" })
}

// topOf lists the few names with the greatest counts.
func topOf(counts map[string]int64) string {
	const mostNamed = 5
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) })
	names = names[:min(len(names), mostNamed)]
	for i, name := range names {
		names[i] = fmt.Sprintf("%s (%s)", name, terminal.Number(counts[name]))
	}
	return strings.Join(names, ", ")
}

// findDictionaries lists Clarion's dictionaries, exported or not, that lie beside a report's files.
func (r *Report) findDictionaries() (paths []string) {
	searched := map[string]bool{}
	for _, file := range r.Files {
		folder := filepath.Dir(file.Path)
		if searched[folder] || file.Linked || !file.Stored.Kind.IsClarion() {
			continue
		}
		searched[folder] = true
		entries, _ := os.ReadDir(folder) // An archive has none to give to --dictionary.
		for _, entry := range entries {
			if !entry.IsDir() && (format.ExportedDictionary.Names(entry.Name()) || strings.EqualFold(filepath.Ext(entry.Name()), ".dct")) {
				paths = append(paths, filepath.Join(folder, entry.Name()))
			}
		}
	}
	return paths
}

// dictionaryRows says what to do with each dictionary. One that is not exported matters only if none is.
func (r *Report) dictionaryRows() (rows [][]string) {
	anyExported := slices.ContainsFunc(r.Dictionaries, format.ExportedDictionary.Names)
	for _, path := range r.Dictionaries {
		if format.ExportedDictionary.Names(path) {
			rows = append(rows, []string{filepath.Base(path), `add --dictionary "` + path + `"`})
		} else if !anyExported {
			rows = append(rows, []string{filepath.Base(path), "only Clarion reads it: export it there as .dctx or .txd, and give that to --dictionary"})
		}
	}
	return rows
}
