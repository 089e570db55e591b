package pldata_test

import (
	"strings"
	"testing"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/storage/plfile"
)

func towns(t *testing.T) string {
	table := fixture.NewTable("towns", "id:int name", []any{1, "Zürich"}, []any{2, "zurich"}, []any{3, "ZURICH"}, []any{4, "Łódź"}, []any{5, "aarau"})
	for id := 6; id < 2000; id++ {
		table.Rows = append(table.Rows, []any{id, nil})
	}
	table.Keys = []plfile.Key{{Name: "by_name", Parts: []plfile.KeyPart{{Field: "name", NoCase: true}}}, {Name: "by_id", Primary: true, Parts: []plfile.KeyPart{{Field: "id"}}}}
	return fixture.PLDATA(t, t.TempDir(), "towns.pld", fixture.Main(table))
}

func TestCollation(t *testing.T) {
	path := towns(t)
	for _, dialect := range []string{"standard", "mysql", "mysql8"} {
		for i, collation := range []string{"binary", "nocase", "noaccent"} {
			p := probe.DSN(t, path+"?dialect="+dialect+"&collation="+collation)
			for condition, want := range map[string][3]string{
				"name = 'zurich'":                          {"2", "2; 3", "1; 2; 3"},
				"name IN ('lodz', 'AARAU')":                {"", "5", "4; 5"},
				"name LIKE 'z_r%' AND name LIKE '%ur%'":    {"2; 3", "2; 3", "1; 2; 3"},
				"instr(name, 'uri') = 2":                   {"2", "2; 3", "1; 2; 3"},
				"name REGEXP '^zu'":                        {"2", "2; 3", "2; 3"},
				"id = 1 AND 'a' = 'A' AND 'ß' = 'SS'":      {"", "", "1"},
				"name = 'zurich' COLLATE binary":           {"2", "2", "2"},
				"BINARY name = 'zurich'":                   {"2", "2", "2"},
				"name LIKE BINARY 'zu%'":                   {"2", "2", "2"},
				"name IN ('zurich' COLLATE binary, 'x')":   {"2", "2", "2"},
				"instr(name, 'uri' COLLATE binary) > 0":    {"2", "2", "2"},
				"regexp_like(name, '^zu', 'c')":            {"2", "2", "2"},
				"greatest(name, 'a' COLLATE binary) = 'a'": {"1; 3", "1; 3", "1; 3"},
				"name = 'zurich' COLLATE nocase":           {"2; 3", "2; 3", "2; 3"},
				"name = 'Zu\u0308rich' COLLATE noaccent":   {"1; 2; 3", "1; 2; 3", "1; 2; 3"},
			} {
				p.Gives("SELECT id FROM towns WHERE "+condition+" ORDER BY id", want[i])
			}
			p.Gives("SELECT id FROM towns WHERE name = ? ORDER BY id", [...]string{"3", "2; 3", "1; 2; 3"}[i], "ZURICH")
			p.Gives("SELECT id FROM towns WHERE id < 6 ORDER BY name, id", [...]string{"3; 1; 5; 2; 4", "5; 2; 3; 1; 4", "5; 4; 1; 2; 3"}[i])
			p.Gives("SELECT name, count(*) FROM towns WHERE id < 4 GROUP BY name ORDER BY 2 DESC, min(id) LIMIT 1", [...]string{"Zürich,1", "zurich,2", "Zürich,3"}[i])
			name := [...]string{"utf8mb4_bin", "utf8mb4_0900_as_ci", "utf8mb4_0900_ai_ci"}[i]
			if dialect == "mysql8" && collation == "binary" {
				name = "utf8mb4_0900_bin"
			}
			p.Gives(`SELECT DISTINCT collation_name, table_collation, default_collation_name FROM information_schema.collations
				JOIN information_schema.columns USING (collation_name), information_schema.tables, information_schema.schemata`, name+","+name+","+name)
		}
	}
}

func TestNoCaseKeysServeTheCollation(t *testing.T) {
	p := probe.DSN(t, towns(t)+"?collation=nocase")
	for _, query := range []string{
		"SELECT id FROM towns WHERE name = 'ZURICH'",
		"SELECT id FROM towns WHERE name IN ('ZURICH', 'AARAU')",
		"SELECT b.id FROM towns a JOIN towns b ON b.name = a.name WHERE a.id = 2",
	} {
		if plan, err := p.Text("EXPLAIN ANALYZE " + query); err != nil || !strings.Contains(plan, "by_name") || strings.Contains(plan, "instead") {
			t.Errorf("%s: %v\n%s", query, err, plan)
		}
	}
}

func TestCollationOfADescriptionAndAConfig(t *testing.T) {
	path := towns(t)
	described := fixture.Write(t, t.TempDir(), "towns.yaml", []byte("path: '"+path+"'\ncollation: nocase\nviews: {z: SELECT id FROM towns WHERE name = 'zurich'}"))
	probe.DSN(t, described).Gives("SELECT count(*) FROM z", "2")
	probe.DSN(t, described+"?collation=binary").Gives("SELECT count(*) FROM z", "1")
	probe.Config(t, &pldata.Config{Path: path, Collation: "NoAccent"}).Gives("SELECT count(DISTINCT name) FROM towns", "3")
	if _, err := pldata.ParseDSN(path + "?collation=nocas"); err == nil || !strings.Contains(err.Error(), `did you mean "nocase"`) {
		t.Errorf("a wrong name gives %v", err)
	}
	if _, err := pldata.NewConnector(&pldata.Config{Path: path, Collation: "de"}); err == nil {
		t.Error("a Config may have any collation")
	}
}
