package plfile

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf16"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// finish writes what follows the rows, and returns the size of the file.
func (w *Writer) finish() (size int64, err error) {
	if w.err != nil {
		return 0, w.err
	}
	for _, t := range w.plan.allTables() {
		if t.start == 0 {
			if err := w.switchTo(t); err != nil {
				return 0, err
			}
		}
	}
	for _, s := range w.plan.schemas {
		if err := w.writeDictionary(s); err != nil {
			return 0, err
		}
	}
	if err := w.switchTo(nil); err != nil {
		return 0, err
	}
	header, err := w.writeDescriptors()
	if err != nil {
		return 0, err
	}
	err = w.out.seal(header)
	return w.out.offset(), err
}

// writeDescriptors writes the lists, and returns the header.
func (w *Writer) writeDescriptors() ([]byte, error) {
	var lists []byte
	start := w.out.offset()
	place := func(list []byte) int64 {
		at := start + int64(len(lists))
		lists = append(append(lists, list...), strings.Repeat(" ", -len(list)&(blockSize-1))...)
		return at
	}
	var schemas, foreignKeys []byte
	flag := 'F'
	for _, s := range w.plan.schemas {
		var tables []byte
		for _, t := range s.tables {
			var fields []byte
			for _, f := range t.fields {
				fields = append(appendName(fields, f.Name), byte(f.Type), 0)
				fields = fmt.Appendf(fields, "%04X%02X", f.Size, f.Mask)
				for _, to := range f.References {
					foreignKeys = appendReference(appendReference(foreignKeys, f.reference()), to)
				}
				if f.Mask&(IndexPlain|IndexNoCase|IndexComposite) != 0 {
					flag = 'T'
				}
			}
			tables = fmt.Appendf(appendName(tables, t.name), "%08X%08X%08X%08X", len(t.fields), t.slots, place(fields), t.start)
		}
		schemas = fmt.Appendf(appendName(schemas, s.name), "%04X%04X%08X", s.codePage, len(s.tables), place(tables))
	}
	schemasAt, keysAt := place(schemas), int64(0)
	if len(foreignKeys) > 0 {
		keysAt = place(appendReference(appendReference(foreignKeys, Reference{}), Reference{}))
	}
	header := fmt.Appendf(nil, "%-*s%c%04X%08X%08X%08X", flagOffset, magic+version, flag, len(w.plan.schemas), schemasAt, keysAt, w.lastID)
	return header, w.out.write(lists)
}

func appendReference(dst []byte, ref Reference) []byte {
	return appendName(appendName(appendName(dst, ref.Schema), ref.Table), ref.Field)
}

var (
	metaColumns = []string{"table_name", "field_name", "field_pos", "field_type", "field_len", "field_dec", "caption",
		"section", "comment", "auto_incriment", "look_table", "look_field", "display_field", "look_scheme"}
	keysColumns = []string{"table_name", "key_name", "position", "field_name", "is_primary", "is_unique", "nocase"}
)

// writeDictionary writes $Schema_meta and $Scheme_keys, each if it has
// something to say that the descriptors cannot.
func (w *Writer) writeDictionary(s *schema) error {
	var meta, keys [][]storage.Value
	needsMeta := len(w.foreignColumns(s, metaTable, metaColumns).fields) > 0
	for _, t := range s.tables {
		if t.caption != "" || t.comment != "" {
			meta, needsMeta = append(meta, metaRow(t, -1, Field{Caption: t.caption, Comment: t.comment})), true
		}
		for _, f := range t.fields {
			plain := f.Logical == 0 && !f.AutoIncrement && f.Lookup == Reference{} && f.Display+f.Caption+f.Section+f.Comment == ""
			if needsMeta = needsMeta || !plain; !plain || !strings.HasPrefix(t.name, "$") {
				meta = append(meta, metaRow(t, f.column, f.Field))
			}
		}
		for _, k := range t.declared {
			for i, part := range k.Parts {
				keys = append(keys, []storage.Value{value.Text(t.name), value.Text(k.Name), value.Int(i + 1), value.Text(t.field(part.Field).Name),
					value.Bool(k.Primary), value.Bool(k.Unique || k.Primary), value.Bool(part.NoCase)})
			}
		}
	}
	if needsMeta {
		if err := w.writeGenerated(s, metaTable, metaColumns, meta); err != nil {
			return err
		}
	}
	return w.writeGenerated(s, keysTable, keysColumns, keys)
}

func metaRow(t *table, column int, f Field) []storage.Value {
	letter := ""
	if logical := cmp.Or(f.Logical, plainLogicalType(f.Type)); logical != 0 {
		letter = string(rune(logical))
	}
	return []storage.Value{value.Text(t.name), value.Text(f.Name), value.Int(column + 1), value.Text(letter), value.Int(f.Size),
		value.Int(f.Places), value.Text(f.Caption), value.Text(f.Section), value.Text(f.Comment), value.Bool(f.AutoIncrement),
		value.Text(f.Lookup.Table), value.Text(f.Lookup.Field), value.Text(f.Display), value.Text(f.Lookup.Schema)}
}

// writeGenerated writes a dictionary table, unless it has no rows. Its text
// fields are as wide as their values need, which keeps opening quick.
func (w *Writer) writeGenerated(s *schema, name string, columns []string, rows [][]storage.Value) error {
	if len(rows) == 0 {
		return nil
	}
	foreign := w.foreignColumns(s, name, columns)
	rows, oldRows, err := foreign.match(columns, rows, name == metaTable) // The rows of a dropped key go with it.
	if err != nil {
		return err
	}
	def := Table{Name: name}
	for i, column := range columns {
		f := Field{Name: column, Type: Hex, Size: 8}
		switch rows[0][i].Kind {
		case storage.Bool:
			f.Type, f.Size = Logic, 1
		case storage.Text:
			f.Type, f.Size = UTF16, 2
			for _, row := range rows {
				f.Size = max(f.Size, 2*len(utf16.Encode([]rune(row[i].Text)))+2) // and a NUL after a last space
			}
		}
		def.Fields = append(def.Fields, f)
	}
	def.Fields = append(def.Fields, foreign.fields...)
	t, err := w.plan.addTable(s, def)
	if err != nil {
		return err
	}
	w.err = w.switchTo(t)
	for i, row := range rows {
		w.err = foreign.write(w, row, oldRows[i])
	}
	return w.err
}
