package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/memtable"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/load/grid"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// holds reports whether path is a folder that has a file whose name passes a test.
func holds(path string, test func(name string) bool) bool {
	entries, _ := os.ReadDir(path)
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return test(entry.Name()) })
}

// namesText reports whether a file is named as an input that is not a source.
func namesText(path string) bool {
	f, _ := format.Named(path)
	return f.Importable
}

func namesSource(path string) bool {
	f, shared := format.Named(path)
	return f.IsData() && !shared || f == format.Description
}

func hasInputExtension(path string) bool {
	return namesText(path) || namesSource(path) && !format.PLDATA.Names(path)
}

func (j *job) openInputs(ctx context.Context, inputs []string) error {
	j.inputs = []string{j.out}
	for _, input := range inputs {
		if cfg, err := session.ParseDSN(input); err == nil {
			j.inputs = append(j.inputs, cfg.Path)
		}
	}
	for _, input := range inputs {
		if err := j.openInput(ctx, input); err != nil {
			return err
		}
	}
	if err := j.checkSheets(); err != nil {
		return err
	}
	for _, stored := range j.Tables {
		name := stored.Info().Name
		j.addTable(&table{name: name, origin: "table " + name, input: &sourceInput{job: j, table: stored}}, j.specFor(name))
	}
	for i := range j.Schema.Tables {
		switch spec := &j.Schema.Tables[i]; {
		case spec.Empty:
			empty := memtable.New(storage.TableInfo{}, nil)
			j.addTable(&table{name: spec.Name, origin: spec.String(), input: &sourceInput{job: j, table: empty}}, spec)
		case !j.matched[spec]:
			from := cmp.Or(spec.From, spec.Name)
			return errs.New(errs.NotFound, "%s: no input has a table %q (a table that has no input needs empty: true)%s",
				spec.Place, from, suggest(from, "tables", j.offered))
		}
	}
	if err := j.checkRemade(); err != nil {
		return err
	}
	if len(j.tables) == 0 {
		return errors.New("there is no table to import")
	}
	return j.placeTables()
}

// openInput opens a path or a DSN. A file's own name may look like a DSN with options.
func (j *job) openInput(ctx context.Context, input string) error {
	if input == "-" {
		stream := j.Stdin
		if j.Stdin = nil; stream == nil {
			return errors.New("standard input can be read only once")
		}
		return j.openText(ctx, &session.Options{Path: j.out}, stream) // Its table is named after the output.
	}
	cfg := &session.Options{Path: input}
	info, err := os.Stat(input)
	if err == nil && strings.Contains(input, "?") {
		input = "file:" + strings.NewReplacer("%", "%25", "?", "%3F").Replace(input)
	} else if err != nil {
		if cfg, err = session.ParseDSN(input); err != nil {
			return err
		}
		if info, err = os.Stat(cfg.Path); err != nil && session.IsContainer(cfg.Path) {
			return j.openDSN(ctx, input) // It leads into an archive.
		} else if errors.Is(err, fs.ErrNotExist) {
			return errs.New(errs.NotFound, "there is no file or folder %s", cfg.Path)
		} else if err != nil {
			return err
		}
	}
	if sameFile(cfg.Path, indexPath(j.out)) || sameFile(cfg.Path, j.out) && format.OfFile(nil, j.out) != format.PLDATA {
		return fmt.Errorf("writing %s and its index would destroy the input %s; give the output another name", j.out, cfg.Path)
	}
	if found := format.OfFile(nil, cfg.Path); !info.IsDir() && !namesSource(cfg.Path) && !found.IsData() && found != format.ClarionProject {
		// An encrypted TPS file has no mark but that it is not text.
		err := j.openText(ctx, cfg, nil)
		if !errors.Is(err, grid.ErrNotText) || hasInputExtension(cfg.Path) {
			return err
		}
		if found == format.Zip && !survey(cfg).hasFiles {
			return err
		}
	}
	isData := func(name string) bool { return format.PassesForData(nil, filepath.Join(cfg.Path, name)) }
	if info.IsDir() && holds(cfg.Path, namesText) && !holds(cfg.Path, isData) {
		return errs.New(errs.NotFound, "the folder %s has no .tps or .pld files; to import its other files, name each of them", cfg.Path)
	}
	return j.openDSN(ctx, input)
}

