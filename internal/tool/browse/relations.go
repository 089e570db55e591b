package browse

import (
	"slices"

	"github.com/pldata-go/pldata/internal/session"
)

type relationsContent struct {
	Table     *link // that the page is about, or nil for all
	Diagram   *diagram
	Relations []relation
	Unrelated []link
}

// relation is a reference as a page lists it.
type relation struct {
	reference
	Child, Parent link
	Guessed       bool
	Evidence      string
}

func (r relation) title() string { return r.Child.Text + " refers to " + r.Parent.Text }

func relationsPage(v *visit) (err error) {
	content := new(relationsContent)
	var focus *session.Table
	if v.frame.Title = "Relations"; v.params.Has("table") {
		if focus, err = v.listing.Find(v.params.Get("table")); err != nil {
			return err
		}
		v.frame.table, v.frame.Title, v.frame.Tabs = focus, focus.Label(), (&selection{table: focus}).tabs("/relations")
		content.Table = &link{Text: focus.Label()}
	}
	related := map[*session.Table]bool{}
	var references []reference
	for _, t := range v.tables() {
		references = append(references, readableAmong(t.References)...)
	}
	for _, r := range references {
		if related[r.From], related[r.To] = true, true; focus == nil || r.From == focus || r.To == focus {
			evidence, guessed := v.reading.evidenceFor(r)
			content.Relations = append(content.Relations, relation{r, endOf(r.From, r.Columns), endOf(r.To, r.Key), guessed, evidence})
		}
	}
	if content.Relations != nil {
		content.Diagram = newDiagram(content.Relations, focus)
	}
	for _, t := range slices.DeleteFunc(slices.Clone(v.listing.Tables), func(t *session.Table) bool { return related[t] || focus != nil }) {
		content.Unrelated = append(content.Unrelated, link{Text: t.Label(), Address: address("/table", paramsOf(t))})
	}
	return v.show("relations", content, nil)
}

func endOf(t *session.Table, columns []int) link {
	return link{Text: t.LabelWith(columns), Address: address("/table", paramsOf(t))}
}
