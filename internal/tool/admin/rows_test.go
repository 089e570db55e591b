package admin_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/loadtest"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/tool/admin"
)

func TestSlotsAreReusedAndIDsAreNot(t *testing.T) {
	path := newStaff(t)
	file, ctx := open(t, path), t.Context()
	const rows = "SELECT _recno, id, name FROM people"

	must(t, appendCSV(t, file, "PEOPLE", "Full name;team\nDee;lab\nEd;\n"))
	refuse(t, path, func() error { return appendCSV(t, file, "people", "name\nFay\n") }, "is full", "capacity to 6")
	must(t, last(file.Delete(ctx, "people", "name IN ('Bob', 'Ed')")))
	loadtest.Expect(t, path, rows, "1|1|Ann; 3|3|Cy; 4|4|Dee")
	loadtest.Expect(t, path+"?deleted=true", "SELECT name FROM people WHERE removed > '2020-01-01'", "Bob; Ed")
	refuse(t, path, func() error { return appendCSV(t, file, "people", "name\nFay\n") }, "purge would free 2")

	must(t, update(t, open(t, path+"?deleted=true"), "people", "name = 'Ed'", "removed=NULL"))
	must(t, last(file.Purge(ctx, nil, false)))
	must(t, last(file.Remove(ctx, "people", "name = 'Ed'", false)))
	must(t, appendCSV(t, file, "people", "id,name\n,Fay\n"))
	loadtest.Expect(t, path+"?deleted=true", rows, "1|1|Ann; 2|6|Fay; 3|3|Cy; 4|4|Dee")

	must(t, last(file.Remove(ctx, "people", "id = 1", false)))
	refuse(t, path, func() error { return last(file.SetCapacity(ctx, "people", 2)) }, "needs 3 slots")
	if free, err := file.SetCapacity(ctx, "people", 3); free != 0 || err != nil {
		t.Errorf("%d free, %v", free, err)
	}
	loadtest.Expect(t, path, rows, "1|6|Fay; 2|3|Cy; 3|4|Dee")
	loadtest.Expect(t, path, "SELECT name FROM people WHERE id = 4", "Dee")

	must(t, last(file.Remove(ctx, "people", "", false)))
	must(t, last(file.SetCapacity(ctx, "people", 0)))
	refuse(t, path, func() error { return appendCSV(t, file, "people", "name\nGus\n") }, "is full")
	loadtest.Sound(t, path)
}

func TestATableWithoutIDsGrowsAndShrinks(t *testing.T) {
	path := newStaff(t)
	file := open(t, path)
	input := admin.Input{Path: loadtest.Write(t, t.TempDir(), "new.csv", "007,Spies\n")}
	input.Layout.NoHeader = true
	must(t, last(file.Append(t.Context(), "teams", input)))
	must(t, last(file.Remove(t.Context(), "teams", "code NOT IN (SELECT team FROM people) AND title <> 'Spies'", false)))
	loadtest.Expect(t, path, "SELECT code FROM teams", "lab; ops; 007")
}

func TestColumnsWiden(t *testing.T) {
	path := newStaff(t)
	file := open(t, path)
	must(t, appendCSV(t, file, "people", "name,age,pay\nЯна Иванова,-70000,-123456.7\n"))
	must(t, update(t, file, "people", "id = 2", "name='Bob Fitzgerald-Smythe '", "age=9223372036854775807", "pay=1e9"))
	loadtest.Expect(t, path, "SELECT name, age, pay FROM people",
		"Ann|9|1.50; Bob Fitzgerald-Smythe |9223372036854775807|1000000000.00; Cy|7|NULL; Яна Иванова|-70000|-123456.70")
	loadtest.Sound(t, path)
}

