package plfile

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/storage"
)

func expectFindings(t *testing.T, files pair, want ...string) {
	t.Helper()
	found := strings.Split(strings.TrimSpace(findings(t, files.open(t, true, Options{}))), "\n")
	if !slices.EqualFunc(found, want, strings.Contains) {
		t.Errorf("Check found\n%s\nwant\n%s", strings.Join(found, "\n"), strings.Join(want, "\n"))
	}
}

func TestCheck(t *testing.T) {
	const stale = "damage: test.pld: the stamp does not match"
	files := samplePair(t)
	expectSound(t, files.open(t, true, Options{}))
	expectFindings(t, files.patched(t, "123456.78", "123456.79"), stale)
	expectFindings(t, files.patched(t, "123456.78", "12345x.78"), stale, `row 1, column money, at offset`)
	expectFindings(t, files.patched(t, "17990606", "17990607"), stale, "key born of table main.people does not agree", "key composite")
	expectFindings(t, files.patched(t, "Grüße", "Gr\xff\xffße"), stale, "the long text is not UTF-8")
	expectFindings(t, pair{data: files.data}.patched(t, "FF\x00\x00", "  \x00\x00"), stale, "remark: test.idx is missing", "row 3, column code, at offset")
	expectFindings(t, handMade().patched(t, "000000ff", "0000001e"), "blob 0000001F of table main.t is past the generator")
	expectFindings(t, handMade().patched(t, "0000025900000003", "0000025900000004"), "overlaps another at offset 604")
	expectFindings(t, handMade().patched(t, wide("N"), wide("X")), `there is no field "MAIN.T.X"`)
	expectFindings(t, handMade().patched(t, wide("N")+wide("MAIN"), wide("N")+wide("X")), "the foreign key names X.T.N")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := files.open(t, true, Options{}).Check(ctx, func(storage.Finding) {}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled check gave %v", err)
	}
}

func TestCheckOfTheDictionary(t *testing.T) {
	ids := func(table string, names ...string) Table {
		def := Table{Name: table}
		for _, name := range names {
			def.Fields = append(def.Fields, Field{Name: name, Type: Hex, Size: 8})
		}
		return def
	}
	own := Field{Name: "id", Type: Hex, Size: 4, Logical: Tuple, AutoIncrement: true}
	def := oneSchema(Table{Name: "a", Fields: []Field{own}},
		Table{Name: "b", Fields: []Field{own, {Name: "a", Type: Hex, Size: 4, Logical: Tuple, Lookup: Reference{Table: "a", Field: "id"}, Display: "id"}}},
		ids(systemTable, "scheme_tuple", "last_tuple"), ids(linksTable, "scheme_tuple"), ids(usersTable, "user_id"), ids(rightsTable, "user_id"),
		ids(referencesTable, "parent_tuple", "chield_tuple"), ids(externalTable, "parent_scheme", "parent_tuple", "chield_scheme", "chield_tuple"))
	def.LastID = 9
	with := func(table string, extra ...int64) pair {
		var rows content
		for _, part := range []struct {
			table string
			ids   []int64
		}{{"a", []int64{2}}, {"b", []int64{3, 2}}, {systemTable, []int64{1, 9}}, {linksTable, []int64{4}}, {usersTable, []int64{5}},
			{rightsTable, []int64{5}}, {referencesTable, []int64{2, 5}}, {externalTable, []int64{1, 3, 4, 777}}} {
			rows = append(rows, content{{part.table, []row{integers(part.ids)}}}...)
			if part.table == table {
				rows[len(rows)-1].rows = append(rows[len(rows)-1].rows, integers(extra))
			}
		}
		return build(t, def, rows.fill)
	}
	expectSound(t, with("").open(t, true, Options{}))
	expectFindings(t, with("a", 2), "main.a, row 2, column id: duplicate tuple id, as in row 1")
	expectFindings(t, with("a", 3), "main.b, row 1, column id: duplicate tuple id, as in row 2 of table main.a")
	expectFindings(t, with("b", 6, 3), "row 2, column a: broken look-up")
	expectFindings(t, with(usersTable, 10), "the id 10 is past the generator's last, 9")
	expectFindings(t, with(rightsTable, 2), "no such user")
	expectFindings(t, with(referencesTable, 2, 8), "row 2, column chield_tuple: broken reference")
	expectFindings(t, with(externalTable, 4, 8, 1, 8), "row 2, column chield_tuple: broken reference")
	expectFindings(t, with(externalTable, 7, 2, 1, 2), "column parent_scheme: broken reference")
}

func integers(list []int64) (values row) {
	for _, n := range list {
		values = append(values, integer(n))
	}
	return values
}

func TestCheckCutsALongListShort(t *testing.T) {
	def := oneSchema(Table{Name: "t", Fields: []Field{{Name: "n", Type: Hex, Size: 1}}, Keys: []Key{{Name: "u", Parts: parts("n"), Unique: true}}})
	files := build(t, def, content{{"t", slices.Repeat([]row{{integer(1)}}, mostFindings+8)}}.fill)
	expectFindings(t, files, append(slices.Repeat([]string{"duplicate"}, mostFindings), "and 7 more")...)
}
