package proposal

import (
	"slices"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/inspect"
)

// TypeGuess is a column that is, or may be, read as another type than it is stored in.
type TypeGuess struct {
	Table, Column string
	Type          description.Type // AsStored if the guess is doubtful, or was dropped
	Remark        string           // what its values would be
}

// Types lists the guesses about types.
func (p *Proposal) Types() (guesses []TypeGuess) {
	for _, t := range p.tables {
		for _, c := range t.columns {
			if c.Type != description.AsStored || c.maybe != description.AsStored {
				guesses = append(guesses, TypeGuess{t.label(), c.Name, c.Type, c.remark})
			}
		}
	}
	return guesses
}

// SetType puts the user's word in place of a guess. For an element of an array, it sets the whole array's type.
func (p *Proposal) SetType(table, name string, to description.Type) {
	for _, t := range p.tables {
		for _, c := range t.columns {
			if t.label() != table || c.Name != name && !slices.ContainsFunc(c.of.Columns, func(element *inspect.Column) bool { return element.Name == name }) {
				continue
			}
			if to == description.AsStored && c.Type != to {
				c.maybe = c.Type
			} else if to != description.AsStored {
				c.maybe = description.AsStored
				p.allowStrays(t, c, to)
			}
			c.Type = to
		}
	}
}

// allowStrays has a column's file read with invalid=null, unless all the column's values are known to fit a type.
func (p *Proposal) allowStrays(t *table, c *column, to description.Type) {
	if g := c.of.Guess(); g == nil || g.Kind != to.String() || g.Impossible > 0 {
		p.file(&inspect.File{Path: t.of.File, Stored: t.of.Stored.File}).set("invalid", "null", nullRemark)
	}
}

// SetCharset puts the user's word in place of the code page that was guessed for some files.
func (p *Proposal) SetCharset(files []*inspect.File, name string) {
	for _, from := range files {
		p.file(from).set("charset", name, line{})
	}
}

// RelationGuess is a relation that the files suggest.
type RelationGuess struct {
	*session.Reference // among the tables that were examined
	Evidence           string
	Applied            bool
}

// Relations lists the guesses about relations.
func (p *Proposal) Relations() (guesses []RelationGuess) {
	for _, t := range p.tables {
		for _, r := range t.references {
			if r.found != nil {
				guesses = append(guesses, RelationGuess{&r.found.Found.Reference, r.remark, !r.doubtful})
			}
		}
	}
	return guesses
}

// SetRelation applies or drops the guessed relation whose String is name.
func (p *Proposal) SetRelation(name string, applied bool) {
	for _, t := range p.tables {
		for _, r := range t.references {
			if r.found != nil && r.found.Found.String() == name {
				r.doubtful = !applied
			}
		}
	}
}

// RefuseRecovery leaves damaged files unread.
func (p *Proposal) RefuseRecovery() {
	for _, f := range p.files {
		for i := range f.options {
			f.options[i].doubtful = f.options[i].doubtful || f.options[i].Name == "recover"
		}
	}
}
