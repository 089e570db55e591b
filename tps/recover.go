package tps

import (
	"context"
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
)

// survey is what a walk of the whole tree finds.
type survey struct {
	records map[[tpsfile.PrefixSize]byte]int64 // by table and kind
	claimed map[uint32]int64                   // rows by table, as the count records have it
	broken  bool                               // some page is bad
}

func (r *Reader) survey(ctx context.Context, bad func(problem string)) (*survey, error) {
	s := &survey{records: make(map[[tpsfile.PrefixSize]byte]int64), claimed: make(map[uint32]int64)}
	report := func(problem string) {
		s.broken = true
		bad(problem)
	}
	var last [tpsfile.RowHeaderSize]byte
	return s, r.file.Verify(ctx, func(leaf *tpsfile.Page) {
		for i := range leaf.Len() {
			record := leaf.Record(i)
			if len(record) < tpsfile.PrefixSize || record[0] >= tpsfile.KindName {
				continue
			}
			table, rest := binary.BigEndian.Uint32(record), record[tpsfile.PrefixSize:]
			switch kind := record[tpsfile.PrefixSize-1]; {
			case kind == tpsfile.KindRow && (len(rest) < 4 || [len(last)]byte(record) == last):
				report(fmt.Sprintf("the record after number %d has the same number, or none", rowID(last[:])))
			case kind == tpsfile.KindRow:
				last = [len(last)]byte(record)
			case kind == tpsfile.KindCount && len(rest) >= 9 && rest[0] == tpsfile.KindRow:
				s.claimed[table] = int64(binary.LittleEndian.Uint32(rest[1:]))
			}
			s.records[[tpsfile.PrefixSize]byte(record)]++
		}
	}, report)
}

func (s *survey) count(table uint32, kind byte) int64 {
	var room [tpsfile.PrefixSize]byte
	return s.records[[tpsfile.PrefixSize]byte(appendPrefix(room[:0], table, kind))]
}

// salvageIfDamaged reads a file that proves whole as any other, keys and all.
func (r *Reader) salvageIfDamaged() error {
	s, err := r.survey(context.Background(), func(string) {})
	if err != nil {
		return err
	}
	for table, rows := range s.claimed {
		s.broken = s.broken || s.count(table, tpsfile.KindRow) != rows
	}
	misrooted := false
	if err = r.file.LoadRoot(); err == nil {
		if misrooted, err = r.file.Misrooted(); err != nil {
			return err
		}
	}
	if !s.broken && !misrooted {
		return err
	}
	r.salvaged, err = r.file.Salvage(misrooted)
	return err
}

// loadWhole refuses a tree that is only a part of the file's, and so would hide tables or rows.
func (r *Reader) loadWhole() error {
	if err := r.file.LoadRoot(); err != nil {
		return err
	}
	misrooted, err := r.file.Misrooted()
	if misrooted {
		return r.file.Damage("its header leads to a page that is not the root of its tree")
	}
	return err
}

// warnOfRecovery says what was skipped, and what each table has left.
func (r *Reader) warnOfRecovery(stored []*storedTable) {
	const mostListed = 3
	report := r.salvaged
	if report == nil {
		return
	}
	var notes []string
	if n := len(report.Problems); n > 0 {
		note := "skipped: " + strings.Join(report.Problems[:min(n, mostListed)], ", ")
		if n > mostListed {
			note += fmt.Sprintf(", and %d more pages", n-mostListed)
		}
		notes = append(notes, note)
	}
	if report.Mended > 0 {
		notes = append(notes, fmt.Sprintf("a copy as text took carriage returns from %d of its pages, and they were put back", report.Mended))
	}
	if report.Sorted > 0 {
		notes = append(notes, fmt.Sprintf("the records of %d of its pages were out of order, and were sorted", report.Sorted))
	}
	var homeless int64
	for _, rows := range report.Rows {
		homeless += rows
	}
	for i, t := range r.tables {
		if t.err != nil {
			continue
		}
		homeless -= t.info.Rows
		note := fmt.Sprintf("table %s has %d rows, and its count is lost", t.info.Name, t.info.Rows)
		if count, ok := stored[i].counts[tpsfile.KindRow]; ok {
			note = fmt.Sprintf("table %s has %d rows of the %d that the file claims", t.info.Name, t.info.Rows, count.records)
		}
		if stale := report.Stale[t.number]; stale > 0 {
			note += fmt.Sprintf(" (%d are from freed pages, and may since have been changed or deleted)", stale)
		}
		notes = append(notes, note)
	}
	if homeless > 0 {
		notes = append(notes, fmt.Sprintf("%d rows cannot be read without their table's definition", homeless))
	}
	r.warn("the file is damaged, and is read without its keys; %s; a memo that may be incomplete is NULL", strings.Join(notes, "; "))
}
