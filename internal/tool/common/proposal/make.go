package proposal

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/common/clarion"
	"github.com/pldata-go/pldata/internal/tool/inspect"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// Request says what to make a proposal of.
type Request struct {
	Examiner   inspect.Examiner
	Listing    *session.Listing
	Reach      bool   // take in the subfolders and files that the source leaves out
	Dictionary string // the path of one, or ""

	Tell, Warn func(message string)
}

// Make examines a source. It returns the report on the source as it is, too.
func Make(ctx context.Context, request Request) (*Proposal, *inspect.Report, error) {
	p, examiner, source := &Proposal{folder: request.Examiner.Options.Path}, request.Examiner, request.Listing
	if request.Reach && p.reach(source) {
		examiner.Described, source = p.Description(), nil
	}
	report, err := examiner.Examine(ctx, source)
	if err != nil {
		return nil, nil, err
	}
	p.adopt(report)
	p.shareCharset(examiner.Options, report)
	if request.Dictionary == "" {
		return p, report, nil
	}
	dictionary, err := clarion.Read(request.Dictionary, windowsPage(report))
	if err != nil {
		return nil, nil, err
	}
	summary, err := p.learn(dictionary)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", request.Dictionary, err)
	}
	if request.Tell(request.Dictionary + ": " + summary + "."); dictionary.Assumed != nil {
		request.Warn(fmt.Sprintf("%s does not show its code page, and is read as %s; if captions look wrong, save it as UTF-8", request.Dictionary, dictionary.Assumed.Name()))
	}
	// The cells that the dictionary's types make impossible must show.
	examiner.Described, examiner.SkipRelations, report.Dictionaries = p.Description(), true, nil
	described, err := examiner.Examine(ctx, nil)
	if err != nil {
		return nil, nil, err
	}
	p.verify(report, described)
	p.correct(report, examiner.Options)
	return p, report, nil
}

// windowsPage returns the code page that the program's author most likely worked in.
func windowsPage(r *inspect.Report) *charset.Charset {
	number := 1252
	for _, f := range r.Files {
		if page, err := charset.Lookup(cmp.Or(f.Charset, fmt.Sprint(f.CodePage))); err == nil && page.CodePage() != 1252 {
			number = page.CodePage()
		}
	}
	page, _ := charset.ForCodePage(cmp.Or(map[int]int{866: 1251, 855: 1251, 852: 1250, 850: 1252, 437: 1252, 858: 1252}[number], number))
	return page
}

// correct puts the dictionary's dates and times in the place of a report's guesses.
func (p *Proposal) correct(r *inspect.Report, options session.Options) {
	for _, t := range p.tables {
		for _, c := range t.columns {
			switch g := c.of.Guess(); {
			case c.Type == description.Date || c.Type == description.Time:
				c.of.Declare(c.Type.String())
			case g != nil:
				g.Likely = false
			}
		}
	}
	r.Suggest(options)
}

// State adds the options that the source was opened with.
func (p *Proposal) State(options session.Options) {
	if p.options != nil {
		options.Charset = ""
	}
	for _, o := range inspect.Stated(options) {
		p.options = append(p.options, option{Option: o})
	}
}

// shareCharset moves a code page that all the files have to the top, where it serves new files too.
func (p *Proposal) shareCharset(options session.Options, r *inspect.Report) {
	var shared []option
	count := 0
	for _, f := range p.files {
		for _, o := range f.options {
			if o.Name == "charset" {
				shared, count = slices.Compact(append(shared, o)), count+1
			}
		}
	}
	readable := slices.DeleteFunc(slices.Clone(r.Files), func(f *inspect.File) bool { return f.Tables == nil })
	if len(shared) == 1 && !description.IsPath(options.Path) && !r.HasPLDATA() && (count >= len(readable) || shared[0].doubtful && options.Charset == "") {
		p.options = shared
		for _, f := range p.files {
			f.options = slices.DeleteFunc(f.options, func(o option) bool { return o.Name == "charset" })
		}
	}
}

// Applied says in a few lines what the description does.
func (p *Proposal) Applied() (lines []string) {
	const mostNamed = 40
	var order []string
	subjects := map[string][]string{}
	add := func(what, subject string) {
		if subjects[what] == nil {
			order = append(order, what)
		}
		subjects[what] = append(subjects[what], subject)
	}
	for _, t := range p.tables {
		for _, c := range t.columns {
			if c.Type != description.AsStored {
				name := t.label() + "." + c.Name
				if strays := c.of.Guess().StrayNote(); strays != "" {
					name += " with " + strays
				}
				add(c.Type.String()+"s", name)
			}
		}
	}
	for _, t := range p.tables {
		for _, r := range t.references {
			if !r.doubtful && r.found != nil {
				from, to := r.found.Ends()
				add("relations", from+" to "+to)
			}
		}
	}
	for _, o := range stated(p.options) {
		add(o.Name+"="+o.Value, "every file")
	}
	for _, f := range p.files {
		for _, o := range stated(f.options) {
			add(o.Name+"="+o.Value, f.name)
		}
	}
	for _, what := range order {
		all := subjects[what]
		text := what + ": " + strings.Join(all[:min(len(all), mostNamed)], ", ")
		if len(all) > mostNamed {
			text += fmt.Sprintf(" and %d more, which `pldata inspect` lists", len(all)-mostNamed)
		}
		lines = append(lines, text)
	}
	return lines
}
