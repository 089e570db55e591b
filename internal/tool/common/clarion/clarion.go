// Package clarion reads the dictionaries that Clarion exports, as XML (.dctx)
// or as text (.txd), and finds their tables among those of a source.
package clarion

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/tool/common/codepage"
	"github.com/pldata-go/pldata/internal/value/charset"
)

// Dictionary is what a dictionary says of its TopSpeed and .DAT tables.
type Dictionary struct {
	Tables    []*Table
	Relations []Relation

	// Assumed is the code page that the text was read in for want of evidence, or nil.
	Assumed *charset.Charset
}

// Table is a table as the program declares it.
type Table struct {
	Name, Prefix, Description string

	Path   string // its file, or the variable that names it
	Fields []*Field
	Unique [][]*Field // the parts of each unique key

	driver, usage string
}

// Field is a field, a group or a memo.
type Field struct {
	Table        *Table
	Name, Prefix string
	External     string // the name in the file, if it is another
	Picture      string
	Prompt       string // without the marks that it has for a window
	Description  string
	Boolean      bool
}

// Relation links the rows of two tables.
type Relation struct {
	One, Many []*Field // in pairs
}

const largestDictionary = 256 << 20

const howToExport = "in Clarion's Dictionary Editor, export the dictionary as XML (.dctx) or as text (.txd)"

// Read reads a dictionary of either form. Text that is not Unicode, and does
// not show its code page, is taken to be in usual.
func Read(path string, usual *charset.Charset) (*Dictionary, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	stored, err := io.ReadAll(io.LimitReader(file, largestDictionary+1))
	if err != nil {
		return nil, err
	}
	switch format.Of(path, stored, int64(len(stored))) {
	case format.ClarionProject, format.TPS, format.EncryptedTPS:
		return nil, fmt.Errorf("%s is in Clarion's own binary form, which pldata does not read; %s", path, howToExport)
	}
	if len(stored) > largestDictionary {
		return nil, fmt.Errorf("%s has more than %d MiB, which no dictionary has", path, largestDictionary>>20)
	}
	text, assumed := decode(stored, usual)
	var d *Dictionary
	switch {
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		d, err = parseXML(text)
	case startsFiles.MatchString(text):
		d, err = parseText(text)
	default:
		return nil, fmt.Errorf("%s is not an exported Clarion dictionary; %s", path, howToExport)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	declared := len(d.Tables)
	if d.Tables = slices.DeleteFunc(d.Tables, func(t *Table) bool { return !t.isReadable() }); len(d.Tables) == 0 {
		return nil, fmt.Errorf("%s has no TopSpeed table, nor a Clarion .DAT one, among its %d entries", path, declared)
	}
	d.Assumed = assumed
	return d, nil
}

// isReadable is false for other drivers' tables, and for globals and pools, which are declared like tables.
func (t *Table) isReadable() bool {
	return (strings.EqualFold(t.driver, "topspeed") || t.isDAT()) && !strings.EqualFold(t.usage, "global") && !strings.EqualFold(t.usage, "pool")
}

func (t *Table) isDAT() bool { return strings.EqualFold(t.driver, "clarion") }

var (
	startsFiles      = regexp.MustCompile(`(?im)^\s*\[(FILES|DICTIONARY)\]`)
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)
)

// decode does not believe XML that claims to be UTF-8 and is not.
func decode(stored []byte, usual *charset.Charset) (text string, assumed *charset.Charset) {
	stored = charset.Narrow(stored)
	stored = bytes.ReplaceAll(bytes.ReplaceAll(stored, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	if utf8.Valid(stored) {
		return string(stored), nil
	}
	var pages []*charset.Charset
	if declared := declaredEncoding.FindSubmatch(stored); declared != nil {
		if page, err := charset.Lookup(string(declared[1])); err == nil {
			pages = append(pages, page)
		}
	}
	var evidence codepage.Evidence
	for line := range bytes.Lines(stored) {
		evidence.Add(bytes.TrimSpace(line), false)
	}
	if ranking := evidence.Rank(usual); ranking.Clear {
		pages = append(pages, ranking.Readings[0].Page)
	}
	western, _ := charset.ForCodePage(1252)
	for i, page := range append(pages, usual, western) {
		if plain, ok := page.Decode(nil, stored); ok {
			if text = string(plain); i >= len(pages) {
				assumed = page
			}
			break
		}
	}
	return text, assumed
}

// plainPrompt drops the & before a hot key's letter, and the colon at the end.
func plainPrompt(prompt string) string {
	prompt = strings.NewReplacer("&&", "&", "& ", "& ", "&", "").Replace(prompt)
	return strings.TrimRight(oneLine(prompt), ": ")
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
