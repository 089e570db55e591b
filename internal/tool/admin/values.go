package admin

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/load/grid"
	"github.com/pldata-go/pldata/internal/tool/load/infer"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/spelling"
	"github.com/pldata-go/pldata/storage"
)

// convert returns v as a value of a column's type, and fails rather than lose part of it.
func convert(v storage.Value, to storage.Type) (storage.Value, error) {
	const letters = "FTftS" // in the order of the states; the last is NULL
	if state := strings.Index(letters, v.Text); to.Kind == storage.Logic && v.Kind == storage.Text && len(v.Text) == 1 && state >= 0 {
		if state == len(letters)-1 {
			return storage.Value{}, nil
		}
		return storage.Value{Kind: storage.Logic, Int: int64(state)}, nil
	}
	switch {
	case v.IsNull(), v.Kind == to.Kind && to.Kind != storage.Decimal && to.Kind != storage.Float:
		return v, nil
	case to.Kind == storage.Text && v.Kind != storage.Blob, to.Kind == storage.Blob && v.Kind == storage.Text:
		return storage.Value{Kind: to.Kind, Text: scalar.Text(v, storage.Type{Kind: v.Kind})}, nil
	case to.Kind == storage.Date || to.Kind == storage.Time:
		if whole, err := scalar.Coerce(v, storage.Type{Kind: storage.DateTime}); err == nil && (to.Kind == storage.Time || whole.Int%civil.TicksPerDay != 0) {
			return v, fmt.Errorf("%s is more than a %s; use date() or time() to cut it", scalar.Text(whole, storage.Type{Kind: storage.DateTime}), value.TypeName(to))
		}
	}
	converted, err := scalar.Coerce(v, to)
	if err == nil && to.Kind == storage.Float && to.Size == 4 {
		single, err := strconv.ParseFloat(strconv.FormatFloat(converted.Float, 'g', -1, 64), 32)
		if err == nil { // A value past the range widens the column instead.
			converted.Float = decimal.Widen(float32(single))
		}
	}
	return converted, err
}

// watch looks for the first value of a column that converting changes.
type watch struct {
	reported, blanked bool
	twins             *spelling.Twins
}

// rememberedNumbers bounds the memory of a column's search for twins.
const rememberedNumbers = 1 << 17

// report warns, once for a column, that a value is not stored as it is.
func (u *updating) report(w *watch, row storage.RowID, column int, given, stored storage.Value) error {
	if w.reported || given.IsNull() || given == stored {
		return nil
	}
	to := u.typeOf(column)
	how := w.change(row, given, to)
	if w.reported = how != ""; !w.reported {
		return nil
	}
	return u.say(row, column, fmt.Sprintf("%s is stored as %s, %s", grid.Quote(scalar.Text(given, storage.Type{Kind: given.Kind})), result.Text(to, stored), how))
}

// reportBlanked warns, once for an assignment, that it puts NULL in place of a value.
func (u *updating) reportBlanked(w *watch, m *matches, assignment int) error {
	if w.blanked || !m.value(assignment).IsNull() || m.value(len(u.columns)+assignment).IsNull() {
		return nil
	}
	w.blanked = true
	return u.say(m.row, u.columns[assignment], "its value is replaced by NULL, which a NULL operand, a division by zero "+
		"or a subquery without rows gives (coalesce() can keep the old value)")
}

func (u *updating) say(row storage.RowID, column int, what string) error {
	message := fmt.Sprintf("table %s, _recno %d, column %s: %s", u.name, row, u.fields()[column].Name, what)
	if u.change.Strict {
		return errors.New(message + "; without --strict this is only a warning, and the file is unchanged")
	}
	u.change.warnf("%s; --strict refuses it", message)
	return nil
}

// change says what a value loses as one of a type that it converts to, or returns "".
func (w *watch) change(row storage.RowID, given storage.Value, to storage.Type) string {
	text := spelling.Trim(scalar.Text(given, storage.Type{Kind: given.Kind}))
	var number spelling.Number
	var moment spelling.Moment
	switch to.Kind {
	case storage.Date, storage.Time, storage.DateTime:
		if moment.Parse(text, 0); moment.Offset != 0 {
			return "without its zone"
		} else if to.Kind == storage.DateTime && moment.Nanos%civil.NanosPerTick != 0 {
			return "with fewer digits"
		}
	case storage.Bool, storage.Logic:
		if f, err := strconv.ParseFloat(text, 64); err == nil && f != 0 && f != 1 {
			return "as is every number but zero"
		}
	case storage.Int, storage.Decimal, storage.Float:
		switch {
		case !number.Parse(text, '.'):
		case to.Kind == storage.Float && !number.Survives(infer.FloatBits(to)):
			return "with fewer digits"
		case given.Kind != storage.Text:
		case number.IsIdentifier(), number.MayBeCode():
			return "because the column holds numbers"
		default:
			if w.twins == nil {
				w.twins = &spelling.Twins{Room: rememberedNumbers}
			}
			if twin, found := w.twins.See(&number, int64(row)); found {
				return fmt.Sprintf("as is the %q of _recno %d", twin.Plain, twin.Place)
			}
		}
	}
	return ""
}
