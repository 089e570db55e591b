package proposal

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/source/description"
)

// writer writes YAML by hand, since most of its comments are entries to be
// taken out of their comment. Names from files reach it only through scalar and comment.
type writer struct{ bytes.Buffer }

func (w *writer) entry(depth int, text string, l line) {
	if l.doubtful {
		text = "# " + text
	}
	if l.remark != "" {
		text += "  # " + comment(l.remark)
	}
	w.WriteString(strings.Repeat("  ", depth) + text + "\n")
}

// once writes a heading before its first entry, and then empties it.
func (w *writer) once(depth int, heading *string) {
	if *heading != "" {
		w.entry(depth, *heading, line{})
	}
	*heading = ""
}

func (w *writer) remarks(depth int, remarks []string) {
	for _, remark := range remarks {
		w.entry(depth, "# "+comment(remark), line{})
	}
}

var plain = regexp.MustCompile(`^(\pL|_|\.{0,2}/)([\pL\pN_./ -]*[\pL\pN_])?$`)

// scalar quotes all but the text that no version of YAML could take for something else.
func scalar(text string) string {
	if plain.MatchString(text) && !slices.Contains([]string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}, strings.ToLower(text)) {
		return text
	}
	return strconv.Quote(strings.ToValidUTF8(text, "\uFFFD")) // Go's escapes are among YAML's.
}

// comment keeps text on its line.
func comment(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}

func joinRemarks(remarks ...string) string {
	return strings.Join(slices.DeleteFunc(remarks, func(text string) bool { return text == "" }), "; ")
}

// YAML returns the text of a description that is to lie in a folder, of the source at a path.
// With no folder, it may lie anywhere.
func (p *Proposal) YAML(folder, source string) []byte {
	var w writer
	w.remarks(0, []string{"Made by pldata inspect. A doubtful guess is a comment: take its # away if it is right."})
	w.remarks(0, p.remarks)
	w.entry(0, "path: "+scalar(nearOrWhole(folder, source)), line{})
	w.options(0, p.options)
	if p.attach != nil {
		w.entry(0, "attach:", line{})
	}
	for _, a := range p.attach {
		w.entry(1, scalar(a.name)+": "+scalar(nearOrWhole(folder, a.path)), line{})
	}
	heading := "files:"
	for _, f := range p.files {
		if len(f.options) == 0 && f.remark == "" && !f.skipUnreadable {
			continue
		}
		w.once(0, &heading)
		w.entry(1, scalar(f.name)+":", f.line)
		if w.options(2, f.options); f.skipUnreadable {
			w.entry(2, "skip_unreadable: true", line{remark: "an export goes on without what cannot be read of it, and warns"})
		}
	}
	heading = "tables:"
	for _, t := range p.tables {
		var body writer
		if body.table(t); body.Len() == 0 {
			continue
		}
		w.once(0, &heading)
		w.entry(1, scalar(t.label())+":", line{})
		w.Write(body.Bytes())
	}
	for _, u := range p.unions() {
		w.once(0, &heading)
		w.entry(1, fmt.Sprintf("%s: {union: %s, source_column: %s}", scalar(u.name), list(u.parts), scalar(u.sourceColumn)), line{true, "one table over them all"})
	}
	return w.Bytes()
}

// nearOrWhole returns a relative path, so that a description can be moved along
// with its data, unless the two share no folder but the root.
func nearOrWhole(folder, path string) string {
	way := relative(folder, path)
	whole, _ := filepath.Abs(path)
	below := strings.TrimPrefix(filepath.ToSlash(whole[len(filepath.VolumeName(whole)):]), "/")
	if folder == "" || strings.HasSuffix(way, "../"+below) {
		return filepath.ToSlash(whole)
	}
	return way
}

func (w *writer) options(depth int, options []option) {
	for _, o := range options {
		value := scalar(o.Value)
		if o.Value == "true" || o.Value == "false" {
			value = o.Value
		}
		w.entry(depth, o.Name+": "+value, o.line)
	}
}

func (w *writer) table(t *table) {
	entry := t.entry()
	for _, pair := range pairs("from", entry.From, "caption", entry.Caption) {
		w.entry(2, pair, line{})
	}
	w.remarks(2, t.remarks)
	heading := "references:"
	for _, r := range t.listedReferences() {
		w.once(2, &heading)
		stated := r.stated()
		w.entry(3, fmt.Sprintf("- {columns: %s, to: %s, key: %s}", list(stated.Columns), scalar(stated.To), list(stated.Key)), r.line)
	}
	heading = "columns:"
	for _, c := range t.columns {
		if value, l := t.columnValue(c); value != "" {
			w.once(2, &heading)
			w.entry(3, scalar(c.Name)+": "+value, l)
		}
	}
}

// columnValue returns what follows a column's name, or "" if there is nothing to say of it.
func (t *table) columnValue(c *column) (string, line) {
	entry, l := t.columnEntry(c), line{remark: c.remark}
	all := pairs("type", entry.Type.String(), "picture", entry.Picture, "references", entry.References, "caption", entry.Caption, "comment", entry.Comment)
	if t.zeroIsNone(c) {
		all = append(all, "zero: null")
	}
	switch {
	case len(all) == 0:
		return c.maybe.String(), line{true, c.remark}
	case c.maybe != description.AsStored:
		l.remark = fmt.Sprintf("perhaps type: %s (%s)", c.maybe, c.remark)
	case len(all) == 1 && c.Type != description.AsStored:
		return c.Type.String(), l
	}
	if r := t.referenceOf(c); r != nil {
		l.remark = joinRemarks(r.remark, l.remark)
	}
	return "{" + strings.Join(all, ", ") + "}", l
}

func list(names []string) string {
	scalars := make([]string, len(names))
	for i, name := range names {
		scalars[i] = scalar(name)
	}
	return "[" + strings.Join(scalars, ", ") + "]"
}

// pairs takes keys and values in turn, and leaves out the empty ones.
func pairs(keysAndValues ...string) (list []string) {
	for pair := range slices.Chunk(keysAndValues, 2) {
		if pair[1] != "" {
			list = append(list, pair[0]+": "+scalar(pair[1]))
		}
	}
	return list
}
