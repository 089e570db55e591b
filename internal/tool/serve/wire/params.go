package wire

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// Params is what a prepared statement remembers from one command to the next.
type Params struct {
	Count int

	types []byte         // two bytes for each; a client sends them only when they change
	long  map[int][]byte // sent ahead of the next Execute
	held  int            // bytes in long
	fault *Error         // of SendLongData, which has no reply
}

// Held returns the bytes of long data that wait for Execute.
func (p *Params) Held() int { return p.held }

func (t fieldType) isText() bool {
	return t == typeVarchar || t == typeVarString || t == typeString || t == typeEnum || t == typeSet || t == typeJSON
}

// Reset drops the long data.
func (p *Params) Reset() { p.long, p.held, p.fault = nil, 0, nil }

// AddLongData obeys SendLongData, if the data fits in room.
func (p *Params) AddLongData(data []byte, room int) error {
	f := &fields{rest: data}
	switch i := int(f.uint(2)); {
	case f.short:
		return ErrMalformed
	case i >= p.Count:
		p.fault = badArguments.Errorf("long data was sent for argument %d, but the statement takes %d", i+1, p.Count)
	case len(f.rest) > room:
		p.fault = badArguments.Errorf("the long data of argument %d is larger than max_allowed_packet", i+1)
	default:
		if p.long == nil {
			p.long = map[int][]byte{}
		}
		p.long[i], p.held = append(p.long[i], f.rest...), p.held+len(f.rest)
	}
	return nil
}

// ParseExecute appends the arguments of Execute to args, and reports whether a cursor is wanted.
func (c *Conn) ParseExecute(data []byte, p *Params, args []storage.Value) (_ []storage.Value, cursor bool, err error) {
	const readOnlyCursor, unsignedType = 1, 0x80
	defer p.Reset()
	f := &fields{rest: data}
	cursor = f.uint(1)&readOnlyCursor != 0
	f.uint(4) // how often to run it, which is once
	nulls := f.bytes(uint64(p.Count+7) / 8)
	if p.Count > 0 && f.uint(1) != 0 {
		p.types = append(p.types[:0], f.bytes(2*uint64(p.Count))...)
	}
	switch {
	case f.short:
		return nil, false, ErrMalformed
	case p.fault != nil:
		return nil, false, p.fault
	}
	for i := range p.Count {
		var arg storage.Value
		switch long, isLong := p.long[i]; {
		case !isLong && nulls[i/8]>>(i%8)&1 != 0:
		case len(p.types) == 0:
			err = errors.New("its type was never sent")
		case isLong:
			arg, err = c.textArgument(fieldType(p.types[2*i]), long)
		default:
			arg, err = c.argument(fieldType(p.types[2*i]), p.types[2*i+1]&unsignedType != 0, f)
		}
		if f.short {
			return nil, false, ErrMalformed
		} else if err != nil {
			return nil, false, badArguments.Errorf("argument %d: %v", i+1, err)
		}
		args = append(args, arg)
	}
	return args, cursor, nil
}

var intSizes = [...]uint64{typeTiny: 1, typeShort: 2, typeYear: 2, typeLong: 4, typeInt24: 4, typeLongLong: 8}

func (c *Conn) argument(t fieldType, unsigned bool, f *fields) (storage.Value, error) {
	switch t {
	case typeNull:
		return storage.Value{}, nil
	case typeTiny, typeShort, typeYear, typeLong, typeInt24, typeLongLong:
		n, spare := f.uint(intSizes[t]), 64-8*intSizes[t]
		if !unsigned {
			return value.Int(int64(n<<spare) >> spare), nil
		} else if n > math.MaxInt64 {
			return value.Decimal(decimal.FromWords(0, n, 0)), nil
		}
		return value.Int(int64(n)), nil
	case typeFloat:
		return value.Float(decimal.Widen(math.Float32frombits(uint32(f.uint(4))))), nil
	case typeDouble:
		return value.Float(math.Float64frombits(f.uint(8))), nil
	case typeDate, typeDateTime, typeTimestamp:
		return moment(t, &fields{rest: f.counted()})
	case typeTime:
		return timeOfDay(&fields{rest: f.counted()})
	}
	return c.textArgument(t, f.counted())
}

func (c *Conn) textArgument(t fieldType, data []byte) (storage.Value, error) {
	if t.isText() { // Several clients send bytes as a string. The session tells them from text.
		return value.Text(c.Text(data)), nil
	}
	switch t {
	case typeDecimal, typeOldDecimal:
		if number, ok := decimal.Parse(string(data)); ok {
			return value.Decimal(number), nil
		}
		f, err := strconv.ParseFloat(string(data), 64) // Java writes 1E+3.
		number, ok := decimal.FromFloat(f)
		if err != nil || !ok || len(data) > 20 { // A float would lose the digits of a longer one.
			return storage.Value{}, fmt.Errorf("it is no decimal of up to %d digits", decimal.MaxDigits)
		}
		return value.Decimal(number), nil
	case typeTinyBlob, typeMediumBlob, typeLongBlob, typeBlob:
		// Connector/ODBC sends all text so. Text serves for both unless its bytes would change.
		if text := c.Text(data); text == string(data) && utf8.ValidString(text) {
			return value.Text(text), nil
		}
		return value.Blob(string(data)), nil
	case typeBit:
		return value.Blob(string(data)), nil
	}
	return storage.Value{}, fmt.Errorf("the type %d is not supported", t)
}

// moment reads a date and a time, of which a client leaves off the parts that are zero.
func moment(t fieldType, f *fields) (storage.Value, error) {
	year, month, dayOfMonth := int(f.uint(2)), int(f.uint(1)), int(f.uint(1))
	day, ok := civil.Day(year, month, dayOfMonth)
	if !ok {
		return storage.Value{}, fmt.Errorf("%04d-%02d-%02d is no date", year, month, dayOfMonth)
	}
	if t == typeDate {
		return value.Date(day), nil
	}
	nanos, err := clock(f)
	return value.DateTime(day*civil.TicksPerDay + nanos/civil.NanosPerTick), err
}

func timeOfDay(f *fields) (storage.Value, error) {
	if negative, days := f.uint(1), f.uint(4); negative != 0 || days != 0 {
		return storage.Value{}, errNoTime
	}
	nanos, err := clock(f)
	return value.Time(nanos), err
}

var errNoTime = errors.New("a time lies between 00:00:00 and 23:59:59.999999")

func clock(f *fields) (nanos int64, err error) {
	hour, minute, second, micros := f.uint(1), f.uint(1), f.uint(1), f.uint(4)
	if hour > 23 || minute > 59 || second > 59 || micros >= 1e6 {
		return 0, errNoTime
	}
	return int64((hour*3600+minute*60+second)*1e9 + micros*1e3), nil
}
