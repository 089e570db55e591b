package infer

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/tool/load/grid"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/spelling"
	"github.com/pldata-go/pldata/storage"
)

// This file holds one rule. Whatever would not print back as the value that was
// written, or makes different inputs equal, is said once for its column.

// changed says that a cell is not stored as written, and under Options.Strict fails instead.
func (t *Table) changed(c *Column, at sample, format string, args ...any) error {
	if !at.exists() {
		return nil
	}
	message := fmt.Sprintf("%s %s; %s keeps it as written", t.cite(c, at), fmt.Sprintf(format, args...), c.typeFlag("text"))
	if t.options.Strict {
		return fmt.Errorf("%s, and without --strict this is only a warning", message)
	}
	t.warn(message + ", and --strict refuses it")
	return nil
}

func (d *decision) changed(at sample, format string, args ...any) error {
	return d.table.changed(d.column, at, format, args...)
}

// typeFlag spells the flag that gives the column a type, ready for a shell.
func (c *Column) typeFlag(typ string) string {
	argument := cmp.Or(c.flagName, c.Name) + "=" + typ
	if strings.ContainsFunc(argument, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("._-=", r)
	}) {
		argument = `"` + argument + `"`
	}
	return "--type " + argument
}

// reportChanges reports what the profile shows of a column that is not text, and
// sets a watch for what only its values can.
func (d *decision) reportChanges() error {
	p := d.column.profile
	err := d.changed(p.missing, "is read as NULL here and wherever else it stands in this column (--null makes it so in every column)")
	switch d.column.Type.Kind {
	case storage.Int, storage.Decimal, storage.Float:
		return cmp.Or(err, d.reportNumbers())
	case storage.Date, storage.DateTime, storage.Time:
		return cmp.Or(err, d.reportMoments())
	}
	return err
}

func (d *decision) reportMoments() error {
	c, m := d.column, &d.column.profile.moments
	if m.shortYear.exists() && d.table.options.FirstYear == 0 && c.Type.Kind != storage.Time {
		d.warnf(m.shortYear, "is read as %s; two-digit years lie from %d to %d unless --first-year says otherwise",
			d.spell(m.shortYear, c.order), DefaultFirstYear, DefaultFirstYear+99)
	}
	switch c.Type.Kind {
	case storage.Time:
		return d.changed(m.endOfDay, "is read as 00:00, because a TIME ends before 24:00")
	case storage.Date:
		return d.changed(m.zoned, "loses its offset, because a DATE has no zone")
	}
	err := cmp.Or(d.changed(m.zoned, "is converted to UTC, because a DATETIME has no zone"), d.changed(m.endOfDay, "is read as 00:00 of the next day"))
	if c.cutsDigits {
		err = cmp.Or(err, d.changed(m.tooFine, "is cut to the %d digits of a second that a DATETIME holds", dateTimePlaces))
	}
	return err
}

func (d *decision) reportNumbers() error {
	c, n := d.column, &d.column.profile.numbers[d.column.mark]
	err := cmp.Or(
		d.changed(n.identifier, "is read as a number, without the zero or the plus that it starts with"),
		d.changed(n.currency, "is read as a number, without its currency sign"),
		d.changed(n.percent, "is read as a fraction, so that 100%% is 1"))
	if !n.scientific {
		err = cmp.Or(err, d.changed(n.code, "is read as a floating-point number, though it may be a code"))
	}
	if !n.notList && !n.marked && !n.currency.exists() && !n.extent.Negative && d.Decimal == "" {
		err = cmp.Or(err, d.changed(n.list, "is read as one number, though it may be a list (--decimal says that it is a number)"))
	}
	c.watch = &watch{rounding: c.Type.Kind == storage.Float && (c.declared || n.float && n.significant > spelling.FloatDigits)}
	switch uneven := n.padded.exists() && n.fewestPlaces < n.paddedPlaces; {
	case uneven && !c.declared && n.fewestMarked < n.paddedPlaces:
		err = cmp.Or(err, d.changed(n.padded, "ends in a zero where other values have fewer places, and as numbers 1.1 and 1.10 are equal"))
	case uneven || n.plus && !n.identifier.exists():
		c.watch.twins = &spelling.Twins{Room: rememberedNumbers / len(d.table.Columns)}
		c.watch.wholeOnly = !n.plus && n.fewestMarked >= n.paddedPlaces
	}
	if !c.watch.rounding && c.watch.twins == nil {
		c.watch = nil
	}
	return err
}

// rememberedNumbers bounds the memory of a table's search for twins.
const rememberedNumbers = 1 << 19

// watch is what is still sought among a column's numbers, during the next scan.
type watch struct {
	rounding  bool
	twins     *spelling.Twins // may be nil
	wholeOnly bool            // only a whole number can have a twin
}

func (t *Table) inspect(c *Column, cell grid.Cell, line int) (err error) {
	w, at := c.watch, sample{line, spelling.Trim(cell.Text)}
	var number spelling.Number
	if !c.parseNumber(cell, &number) {
		return nil
	}
	if w.rounding && !number.Survives(FloatBits(c.Type)) {
		w.rounding, err = false, t.changed(c, at, "is rounded, because it has more digits than a %s keeps", value.TypeName(c.Type))
	}
	fractional := number.Marked && strings.Trim(number.Plain[len(number.Plain)-number.Places:], "0") != ""
	if w.twins != nil && cell.Kind != grid.Number && (!w.wholeOnly || !fractional) {
		if twin, found := w.twins.See(&number, int64(line)); found {
			w.twins, err = nil, cmp.Or(err, t.changed(c, at, "becomes equal to the %s of line %d", grid.Quote(twin.Plain), twin.Place))
		}
	}
	return err
}

// endWatches follows a whole scan.
func (t *Table) endWatches() (err error) {
	for _, c := range t.Columns {
		if w := c.watch; w != nil && w.twins != nil && w.twins.Room < 0 {
			err = cmp.Or(err, t.changed(c, c.profile.numbers[c.mark].padded, "ends in a zero where other values have no places, and as numbers 1 and 1.0 are equal"))
		}
		c.watch = nil
	}
	return err
}
