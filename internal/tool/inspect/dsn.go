package inspect

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
)

// Suggest sets the DSN: the options given, less passwords, with those that the rows call for.
func (r *Report) Suggest(o session.Options) {
	r.Notes = slices.Clone(r.findings)
	o.Charset = r.chooseCharset(o.Charset)
	var dates, times []string
	for _, t := range r.Tables {
		for _, f := range t.Fields() {
			hints, hint := &dates, literalGlob(t.Stored.StoredName)+"."+literalGlob(f.Name)
			if g := f.Guess(); g != nil && g.Kind == "time" {
				hints = &times
			}
			switch g := f.Guess(); {
			case g == nil || !g.Likely || slices.Contains(*hints, hint):
			case !g.Text:
				*hints = append(*hints, hint)
			case !slices.Contains(r.Notes, keptAsText):
				r.Notes = append(r.Notes, keptAsText)
			}
		}
	}
	// A list in the DSN takes the place of a description's.
	if dates != nil {
		o.Dates = slices.Concat(r.inForce.Dates, dates)
	}
	if times != nil {
		o.Times = slices.Concat(r.inForce.Times, times)
	}
	if files := r.paths(func(f *File) bool { return f.InvalidNull }); files != nil {
		o.InvalidAsNull = true
		r.notef("invalid=null reads the impossible cells of %s as NULL. Without it, each is an error.", baseNames(files))
	}
	if files := r.paths(func(f *File) bool { return f.Recover }); files != nil {
		o.Recover = true
		r.notef("recover=true reads what is left of the damaged %s, and warns of what is lost. A sound copy is better.", baseNames(files))
	}
	if r.paths(func(f *File) bool { return f.Encrypted }) != nil {
		r.notef("Encrypted files also need their password: PLDATA_OWNER, --ask-owner, or owner= in the DSN.")
	}
	if r.paths(func(f *File) bool { return f.HasGaps() && !f.Linked && !f.Stored.SkipUnreadable }) != nil {
		r.Notes = append(r.Notes, skipUnreadable)
	}
	r.DSN = formatDSN(o)
}

func (r *Report) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Report) findf(format string, args ...any) {
	r.findings = append(r.findings, fmt.Sprintf(format, args...))
}

// SavedAs makes a description that has all the suggestions the source to use.
func (r *Report) SavedAs(path string) {
	r.DSN = formatDSN(session.Options{Path: path})
	r.Notes = slices.DeleteFunc(r.Notes, func(text string) bool {
		return slices.Contains([]string{eachItsOwn, chooseAPage, skipUnreadable, keptAsText}, text)
	})
}

const (
	skipUnreadable = "To export the rest without what cannot be read, add --skip-unreadable."
	keptAsText     = "A DSN cannot convert dates and times that are kept as text. --save writes a description that does, and --guess does so for one command."
	chooseAPage    = "If text reads better under another code page above, add its charset=, which applies to every file."
	eachItsOwn     = "No one charset= suits every file. --save writes a description that gives each its own, and --guess does so for one command."
)

func (r *Report) paths(of func(*File) bool) (paths []string) {
	for _, file := range r.Files {
		if of(file) {
			paths = append(paths, file.Path)
		}
	}
	return paths
}

// chooseCharset returns nothing unless one code page suits every file, as the option binds them all.
func (r *Report) chooseCharset(given string) string {
	pages, contradicted := r.pages(), r.paths(func(f *File) bool { return f.contradicts })
	switch {
	case contradicted == nil && given != "", r.paths(func(f *File) bool { return !f.text.Empty() && !f.Settled() }) == nil:
		return given
	case given != "":
		r.notef("charset=%s is left out, as the text of %s contradicts it.", given, baseNames(contradicted))
	}
	switch {
	case len(pages) == 0:
	case len(pages) == 1 && pages[0] == "":
		r.Notes = append(r.Notes, chooseAPage)
	case len(pages) > 1 || r.HasPLDATA():
		r.Notes = append(r.Notes, eachItsOwn)
	default:
		return pages[0]
	}
	return ""
}

// HasPLDATA reports whether a charset for the whole source would override code pages that files declare.
func (r *Report) HasPLDATA() bool {
	return slices.ContainsFunc(r.Files, func(file *File) bool { return file.Format == session.PLDATA.String() })
}

// Stated lists the options that are not the defaults, less passwords.
func Stated(o session.Options) (options []description.Option) {
	for _, option := range []struct {
		name, value string
		set         bool
	}{
		{"charset", o.Charset, o.Charset != ""},
		{"dates", strings.Join(o.Dates, ","), len(o.Dates) > 0},
		{"times", strings.Join(o.Times, ","), len(o.Times) > 0},
		{"names", "stored", o.StoredNames},
		{"invalid", "null", o.InvalidAsNull},
		{"recover", "true", o.Recover},
		{"dialect", "mysql", o.MySQLDialect},
		{"dialect", "mysql8", o.MySQL8Dialect},
		{"user", o.User, o.User != ""},
		{"deleted", "true", o.Deleted},
		{"links", "any", o.AnyLinks},
		{"memory", strconv.FormatInt(o.Memory, 10), o.Memory != 0},
		{"cache", cmp.Or(note(o.Cache < 0, "off"), strconv.FormatInt(o.Cache, 10)), o.Cache != 0},
		{"threads", strconv.Itoa(o.Threads), o.Threads != 0},
		{"idle", cmp.Or(note(o.Idle < 0, "never"), o.Idle.String()), o.Idle != 0},
		{"wait", max(o.Wait, 0).String(), o.Wait != 0},
		{"consistency", "row", o.RowConsistency},
		{"stale", o.Stale.String(), o.Stale != 0},
		{"collation", o.Collation, o.Collation != ""},
		{"keys", "false", o.DisableKeys},
	} {
		if option.set {
			options = append(options, description.Option{Name: option.name, Value: option.value})
		}
	}
	return options
}

func formatDSN(o session.Options) string {
	var options []string
	for _, option := range Stated(o) {
		options = append(options, option.Name+"="+escape(option.Value))
	}
	path := o.Path
	if strings.Contains(strings.TrimPrefix(path, `\\?\`), "?") {
		path = "file:" + (&url.URL{Path: path}).EscapedPath()
	}
	if len(options) == 0 {
		return path
	}
	return path + "?" + strings.Join(options, "&")
}

// literalGlob matches name. A comma would end the glob, so any character stands for it.
func literalGlob(name string) string {
	return strings.NewReplacer("*", "[*]", "?", "[?]", "[", `\[`, `\`, `\\`, ",", "?").Replace(name)
}

// escape encodes only what it must, so that a person can still read the value.
func escape(value string) string {
	var out []byte
	for _, b := range []byte(value) {
		if b <= ' ' || strings.IndexByte("%&+#'\"\x7f", b) >= 0 {
			out = fmt.Appendf(out, "%%%02X", b)
		} else {
			out = append(out, b)
		}
	}
	return string(out)
}
