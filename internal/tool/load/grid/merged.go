package grid

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/naming"
)

// merge is a range of cells that a sheet shows as one. Only its first holds the value.
type merge struct{ top, bottom, left, right int32 }

const mostMerges = 1 << 23

// loadMerges reads a sheet's merged ranges. They follow its rows, which are
// searched and not parsed. Damage is left for reading the rows to report.
func (s *sheet) loadMerges(ctx context.Context) error {
	part, err := s.book.openPart(s.part)
	if err != nil {
		return err
	}
	const name, longestTag = "mergeCell", 256
	for ctx.Err() == nil {
		part.renew()
		data, err := part.in.Peek(part.in.Size())
		whole := len(data)
		if err == nil {
			whole -= longestTag
		}
		for at := 0; ; at++ {
			n := bytes.Index(data[at:], []byte(name))
			if at += n; n < 0 || at >= whole {
				break
			}
			if m, ok := parseMerge(data[:at], data[at+len(name):]); ok {
				s.merges = append(s.merges, m)
			}
		}
		if len(s.merges) > mostMerges {
			return errs.New(errs.Limit, "%s has more than %d merged ranges; --merged first ignores them", s.table.Origin(), mostMerges)
		} else if err != nil {
			break
		}
		_, _ = part.in.Discard(max(whole-longestTag, 0)) // What a tag starts with stays in view.
	}
	slices.SortFunc(s.merges, func(a, b merge) int { return cmp.Or(cmp.Compare(a.top, b.top), cmp.Compare(a.left, b.left)) })
	s.merges = slices.Compact(s.merges)
	return ctx.Err()
}

// parseMerge reads a tag such as <mergeCell ref="A2:B3"/>, given what lies round its name.
func parseMerge(before, after []byte) (m merge, ok bool) {
	before = before[max(len(before)-32, 0):]
	attributes, _, closed := bytes.Cut(after, []byte(">"))
	if start := bytes.LastIndexAny(before, "<>"); start < 0 || before[start] != '<' || !closed {
		return m, false
	}
	tag := tagReader{attributes: bytes.TrimSuffix(attributes, []byte("/"))}
	_ = tag.eachAttribute(func(name, value []byte) {
		if from, to, isRange := strings.Cut(string(value), ":"); isRange && string(name) == "ref" {
			m.left, m.top = parseCellName(from)
			m.right, m.bottom = parseCellName(to)
		}
	})
	return m, 0 < m.left && m.left <= m.right && m.right <= MaxColumns && 0 < m.top && m.top <= m.bottom
}

func parseCellName(name string) (column, line int32) {
	name = strings.ReplaceAll(name, "$", "")
	letters := strings.TrimRight(name, "0123456789")
	number, _ := strconv.ParseInt(name[len(letters):], 10, 32)
	return int32(naming.SheetColumn(letters)), int32(number)
}

// mergeAt returns the range that starts at a cell, or else that cell alone.
func (s *sheet) mergeAt(line, column int) merge {
	alone := merge{int32(line), int32(line), int32(column), int32(column)}
	at, found := slices.BinarySearchFunc(s.merges, alone, func(a, b merge) int {
		return cmp.Or(cmp.Compare(a.top, b.top), cmp.Compare(a.left, b.left))
	})
	if found {
		return s.merges[at]
	}
	return alone
}

// label is a value that is merged downwards.
type label struct {
	Cell
	bottom int
}

// repeatLabels gives a row, which is cells[first:], the values that are merged
// into it from above. A row with nothing of its own stays blank.
func (r *sheetReader) repeatLabels(cells []Cell, first int) []Cell {
	if len(cells) == first || len(r.merges) == 0 {
		return cells
	}
	for position, above := range r.labels {
		if above.bottom < r.line {
			delete(r.labels, position)
		} else if cells = padded(cells, first+position+1); cells[first+position].Text == "" {
			cells[first+position] = above.Cell
			if above.Kind == Number && r.table.firstLine > 0 && r.line > r.table.firstLine {
				r.repeated = append(r.repeated, position)
			}
		}
	}
	slices.Sort(r.repeated)
	for _, position := range r.repeated {
		r.warnOnce(position, "the number %s is merged over several rows and is repeated in each, so a sum counts it more than once; "+
			"--merged first keeps it in the first row only", Quote(cells[first+position].Text))
	}
	r.repeated = r.repeated[:0]
	for position, cell := range cells[first:] {
		if cell.Text == "" || cell.repeated {
			continue
		}
		if bottom := int(r.mergeAt(r.line, r.columns[position]).bottom); bottom > r.line {
			cell.repeated = true
			r.labels[position] = label{cell, bottom}
		}
	}
	return cells
}
