package tpsfile

import "bytes"

// Cursor steps through a range of records. The zero value is ready for Seek,
// and serves one file. The records stay valid and must not be changed.
type Cursor struct {
	walker    Walker
	leaf      *Page // where the walker stands, or nil
	at        int   // the cursor is just before this record
	low, high []byte
	reverse   bool
	done      bool
	err       error
	successor []byte
}

// Seek selects the records from low to those that start with high, which must
// start below 0xFF. The cursor reads both slices until its next Seek.
func (c *Cursor) Seek(f *File, low, high []byte, reverse bool) {
	c.low, c.high, c.reverse, c.done, c.err = low, high, reverse, false, nil
	prefix := low[:commonPrefix(low, high[:min(len(high), PrefixSize)])]
	target := low
	if reverse {
		c.successor = append(c.successor[:0], high...)
		for c.successor[len(c.successor)-1] == 0xFF {
			c.successor = c.successor[:len(c.successor)-1]
		}
		c.successor[len(c.successor)-1]++
		target = c.successor
	}
	if c.leaf != nil && c.leaf.mayEnclose(target) {
		if c.at = c.leaf.search(target); 0 < c.at && c.at < c.leaf.Len() {
			c.walker.prefix, c.walker.moves = prefix, 0
			return
		}
	}
	if err := c.walker.descend(f, prefix, target, reverse); err != nil {
		c.fail(err)
		return
	}
	if !c.enter(target) {
		return
	}
	// Landing on a leaf's near edge is the one sign of a damaged separator.
	// Entering the neighbour checks it against that separator.
	atEdge := c.at == c.leaf.Len()
	if !reverse {
		atEdge = c.at == 0 && (atEdge || !bytes.HasPrefix(c.leaf.Record(0), low))
	}
	if atEdge {
		if moved, err := c.walker.move(!reverse); err != nil {
			c.fail(err)
		} else if moved {
			c.enter(target)
		}
	}
}

// bulkShare is the part of the cache that the long values of one file may fill.
const bulkShare = 64

// SetBulk says whether the leaves to come hold a long value. One pass over a
// table of pictures would otherwise fill the whole cache with them.
func (c *Cursor) SetBulk(bulk bool) { c.walker.bulk = bulk }

// enter reads the walker's leaf and stands before target in it.
func (c *Cursor) enter(target []byte) bool {
	leaf, err := c.walker.child()
	if err != nil {
		c.fail(err)
		return false
	}
	c.leaf, c.at = leaf, leaf.search(target)
	return true
}

func (c *Cursor) fail(err error) { c.leaf, c.done, c.err = nil, true, err }

// Next returns the next record, or false at the end or on an error.
func (c *Cursor) Next() ([]byte, bool) {
	for !c.done && c.leaf != nil {
		switch {
		case !c.reverse && c.at < c.leaf.Len():
			record := c.leaf.Record(c.at)
			c.at++
			c.done = beyond(record, c.high)
			return record, !c.done
		case c.reverse && c.at > 0:
			c.at--
			record := c.leaf.Record(c.at)
			c.done = bytes.Compare(record, c.low) < 0
			return record, !c.done
		}
		c.nextLeaf()
	}
	return nil, false
}

func (c *Cursor) nextLeaf() {
	moved, err := c.walker.move(c.reverse)
	if err != nil {
		c.fail(err)
		return
	}
	if c.done = !moved; c.done {
		return
	}
	left, target := c.leaf, c.low
	if c.reverse {
		target = c.successor
	}
	if !c.enter(target) {
		return
	}
	right := c.leaf
	if c.reverse {
		left, right = right, left
	}
	if left.Len() > 0 && right.Len() > 0 && bytes.Compare(left.Record(left.Len()-1), right.Record(0)) >= 0 {
		c.fail(c.walker.file.pageDamage(c.leaf.ref, errMisplaced))
	}
}

// Err returns what stopped Next early.
func (c *Cursor) Err() error { return c.err }
