package plfile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
)

// region is a part of the file that has one purpose.
type region struct {
	start, end int64
	what       string
}

// parser reads the descriptors.
type parser struct {
	*Reader
	override *charset.Charset
	claimed  int64 // the bytes in all regions so far
}

func (r *Reader) readDescriptors() error {
	p := &parser{Reader: r}
	if r.options.Charset != "" {
		var err error
		if p.override, err = charset.Lookup(r.options.Charset); err != nil {
			return err
		}
	}
	header := record{rest: r.header[flagOffset:]}
	flag := header.take(1)[0]
	schemas, schemasAt, keysAt := header.hex(4), header.hex(8), header.hex(8)
	r.indexed, r.lastID = flag == 'T' || flag == 't', uint32(header.hex(8))
	switch {
	case header.fault != "":
		return r.file.Corrupt("header: %s", header.fault)
	case schemas == 0:
		return r.file.Corrupt("header: the file has no schema")
	case flag != 'T' && flag != 'F':
		r.note(false, "header: the index flag is %q, not T or F", flag)
	}
	r.regions, r.byName = []region{{0, headerSize, "the header"}}, make(map[string]*schema)
	if err := p.list("the schemas", schemasAt, schemas, schemaSize, p.readSchema); err != nil {
		return err
	}
	if err := p.readForeignKeys(keysAt); err != nil {
		return err
	}
	slices.SortStableFunc(r.regions, func(a, b region) int { return cmp.Compare(a.start, b.start) })
	for i, later := range r.regions[1:] {
		if later.start < r.regions[i].end {
			return r.file.Corrupt("%s and %s overlap at offset %d", r.regions[i].what, later.what, later.start)
		}
	}
	for _, s := range r.schemas {
		if err := r.readDictionary(s); err != nil {
			return err
		}
	}
	return nil
}

// claim checks that count records lie in the file. As regions may not overlap,
// their total is bounded too, and so is the work of reading them.
func (p *parser) claim(what string, start, count, size int64) error {
	if count == 0 {
		return nil
	}
	end := start + count*size
	if end > min(p.file.Size, maxFileSize) {
		return p.file.Corrupt("%s, %d of %d bytes at offset %d, run past the end of the file at %d; it may have been cut",
			what, count, size, start, p.file.Size)
	}
	if p.claimed += end - start; p.claimed > p.file.Size {
		return p.file.Corrupt("%s at offset %d overlap other parts of the file", what, start)
	}
	p.regions = append(p.regions, region{start, end, what})
	return nil
}

// list calls read for each record of a list.
func (p *parser) list(what string, start, count int64, size int, read func(*record) error) error {
	if err := p.claim(what, start, count, int64(size)); err != nil {
		return err
	}
	const recordsAtOnce = 512
	buffer := make([]byte, min(count, recordsAtOnce)*int64(size))
	var rec record
	for i := range count {
		at := start + i*int64(size)
		if len(rec.rest) == 0 {
			rec.rest = buffer[:min(count-i, recordsAtOnce)*int64(size)]
			if err := p.file.Read(rec.rest, at); err != nil {
				return err
			}
		}
		if err := read(&rec); err != nil {
			return err
		}
		if rec.fault != "" {
			return p.file.Corrupt("%s, at offset %d: %s", what, at, rec.fault)
		}
	}
	return nil
}

// register adds a named thing, unless the record is faulty or the name taken.
func register[T any](rec *record, byName map[string]*T, name string, thing *T) bool {
	folded := fold.String(name)
	if rec.fault == "" && byName[folded] != nil {
		rec.fault = fmt.Sprintf("the name %q is used twice", name)
	}
	byName[folded] = thing
	return rec.fault == ""
}

func (p *parser) readSchema(rec *record) error {
	s := &schema{name: rec.name(), codePage: int(rec.hex(4)), byName: make(map[string]*table)}
	tables, tablesAt := rec.hex(4), rec.hex(8)
	if !register(rec, p.byName, s.name, s) {
		return nil
	}
	if p.override != nil {
		s.charset, s.codePage = p.override, p.override.CodePage()
	}
	p.schemas = append(p.schemas, s)
	return p.list("the tables of schema "+s.name, tablesAt, tables, tableSize, func(rec *record) error {
		return p.readTable(s, rec)
	})
}

