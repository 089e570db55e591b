// Package xlsx streams results into an Excel workbook, a sheet each.
//
// It writes the few parts of a workbook itself. The excelize library, which
// the tests read back with, holds the whole archive in memory, and replaces
// control characters and cuts long text without a word.
package xlsx

import (
	"archive/zip"
	"cmp"
	"compress/flate"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// The limits of Excel. Text is measured in UTF-16 units.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
	cellLength   = 32767
	nameLength   = 31
)

// Workbook is a workbook being written.
type Workbook struct {
	archive  *zip.Writer
	warn     func(string)
	rowLimit int
	names    naming.Pool
	sheets   []string
	formats  []string // the number format of each style from firstNumberStyle on
}

// The styles that every workbook has.
const (
	plainStyle = iota
	headingStyle
	quotedStyle // stays text even when its cell is edited
	firstNumberStyle
)

// New starts a workbook. It tells warn of each way in which the copy differs.
func New(out io.Writer, warn func(string)) *Workbook {
	b := &Workbook{
		archive: zip.NewWriter(out), warn: warn, rowLimit: sheetRows,
		names: naming.Pool{Suffix: " (%d)", Limit: nameLength, Length: units},
	}
	b.archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, flate.BestSpeed)
	})
	b.names.Reserve("History") // Excel keeps it for itself.
	return b
}

func units(text string) int { return len(utf16.Encode([]rune(text))) }

func (b *Workbook) sheetName(table string) string {
	name := strings.Map(func(r rune) rune {
		if terminal.Obeys(r) || strings.ContainsRune(`[]:*?/\'`, r) {
			return '_'
		}
		return r
	}, table)
	return b.names.Take(cmp.Or(name, "_"))
}

func (b *Workbook) style(format string) int {
	if !slices.Contains(b.formats, format) {
		b.formats = append(b.formats, format)
	}
	return firstNumberStyle + slices.Index(b.formats, format)
}

const (
	declaration   = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	schemas       = "http://schemas.openxmlformats.org/"
	mainSpace     = schemas + "spreadsheetml/2006/main"
	relationSpace = schemas + "officeDocument/2006/relationships"
	contentType   = "application/vnd.openxmlformats-officedocument.spreadsheetml."
	relationships = `<Relationships xmlns="` + schemas + `package/2006/relationships">`
)

// Close writes the parts that list the sheets and ends the archive.
func (b *Workbook) Close() error {
	var types, sheets, links strings.Builder
	for i, name := range b.sheets {
		fmt.Fprintf(&types, `<Override PartName="/xl/worksheets/sheet%d.xml" ContentType="%sworksheet+xml"/>`, i+1, contentType)
		fmt.Fprintf(&sheets, `<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, appendEscaped(nil, name), i+1)
		fmt.Fprintf(&links, `<Relationship Id="rId%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, relationSpace)
	}
	for _, part := range []struct{ name, xml string }{
		{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `sheet.main+xml"/>` +
			`<Override PartName="/xl/styles.xml" ContentType="` + contentType + `styles+xml"/>` +
			types.String() + `</Types>`},
		{"_rels/.rels", relationships +
			`<Relationship Id="rId1" Type="` + relationSpace + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
		{"xl/workbook.xml", `<workbook xmlns="` + mainSpace + `" xmlns:r="` + relationSpace + `">` +
			`<bookViews><workbookView/></bookViews><sheets>` + sheets.String() + `</sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", relationships + links.String() +
			`<Relationship Id="rId0" Type="` + relationSpace + `/styles" Target="styles.xml"/></Relationships>`},
		{"xl/styles.xml", b.styles()},
	} {
		w, err := b.archive.Create(part.name)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(w, declaration+part.xml); err != nil {
			return err
		}
	}
	return b.archive.Close()
}

func (b *Workbook) styles() string {
	const (
		firstCustomFormat = 164
		font              = `<sz val="11"/><name val="Calibri"/></font>`
		common            = `fillId="0" borderId="0" xfId="0"`
	)
	var formats, styles string
	for i, format := range b.formats {
		formats += fmt.Sprintf(`<numFmt numFmtId="%d" formatCode="%s"/>`, firstCustomFormat+i, format)
		styles += fmt.Sprintf(`<xf numFmtId="%d" fontId="0" %s applyNumberFormat="1"/>`, firstCustomFormat+i, common)
	}
	if formats != "" {
		formats = fmt.Sprintf(`<numFmts count="%d">%s</numFmts>`, len(b.formats), formats)
	}
	return `<styleSheet xmlns="` + mainSpace + `">` + formats +
		`<fonts count="2"><font>` + font + `<font><b/>` + font + `</fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
		`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
		fmt.Sprintf(`<cellXfs count="%d">`, firstNumberStyle+len(b.formats)) +
		`<xf numFmtId="0" fontId="0" ` + common + `/>` +
		`<xf numFmtId="0" fontId="1" ` + common + ` applyFont="1" quotePrefix="1"/>` +
		`<xf numFmtId="0" fontId="0" ` + common + ` quotePrefix="1"/>` + styles + `</cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`
}
