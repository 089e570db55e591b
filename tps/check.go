package tps

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"

	"github.com/pldata-go/pldata/internal/disk/fields"
	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/storage"
)

const checkRows = 1024

// Check reads the whole file and reports what is wrong with its tree, its
// counts, its cells and its keys. Its error is for what stopped the check.
func (r *Reader) Check(ctx context.Context, report func(storage.Finding)) error {
	c := &checker{ctx: ctx, report: report, seed: maphash.MakeSeed()}
	var err error
	if c.survey, err = r.survey(ctx, func(problem string) { c.find(true, "%s", problem) }); err != nil {
		return err
	}
	for _, t := range r.tables {
		err := c.table(t)
		if damage, ok := errors.AsType[*tpsfile.DamageError](err); ok {
			c.find(true, "table %s cannot be read to its end: %s", t.info.Name, damage.Problem)
		} else if t.err != nil {
			c.find(false, "%v", t.err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

type checker struct {
	ctx    context.Context
	report func(storage.Finding)
	survey *survey
	seed   maphash.Seed
}

func (c *checker) find(damage bool, format string, args ...any) {
	c.report(storage.Finding{Damage: damage, Message: fmt.Sprintf(format, args...)})
}

func (c *checker) table(t *Table) error {
	if t.err != nil {
		return t.err
	}
	rows := c.survey.count(t.number, tpsfile.KindRow)
	if claimed, ok := c.survey.claimed[t.number]; ok && claimed != rows && t.claimed < 0 {
		c.find(true, "table %s has %d rows, but its count record says %d", t.info.Name, rows, claimed)
	} else if !ok && !c.survey.broken {
		c.find(false, "table %s has no count record, so lost rows would go unnoticed and its keys are not used", t.info.Name)
	}
	sums, err := c.rows(t)
	if err != nil || t.reader.salvaged != nil {
		return err
	}
	for i, k := range t.keys {
		if k.flaw != "" {
			c.find(false, "key %s of table %s %s, so it is not used", k.info.Name, t.info.Name, k.flaw)
			continue
		}
		err := c.key(k, sums[i])
		if damage, ok := errors.AsType[*tpsfile.DamageError](err); ok {
			c.find(true, "key %s of table %s cannot be read: %s", k.info.Name, t.info.Name, damage.Problem)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// rows decodes every cell. For each key it returns the sum of the hashes of
// the entries that the rows call for, which takes no memory and no sort.
func (c *checker) rows(t *Table) ([]uint64, error) {
	cursor := t.newCursor()
	defer cursor.ReportInvalid(c.report)()
	sums := make([]uint64, len(t.keys))
	var values storage.Vector
	var entry []byte
	for cursor.Scan(storage.AllRows(), false); ; {
		if err := c.ctx.Err(); err != nil {
			return nil, err
		}
		if n, err := cursor.Next(checkRows); n == 0 {
			return sums, err
		}
		for column := range t.columns {
			if err := cursor.Read(column, nil, &values); err != nil {
				return nil, err
			}
		}
		for i, k := range t.keys {
			for _, record := range cursor.records {
				if k.flaw == "" && (!k.info.Sparse || !k.mayOmit(&cursor.Decoder, record)) {
					entry = k.appendKnown(entry[:0], &cursor.Decoder, record)
					sums[i] += c.hash(entry, rowID(record))
				}
			}
		}
	}
}

func (c *checker) hash(known []byte, id storage.RowID) uint64 {
	return maphash.Comparable(c.seed, [2]uint64{maphash.Bytes(c.seed, known), uint64(id)})
}

// mayOmit reports whether every part of a row is zero or blank.
func (k *key) mayOmit(d *fields.Decoder, record []byte) bool {
	for _, p := range k.parts {
		cell := d.Cell(p.Column, record)
		switch p.Form {
		case fields.Text:
			text, _ := fields.TextBytes(p.Stored, cell)
			cell = fields.TrimPadding(text)
		case fields.Bytes:
			cell = fields.TrimPadding(cell)
		case fields.Float:
			if fields.FloatOf(cell) == 0 {
				continue
			}
		case fields.Decimal:
			if cell[0]&15 == 0 {
				cell = cell[1:]
			}
		}
		if len(bytes.TrimLeft(cell, "\x00")) > 0 {
			return false
		}
	}
	return true
}

// key compares a key's entries with the sum that its rows gave.
func (c *checker) key(k *key, want uint64) error {
	t := k.table
	place := fmt.Sprintf("key %s of table %s", k.info.Name, t.info.Name)
	if entries := c.survey.count(t.number, k.prefix[tpsfile.PrefixSize-1]); entries != k.count.records {
		c.find(true, "%s has %d entries, but its count record says %d", place, entries, k.count.records)
		return nil
	}
	if k.known == 0 {
		return nil
	}
	knownSize := tpsfile.PrefixSize
	for _, p := range k.parts[:k.known] {
		knownSize += p.Size()
	}
	var sum uint64
	err := c.eachEntry(k, func(entry []byte) bool {
		sum += c.hash(entry[:min(knownSize, len(entry))], entryID(entry))
		return true
	})
	if err != nil || sum == want {
		return err
	}
	rows, problem, sum := t.newCursor(), "", 0
	err = c.eachEntry(k, func(entry []byte) bool {
		if record, ok := rows.find(entryID(entry)); !ok {
			problem = fmt.Sprintf("lists record %d, which does not exist", entryID(entry))
		} else if len(entry) != k.size || !bytes.HasPrefix(entry, k.appendKnown(nil, &rows.Decoder, record)) {
			problem = fmt.Sprintf("lists record %d under other values than it has", entryID(entry))
		} else if !k.info.Sparse || !k.mayOmit(&rows.Decoder, record) {
			sum += c.hash(entry[:knownSize], entryID(entry))
		}
		return problem == ""
	})
	if err = cmp.Or(err, rows.tree.Err()); err != nil {
		return err
	}
	if problem == "" && sum == want {
		return nil // It lists some rows that it might have omitted, such as a negative zero.
	}
	c.find(true, "%s %s; keys=false reads the table without it", place, cmp.Or(problem, "lacks some rows"))
	return nil
}

func (c *checker) eachEntry(k *key, visit func(entry []byte) bool) error {
	var entries tpsfile.Cursor
	entries.Seek(k.table.reader.file, k.prefix, k.prefix, false)
	for n := 0; ; n++ {
		if n%checkRows == 0 && c.ctx.Err() != nil {
			return c.ctx.Err()
		}
		if entry, ok := entries.Next(); !ok || !visit(entry) {
			return entries.Err()
		}
	}
}
