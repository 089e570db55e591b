package aggregate

import (
	"github.com/pldata-go/pldata/internal/engine/expr"
	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// exactSum is sum, total and avg of integers and decimals. It adds in 64 bits at
// one scale, and keeps apart what does not fit that, so whether a sum overflows
// does not depend on the order of the rows.
type exactSum struct {
	states[narrowTotal]
	scale    uint8
	hasScale bool
	wide     states[wideTotal] // has no groups until it is needed

	name   string
	result storage.Kind
}

type narrowTotal struct{ units, rows int64 }

type wideTotal struct {
	sum  decimal.Decimal
	rows int64
}

func (t *wideTotal) add(number decimal.Decimal, rows int64) error {
	sum, fits := decimal.Add(t.sum, number)
	if !fits {
		return expr.ErrDecimalOverflow
	}
	t.sum, t.rows = sum, t.rows+rows
	return nil
}

func (s *exactSum) Resize(n int) {
	s.states.Resize(n)
	s.hasScale = s.hasScale && n > 0
	s.wide.Resize(min(n, len(s.wide.of)))
}

func (s *exactSum) Bytes() int64 { return s.states.Bytes() + s.wide.Bytes() }

func (s *exactSum) addWide(group int, number decimal.Decimal, rows int64) error {
	s.wide.Resize(len(s.of))
	return s.wide.of[group].add(number, rows)
}

func (s *exactSum) takesScale(scale uint8) bool {
	if !s.hasScale {
		s.scale, s.hasScale = scale, true
	}
	return s.scale == scale
}

// addUnits adds units of the accumulator's scale.
func (s *exactSum) addUnits(group int, units, rows int64) error {
	t := &s.of[group]
	sum := t.units + units
	if (sum^t.units)&(sum^units) < 0 {
		return s.addWide(group, decimal.New(units, int(s.scale)), rows)
	}
	t.units, t.rows = sum, t.rows+rows
	return nil
}

func (s *exactSum) Add(groups []int32, args []*storage.Vector) error {
	const fewGroups = 16
	v := args[0]
	if vec.FormOf(v) != vec.Ints || !s.takesScale(v.Scale) {
		return s.addAllWide(groups, v)
	}
	if len(s.of) <= fewGroups && len(groups) > 8*fewGroups && s.addToFew(groups, v) {
		return nil
	}
	totals, values := s.of, v.Ints[:len(groups)]
	for i, group := range groups {
		t, units := &totals[group], values[i]
		if sum := t.units + units; (sum^t.units)&(sum^units) >= 0 {
			t.units, t.rows = sum, t.rows+1
		} else if err := s.addUnits(int(group), units, 1); err != nil {
			return err
		}
	}
	for i, null := range v.Nulls { // Their slots hold zero.
		totals[groups[i]].rows -= vec.Bit[int64](null)
	}
	return nil
}

func (s *exactSum) addAllWide(groups []int32, v *storage.Vector) error {
	s.wide.Resize(len(s.of))
	s.wide.warm(groups)
	for i, group := range groups {
		if t := &s.wide.of[group]; v.IsNull(i) {
			continue
		} else if len(v.Numbers) > 0 && decimal.AddAlike(&t.sum, &v.Numbers[i]) {
			t.rows++
		} else if err := t.add(v.Number(i), 1); err != nil {
			return err
		}
	}
	return nil
}

// addToFew adds a batch of small values to up to 16 groups, or returns false. It
// counts the rows in the low bits of the same words, and keeps four words for each
// group, since adding to one word again and again has to wait for memory each time.
func (s *exactSum) addToFew(groups []int32, v *storage.Vector) bool {
	const countBits, valueBits, roomBits = 11, 41, 62
	var sums [64]int64
	var all uint64
	values := v.Ints[:len(groups)]
	for i, group := range groups {
		sums[(int(group)<<2|i&3)&63] += values[i]<<countBits | 1
		all |= uint64(values[i] + 1<<valueBits)
	}
	for _, t := range s.of {
		all |= uint64(t.units+1<<roomBits) >> (roomBits + 1) << (valueBits + 1)
	}
	if all>>(valueBits+1) != 0 || len(groups) > vec.BatchRows {
		return false
	}
	for i, sum := range sums[:4*len(s.of)] {
		s.of[i>>2].units += sum >> countBits
		s.of[i>>2].rows += sum & (1<<countBits - 1)
	}
	for i, null := range v.Nulls {
		if null {
			s.of[groups[i]].rows--
		}
	}
	return true
}

func (s *exactSum) Merge(group int, from Accumulator, fromGroup int) (err error) {
	other := from.(*exactSum)
	if t := other.of[fromGroup]; t.rows > 0 && s.takesScale(other.scale) {
		err = s.addUnits(group, t.units, t.rows)
	} else if t.rows > 0 {
		err = s.addWide(group, decimal.New(t.units, int(other.scale)), t.rows)
	}
	if err == nil && fromGroup < len(other.wide.of) && other.wide.of[fromGroup].rows > 0 {
		err = s.addWide(group, other.wide.of[fromGroup].sum, other.wide.of[fromGroup].rows)
	}
	return err
}

func (s *exactSum) Result(group int) (storage.Value, error) {
	var t wideTotal
	if narrow := s.of[group]; narrow.rows > 0 {
		t = wideTotal{decimal.New(narrow.units, int(s.scale)), narrow.rows}
	}
	if group < len(s.wide.of) && s.wide.of[group].rows > 0 {
		if err := t.add(s.wide.of[group].sum, s.wide.of[group].rows); err != nil {
			return storage.Value{}, err
		}
	}
	units, small := decimal.Units(t.sum)
	switch {
	case s.name == "total":
		return value.Float(decimal.Float(t.sum)), nil
	case t.rows == 0:
		return storage.Value{}, nil
	case s.result == storage.Float:
		return value.Float(decimal.Float(t.sum) / float64(t.rows)), nil
	case s.result == storage.Int && small:
		return value.Int(units), nil
	case s.result == storage.Int:
		return storage.Value{}, expr.ErrIntOverflow
	case s.name == "avg":
		mean, fits := decimal.Ratio{Over: []decimal.Decimal{t.sum}, Under: []decimal.Decimal{decimal.New(t.rows, 0)}}.Guarded()
		if !fits {
			return storage.Value{}, expr.ErrDecimalOverflow
		}
		return value.Decimal(mean), nil
	}
	return value.Decimal(t.sum), nil
}

func (s *exactSum) results(first int, out *storage.Vector) bool {
	if s.name == "total" || len(s.wide.of) > 0 {
		return false
	}
	if s.name == "avg" {
		return s.averages(first, out)
	}
	if s.hasScale {
		out.Scale = s.scale
	}
	for i, t := range s.of[first : first+out.Len] {
		if out.Ints[i] = t.units; t.rows == 0 {
			out.SetNull(i)
		}
	}
	return true
}

func (s *exactSum) averages(first int, out *storage.Vector) bool {
	if s.result == storage.Decimal {
		out.Numbers = vec.Resize(out.Numbers, out.Len)
	}
	quotients, suits := decimal.NewQuotients(int(s.scale), 0, 1)
	for i, t := range s.of[first : first+out.Len] {
		usual := true
		switch {
		case t.rows == 0:
			out.SetNull(i)
		case s.result == storage.Float:
			out.Floats[i] = float64(t.units) / float64(t.rows)
		default:
			usual = suits && quotients.Divide(&out.Numbers[i], t.units, t.rows)
		}
		if !usual {
			return false
		}
	}
	return true
}