func TestUpdateSeesTheOldRow(t *testing.T) {
	path := newStaff(t)
	must(t, update(t, open(t, path), "people", "age > 7 -- not Cy",
		"age=(SELECT max(age) FROM people) + age", "name=name || age", "sure=NOT sure", "hired='2021-02-03'", "pay=pay * 2"))
	must(t, update(t, open(t, path), "people", "id = 3", "sure='f'"))
	loadtest.Expect(t, path, "SELECT name, age, LOGIC(sure), hired, pay FROM people", "Ann9|18|f|2021-02-03|3.00; Bob8|17|t|2021-02-03|4.50; Cy|7|f|NULL|NULL")
}

func TestRefusalsLeaveTheFileUntouched(t *testing.T) {
	path := newStaff(t)
	file, ctx := open(t, path), t.Context()
	for set, want := range map[string]string{
		"team='none'":              "broken foreign key",
		"name='Ann'":               "duplicate value",
		"id=77":                    "never change",
		"pay=pay / 7":              "round()",
		"age=1.5":                  "round()",
		"age='many'":               "column age",
		"hired='03/04/2020'":       "column hired",
		"hired='2020-01-02 10:00'": "more than a DATE",
		"age=sum(age)":             "aggregate",
		"age=1), (2":               "in --set age",
		"agee=1":                   `did you mean "age"`,
		"age=agee":                 `did you mean "age"`,
	} {
		refuse(t, path, func() error { return update(t, file, "people", "", set) }, want)
	}
	for text, want := range map[string]string{
		"name,team\nDee,lab\n\nEd,none\n": "new.csv, line 4, column team: broken foreign key",
		"name\nDee\nAnn\n":                "new.csv, line 3, column name: duplicate",
		"name,pay\nDee,1.005\n":           `new.csv, line 2, column "pay": "1.005" does not fit DECIMAL with 2 places, and is never rounded or cut to fit; correct it, or keep it as written with --type pay=text`,
		"name,hired\nDee,03/04/2020\n":    "--date-order",
		"id,name\n2,Dee\n":                "generator",
		"nam\nDee\n":                      `did you mean "name"`,
	} {
		refuse(t, path, func() error { return appendCSV(t, file, "people", text) }, want)
	}
	refuse(t, path, func() error { return update(t, file, "people", "id = 1) OR (1 = 1", "age=0") }, "in --where")
	refuse(t, path, func() error { return last(file.Remove(ctx, "teams", "code = 'lab'", false)) }, "broken foreign key")
	refuse(t, path, func() error { return last(file.Delete(ctx, "teams", "")) }, "--purge")
	refuse(t, path, func() error { return last(file.SetCapacity(ctx, "people", 1<<31)) }, "4 GiB")
	refuse(t, path, func() error { return update(t, file, "$Schema_meta", "", "caption=''") }, "no table")
}

func TestLinks(t *testing.T) {
	path := newStaff(t)
	file, ctx := open(t, path), t.Context()
	loadtest.Write(t, filepath.Dir(path), "other.pld", loadtest.Read(t, newStaff(t)))
	refuse(t, path, func() error { return file.Link(ctx, "x", "missing.pld", "") }, "no file or folder")
	refuse(t, path, func() error { return file.Link(ctx, "sys", "other.pld", "") }, "already a schema")
	must(t, file.Link(ctx, "x", "other.pld", "child"))
	must(t, file.LinkTuples(ctx, "1", "2"))
	must(t, file.LinkTuples(ctx, "2", "x:3"))
	loadtest.Sound(t, path)
	loadtest.Expect(t, path, "SELECT parent_tuple, chield_tuple FROM sys.scheme_references", "1|2")
	loadtest.Expect(t, path, `SELECT parent_tuple, l.schema_mode, p.name FROM sys.external_references
		JOIN sys.schema_list l ON l.scheme_tuple = chield_scheme JOIN x.people p ON p.id = chield_tuple`, "2|chield|Cy")

	refuse(t, path, func() error { return file.LinkTuples(ctx, "1", "2") }, "already linked")
	refuse(t, path, func() error { return file.LinkTuples(ctx, "1", "x:9") }, "no tuple x:9")
	refuse(t, path, func() error { return file.Unlink(ctx, "x") }, "unlink them first")
	must(t, last(file.Delete(ctx, "people", "id = 2")))
	refuse(t, path, func() error { return last(file.Purge(ctx, []string{"people"}, false)) }, "--unlink")
	must(t, file.UnlinkTuples(ctx, "1", "2"))
	must(t, last(file.Purge(ctx, []string{"people"}, true)))
	must(t, file.Unlink(ctx, "x"))
	loadtest.Expect(t, path, "SELECT (SELECT count(*) FROM sys.external_references), count(*) FROM sys.schema_list", "0|0")
	loadtest.Sound(t, path)
}

