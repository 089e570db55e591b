package browse

import (
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/inspect"
	"github.com/pldata-go/pldata/internal/value/charset"
)

type overviewContent struct {
	Path              string
	Count, Rows, Size int64
	Tables            []tableLine
	Troubles          []*trouble
	Guessing          bool
	Guesses           *guessForms
}

type tableLine struct {
	link
	Caption, Rows, File, Size, Written string
	Columns                            int
}

// trouble is a problem that some files share.
type trouble struct {
	problem
	Messages []string
}

type guessForms struct {
	CodePages []codePageForm
	Types     []*retype
	Relations []relationForm
}

type codePageForm struct {
	Files    string // empty if it is about all of them
	Hidden   []hiddenField
	Readings []link // of some values, in each likely code page
}

type relationForm struct {
	From, To, Evidence string
	Applied            bool
	Hidden             []hiddenField
}

func overviewPage(v *visit) error {
	content := &overviewContent{Count: int64(len(v.listing.Tables)), Guessing: v.reading.guessing, Troubles: v.troubles()}
	content.Path, _ = filepath.Abs(v.server.config.Options.Path)
	for _, file := range v.listing.Files {
		content.Size += file.Size
	}
	for _, t := range v.tables() {
		line := tableLine{link: link{Text: t.Label(), Address: address("/table", paramsOf(t))}, Caption: t.Caption, Columns: len(t.Readable), File: "a view"}
		if t.Union != nil {
			line.File = "a union of " + terminal.Count(int64(len(t.Union)), "table")
		} else if t.View == nil {
			line.File, line.Size = t.File.Name, sizeText(t.File.Size)
		}
		if info, err := os.Stat(t.File.Path); err == nil { // A view has no file, nor has a member of an archive.
			line.Written = info.ModTime().Format("2006-01-02 15:04")
		}
		if t.View == nil && t.Union == nil && len(t.Readable) > 0 {
			if line.Rows, content.Rows = terminal.Number(t.Rows), content.Rows+t.Rows; !t.RowsExact {
				line.Rows = "about " + line.Rows
			}
		}
		content.Tables = append(content.Tables, line)
	}
	if g := v.reading.guesses; g != nil && len(content.Tables) > 0 {
		content.Guesses = &guessForms{CodePages: v.codePageForms(g.report)}
		for _, guess := range g.types {
			content.Guesses.Types = append(content.Guesses.Types, newRetype(guess, "/#types"))
		}
		for _, r := range g.relations {
			content.Guesses.Relations = append(content.Guesses.Relations, relationForm{
				r.From.LabelWith(r.Columns), r.To.LabelWith(r.Key), r.Evidence, r.Applied,
				hiddenFields(url.Values{"relation": {r.String()}, "return": {"/#relations"}}),
			})
		}
	}
	return v.show("overview", content, nil)
}

// troubles lists what is locked, damaged or left out, with one form for all the files that it may mend.
func (v *visit) troubles() (all []*trouble) {
	add := func(p problem, message string) {
		at := slices.IndexFunc(all, func(t *trouble) bool { return t.Title == p.Title })
		if p.Return = "/"; at < 0 {
			at, all = len(all), append(all, &trouble{problem: p})
		}
		all[at].Messages = append(all[at].Messages, message)
	}
	for i, file := range v.listing.Files {
		switch reported := v.reading.reportOn(&v.listing.Files[i]); {
		case file.Err != nil:
			p := v.explain(file.Err)
			if errors.Is(file.Err, errs.NotFound) {
				p.Advice = "Put it back, or correct the description or the file that names it."
			}
			add(*p, p.Message)
		case reported != nil && reported.Recover && file.Options.Recover:
			add(problem{Title: "Damaged, and read as far as possible", Advice: "Rows may be missing. A sound copy is better.", Remedy: refusalForm}, file.Name)
		}
	}
	for _, item := range v.leftOut() {
		p := problem{Title: "Left out", Advice: "To see one of these, drop it on pldata."}
		if (item.Readable || item.Kind != nil && item.Kind.IsData()) && !v.reading.choices.reach && !v.reading.choices.isDescription() {
			p = problem{Title: "More data that is not shown", Remedy: reachForm}
		}
		reason, _, _ := strings.Cut(item.Reason, ";") // The rest is advice for the command line.
		add(p, item.Name+" "+reason)
	}
	for _, warning := range v.listing.Warnings {
		if errors.Is(warning, errs.LeftOut) {
			add(problem{Title: "Declared, but cannot be shown", Advice: "Correct what is named here, and reload the page."}, onPages.Text(warning))
		}
	}
	if err := v.reading.unguessed; err != nil && v.frame.Problem == nil {
		add(problem{Title: "Nothing could be guessed, so tables are shown as they are stored"}, onPages.Text(err))
	}
	return all
}

// leftOut returns the data that the source does not reach. Searching for it is slow, so guessing does that where it can.
func (v *visit) leftOut() []leftout.Item {
	switch r := v.reading; {
	case r.guessing:
		return nil
	case r.guesses != nil:
		return r.guesses.report.LeftOut
	}
	return leftout.OfSource(v.server.config.Options.Path, v.listing.Files)
}

func (v *visit) codePageForms(report *inspect.Report) (forms []codePageForm) {
	if v.server.config.Options.Charset != "" { // It wins over any description.
		return nil
	}
	for _, sample := range report.Text {
		var form codePageForm
		var paths, names []string
		current := 0
		for _, file := range v.listing.Files {
			if slices.Contains(sample.Files, file.Path) || sample.Files == nil && file.Kind != format.PLDATA && file.Err == nil {
				paths, names, current = append(paths, file.Path), append(names, file.Name), file.CodePage
			}
		}
		if form.Hidden = hiddenFields(url.Values{"file": paths}); len(report.Text) > 1 {
			form.Files = ellipsis(strings.Join(names, ", "), 100)
		}
		inUse, err := charset.ForCodePage(current)
		if err != nil {
			continue
		}
		for _, reading := range sample.Readings {
			form.Readings = append(form.Readings, link{strings.Join(reading.Values, " · "), reading.Charset, reading.Charset == inUse.Name()})
		}
		if !slices.ContainsFunc(form.Readings, func(l link) bool { return l.Current }) {
			form.Readings = append(form.Readings, link{"As the tables are shown now", inUse.Name(), true})
		}
		forms = append(forms, form)
	}
	return forms
}

func descriptionDownload(v *visit) error {
	if v.reading.guesses == nil {
		return errors.Join(errs.New(errs.NotFound, "nothing was guessed, so there is no description to save"), v.reading.unguessed)
	}
	name := v.sourceName()
	_, err := v.attachment(strings.TrimSuffix(name, filepath.Ext(name)), "yaml", "application/yaml").Write(v.reading.guesses.yaml)
	return err
}
