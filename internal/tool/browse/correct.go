package browse

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/common/proposal"
	"github.com/pldata-go/pldata/internal/tool/inspect"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// correct takes a form that changes how the source is read, and leads back to the page that had it.
func correct(v *visit) error {
	if err := v.r.ParseForm(); err != nil {
		return errs.New(errs.Syntax, "the form could not be read")
	}
	form := v.r.PostForm
	if err := v.change(form); err != nil {
		return err
	}
	v.server.readings.awaitBriefly(v.ctx)
	back, err := url.Parse(cmp.Or(form.Get("return"), "/#guesses"))
	if err != nil || strings.Count(back.Path, "/") != 1 || back.Path == "/correct" { // Every page lies at the top.
		back = new(url.URL)
	}
	back = &url.URL{Path: "/" + strings.TrimPrefix(back.Path, "/"), RawQuery: back.RawQuery, Fragment: back.Fragment}
	http.Redirect(v.w, v.r, back.String(), http.StatusSeeOther)
	return nil
}

func (v *visit) change(form url.Values) error {
	readings := v.server.readings
	switch what := form.Get("what"); {
	case what == string(ownerForm):
		return readings.choose(func(c *choices) { c.options.Owners = append(slices.Clone(c.options.Owners), form.Get("password")) })
	case what == string(loginForm) && v.server.config.Options.User == "":
		return readings.choose(func(c *choices) { c.options.User, c.options.Password = form.Get("user"), form.Get("password") })
	case what == string(recoveryForm), what == string(refusalForm):
		return readings.choose(func(c *choices) {
			if c.recovery = remedy(what); c.isDescription() { // Guessing would give these to just the files that need them.
				c.options.Recover, c.options.InvalidAsNull = true, true
			}
		})
	case what == string(reachForm):
		return readings.choose(func(c *choices) { c.reach = true })
	case what == "type":
		at := slices.IndexFunc(types, func(t description.Type) bool { return t.String() == form.Get("type") })
		return readings.correct(func(p *proposal.Proposal, _ *inspect.Report) {
			p.SetType(form.Get("table"), form.Get("column"), types[max(at, 0)])
		})
	case what == "relation":
		return readings.correct(func(p *proposal.Proposal, _ *inspect.Report) {
			p.SetRelation(form.Get("relation"), form.Get("apply") == "true")
		})
	case what == "charset":
		page, err := charset.Lookup(cmp.Or(strings.TrimSpace(form.Get("other")), form.Get("charset")))
		if err != nil {
			return errs.New(errs.Syntax, "%w", err)
		}
		return readings.correct(func(p *proposal.Proposal, report *inspect.Report) {
			p.SetCharset(slices.DeleteFunc(slices.Clone(report.Files), func(f *inspect.File) bool { return !slices.Contains(form["file"], f.Path) }), page.Name())
		})
	}
	return errs.New(errs.Syntax, "that is no form of these pages")
}

// types are those that the user may give a column.
var types = []description.Type{description.AsStored, description.Date, description.Time}

// retype is the form that changes how one column is read.
type retype struct {
	Name, Address, Remark string
	Hidden                []hiddenField
	Types                 []link
}

// newRetype makes the form for a guess. It leads back to an address.
func newRetype(guess proposal.TypeGuess, back string) *retype {
	r := &retype{
		Name: guess.Table + "." + guess.Column, Remark: guess.Remark, Address: address("/table", url.Values{"table": {guess.Table}}),
		Hidden: hiddenFields(url.Values{"table": {guess.Table}, "column": {guess.Column}, "return": {back}}),
	}
	for _, t := range types {
		text := "Read as " + t.String() + "s"
		if t == description.AsStored {
			text = "Read as stored"
		}
		r.Types = append(r.Types, link{text, t.String(), t == guess.Type})
	}
	return r
}
