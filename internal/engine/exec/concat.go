package exec

import (
	"slices"

	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/engine/vec"
)

// concat yields its parts one after another. If they are all pipelines from
// scans, it is itself the source of one, with the spans of them all.
type concat struct {
	parts   []operator
	current int

	pipelines []*pipeline // nil unless it is a source
	spans     []partSpan  // nil unless it is divided
	follows   bool
}

// partSpan is a span of a part, or with wholePart all of one that cannot be divided.
type partSpan struct{ part, span int }

const wholePart = -1

// scansOf returns the scan that starts each part, or nil if some part has none.
func scansOf(n *plan.Concat) (scans []*plan.Scan) {
	const mostParts = 64
	for _, part := range n.Parts {
		scan, ok := sourceOf(part).(*plan.Scan)
		if !ok || len(scans) == mostParts {
			return nil
		}
		scans = append(scans, scan)
	}
	return scans
}

func (w *worker) newConcat(n *plan.Concat) *concat {
	c, isSource := &concat{}, scansOf(n) != nil
	for i, part := range n.Parts {
		if !isSource {
			c.parts = append(c.parts, w.newSubplan(part))
			continue
		}
		c.parts = append(c.parts, w.buildSerial(part))
		c.pipelines = append(c.pipelines, pipelineOf(w, c.parts[i]))
	}
	return c
}

func (c *concat) open() error {
	if c.current = 0; !c.follows {
		c.spans = nil
		return c.parts[0].open()
	}
	for _, part := range c.parts {
		if err := part.open(); err != nil {
			return err
		}
	}
	return nil
}

func (c *concat) divide() (int, error) {
	for i, p := range c.pipelines {
		if i > 0 {
			if err := p.root.open(); err != nil {
				return 0, err
			}
		}
		spans, err := p.divide()
		if err != nil {
			return 0, err
		}
		if spans == 0 {
			c.spans = append(c.spans, partSpan{i, wholePart})
		}
		for span := range spans {
			c.spans = append(c.spans, partSpan{i, span})
		}
	}
	return len(c.spans), nil
}

func (c *concat) follow(lead source) {
	c.follows, c.spans = true, lead.(*concat).spans
	for i, p := range c.pipelines {
		if !slices.Contains(c.spans, partSpan{i, wholePart}) {
			p.follow(lead.(*concat).pipelines[i])
			continue
		}
		p.first.(*scan).follows = false // It finds its own rows.
		for _, j := range p.joins {
			j.follows = false
		}
	}
}

func (c *concat) startSpan(span int) {
	s := c.spans[span]
	if c.current = s.part; s.span != wholePart {
		c.pipelines[s.part].source.startSpan(s.span)
	}
}

func (c *concat) next(want int) (*vec.Batch, error) {
	for {
		batch, err := c.parts[c.current].next(want)
		if batch != nil || err != nil || c.spans != nil || c.current == len(c.parts)-1 {
			return batch, err
		}
		c.current++
		if err := c.parts[c.current].open(); err != nil {
			return nil, err
		}
	}
}
