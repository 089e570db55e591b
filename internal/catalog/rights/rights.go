// Package rights decides who may log in to a PLDATA schema and what they may
// do there. Queries, listings and the commands all ask it, and nothing else.
package rights

import (
	"maps"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// Letter is one right.
type Letter byte

// The rights. In a Rule, the letter allows and its lower case denies.
const (
	Find   Letter = 'F'
	Read   Letter = 'R'
	Write  Letter = 'W'
	Create Letter = 'C'
	Delete Letter = 'D'
	Manage Letter = 'M'
)

// Object is what a right is held on: a table, a field of a table, or a user.
// The zero Object is the schema.
type Object struct{ Table, Field, User string }

// key makes the spellings of one object equal. A dictionary table may be named
// with its $ or without.
func (o Object) key() Object {
	table := fold.String(o.Table)
	if slices.Contains(DictionaryTables, "$"+table) {
		table = "$" + table
	}
	return Object{table, fold.String(o.Field), fold.String(o.User)}
}

// DictionaryTables lists the stored names of the dictionary's tables, folded.
var DictionaryTables = []string{
	"$system", "$schema_list", "$schema_meta", "$scheme_references", "$external_references",
	"$scheme_users", "$scheme_right", "$access_list", "$scheme_keys",
}

// User is a row of $Scheme_users.
type User struct {
	ID       int64
	Name     string
	Password string // a hash, or plain text
	Active   bool
}

// Rule is a row of $Scheme_right.
type Rule struct {
	UserID  int64
	On      Object
	Letters string
}

// Policy is the users and rules of one schema.
type Policy struct {
	Users []User
	Rules []Rule
}

// Login returns the grants of the active user with this name whose stored
// password passes matches, which is usually [Matches] with the password given.
// It returns nil for a schema without users, where all is allowed.
func (p Policy) Login(name string, matches func(stored string) bool) (*Grants, error) {
	if len(p.Users) == 0 {
		return nil, nil
	}
	if name == "" {
		return nil, errs.New(errs.NeedsLogin, "it has users; %s", errs.Remedy("give the options user and password"))
	}
	known := false
	for _, user := range p.Users {
		if fold.Equal(user.Name, name) {
			known = true
			if matches(user.Password) && user.Active {
				return p.Grants(user), nil
			}
		}
	}
	if !known {
		matches(p.Users[0].Password) // Take as long as for a user who exists.
	}
	return nil, errs.New(errs.WrongLogin, "no active user has that name and password; %s", errs.Remedy("check the options user and password"))
}

// Grants returns what a user may do, without asking for a password.
func (p Policy) Grants(user User) *Grants {
	g := &Grants{User: user, letters: map[Object]string{}}
	for _, rule := range p.Rules {
		if rule.UserID == user.ID {
			g.letters[rule.On.key()] += rule.Letters
		}
	}
	return g
}

// Grants is the rights of one user in one schema. A nil *Grants allows everything.
type Grants struct {
	User    User
	letters map[Object]string
}

// Allows reports whether the user holds a right on an object. The most specific
// mention of the letter decides: a field's, then its table's; a user's; then
// the schema's. Of two equally specific mentions the denial wins, and no
// mention denies.
func (g *Grants) Allows(right Letter, on Object) bool {
	if g == nil {
		return true
	}
	on = on.key()
	for _, level := range [...]Object{on, {Table: on.Table}, {}} {
		letters := g.letters[level]
		if strings.IndexByte(letters, byte(right)|0x20) >= 0 {
			return false
		}
		if strings.IndexByte(letters, byte(right)) >= 0 {
			return true
		}
	}
	return false
}

// Finds reports whether an object exists for the user. A field does only if
// its table does.
func (g *Grants) Finds(on Object) bool {
	return g.Allows(Find, on) && (on.Field == "" || g.Allows(Find, Object{Table: on.Table}))
}

// Reads reports whether the user may find an object and use its values.
func (g *Grants) Reads(on Object) bool { return g.Finds(on) && g.Allows(Read, on) }

// ForListings returns the grants that apply to a table of sys whose rows are
// filtered by rights anyway. A user who is only granted single tables may read
// it, unless a rule denies that.
func (g *Grants) ForListings() *Grants {
	if g == nil || strings.ContainsAny(g.letters[Object{}], "Ff") {
		return g
	}
	listing := &Grants{User: g.User, letters: maps.Clone(g.letters)}
	listing.letters[Object{}] += "FR"
	return listing
}

// SeesUser reports whether the rows of a user and of that user's rights may be
// shown: they are the user's own, or of someone whom the user manages and may read.
func (g *Grants) SeesUser(name string) bool {
	other := Object{User: name}
	return g == nil || fold.Equal(name, g.User.Name) || g.Allows(Manage, other) && g.Reads(other)
}
