package result

import (
	"math"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/storage"
)

// Extent is what a column's values turned out to need, for a format that must
// declare a column before it has seen them.
type Extent struct {
	Null     bool // some value is NULL
	NUL      bool // some text holds U+0000
	Padded   bool // some text ends in a space
	Infinite bool

	// The longest text or blob. Units are those of UTF-16.
	Bytes, Characters, Units int

	// Whole and Places are the most digits before and after the point of a
	// decimal. Places is also the finest fraction of a second, less its zeros.
	Whole, Places int

	Significant int // the most digits of a decimal, less the zeros round them

	FirstYear, LastYear int // 0 if there is no date
}

// Profile holds the Extent of each column.
type Profile []Extent

// Measure reads a whole result.
func Measure(set Set) (Profile, error) {
	profile := make(Profile, len(set.Columns))
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		profile.Add(row)
	}
	return profile, nil
}

// MeasureIf reads the whole of source only if some column's type is open,
// and returns an empty Extent for each column otherwise.
func MeasureIf(source Source, open func(storage.Type) bool) (profile Profile, err error) {
	err = source(func(set Set) error {
		profile = make(Profile, len(set.Columns))
		for _, column := range set.Columns {
			if open(column.Type) {
				profile, err = Measure(set)
				return err
			}
		}
		return nil
	})
	return profile, err
}

// Outgrown is the error for a table whose rows no longer fit the profile that was measured.
func Outgrown(table string) error {
	return errs.New(errs.Changed, "%s changed while it was exported; run the export again", table)
}

// Add widens the profile to hold a row.
func (p Profile) Add(row Row) {
	for i, cell := range row {
		switch e := &p[i]; cell.Kind {
		case storage.Null:
			e.Null = true
		case storage.Float:
			e.Infinite = e.Infinite || math.IsInf(cell.Float, 0)
		case storage.Blob:
			e.Bytes = max(e.Bytes, len(cell.Text))
		case storage.Date, storage.DateTime:
			e.addMoment(Moment(cell))
		case storage.Time:
			e.Places = max(e.Places, civil.FractionDigits(cell.Int))
		case storage.Decimal:
			e.addDecimal(cell.Number.String())
		case storage.Text:
			e.addText(cell.Text)
		}
	}
}

func (e *Extent) addMoment(t time.Time) {
	if e.FirstYear == 0 || t.Year() < e.FirstYear {
		e.FirstYear = t.Year()
	}
	e.LastYear = max(e.LastYear, t.Year())
	e.Places = max(e.Places, civil.FractionDigits(int64(t.Nanosecond())))
}

func (e *Extent) addDecimal(text string) {
	whole, fraction, _ := strings.Cut(text, ".")
	e.Whole = max(e.Whole, len(strings.TrimLeft(whole, "-0")))
	e.Places = max(e.Places, len(fraction))
	e.Significant = max(e.Significant, Significant(text))
}

func (e *Extent) addText(text string) {
	e.Bytes = max(e.Bytes, len(text))
	if len(text) > e.Characters {
		characters, units := 0, 0
		for _, r := range text {
			characters, units = characters+1, units+utf16.RuneLen(r)
		}
		e.Characters, e.Units = max(e.Characters, characters), max(e.Units, units)
	}
	e.Padded = e.Padded || strings.HasSuffix(text, " ")
	e.NUL = e.NUL || strings.IndexByte(text, 0) >= 0
}

// FloatDigits is how many significant digits are sure to survive in a float64.
const FloatDigits = 15

// Significant counts a number's digits, less leading zeros and those that end its fraction.
func Significant(number string) int {
	whole, fraction, _ := strings.Cut(number, ".")
	whole, fraction = strings.TrimLeft(whole, "-0"), strings.TrimRight(fraction, "0")
	if whole == "" {
		fraction = strings.TrimLeft(fraction, "0")
	}
	return len(whole) + len(fraction)
}
