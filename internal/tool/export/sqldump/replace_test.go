package sqldump

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/exporttest"
	"github.com/pldata-go/pldata/storage"
)

func TestReplacingDumpLoadsAgain(t *testing.T) {
	exporttest.EachServer(t, func(t *testing.T, s *exporttest.Server) {
		dump := func(id int64) string {
			rows := new(exporttest.Table).Add("id", integer, id).Source()
			key := storage.Key{Name: "k", Primary: true, Unique: true, Parts: []storage.KeyPart{{}}}
			var script strings.Builder
			err := WriteReplacing(&script, map[string]*Dialect{"sqlite": SQLite, "postgres": Postgres, "mysql": MySQL}[s.Dialect], []Table{
				{Name: "parent", Rows: rows, Keys: []storage.Key{key}, Spellings: []string{"parent"}},
				{Name: "child", Rows: rows, Keys: []storage.Key{{Name: "k", Parts: key.Parts}}, References: []Reference{{Columns: []int{0}, TableColumns: []int{0}}}},
				{Name: "seen", Rows: rows, View: &View{Query: "SELECT id FROM parent"}},
			}, func(warning string) { t.Error(warning) })
			if err != nil {
				t.Fatal(err)
			}
			return script.String()
		}
		const all = "SELECT id FROM parent UNION ALL SELECT id FROM child UNION ALL SELECT id FROM seen"
		for _, id := range []int64{1, 2} {
			s.Run(dump(id))
			if got := strings.Join(strings.Fields(s.Run(all)), ""); got != strings.Repeat(fmt.Sprint(id), 3) {
				t.Errorf("after dump %d the tables hold %q", id, got)
			}
		}
		if s.Dialect != "mysql" {
			_, err := s.Try(strings.Replace(dump(3), "COMMIT;", "SELECT * FROM nowhere; COMMIT;", 1))
			if got := strings.Join(strings.Fields(s.Run(all)), ""); err == nil || got != "222" {
				t.Errorf("after a dump that fails (%v) the tables hold %q", err, got)
			}
		}
	})
}

func TestReplacingDumpLoadsWhenDataTurnsAViewIntoATable(t *testing.T) {
	exporttest.EachServer(t, func(t *testing.T, s *exporttest.Server) {
		// In MySQL, a view that groups by text with trailing spaces is a table.
		for _, name := range []string{"a", "b ", "c"} {
			rows := new(exporttest.Table).Add("name", storage.Type{Kind: storage.Text, Size: 10}, name).Source()
			var script strings.Builder
			err := WriteReplacing(&script, map[string]*Dialect{"sqlite": SQLite, "postgres": Postgres, "mysql": MySQL}[s.Dialect], []Table{
				{Name: "people", Rows: rows, Spellings: []string{"people"}},
				{Name: "seen", Rows: rows, View: &View{Query: "SELECT name FROM people GROUP BY name"}},
			}, func(string) {})
			if err != nil {
				t.Fatal(err)
			}
			if isView := strings.Contains(script.String(), "CREATE VIEW"); isView != (s.Dialect != "mysql" || name != "b ") {
				t.Fatalf("with %q, seen is a view: %v", name, isView)
			}
			s.Run(script.String())
			if got := strings.TrimRight(s.Run("SELECT name FROM seen"), "\r\n"); got != name {
				t.Errorf("seen holds %q, want %q", got, name)
			}
		}
	})
}