func TestFilesOfAnotherWriterKeepTheRest(t *testing.T) {
	folder := t.TempDir()
	var originals, copies []string
	for _, name := range []string{"company.pld", "library.pld"} {
		original := sharedtest.Path(t, "pldata/"+name)
		originals, copies = append(originals, original), append(copies, loadtest.Write(t, folder, name, loadtest.Read(t, original)))
	}
	must(t, update(t, open(t, copies[1]), "main.books", "_recno = 7", "price=12345678901.125"))
	loadtest.Expect(t, copies[1], "SELECT price FROM main.books WHERE _recno = 7", "12345678901.125")
	for _, query := range []string{
		"SELECT *, LOGIC(in_print) FROM main.books WHERE _recno <> 7", "SELECT * FROM Авторы", "SELECT * FROM archive.books",
		"SELECT * FROM information_schema.referential_constraints", "SELECT * FROM sys.scheme_keys",
	} {
		loadtest.Expect(t, copies[1], query, loadtest.Query(t, originals[1], query))
	}

	const owner = "?user=owner&password=one&deleted=true"
	file := open(t, copies[0]+owner)
	must(t, file.SetPassword(t.Context(), "clerk", "a new one"))
	must(t, appendCSV(t, file, "staff", "name,team,bio\nD,2,Long ago\n"))
	for _, query := range []string{
		"SELECT _recno, *, DISPLAY(team) FROM staff WHERE id < 13", "SELECT * FROM teams", "SELECT * FROM sys.scheme_users", "SELECT * FROM sys.scheme_right",
		"SELECT * FROM sys.scheme_references", "SELECT * FROM sys.schema_list", "SELECT * FROM sys.schema_meta WHERE in_schema = 'main'",
	} {
		loadtest.Expect(t, copies[0]+owner, query, loadtest.Query(t, originals[0]+owner, query))
	}
	loadtest.Expect(t, copies[0]+"?user=clerk&password=a+new+one", "SELECT id, bio FROM staff WHERE name = 'D'", "13|Long ago")
	loadtest.Expect(t, copies[0]+owner, "SELECT last_tuple FROM sys.system WHERE in_schema = 'main'", "14")
	if strings.Contains(loadtest.Read(t, copies[0]), "a new one") {
		t.Error("the file holds the password")
	}
	loadtest.Sound(t, folder+owner)
}

func TestBlankingAValueIsSaid(t *testing.T) {
	path := newStaff(t)
	file := open(t, path)
	file.Strict = true
	for _, set := range []string{
		"pay=pay/0", "pay=(SELECT 1 FROM teams WHERE code = name)", "pay=CASE WHEN hired IS NULL THEN 1 END",
		"pay=length('a, null')/0", "pay=pay/0 /* then null */", "pay=CASE WHEN age IN (1, NULL) THEN 1 END", "pay=pay+NULL",
	} {
		refuse(t, path, func() error { return update(t, file, "people", "", set) }, "_recno 1, column pay: its value is replaced by NULL")
	}
	refuse(t, path, func() error { return update(t, file, "people", "", "pay=1, age=2") }, "a --set of its own")
	must(t, update(t, file, "people", "", "pay=pay+1", "age=nullif(age, 9)", "hired=NULL")) // Cy's pay was NULL before.
	must(t, update(t, file, "people", "", "pay=pay/nullif(0, 0)", "age=/* unknown */ CAST(NULL AS INTEGER)"))
}
