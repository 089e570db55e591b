package plfile

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile/internal/btree"
)

// checker is one run of Check.
type checker struct {
	*verifier
	found func(storage.Finding)
	count int // the findings of the current part
}

// Check verifies the stamp, the catalogues, every cell, the index against the
// rows, keys, references, tuple ids and the generator. It includes the rows
// marked deleted, whatever the options, and sorts in temporary files if it must.
// No finding shows the content of a text cell.
func (r *Reader) Check(ctx context.Context, report func(storage.Finding)) error {
	c := &checker{verifier: newVerifier(ctx, r, ""), found: report}
	defer c.close()
	c.view.lenient = true // Invalid cells are reported once, by checkCells.
	c.report = func(e *ConstraintError) { c.damage("%v", e) }
	for _, finding := range r.findings {
		report(finding)
	}
	parts := []func() error{c.checkStamp, c.checkBlobs, c.checkDefinition, c.checkIndexFile}
	for _, t := range r.allTables() {
		parts = append(parts, func() error { return c.checkCells(t) })
	}
	for _, k := range r.allKeys() {
		parts = append(parts, func() error { return c.checkKey(k) })
	}
	seen := make(map[string]bool) // One broken catalogue stops several parts.
	for _, part := range append(parts, c.verifyReferences, c.checkGenerator) {
		err := part()
		if more := c.count - mostFindings; more > 0 {
			report(storage.Finding{Damage: true, Message: fmt.Sprintf("%s: and %d more like these", r.file.Name, more)})
		}
		if c.count = 0; err != nil && !isDamage(err) {
			return err
		}
		if err != nil && !seen[err.Error()] {
			seen[err.Error()] = true
			report(storage.Finding{Damage: true, Message: err.Error()})
		}
	}
	return ctx.Err()
}

// isDamage tells what a check found from what stopped it.
func isDamage(err error) bool { return errors.Is(err, errs.Corrupt) && !errors.Is(err, errs.Changed) }

func (c *checker) damage(format string, args ...any) {
	c.add(c.reader.file.Name + ": " + fmt.Sprintf(format, args...))
}

func (c *checker) add(message string) {
	if c.count++; c.count <= mostFindings {
		c.found(storage.Finding{Damage: true, Message: message})
	}
}

func (c *checker) checkStamp() error {
	if !c.reader.stamped {
		return nil
	}
	state, err := c.reader.checkStamp(c.ctx)
	if state == stampStale {
		c.damage("%s", staleStamp)
	}
	return err
}

// checkBlobs walks the catalogues and looks for parts that share bytes.
func (c *checker) checkBlobs() error {
	defer c.close()
	tables := c.reader.allTables()
	for i, t := range tables {
		err := t.eachExtent(c.ctx, func(start, size int64, id uint32) error {
			if id > c.reader.lastID {
				c.damage("blob %08X of %s is past the generator's last id, %08X", id, t, c.reader.lastID)
			}
			if size == 0 {
				return nil
			}
			var key [8]byte
			binary.BigEndian.PutUint64(key[:], uint64(start)<<32|uint64(size))
			return c.sorter.Add(key[:], uint32(i))
		})
		if err != nil {
			return err
		}
	}
	var previous, end uint64
	return c.drain(func(key []byte, table uint32) error {
		extent := binary.BigEndian.Uint64(key)
		start := extent >> 32
		if start < end && extent != previous { // Equal blobs may be stored once.
			c.damage("a blob or catalogue of %s overlaps another at offset %d", tables[table], start)
		}
		previous, end = extent, max(end, start+uint64(uint32(extent)))
		return nil
	})
}

func (c *checker) checkDefinition() error {
	r := c.reader
	for _, t := range r.allTables() {
		for _, f := range t.fields {
			for _, ref := range f.References {
				if r.resolve(t.schema, ref) == nil {
					c.damage("%s: the foreign key names %s, which is not in the file", f, ref.path())
				}
			}
			if err := r.checkLookup(f); err != nil {
				c.damage("%s: %v", f, err)
			}
		}
	}
	return nil
}

func (c *checker) checkIndexFile() error {
	fault := c.reader.indexFault
	if fault == nil && c.reader.index != nil {
		fault = c.reader.index.Verify(c.ctx.Err)
	}
	if fault == nil {
		return nil
	}
	harmless := errors.Is(fault, errs.NotFound) || errors.Is(fault, errs.Unsupported)
	if !harmless && !isDamage(fault) {
		return fault
	}
	c.found(storage.Finding{Damage: !harmless, Message: fmt.Sprintf("%v; %s", fault, indexRemedy)})
	return nil
}

// checkCells reads every column, and where that fails, each of its cells.
func (c *checker) checkCells(t *table) error {
	rows := t.cursor(view{deleted: true})
	var values storage.Vector
	return rows.eachBlock(c.ctx, func() error {
		for _, f := range t.fields {
			if err := rows.Read(f.column, nil, &values); err == nil {
				continue
			} else if !isInvalidCell(err) {
				return err
			}
			for row := range rows.rows {
				err := rows.Read(f.column, []int32{int32(row)}, &values)
				if invalid, ok := errors.AsType[*invalidCell](err); ok {
					c.add(invalid.fault.Error())
				} else if err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// checkKey compares a key's tree with the rows, and looks for duplicates.
func (c *checker) checkKey(k *key) error {
	if k.tree == nil && !k.Unique {
		return nil
	}
	var comparison *btree.Comparison
	if k.tree != nil {
		comparison = k.tree.Compare()
	}
	err := c.eachEntry(k, true, func(key []byte, id storage.RowID) error {
		if comparison != nil {
			comparison.Expect(key, id)
		}
		return nil
	})
	if err != nil || comparison == nil {
		return err
	}
	same, err := comparison.Finish()
	if err == nil && !same {
		c.damage("the index of key %s of %s does not agree with the rows; %s", k.Name, k.table, indexRemedy)
	}
	if isDamage(err) { // checkIndexFile has reported the block.
		return nil
	}
	return err
}

// checkGenerator looks for ids that the generator would give out again.
func (c *checker) checkGenerator() error {
	r, fields := c.reader, c.reader.issuedIDs()
	for _, s := range r.schemas {
		fields = append(fields, present(s.table(systemTable).field("last_tuple"))...)
	}
	for _, f := range fields {
		err := f.table.scan(c.ctx, view{deleted: true, lenient: true}, []*field{f}, func(ids []int64, values []storage.Vector) error {
			for row, id := range ids {
				if n, ok := wholeNumber(values[0].Value(row)); ok && n > int64(r.lastID) {
					c.breach([]*field{f}, storage.RowID(id), 0, fmt.Sprintf("the id %d is past the generator's last, %d", n, r.lastID))
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
