package linked

import (
	"database/sql"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gorm.io/driver/mysql"
	"gorm.io/gorm"

	_ "github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/tool/gen"
)

var rewrite = flag.Bool("rewrite", false, "write models.go anew")

// As is usual in Clarion, a key has the same name in both tables, and 0 means none.
const described = `path: .
tables:
  staff:
    columns:
      teamid: {references: teams.teamid}
      boss_id: {references: staff.staffid}
  orders:
    columns:
      teamid: {references: teams.teamid}
  lines:
    references:
      - {columns: [teamid, number], to: orders, key: [teamid, number]}
    columns:
      number: {references: orders.number} # Each team counts its own.
`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeSource(t *testing.T) string {
	folder := t.TempDir()
	write := func(name string, keys []string, rows ...[]any) error {
		table := tpsgen.Table{Fields: []tpsgen.Field{{Name: "NAME", Type: tpsgen.String, Size: 9}}, Rows: slices.Values(rows)}
		for _, key := range keys {
			table.Fields = append(table.Fields, tpsgen.Field{Name: key, Type: tpsgen.Long})
		}
		table.Keys = []tpsgen.Key{{Name: "PK", Fields: keys[:1], Primary: true}}
		switch name {
		case "orders.tps":
			table.Keys = []tpsgen.Key{{Name: "BY_TEAM", Fields: keys, Dup: true}}
		case "lines.tps":
			table.Keys[0].Primary = false
		}
		return tpsgen.File{Tables: []tpsgen.Table{table}}.WriteFile(filepath.Join(folder, name))
	}
	path := filepath.Join(folder, "firm.yaml")
	must(t, errors.Join(
		write("teams.tps", []string{"TEAMID"}, []any{"Yard", 1}, []any{"Office", 2}),
		write("staff.tps", []string{"STAFFID", "TEAMID", "BOSS_ID"}, []any{"Ada", 1, 2, 0}, []any{"Bo", 2, 1, 1}, []any{"Cy", 3, 9, 1}),
		write("orders.tps", []string{"TEAMID", "NUMBER"}, []any{"Rakes", 1, 1}, []any{"Pens", 2, 1}),
		write("lines.tps", []string{"LINE", "TEAMID", "NUMBER"}, []any{"red", 7, 2, 1}, []any{"long", 8, 1, 1}, []any{"blue", 9, 2, 1}),
		os.WriteFile(path, []byte(described), 0o600)))
	return path
}

func generate(t *testing.T, path string) []byte {
	source, err := session.Open(session.Options{Path: path})
	must(t, err)
	defer source.Close()
	listing, err := source.List(t.Context())
	must(t, err)
	code, err := gen.Generate("linked", listing.Tables, gen.Distinct(t.Context(), source, listing.Tables)...)
	must(t, err)
	return code
}

func openGORM(t *testing.T, path string) *gorm.DB {
	pool, err := sql.Open("pldata", path)
	must(t, err)
	t.Cleanup(func() { pool.Close() })
	db, err := gorm.Open(mysql.New(mysql.Config{Conn: pool, SkipInitializeWithVersion: true}))
	must(t, err)
	return db
}

func TestPreloadFollowsReferences(t *testing.T) {
	path := writeSource(t)
	code := generate(t, path)
	if *rewrite {
		must(t, os.WriteFile("models.go", code, 0o666))
		return
	}
	kept, err := os.ReadFile("models.go")
	if must(t, err); strings.ReplaceAll(string(kept), "\r\n", "\n") != string(code) {
		t.Fatal("run go generate ./orm/linked in compat")
	}

	db := openGORM(t, path)
	var staff []Staff
	must(t, db.Preload("Team").Preload("Boss.Team").Order("staffid").Find(&staff).Error)
	var got []string
	for _, one := range staff {
		line := one.Name
		if one.Team != nil {
			line += " in " + one.Team.Name
		}
		if one.Boss != nil {
			line += " under " + one.Boss.Name + " of " + one.Boss.Team.Name
		}
		got = append(got, line)
	}
	if diff := cmp.Diff([]string{"Ada in Office", "Bo in Yard under Ada of Office", "Cy under Ada of Office"}, got); diff != "" {
		t.Error(diff)
	}

	relations := &gorm.Statement{DB: db}
	must(t, relations.Parse(&Staff{}))
	if n := len(relations.Schema.Relationships.BelongsTo); n != 2 {
		t.Errorf("GORM finds %d belongs-to fields", n)
	}
}

func TestPreloadFollowsReferencesBackAndOverSeveralColumns(t *testing.T) {
	db := openGORM(t, writeSource(t))
	var office Teams
	must(t, db.Preload("Staff.StaffByBossID").Preload("Orders.Lines.Orders").First(&office, 2).Error)
	got := []string{office.Staff[0].Name}
	for _, one := range office.Staff[0].StaffByBossID {
		got = append(got, one.Name)
	}
	for _, order := range office.Orders {
		for _, line := range order.Lines {
			got = append(got, line.Name+" "+line.Orders.Name)
		}
	}
	var byUniqueKey Lines
	must(t, db.First(&byUniqueKey, 8).Error)
	if diff := cmp.Diff([]string{"Ada", "Bo", "Cy", "red Pens", "blue Pens", "long"}, append(got, byUniqueKey.Name)); diff != "" {
		t.Error(diff)
	}
}

func TestGORMFindsTablesWithDotsInTheirNames(t *testing.T) {
	folder := filepath.Dir(writeSource(t))
	teams, err := os.ReadFile(filepath.Join(folder, "teams.tps"))
	must(t, err)
	path := filepath.Join(folder, "dots.yaml")
	must(t, errors.Join(
		os.WriteFile(filepath.Join(folder, "teams.old.tps"), teams, 0o600),
		os.WriteFile(path, []byte("path: staff.tps\nattach: {v1.2: teams.tps, v1: teams.old.tps}"), 0o600)))
	code, db := generate(t, path), openGORM(t, path)
	names := regexp.MustCompile(`return "(.*teams.*)"`).FindAllSubmatch(code, -1)
	if len(names) != 2 {
		t.Fatalf("want two tables in\n%s", code)
	}
	for _, name := range names {
		// GORM keeps what it learns of a type, so each name needs a cache of its own.
		db, err := gorm.Open(db.Dialector)
		must(t, err)
		dottedName = string(name[1])
		var team dotted
		if err := db.First(&team, 2).Error; err != nil || team.Name != "Office" {
			t.Errorf("%s gives %v, %v", dottedName, team, err)
		}
	}
}

var dottedName string

type dotted Teams

func (dotted) TableName() string { return dottedName }
