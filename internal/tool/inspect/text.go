package inspect

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/value/civil"
)

// WriteJSON writes the report as one JSON object.
func (r *Report) WriteJSON(out io.Writer) error {
	var text, safe bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(r); err != nil {
		return err
	}
	for _, c := range text.String() {
		if c != '\n' && terminal.Obeys(c) {
			fmt.Fprintf(&safe, `\u%04x`, c)
		} else {
			safe.WriteRune(c)
		}
	}
	_, err := safe.WriteTo(out)
	return err
}

// page is text for a terminal. Everything that goes into it is escaped.
type page struct{ bytes.Buffer }

func (p *page) linef(format string, args ...any) {
	p.WriteString(terminal.Escape(fmt.Sprintf(format, args...)) + "\n")
}

// section writes a heading and aligned rows, or nothing if there are no rows.
func (p *page) section(heading string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i := range row {
			row[i] = terminal.Escape(row[i])
			widths[i] = max(widths[i], runewidth.StringWidth(row[i]))
		}
	}
	p.linef("%s", heading)
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			line += "  " + runewidth.FillRight(cell, widths[i])
		}
		p.linef("%s", strings.TrimRight(line, " "))
	}
	p.linef("")
}

// WriteText writes the report for a person: the detail before the findings, so that
// those and the DSN are what stays on the screen.
func (r *Report) WriteText(out io.Writer) error {
	var p page
	var tables, unions, views, guesses, impossible, problems, leftOut [][]string
	encrypted := map[string]bool{}
	for _, file := range r.Files {
		encrypted[file.Path] = file.Encrypted
		if file.Error != "" {
			problems = append(problems, []string{filepath.Base(file.Path), notes(note(file.Encrypted, "encrypted"), file.Error)})
		}
	}
	p.section("Summary", r.summary())
	for _, t := range r.Tables {
		p.table(t)
		label, count := t.Stored.Label(), "? rows"
		if t.Rows != nil {
			count = terminal.Count(*t.Rows, "row")
		}
		tables = append(tables, []string{label, count, notes(filepath.Base(t.File), note(encrypted[t.File], "encrypted"), t.Caption, t.Comment)})
		if t.Error != "" {
			problems = append(problems, []string{label, t.Error})
		}
		for _, f := range t.Fields() {
			if g := f.Guess(); g != nil {
				guesses = append(guesses, []string{label + "." + f.Name, g.Kind, g.Range(), notes(
					note(len(f.Columns) > 1, fmt.Sprintf("all %d elements", len(f.Columns))), note(g.Text, "kept as text"), g.StrayNote(), note(!g.Likely, "doubtful, so not in the DSN"))})
			}
		}
		for _, c := range t.Columns {
			if c.Impossible > 0 {
				impossible = append(impossible, []string{label + "." + c.Name, c.Type, terminal.Count(c.Impossible, "cell")})
			}
		}
	}
	for _, u := range r.Unions {
		p.table(u)
		unions = append(unions, []string{u.Stored.Label(), strings.Join(u.Union, ", "), u.Caption})
	}
	for _, v := range r.Views {
		p.table(v)
		views = append(views, []string{v.Stored.Label(), notes(v.Caption, v.Comment, strings.Join(strings.Fields(v.Query), " "))})
	}
	for _, item := range r.LeftOut {
		leftOut = append(leftOut, []string{item.String()})
	}
	p.section("Tables", tables)
	p.section("Unions", unions)
	p.section("Views", views)
	p.section("Relations found from keys, names and values", r.relationRows(true))
	p.section("Doubtful relations", r.relationRows(false))
	p.section("Dictionary, which knows the dates and relations for certain", r.dictionaryRows())
	p.section("Left out", leftOut)
	p.section("Cannot be read", problems)
	p.section("Impossible cells, which hold no value of their type", impossible)
	p.section("Integer columns that look like Clarion dates or times", guesses)
	for _, sample := range r.Text {
		var readings [][]string
		for _, reading := range sample.Readings {
			readings = append(readings, []string{"charset=" + reading.Charset, strings.Join(reading.Values, " | ")})
		}
		p.section("Text"+note(sample.Files != nil, " of "+baseNames(sample.Files))+" now read as "+sample.Charset+", under the likeliest code pages", readings)
	}
	if len(r.Tables) > 0 {
		p.linef("DSN")
		p.linef("  %s", pasteable(r.DSN))
		for _, text := range r.Notes {
			p.linef("  %s", text)
		}
	}
	_, err := p.WriteTo(out)
	return err
}

// Range says what the values are as dates or times.
func (g *Guess) Range() string {
	if g.From == "" {
		return "none yet"
	}
	return g.From + " to " + g.To
}

// StrayNote says what becomes of the values outside the range, if there are any.
func (g *Guess) StrayNote() string {
	if g.Strays == 0 {
		return ""
	}
	var shown []string
	for _, n := range g.Examples {
		reading := "NULL"
		if g.Kind == "date" && leastDay <= n && n <= lastDay {
			reading = string(civil.AppendDate(nil, n+civil.ClarionEpoch))
		}
		shown = append(shown, fmt.Sprintf("%d reads as %s", n, reading))
	}
	if shown == nil {
		shown = []string{"words, which read as NULL"}
	}
	return fmt.Sprintf("%s (%s)", terminal.Count(g.Strays, "stray value"), strings.Join(shown, ", "))
}

// baseNames lists the first few of some files.
func baseNames(paths []string) string {
	const mostNamed = 5
	var names []string
	for _, path := range paths[:min(len(paths), mostNamed)] {
		names = append(names, filepath.Base(path))
	}
	return strings.Join(names, ", ") + note(len(paths) > mostNamed, fmt.Sprintf(" and %d more", len(paths)-mostNamed))
}

func (p *page) table(t *Table) {
	var columns, keys [][]string
	for _, c := range t.Columns {
		columns = append(columns, []string{c.Name, c.Type, notes(
			note(c.Nullable, "nullable"), note(c.Hidden, "not in *"), note(c.Denied, "you may not read it"),
			note(c.Caption != "", fmt.Sprintf("caption %q", c.Caption)), c.Comment)})
	}
	for _, key := range t.Keys {
		var parts []string
		for _, part := range key.Parts {
			parts = append(parts, part.Column+note(part.NoCase, " nocase")+note(part.Descending, " desc"))
		}
		keys = append(keys, []string{key.Name, "(" + strings.Join(parts, ", ") + ")", notes(
			note(key.Primary, "primary"), note(key.Unique && !key.Primary, "unique"),
			note(key.Sparse, "omits blank rows"), note(!key.Seekable, "not used by queries"))})
	}
	for _, key := range t.ForeignKeys {
		keys = append(keys, []string{"foreign", "(" + strings.Join(key.Columns, ", ") + ")",
			fmt.Sprintf("references %s.%s (%s)", key.RefSchema, key.RefTable, strings.Join(key.RefColumns, ", "))})
	}
	p.section("Columns of "+t.Stored.Label(), columns)
	p.section("Keys of "+t.Stored.Label(), keys)
}

func note(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}

func notes(all ...string) string {
	return strings.Join(slices.DeleteFunc(all, func(text string) bool { return text == "" }), ", ")
}
