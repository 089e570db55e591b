package admin_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/testkit/loadtest"
	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/tool/admin"
)

func TestEveryLetterAtEveryLevel(t *testing.T) {
	ctx := t.Context()
	grant := func(on admin.Object) func(*admin.File) error {
		return func(f *admin.File) error { return f.SetRights(ctx, admin.Grant, "other", "R", on) }
	}
	deleting := []string{"D", "people=D", "d people=D", "D teams=d"}
	notDeleting := []string{"WCM", "D people=d", "D people.pay=d", "teams=D", "people.pay=D"}
	blank := newStaff(t)
	for name, c := range map[string]struct {
		change           func(*admin.File) error
		allowed, refused []string // the user's rules, besides FR on the schema
	}{
		"update": {
			func(f *admin.File) error { return update(t, f, "people", "id = 1", "pay=3") },
			[]string{"W", "people=W", "people.pay=W", "w people=W", "people=w people.pay=W", "W people.age=w"},
			[]string{"CDM", "W people=w", "W people.pay=w", "people=W people.pay=w", "people.age=W", "teams=W", "@other=W"},
		},
		"update the mark": {
			func(f *admin.File) error { return update(t, f, "people", "id = 1", "removed='2020-01-01'") },
			[]string{"WD"}, []string{"W", "D"},
		},
		"capacity": {
			func(f *admin.File) error { return last(f.SetCapacity(ctx, "people", 9)) },
			[]string{"W", "people=W"}, []string{"CDM", "W people=w", "people.pay=W"},
		},
		"link tuples": {
			func(f *admin.File) error { return f.LinkTuples(ctx, "1", "2") },
			[]string{"W", "people=W"}, []string{"CDM", "W people=w"},
		},
		"append": {
			func(f *admin.File) error { return appendCSV(t, f, "people", "name,pay\nDee,1\n") },
			[]string{"C", "people=C", "c people=C", "C people.age=c"},
			[]string{"WDM", "C people=c", "C people.pay=c", "teams=C", "people.name=C people.pay=C"},
		},
		"link": {
			func(f *admin.File) error { return f.Link(ctx, "self", "staff.pld", "") },
			[]string{"C"}, []string{"WDM", "people=C"},
		},
		"delete": {func(f *admin.File) error { return last(f.Delete(ctx, "people", "id = 1")) }, deleting, notDeleting},
		"remove": {func(f *admin.File) error { return last(f.Remove(ctx, "people", "id = 1", false)) }, deleting, notDeleting},
		"purge":  {func(f *admin.File) error { return last(f.Purge(ctx, nil, false)) }, deleting, notDeleting},
		"disable a user": {
			func(f *admin.File) error { return f.SetActive(ctx, " Other", false) },
			[]string{"M", "@other=M", "m @other=M"}, []string{"WCD", "M @other=m", "@owner=M", "people=M"},
		},
		"grant on the schema": {grant(admin.Object{}), []string{"M"}, []string{"WCD", "people=M", "@other=M", "M @other=m"}},
		"grant on a table":    {grant(admin.Object{Path: "people"}), []string{"M", "people=M"}, []string{"M people=m", "people.pay=M", "teams=M"}},
		"grant on a column":   {grant(admin.Object{Path: "people.pay"}), []string{"M", "people=M", "people.pay=M"}, []string{"M people.pay=m", "people.age=M"}},
		"grant on a user":     {grant(admin.Object{User: "owner"}), []string{"M", "@owner=M"}, []string{"M @owner=m", "@other=M"}},
	} {
		t.Run(name, func(t *testing.T) {
			for i, rules := range append(c.allowed, c.refused...) {
				folder := t.TempDir()
				path := loadtest.Write(t, folder, "staff.pld", loadtest.Read(t, blank))
				addUsers(t, path, [2]string{"owner", "FRWCDM"}, [2]string{"other", ""}, [2]string{"user", "FR " + rules})
				before := loadtest.Files(t, folder)
				err := c.change(open(t, as(path, "user")))
				if i < len(c.allowed) {
					if changed := loadtest.Read(t, path) != before["staff.pld"]; err != nil || !changed && name != "purge" {
						t.Errorf("with %q: changed %v, %v", rules, changed, err)
					}
					continue
				}
				if !errors.Is(err, pldata.ErrAccess) {
					t.Errorf("with %q: got %v, want ErrAccess", rules, err)
				}
				loadtest.Untouched(t, folder, before)
			}
		})
	}
}

