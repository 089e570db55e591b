package relation_test

import (
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/tool/common/relation"
)

// table is a line of testdata/applications.txt, which explains its form.
type table struct {
	file, prefix string
	columns      []string
	types        map[string]string
	keys         []tpsgen.Key
	links        []link
	rows         []map[string]any
}

type link struct {
	columns, key []string
	to           string
}

type application []*table

func (a application) table(file string) *table {
	return a[slices.IndexFunc(a, func(t *table) bool { return t.file == file })]
}

func parseApplication(text string) (a application) {
	for line := range strings.Lines(text) {
		parts := strings.Split(line+"||", "|")
		names := strings.Fields(parts[0])
		if len(parts) < 5 {
			continue
		}
		t := &table{file: names[0], prefix: names[1] + ":", types: map[string]string{}}
		for _, word := range strings.Fields(parts[1] + parts[3]) {
			from, to, refers := strings.Cut(word, ">")
			name, kind, _ := strings.Cut(from, ":")
			if file, key, _ := strings.Cut(to, "."); refers {
				t.links = append(t.links, link{strings.Split(from, ","), strings.Split(key, ","), file})
			}
			if !strings.Contains(name, ",") {
				t.columns, t.types[name] = append(t.columns, name), kind
			}
		}
		for _, word := range strings.Fields(parts[2]) {
			name, list, _ := strings.Cut(strings.Trim(word, "*!)"), "(")
			fields := strings.Split(t.prefix+strings.ReplaceAll(list, ",", ","+t.prefix), ",")
			t.keys = append(t.keys, tpsgen.Key{Name: t.prefix + name, Fields: fields, Primary: word[0] == '*', Dup: word[0] != '*' && word[0] != '!', NoCase: true})
		}
		a = append(a, t)
	}
	return a
}

// fill makes the rows. With wear, some references are zero or lead nowhere.
func (a application) fill(random *rand.Rand, sizes []int, wear bool) {
	letters := func(n int) string {
		text := make([]byte, n)
		for i := range text {
			text[i] = byte('A' + random.IntN(26))
		}
		return string(text)
	}
	cell := func(kind string, row int) any {
		if size := map[string]int{"c": 3, "g": 16, "u": 9, "s": 6}[kind]; size > 0 {
			return letters(size)
		}
		switch kind {
		case "#":
			return row + 1
		case "n":
			return 1 + random.IntN(4)
		case "b":
			return random.IntN(2)
		case "d":
			return 80_000 + random.IntN(300)
		}
		return random.IntN(5000)
	}
	for _, t := range a {
		for _, l := range t.links {
			for i, column := range l.columns {
				t.types[column] = map[string]string{"c": "c", "g": "g"}[a.table(l.to).types[l.key[i]]]
				if t.types[column] == "" {
					t.types[column] = "n"
				}
			}
		}
		t.rows = make([]map[string]any, sizes[random.IntN(len(sizes))])
		for row := range t.rows {
			t.rows[row] = map[string]any{}
			for _, column := range t.columns {
				t.rows[row][column] = cell(t.types[column], row)
			}
		}
	}
	for _, several := range []bool{false, true} { // A key of several columns may have a reference among them.
		for _, t := range a {
			for _, l := range t.links {
				parents := a.table(l.to).rows
				for _, row := range t.rows {
					if len(l.columns) > 1 == several {
						l.point(row, parents, random, wear)
					}
				}
			}
		}
	}
}

func (l link) point(row map[string]any, parents []map[string]any, random *rand.Rand, wear bool) {
	pick, fate := random.IntN(len(parents)+1), random.IntN(10)
	for i, column := range l.columns {
		_, isNumber := row[column].(int)
		switch {
		case wear && fate == 0 && isNumber:
			row[column] = len(parents) + 1
		case wear && fate == 0:
		case len(parents) == 0 || wear && fate == 1:
			row[column] = nil
		default:
			row[column] = parents[pick%len(parents)][l.key[i]]
		}
	}
}

func (a application) write(t testing.TB) (folder string) {
	folder = t.TempDir()
	for _, from := range a {
		stored := tpsgen.Table{Keys: from.keys}
		for _, column := range from.columns {
			field := tpsgen.Field{Name: from.prefix + column, Type: tpsgen.Long}
			if size := map[string]int{"c": 4, "g": 16, "u": 30, "s": 30}[from.types[column]]; size > 0 {
				field.Type, field.Size = tpsgen.String, size
			} else if from.types[column] == "b" {
				field.Type = tpsgen.Byte
			}
			stored.Fields = append(stored.Fields, field)
		}
		stored.Rows = func(yield func([]any) bool) {
			for _, row := range from.rows {
				var cells []any
				for _, column := range from.columns {
					cells = append(cells, row[column])
				}
				if !yield(cells) {
					return
				}
			}
		}
		if err := (tpsgen.File{Tables: []tpsgen.Table{stored}}).WriteFile(filepath.Join(folder, from.file+".TPS")); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func (a application) declared() map[string]bool {
	all := map[string]bool{}
	for _, t := range a {
		for _, l := range t.links {
			all[strings.ToLower(fmt.Sprintf("%s (%s) to %s (%s)", t.file, strings.Join(l.columns, ", "), l.to, strings.Join(l.key, ", ")))] = true
		}
	}
	return all
}

func open(t testing.TB, path string) []relation.Table {
	t.Helper()
	source, err := session.Open(session.Options{Path: path, Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { source.Close() })
	listing, err := source.List(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return relation.In(source, listing.Tables)
}

func find(t testing.TB, path string) []relation.Relation {
	t.Helper()
	found, err := relation.Find(t.Context(), open(t, path))
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// TestInventedApplications holds the finder to its aim in each state of the data. Run it with -v for the figures.
func TestInventedApplications(t *testing.T) {
	for _, name := range []string{"applications.txt", "more_applications.txt", "last_applications.txt"} {
		t.Run(name, func(t *testing.T) { score(t, name) })
	}
}

func score(t *testing.T, name string) {
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	for _, state := range []struct {
		name  string
		sizes []int
		wear  bool
	}{
		{"empty", []int{0}, false},
		{"a few rows", []int{0, 1, 2, 3, 5, 8}, false},
		{"a few rows, with orphans", []int{0, 1, 2, 3, 5, 8}, true},
		{"in use", []int{6, 20, 150}, true},
	} {
		var declared, right, wrong int
		faults := map[string]int{}
		for _, source := range strings.Split(string(text), "\n= ")[1:] {
			for seed := range uint64(3) {
				a := parseApplication(source)
				a.fill(rand.New(rand.NewPCG(seed, 7)), state.sizes, state.wear)
				left := a.declared()
				declared += len(left)
				for _, r := range find(t, a.write(t)) {
					if name := r.String(); r.Likely && left[name] {
						delete(left, name)
						right++
					} else if r.Likely {
						wrong++
						faults["false: "+name]++
					}
				}
				for name := range left {
					faults["missed: "+name]++
				}
			}
		}
		t.Logf("%s: found %d of %d, and %d false", state.name, right, declared, wrong)
		for _, fault := range slices.Sorted(maps.Keys(faults)) {
			t.Logf("  %d× %s", faults[fault], fault)
		}
		if 5*right < 4*declared || 20*wrong >= right+wrong {
			t.Errorf("%s: the aim is four fifths, and under one false in twenty", state.name)
		}
	}
}
