package inspect

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/tool/common/naming"
)

// WriteDiagram writes the tables and their foreign keys as a Mermaid diagram, with dotted lines for likely relations.
// Mermaid has no way to quote most names, so punctuation in one becomes _.
func (r *Report) WriteDiagram(out io.Writer) error {
	var text bytes.Buffer
	var pool naming.Pool
	entities := map[[2]string]string{}
	text.WriteString("erDiagram\n")
	for _, t := range slices.Concat(r.Tables, r.Unions, r.Views) {
		entity := pool.Take(diagramName(t.Stored.Label()))
		entities[[2]string{t.Schema, t.Name}] = entity
		fmt.Fprintf(&text, "    \"%s\" {\n", entity)
		if caption := notes(note(t.Query != "", "view"), note(t.Union != nil, "union"), t.Caption); caption != "" {
			fmt.Fprintf(&text, "        %%%% %s\n", diagramText(caption))
		}
		var attributes naming.Pool
		for _, c := range t.Columns {
			if !c.Hidden {
				typ, _, _ := strings.Cut(c.Type, "(")
				fmt.Fprintf(&text, "        %s %s%s%s\n", typ, attributes.Take(diagramName(c.Name)), t.marks(c.Name), note(c.Caption != "", ` "`+diagramText(c.Caption)+`"`))
			}
		}
		text.WriteString("    }\n")
	}
	for _, t := range slices.Concat(r.Tables, r.Unions) {
		for i, key := range t.drawnKeys() {
			line := "--"
			if i >= len(t.ForeignKeys) {
				line = ".."
			}
			parent, shown := entities[[2]string{key.RefSchema, key.RefTable}]
			if !shown {
				parent = diagramName(key.RefTable)
			}
			var label []string
			for _, column := range key.Columns {
				label = append(label, diagramName(column))
			}
			end := "||"
			if slices.ContainsFunc(t.Columns, func(c Column) bool { return slices.Contains(key.Columns, c.Name) && c.Nullable }) {
				end = "|o"
			}
			fmt.Fprintf(&text, "    \"%s\" %s%so{ \"%s\" : \"%s\"\n", parent, end, line, entities[[2]string{t.Schema, t.Name}], strings.Join(label, ", "))
		}
	}
	_, err := text.WriteTo(out)
	return err
}

// drawnKeys returns the foreign keys, and then the likely relations.
func (t *Table) drawnKeys() []ForeignKey {
	keys := slices.Clone(t.ForeignKeys)
	for _, found := range t.Relations {
		if found.Likely {
			keys = append(keys, found.ForeignKey)
		}
	}
	return keys
}

func (t *Table) marks(column string) string {
	primary := slices.ContainsFunc(t.Keys, func(key Key) bool {
		return key.Primary && slices.ContainsFunc(key.Parts, func(p KeyPart) bool { return p.Column == column })
	})
	foreign := slices.ContainsFunc(t.drawnKeys(), func(key ForeignKey) bool { return slices.Contains(key.Columns, column) })
	return note(primary || foreign, " "+notes(note(primary, "PK"), note(foreign, "FK")))
}

// diagramText keeps of a caption what Mermaid takes for plain text.
func diagramText(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.L, unicode.N, unicode.M) || strings.ContainsRune(".,-/()?!'", r) {
			return r
		}
		return ' '
	}, text)
}

// startsWithKeyMark finds the names that Mermaid, whose words are ASCII, reads as PK, FK or UK.
var startsWithKeyMark = words(`^[pfu]k\b`)

func diagramName(name string) string {
	name = strings.Map(func(r rune) rune {
		if r >= 'À' && unicode.IsLetter(r) || r < 0x80 && unicode.In(r, unicode.L, unicode.N) {
			return r
		}
		return '_'
	}, name)
	if name == "" || name[0] <= '9' || startsWithKeyMark(name) {
		return "_" + name
	}
	return name
}
