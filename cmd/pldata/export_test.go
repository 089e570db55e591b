package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/exporttest"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/tool/common/result"
)

// expectDump loads the dump of a source, and compares each table with what the driver reads.
func expectDump(t *testing.T, dsn string) {
	cfg, err := session.ParseDSN(dsn)
	if err != nil {
		t.Fatal(err)
	}
	db, err := new(app).connect(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	source, err := new(app).list(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	tables, _, err := source.Choose(nil)
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]*exporttest.Table{}
	for _, from := range tables {
		table := new(exporttest.Table)
		want[strings.Replace(from.Label(), from.Schema+".", from.Schema+"_", 1)] = table
		err := result.Query(t.Context(), db, "SELECT * FROM "+from.SQL())(func(set result.Set) error {
			table.Columns = set.Columns
			for row, err := range set.Rows {
				if err != nil {
					return err
				}
				table.Rows = append(table.Rows, slices.Clone(row))
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	exporttest.EachServer(t, func(t *testing.T, server *exporttest.Server) {
		server.Run(succeed(t, "export", dsn, "-", "--format", server.Dialect))
		for name, table := range want {
			server.Expect(name, table)
		}
	})
}

func TestDumpsOfOurFilesLoad(t *testing.T) {
	t.Run("shop", func(t *testing.T) { expectDump(t, shopFolder) })
	t.Run("odd", func(t *testing.T) { expectDump(t, oddFile(t)) })
	t.Run("aged", func(t *testing.T) { expectDump(t, agedFolder(t)+"?charset=1251&dates=date&times=time") })
}

func TestDumpsOfRealFilesLoad(t *testing.T) {
	for _, dsn := range []string{
		"tps/cp1250?charset=1250", "tps/inventory?", "tps/knapsack/SELECTIO.TPS?", "tps/orders?", "tps/pubs?owner=Password", "tps/school?",
		"tps/features/COMPREHENSIVE.TPS?", "tps/features/array-of-groups.TPS?", "tps/features/table-with-memos.tps?",
		"tps/features/not-encrypted.tps?", "pldata/library.pld?", "pldata/company.pld?user=owner&password=one",
	} {
		path, options, _ := strings.Cut(dsn, "?")
		t.Run(filepath.Base(path), func(t *testing.T) { expectDump(t, sharedtest.Path(t, path)+"?"+options) })
	}
}

func TestDumpHasKeysAndForeignKeys(t *testing.T) {
	dump := succeed(t, "export", oddFile(t), "-", "--format", "postgres")
	for _, want := range []string{`PRIMARY KEY ("id")`, `FOREIGN KEY ("team") REFERENCES "teams" ("id")`, `"type" NUMERIC(`, `"table_name" DATE`} {
		if !strings.Contains(dump, want) {
			t.Errorf("no %s in:\n%s", want, dump)
		}
	}
}

func TestExtensionPicksTheFormat(t *testing.T) {
	path, folder := oddFile(t), t.TempDir()
	for name, start := range map[string]string{
		"a.CSV": "id,title\n", "a.json": "[\n{", "a.ndjson": `{"id"`, "a.xlsx": "PK", "a.parquet": "PAR1",
		"a.sqlite": "SQLite format 3", "a.DB": "SQLite format 3", "a.tsv": "id\ttitle\n",
		"a.sql": "-- For SQLite", "a.postgres.sql": "-- For PostgreSQL", "a.mysql.sql": "-- For MySQL",
	} {
		succeed(t, "export", path, filepath.Join(folder, name), "--table", "TEAMS")
		if got := textOf(t, folder, name); !strings.HasPrefix(got, start) {
			t.Errorf("%s starts %.20q, want %q", name, got, start)
		}
	}
	fail(t, exitUsage, "--format", "export", path, filepath.Join(folder, "a.mdb"))
	fail(t, exitFailure, "--table", "export", path, filepath.Join(folder, "all.csv"))
	fail(t, exitFailure, `did you mean "teams"`, "export", path, filepath.Join(folder, "b.csv"), "-t", "team")
}

func TestTableNamesCannotSteerPaths(t *testing.T) {
	parent := t.TempDir()
	succeed(t, "export", oddFile(t), filepath.Join(parent, "out"), "--format", "csv")
	got := slices.Concat(namesIn(t, parent), namesIn(t, filepath.Join(parent, "out")))
	if diff := cmp.Diff([]string{"out", "___staff.csv", "teams.csv"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestExportOverwritesOnlyWithForceAndNeverTheSource(t *testing.T) {
	path, folder := oddFile(t), t.TempDir()
	data, out := textOf(t, path), filepath.Join(folder, "teams.csv")
	if err := os.WriteFile(out, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	fail(t, exitFailure, "--force", "export", path, folder, "-f", "csv")
	fail(t, exitFailure, "is the source", "export", path, path, "-f", "xlsx", "--force")
	fail(t, exitFailure, "data file", "export", path, filepath.Join(filepath.Dir(path), "odd.idx"), "-f", "xlsx", "--force")
	fail(t, exitFailure, "overflow", "export", path, out, "--force", "-q", "SELECT id * 9223372036854775807 FROM teams")
	if textOf(t, out) != "old" || textOf(t, path) != data || len(namesIn(t, folder)) != 1 {
		t.Fatalf("a refused export left %q", namesIn(t, folder))
	}
	succeed(t, "export", path, out, "--force", "-q", "SELECT 1 AS n")
	if got := textOf(t, out); got != "n\n1\n" {
		t.Errorf("got %q", got)
	}
}

func TestUnreadableFilesAreNeverASilentGap(t *testing.T) {
	damaged, parent := sharedtest.Path(t, "tps/damaged"), t.TempDir()
	args := []string{"export", damaged, filepath.Join(parent, "out"), "-f", "jsonl"}
	fail(t, exitFailure, "CLASSES.TPS", args...)
	if left := namesIn(t, parent); len(left) > 0 {
		t.Fatalf("a failed export left %q", left)
	}
	got := process{}.run(t, append(args, "--skip-unreadable")...)
	if got.code != exitOK || !strings.Contains(got.stderr, "CLASSES.TPS") || !strings.Contains(got.stderr, "TEACHERS.TPS") {
		t.Errorf("got %+v", got)
	}
	if diff := cmp.Diff([]string{"courses.jsonl"}, namesIn(t, args[2])); diff != "" {
		t.Error(diff)
	}
}

func TestRightsBindExport(t *testing.T) {
	args := []string{"export", sharedtest.Path(t, "pldata/company.pld") + "?user=clerk&password=two", "-", "-f", "sqlite"}
	fail(t, exitFailure, "salary", args...)
	fail(t, exitFailure, "no table", append(args, "--table", "teams")...)
	dump := succeed(t, append(args, "--skip-unreadable")...)
	if !strings.Contains(dump, `"staff"`) || strings.Contains(dump, "1200.5") || strings.Contains(dump, "teams") {
		t.Errorf("got:\n%s", dump)
	}
}
