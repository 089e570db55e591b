package dictedit

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/catalog/record"
	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// AllRights is the letter of every right.
const AllRights = "FRWCDM"

// Policy returns the users and rights as they now stand.
func (s *Schema) Policy() (rights.Policy, error) {
	users, _ := s.table(usersTable).live()
	rules, _ := s.table(rightsTable).live()
	return rights.ReadPolicy(storage.Schema{Tables: []storage.Table{users, rules}})
}

// ForgetUsers removes every user and every right.
func (s *Schema) ForgetUsers() {
	for _, t := range []*table{s.table(usersTable), s.table(rightsTable)} {
		t.rows, t.changed = nil, true
	}
}

// HasManager reports whether a policy has no users, or an active one who holds
// M on the schema and so can mend everything else.
func HasManager(policy rights.Policy) bool {
	for _, user := range policy.Users {
		if user.Active && policy.Grants(user).Allows(rights.Manage, rights.Object{}) {
			return true
		}
	}
	return len(policy.Users) == 0
}

// HashPassword returns what is stored for a new password.
func HashPassword(password string) (string, error) {
	if password == "" {
		return "", errors.New("the password is empty")
	}
	return rights.Hash(password)
}

// checkName fails for a name of a user or a link that the file cannot keep.
func checkName(what, name string) error {
	if name == "" || strings.TrimSpace(name) != name || strings.ContainsFunc(name, unicode.IsControl) || NameLength(name) > LongestName {
		return fmt.Errorf("the name of a %s has 1 to %d characters and no spaces at its ends; %q does not do", what, LongestName, name)
	}
	return nil
}

// AddUser adds a user who has no rights yet.
func (s *Schema) AddUser(name, hash string, active bool) error {
	if err := checkName("user", name); err != nil {
		return err
	}
	users := s.table(usersTable)
	if len(users.where(named("user_name", name))) > 0 {
		return fmt.Errorf("there is already a user %q", name)
	}
	id, err := s.editor.nextID()
	if err != nil {
		return err
	}
	users.add(cells{"user_id": value.Int(id), "user_name": value.Text(name), "password": value.Text(hash), "active": value.Logic(active)})
	return nil
}

// SetPassword replaces a user's password with a hash.
func (s *Schema) SetPassword(user, hash string) error {
	return s.changeUser(user, cells{"password": value.Text(hash)})
}

// SetActive lets a user log in, or stops that.
func (s *Schema) SetActive(user string, active bool) error {
	return s.changeUser(user, cells{"active": value.Logic(active)})
}

func (s *Schema) changeUser(name string, values cells) error {
	found, err := s.users(name)
	for _, user := range found {
		s.table(usersTable).set(user.row, values)
	}
	return err
}

// users returns the rows with this name, of which another writer may have made several.
func (s *Schema) users(name string) ([]entry, error) {
	found := s.table(usersTable).where(named("user_name", name))
	if len(found) == 0 {
		return nil, errs.New(errs.NotFound, "schema %q has no user %q", s.Name, name)
	}
	return found, nil
}

// SetRights changes a user's rule on an object. It takes out every mention of
// the rights in letters and, unless forget is set, puts letters in: upper case
// to allow and lower case to deny.
func (s *Schema) SetRights(user string, on rights.Object, letters string, forget bool) error {
	upper := strings.ToUpper(letters)
	for i, letter := range upper {
		if !strings.ContainsRune(AllRights, letter) || strings.IndexRune(upper, letter) < i {
			return fmt.Errorf("%q is not a set of rights; use each of F (find), R (read), W (write), C (create), D (delete) and M (manage) at most once", letters)
		}
	}
	found, err := s.users(user)
	if err == nil && on.User != "" {
		_, err = s.users(on.User)
	}
	if err != nil {
		return err
	}
	if forget {
		letters = ""
	}
	for _, u := range found {
		id, ok := u.Int("user_id")
		if !ok {
			return errs.New(errs.Corrupt, "user %q has no id, so cannot hold rights", user)
		}
		s.replaceLetters(id, on, upper, letters)
	}
	return nil
}

func (s *Schema) replaceLetters(userID int64, on rights.Object, out, in string) {
	rules := s.table(rightsTable)
	isRule := func(r record.Record) bool {
		id, hasID := r.Int("user_id")
		object, _ := rights.ObjectOf(r)
		return hasID && id == userID && fold.Equal(object.Table, on.Table) && fold.Equal(object.Field, on.Field) && fold.Equal(object.User, on.User)
	}
	for _, rule := range rules.where(isRule) {
		letters := in
		for _, letter := range rule.Text("access_right") {
			if !strings.ContainsRune(out, unicode.ToUpper(letter)) {
				letters += string(letter)
			}
		}
		rules.set(rule.row, cells{"access_right": value.Text(inOrder(letters))})
		in = ""
	}
	rules.remove(func(r record.Record) bool { return isRule(r) && r.Text("access_right") == "" })
	if in != "" {
		rules.add(cells{
			"user_id": value.Int(userID), "table_name": value.Text(on.Table), "field_name": value.Text(on.Field), "user_name": value.Text(on.User),
			"access_right": value.Text(inOrder(in)), "object_type": value.Text(objectType(on)),
		})
	}
}

func inOrder(letters string) string {
	sorted := []rune(letters)
	slices.SortStableFunc(sorted, func(a, b rune) int {
		return strings.IndexRune(AllRights, unicode.ToUpper(a)) - strings.IndexRune(AllRights, unicode.ToUpper(b))
	})
	return string(sorted)
}

func objectType(on rights.Object) string {
	switch {
	case on.Field != "":
		return "F"
	case on.Table != "":
		return "T"
	case on.User != "":
		return "U"
	}
	return "S"
}