func (p *parser) readTable(s *schema, rec *record) error {
	t := &table{reader: p.Reader, schema: s, name: rec.name(), byName: make(map[string]*field)}
	fields := rec.hex(8)
	t.slots = rec.hex(8)
	fieldsAt := rec.hex(8)
	t.start = rec.hex(8)
	if rec.fault == "" && fields == 0 && t.slots > 0 {
		rec.fault = fmt.Sprintf("%s has %d rows and no fields", t, t.slots)
	}
	if !register(rec, s.byName, t.name, t) {
		return nil
	}
	s.tables = append(s.tables, t)
	err := p.list("the fields of "+t.String(), fieldsAt, fields, fieldSize, func(rec *record) error {
		return p.readField(t, rec)
	})
	if err != nil {
		return err
	}
	return p.claim("the rows of "+t.String(), t.start, t.slots, int64(t.width))
}

func (p *parser) readField(t *table, rec *record) error {
	f := &field{table: t, column: len(t.fields), offset: t.width}
	f.Name = rec.name()
	letter := rec.take(2)
	f.Type, f.Size, f.Mask = FieldType(letter[0]), int(rec.hex(4)), IndexMask(rec.hex(2))
	if !register(rec, t.byName, f.Name, f) {
		return nil
	}
	var err error
	if s := t.schema; f.Type == Chars && s.charset == nil {
		if s.charset, err = charset.ForCodePage(s.codePage); err != nil {
			return errs.New(errs.Unsupported, "%s: schema %s has the unknown code page %d; name its encoding with charset=", errs.Path(p.file.Name), s.name, s.codePage)
		}
	}
	if letter[1] != 0 {
		rec.fault = fmt.Sprintf("field %s: %q is not a field type", f.Name, letter)
	} else if f.codec, err = f.newCodec(t.schema.charset); err != nil {
		rec.fault = fmt.Sprintf("field %s: %v", f.Name, err)
	}
	t.fields = append(t.fields, f)
	if t.width += f.Size; t.width > maxRowSize {
		return errs.New(errs.Limit, "%s: a row of %s has more than %d bytes", errs.Path(p.file.Name), t, maxRowSize)
	}
	return nil
}

func (f *Field) newCodec(page *charset.Charset) (*cell.Codec, error) {
	return cell.New(cell.Format{Physical: byte(f.Type), Logical: byte(f.Logical), Size: f.Size, Places: f.Places, Charset: page})
}

func (p *parser) readForeignKeys(start int64) error {
	if start == 0 {
		return nil
	}
	const what = "the foreign keys"
	if start > p.file.Size {
		return p.file.Corrupt("%s at offset %d lie past the end of the file at %d; it may have been cut", what, start, p.file.Size)
	}
	// A list that fills its blocks may be followed at once by another part.
	end := p.dataEnd()
	for _, other := range p.regions {
		if other.start > start && (other.start-start)%foreignKeySize == 0 {
			end = min(end, other.start)
		}
	}
	buffer := make([]byte, foreignKeySize)
	for at := start; ; at += foreignKeySize {
		rec := record{rest: buffer[:max(min(end-at, foreignKeySize), 0)]}
		if err := p.file.Read(rec.rest, at); err != nil {
			return err
		}
		// The padding up to the next block may be all there is of a blank record.
		if blankRecord(rec.rest[:min(len(rec.rest), 2*nameSize)]) {
			p.openKeys = p.dataEnd()-at < foreignKeySize
			return p.claim(what, start, (at-start)/foreignKeySize, foreignKeySize)
		}
		if len(rec.rest) < foreignKeySize {
			return p.file.Corrupt("%s, at offset %d: the file ends inside one", what, at)
		}
		from := Reference{rec.name(), rec.name(), rec.name()}
		to := Reference{rec.name(), rec.name(), rec.name()}
		if f := p.resolve(p.schemas[0], from); f != nil {
			f.References = append(f.References, to)
		} else if p.warn(true, "%s, at offset %d: there is no field %q", what, at, from.path()); len(p.findings) == mostFindings {
			return p.file.Corrupt("%s at offset %d name fields that the file does not have", what, start)
		}
	}
}
