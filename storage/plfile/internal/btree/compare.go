package btree

import (
	"bytes"
	"io"
)

// Comparison tells whether a tree is the one that some entries would build. It
// builds that tree over the stored one, comparing where it would write.
type Comparison struct {
	tree    *Tree
	builder *Builder
	differs bool
	err     error
	stored  block
}

// Compare starts a comparison.
func (t *Tree) Compare() *Comparison {
	c := &Comparison{tree: t}
	c.builder = &Builder{target: comparingTarget{c}, header: t.file.header, signatures: []Signature{t.Signature}, current: listing{FirstLeaf: t.FirstLeaf}}
	c.builder.header.Blocks = t.FirstLeaf
	return c
}

// Expect gives the next entry that the tree should have.
func (c *Comparison) Expect(key []byte, value uint32) {
	if c.err == nil {
		c.err = c.builder.Add(key, value)
	}
}

// Finish reports whether the tree had exactly the expected entries.
func (c *Comparison) Finish() (same bool, err error) {
	if c.err == nil {
		c.err = c.builder.EndTree()
	}
	if c.err == nil {
		c.err = c.builder.flush()
	}
	if c.differs {
		return false, nil
	}
	return c.err == nil && c.builder.directory[0] == c.tree.listing, c.err
}

type comparingTarget struct{ *Comparison }

func (c comparingTarget) ReadAt(dst []byte, offset int64) (int, error) {
	if err := c.tree.file.file.Read(dst, offset); err != nil {
		return 0, err
	}
	return len(dst), nil
}

func (c comparingTarget) WriteAt(blocks []byte, offset int64) (int, error) {
	file := c.tree.file
	for done := 0; done < len(blocks); done += blockSize {
		number := uint32((offset + int64(done)) / blockSize)
		if number < file.header.Blocks {
			if err := file.read(number, &c.stored); err != nil {
				return done, err
			}
		}
		if number >= file.header.Blocks || !bytes.Equal(c.stored[:], blocks[done:][:blockSize]) {
			c.differs = true
			return done, io.ErrShortWrite
		}
	}
	return len(blocks), nil
}