// contents is what a first look shows of a source.
type contents struct {
	hasFiles, hasPLDATA, hasClarion bool
	charset                         string // that its DSN or its description states
}

// survey finds nothing in a source that cannot be opened; opening it for good says why.
func survey(cfg *session.Options) (found contents) {
	quiet := *cfg
	quiet.Logger = slog.New(slog.DiscardHandler)
	if s, err := openSource(session.Open, &quiet, (*session.Source).Hold); err == nil {
		defer s.close()
		for _, file := range s.files {
			found.hasFiles, found.charset = true, cmp.Or(found.charset, file.Options.Charset)
			found.hasPLDATA, found.hasClarion = found.hasPLDATA || file.Kind == session.PLDATA, found.hasClarion || file.Kind.IsClarion()
		}
	}
	return found
}

func (j *job) openDSN(ctx context.Context, dsn string) error {
	cfg, err := j.Config(dsn)
	if err != nil {
		return err
	}
	// A Clarion file may not say what its code page is. A PLDATA file always does.
	if stated := j.Reading.Layout.Charset; stated != "" && cfg.Charset == "" {
		switch found := survey(cfg); {
		case found.charset == "" && !found.hasPLDATA:
			cfg.Charset = stated
		case found.hasClarion:
			j.warnf("--charset is not applied to %s, which holds PLDATA files or states a charset; write ?charset= after it if it should be", cfg.Path)
		}
	}
	if sameFile(cfg.Path, j.out) {
		cfg.Deleted = true // They are part of what must be kept.
	}
	return j.openSource(ctx, cfg)
}

// specFor returns what the schema file states about the input table that has
// these names, the most general first. The most specific match wins.
func (j *job) specFor(names ...string) *schemafile.Table {
	j.offered = append(j.offered, names[0])
	for _, name := range slices.Backward(names) {
		for i := range j.Schema.Tables {
			if spec := &j.Schema.Tables[i]; !spec.Empty && fold.Equal(cmp.Or(spec.From, spec.Name), name) {
				j.matched[spec] = true
				return spec
			}
		}
	}
	return new(schemafile.Table)
}

func (j *job) addTable(t *table, spec *schemafile.Table) {
	if spec.Skip {
		return
	}
	t.spec, t.schema = spec, cmp.Or(spec.Schema, t.schema)
	if spec.From != "" || fold.Equal(spec.Name, t.name) {
		t.name = spec.Name
	}
	j.tables = append(j.tables, t)
}

// schemaNames lists the output's schemas, the default one first.
func (j *job) schemaNames() []string {
	var names []string
	add := func(name string) {
		if !slices.ContainsFunc(names, func(other string) bool { return fold.Equal(name, other) }) {
			names = append(names, name)
		}
	}
	for _, schema := range j.Schema.Schemas {
		add(schema.Name)
	}
	if j.replaced != nil {
		for _, schema := range j.replaced.def.Schemas {
			add(schema.Name)
		}
	}
	if len(names) == 0 && slices.ContainsFunc(j.tables, func(t *table) bool { return t.schema == "" || t.schema == defaultSchema }) {
		add(defaultSchema)
	}
	for _, t := range j.tables {
		if t.schema != "" {
			add(t.schema)
		}
	}
	return names
}

const defaultSchema = "main"

// placeTables puts each table in a schema, in which its name must be its own.
func (j *job) placeTables() error {
	schemas, taken := j.schemaNames(), map[[2]string]*table{}
	for _, t := range j.tables {
		t.schema = schemas[max(slices.IndexFunc(schemas, func(name string) bool { return fold.Equal(name, t.schema) }), 0)]
		name := [2]string{t.schema, fold.String(t.name)}
		if other := taken[name]; other != nil {
			return fmt.Errorf("%s and %s would both be the table %q; rename a file, or name the tables with from: in a --schema file",
				other.origin, t.origin, t.name)
		}
		taken[name] = t
	}
	return nil
}
