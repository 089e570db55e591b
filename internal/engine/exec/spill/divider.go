package spill

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/vec"
)

// divider is one goroutine's part in Unsorted.Divide. It makes a chunk of rows into pages for each range.
type divider struct {
	reader Reader
	end    int // the page after the chunk

	chunk         *vec.Buffer
	values        keyValues
	placing       vec.Placing
	ranges, order []int32 // the range of each row of the chunk, and those rows by range
	part          *vec.Batch
	scratch       []byte
	pages         []rangePage
}

type rangePage struct {
	encodedPage
	of int // the range
}

// take chooses the next chunk, of at least one page, and returns the page after it.
func (d *divider) take(all *Rows, first int, bytes int64) int {
	if d.chunk == nil {
		d.chunk, d.part = vec.NewBuffer(all.Types), vec.NewBatch(len(all.Types))
	}
	d.reader.Start(all)
	d.reader.Page, d.end = first, first+1
	for bytes -= all.pages[first].bytes; d.end < len(all.pages) && all.pages[d.end].bytes <= bytes; d.end++ {
		bytes -= all.pages[d.end].bytes
	}
	return d.end
}

func (d *divider) divide(keys []vec.SortKey, cuts *vec.Cuts, stop func() error) error {
	d.chunk.Clear()
	d.ranges = d.ranges[:0]
	for d.reader.Page < d.end {
		page, err := d.reader.Next(stop)
		if err != nil {
			return err
		}
		cuts.Place(&d.placing, d.values.of(page, keys, d.reader.First), page.Len)
		d.ranges = append(d.ranges, d.placing.Ranges...)
		d.chunk.AppendShared(page.Columns, vec.All(page.Len))
	}
	start := int32(0)
	for of, end := range d.sortByRange(cuts.Ranges()) {
		for rows := range slices.Chunk(d.order[start:end], d.reader.Rows.store.BatchRows) {
			d.part.Gather(&d.chunk.Batch, rows)
			d.scratch = vec.Encode(d.scratch[:0], d.part)
			d.pages = append(d.pages, rangePage{encodedPage{slices.Clone(d.scratch), d.part.Len, d.part.Bytes()}, of})
		}
		start = end
	}
	return nil
}

// sortByRange sets d.order, and returns where each range ends in it.
func (d *divider) sortByRange(count int) []int32 {
	ends, total := make([]int32, count), int32(0)
	for _, of := range d.ranges {
		ends[of]++
	}
	for of, rows := range ends {
		ends[of], total = total, total+rows
	}
	d.order = vec.Resize(d.order, len(d.ranges))
	for row, of := range d.ranges {
		d.order[ends[of]] = int32(row)
		ends[of]++
	}
	return ends
}

func (d *divider) deliver(ranges []*Rows) error {
	for _, p := range d.pages {
		if err := ranges[p.of].addEncoded(p.encodedPage, true); err != nil {
			return err
		}
	}
	clear(d.pages)
	d.pages = d.pages[:0]
	return nil
}

func (d *divider) recycle() {
	if d.chunk != nil {
		d.chunk.Recycle()
	}
}
