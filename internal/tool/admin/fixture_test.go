package admin_test

import (
	"cmp"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/testkit/loadtest"
	"github.com/pldata-go/pldata/internal/tool/admin"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/tool/load"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

const staffSchema = `
code_page: 1252
tables:
  teams: {primary: code}
  people:
    capacity: 5
    unique: [name]
    columns:
      id: id
      name: {caption: Full name}
      team: {references: teams.code, display: title}
      sure: logic
      removed: deleted
`

// newStaff makes a file without users, in which Ann, Bob and Cy have the ids 1, 2 and 3.
func newStaff(t testing.TB) string {
	t.Helper()
	inputs := t.TempDir()
	schema, err := schemafile.Parse("staff.yaml", []byte(staffSchema))
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "staff.pld")
	if _, err := load.Import(t.Context(), path, []string{
		loadtest.Write(t, inputs, "teams.csv", "code,title\nlab,Research\nops,Operations\nold,Nobody\n"),
		loadtest.Write(t, inputs, "people.csv", "name,team,age,pay,hired,sure\nAnn,lab,9,1.50,2020-01-02,t\nBob,ops,8,2.25,,f\nCy,ops,7,,,T\n"),
	}, load.Options{Schema: schema}); err != nil {
		t.Fatal(err)
	}
	return path
}

// addUsers adds users, each with rules such as "FR people=w people.pay=r @owner=M".
// A user's password is the user's name, in plain text because hashing is slow.
func addUsers(t testing.TB, path string, users ...[2]string) {
	t.Helper()
	err := plfile.UpdateFile(t.Context(), path, plfile.Options{}, func(old *plfile.Reader, def *plfile.Definition) (func(*plfile.Writer) error, error) {
		editor := dictedit.NewEditor(def)
		var err error
		for _, user := range users {
			err = cmp.Or(err, editor.Schemas[0].AddUser(user[0], user[0], true))
			for rule := range strings.FieldsSeq(user[1]) {
				var on rights.Object
				if object, letters, ok := strings.Cut(rule, "="); ok {
					if rule = letters; object[0] == '@' {
						on.User = object[1:]
					} else {
						on.Table, on.Field, _ = strings.Cut(object, ".")
					}
				}
				err = cmp.Or(err, editor.Schemas[0].SetRights(user[0], on, rule, false))
			}
		}
		return func(w *plfile.Writer) error {
			for _, table := range old.Schemas()[0].Tables[:2] {
				_ = w.StartTable("", table.Info().Name) // The writer keeps its first error.
				for id := range storage.RowID(table.Info().Rows) {
					_ = w.CopyRow(table, id+1, nil)
				}
			}
			return editor.Write(w)
		}, cmp.Or(err, editor.Finish())
	})
	if err != nil {
		t.Fatal(err)
	}
}

func as(path, user string) string { return path + "?user=" + user + "&password=" + user }

func open(t testing.TB, dsn string) *admin.File {
	t.Helper()
	return &admin.File{Config: *loadtest.Config(t, dsn)}
}

func appendCSV(t testing.TB, file *admin.File, table, text string) error {
	t.Helper()
	_, err := file.Append(t.Context(), table, admin.Input{Path: loadtest.Write(t, t.TempDir(), "new.csv", text)})
	return err
}

// update takes each assignment as column=expression.
func update(t testing.TB, file *admin.File, table, where string, sets ...string) error {
	var assignments []admin.Assignment
	for _, set := range sets {
		column, expression, _ := strings.Cut(set, "=")
		assignments = append(assignments, admin.Assignment{Column: column, Expression: expression})
	}
	return last(file.Update(t.Context(), table, assignments, where))
}

func last[T any](_ T, err error) error { return err }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// refuse checks that a change fails with a message, and leaves the file's folder as it was.
func refuse(t *testing.T, path string, change func() error, want ...string) {
	t.Helper()
	before := loadtest.Files(t, filepath.Dir(path))
	loadtest.Refused(t, change(), want...)
	loadtest.Untouched(t, filepath.Dir(path), before)
}
