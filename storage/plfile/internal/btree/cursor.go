package btree

import "runtime/debug"

// Cursor lists the values of a range of keys. It is not safe for concurrent use.
type Cursor struct {
	tree    *Tree
	stop    []byte // the bound at which the range ends; empty for none
	reverse bool

	leaf     node
	number   uint32
	from, to int  // the leaf's entries still to list
	more     bool // the range may go on in the next leaf
	buffer   *block
	warmed   byte
}

// Cursor returns a cursor that is positioned on nothing.
func (t *Tree) Cursor() Cursor { return Cursor{tree: t} }

// Seek positions the cursor on the keys from those that start with low to those
// that start with high; either may be empty. As long keys are cut, the range
// may then hold more. Seek changes high, and keeps both until the next Seek.
func (c *Cursor) Seek(low, high []byte, reverse bool) (err error) {
	defer c.tree.file.file.Recover(debug.SetPanicOnFault(true), &err)
	low, high = low[:min(len(low), MaxKey)], successor(high[:min(len(high), MaxKey)])
	c.from, c.to, c.more, c.reverse = 0, 0, false, reverse
	if c.tree.Leaves == 0 {
		return nil
	}
	start := low
	if c.stop = high; reverse {
		start, c.stop = high, low
	}
	number := c.tree.Root
	for level := int(c.tree.Height); ; level-- {
		n, err := c.tree.file.node(number, level, &c.buffer)
		if err != nil {
			return err
		}
		if level == 0 {
			c.warmed = warm(n.block)
		}
		at := n.count
		if len(start) > 0 || !reverse {
			at = n.search(start, 0)
		}
		if level == 0 {
			c.enter(n, number, at)
			return c.tree.file.intact()
		}
		number = n.value(min(at, n.count-1))
	}
}

// successor returns the least key above all that start with prefix, or nothing.
func successor(prefix []byte) []byte {
	for len(prefix) > 0 && prefix[len(prefix)-1] == 0xFF {
		prefix = prefix[:len(prefix)-1]
	}
	if len(prefix) > 0 {
		prefix[len(prefix)-1]++
	}
	return prefix
}

// enter starts on a leaf between its entries at-1 and at.
func (c *Cursor) enter(leaf node, number uint32, at int) {
	c.leaf, c.number = leaf, number
	if c.reverse {
		c.from, c.to = leaf.search(c.stop, at-1), at
		c.more = c.from == 0 && number > c.tree.FirstLeaf
		return
	}
	if c.from, c.to = at, leaf.count; len(c.stop) > 0 {
		c.to = leaf.search(c.stop, at+1)
	}
	c.more = c.to == leaf.count && number-c.tree.FirstLeaf < c.tree.Leaves-1
}

func (c *Cursor) nextLeaf() error {
	number := c.number + 1
	if c.reverse {
		number = c.number - 1
	}
	leaf, err := c.tree.file.node(number, 0, &c.buffer)
	if err != nil {
		return err
	}
	if c.reverse {
		c.enter(leaf, number, leaf.count)
	} else {
		c.enter(leaf, number, 0)
	}
	return nil
}

// Next appends up to limit values. Only the end of the range appends none.
func (c *Cursor) Next(values []uint32, limit int) (_ []uint32, err error) {
	if c.from >= c.to && !c.more {
		return values, nil
	}
	file := c.tree.file
	defer file.file.Recover(debug.SetPanicOnFault(true), &err)
	for limit > 0 && (c.from < c.to || c.more) {
		switch {
		case c.from >= c.to:
			if err := c.nextLeaf(); err != nil {
				return values, err
			}
			continue
		case c.reverse:
			c.to--
			values = append(values, c.leaf.value(c.to))
		default:
			values = append(values, c.leaf.value(c.from))
			c.from++
		}
		limit--
	}
	return values, file.intact()
}