func TestAChangeRevealsNothingHidden(t *testing.T) {
	path := newStaff(t)
	addUsers(t, path, [2]string{"owner", "FRWCDM"}, [2]string{"user", "FRWCD people.pay=r people.hired=f teams=f"})
	file := open(t, as(path, "user"))
	for i, c := range []struct{ err, want error }{
		{update(t, file, "people", "pay > 2", "age=1"), pldata.ErrAccess},
		{update(t, file, "people", "", "name=pay"), pldata.ErrAccess},
		{update(t, file, "people", "", "age=(SELECT max(pay) FROM people)"), pldata.ErrAccess},
		{last(file.Delete(t.Context(), "people", "pay > 2")), pldata.ErrAccess},
		{update(t, file, "people", "", "hired=NULL"), pldata.ErrNotFound},
		{appendCSV(t, file, "people", "hired\n2020-01-01\n"), pldata.ErrNotFound},
		{update(t, file, "teams", "", "title=''"), pldata.ErrNotFound},
		{update(t, open(t, path), "people", "", "age=1"), pldata.ErrAccess},
		{update(t, open(t, path+"?user=owner&password=user"), "people", "", "age=1"), pldata.ErrAccess},
		{last(open(t, path).Purge(t.Context(), nil, false)), pldata.ErrAccess},
		{last(file.AddUser(t.Context(), "friend", "x", "M")), pldata.ErrAccess},
		{file.SetPassword(t.Context(), "owner", "x"), pldata.ErrAccess},
	} {
		if !errors.Is(c.err, c.want) {
			t.Errorf("case %d: got %v, want %v", i, c.err, c.want)
		}
	}
	for _, err := range []error{update(t, file, "team", "", "title=''"), update(t, file, "people", "", "hire=NULL"), update(t, file, "people", "", "team='none'")} {
		if err == nil || strings.Contains(strings.ReplaceAll(err.Error(), filepath.Dir(path), ""), "teams") || strings.Contains(err.Error(), "hired") {
			t.Errorf("got %v, want an error that names nothing hidden", err)
		}
	}
	must(t, update(t, file, "people", "id = 1", "pay=9")) // Writing needs no R.
}

func TestUsersAndRights(t *testing.T) {
	path, ctx := newStaff(t), t.Context()
	addUsers(t, path, [2]string{"owner", "FRWCDM"}, [2]string{"clerk", "FR"})
	owner := open(t, as(path, "owner"))
	const rules = "SELECT field_name, access_right FROM sys.scheme_right JOIN sys.scheme_users USING (user_id) WHERE scheme_users.user_name = 'clerk'"
	pay := admin.Object{Path: "main.PEOPLE.pay"}

	must(t, owner.SetRights(ctx, admin.Grant, "clerk", "all", pay))
	must(t, owner.SetRights(ctx, admin.Deny, "clerk", "RM", pay))
	must(t, owner.SetRights(ctx, admin.Revoke, "clerk", "cd", pay))
	loadtest.Expect(t, as(path, "owner"), rules, "|FR; pay|FrWm")
	must(t, owner.SetRights(ctx, admin.Revoke, "clerk", "all", pay))
	loadtest.Expect(t, as(path, "owner"), rules, "|FR")

	must(t, owner.SetRights(ctx, admin.Deny, "owner", "F", pay))
	must(t, owner.SetRights(ctx, admin.Revoke, "owner", "F", pay))

	const lastManager = "no active user who can manage rights"
	refuse(t, path, func() error { return owner.SetActive(ctx, "owner", false) }, lastManager)
	refuse(t, path, func() error { return owner.SetRights(ctx, admin.Revoke, "owner", "M", admin.Object{}) }, lastManager)
	must(t, owner.SetRights(ctx, admin.Grant, "clerk", "M", admin.Object{}))
	must(t, owner.SetActive(ctx, "clerk", false))
	refuse(t, path, func() error { return owner.SetRights(ctx, admin.Deny, "owner", "M", admin.Object{}) }, lastManager)
	if _, err := probe.Cells(probe.Open(t, as(path, "clerk")).Query("SELECT 1 FROM people")); !errors.Is(err, pldata.ErrAccess) {
		t.Errorf("a disabled user got %v", err)
	}
	must(t, owner.SetActive(ctx, "clerk", true))
	must(t, owner.SetActive(ctx, "owner", false))
	refuse(t, path, func() error { return last(open(t, as(path, "clerk")).AddUser(ctx, "OWNER", "x", "")) }, "already a user")
}

func TestTheFirstUserGetsEveryRight(t *testing.T) {
	path := newStaff(t)
	refuse(t, path, func() error { return last(open(t, path).AddUser(t.Context(), "boss", "", "")) }, "empty")
	if first, err := open(t, path).AddUser(t.Context(), "boss", "boss", "R"); !first || err != nil {
		t.Fatal(first, err)
	}
	loadtest.Expect(t, as(path, "boss"), "SELECT user_id, access_right FROM sys.scheme_right", "4|FRWCDM")
}
