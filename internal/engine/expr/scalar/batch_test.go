package scalar

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// withoutBatchForm has the functions that are called a row at a time, by the reason. Of a
// column of dates, codes or small integers, the engine calls each only once for each value.
var withoutBatchForm = map[string]string{
	"it has one value for all rows": `pi version now curdate curtime current_timestamp current_date current_time get_format
		mysql8.current_timestamp mysql8.current_date mysql8.current_time odbc.current_timestamp odbc.current_date odbc.current_time`,
	"it draws a number for each row": "random rand",
	"matching, hashing or decoding the text takes many times as long as the call": `like glob regexp_like regexp regexp_substr regexp_instr regexp_replace
		md5 sha1 sha2 sha256 crc32 to_base64 from_base64 hex unhex rtf_text translate odbc.difference
		mysql8.regexp_like mysql8.regexp_substr mysql8.regexp_instr mysql8.regexp_replace mysql8.hex mysql8.unhex`,
	"following a format takes many times as long as the call": `printf to_char date_format strftime str_to_date to_date to_timestamp quote conv bin oct
		mysql8.format mysql8.quote mysql8.date_format mysql8.time_format mysql8.str_to_date`,
	"the calendar or a time zone takes many times as long as the call": `week yearweek last_day make_date makedate make_timestamp to_seconds period_add period_diff
		time datetime julianday unixepoch unix_timestamp from_unixtime convert_tz
		mysql8.week mysql8.yearweek mysql8.makedate mysql8.unix_timestamp mysql8.from_unixtime mysql8.convert_tz`,
	"its arguments may each be a time, a duration or text, which is decided for each row": `timediff addtime subtime make_time sec_to_time
		mysql8.time mysql8.timediff mysql8.addtime mysql8.subtime mysql8.maketime mysql8.sec_to_time mysql8.date_part`,
	"its result may be far longer than its arguments, so each must ask for memory": "repeat space zeroblob insert export_set make_set",
	"it is rare in reports, and too quick for a batch form to pay for its lines": `char unicode ascii ord bit_count field elt isnull typeof likely
		mysql8.char mysql8.ascii mysql8.field`,
}

// usualArguments returns arguments as a report gives them: columns, but literals for a unit and for places.
func usualArguments(s signature) (args []Argument) {
	kinds := map[string]storage.Type{"text": textType, "string": textType, "real": floatType, "date": dateType, "moment": dateTimeType, "span": dateTimeType}
	for _, param := range s.params[:max(s.required, min(len(s.params), 1))] {
		arg := Argument{Type: intType}
		if t, ok := kinds[param.accepts]; ok {
			arg.Type = t
		} else if param.name == "value" && len(s.params) > 1 && s.params[1].name == "modifier" {
			arg.Type = dateTimeType
		}
		if literal, ok := map[string]storage.Value{"unit": value.Text("day"), "part": value.Text("day"), "places": value.Int(0)}[param.name]; ok {
			arg.Constant = &literal
		}
		args = append(args, arg)
	}
	return args
}

func TestEveryFunctionHasABatchFormOrAReason(t *testing.T) {
	var excused []string
	for _, names := range withoutBatchForm {
		excused = append(excused, strings.Fields(names)...)
	}
	check := func(library Library, functions []function) {
		for _, f := range functions {
			name := string(library) + strings.Fields(f.names)[0]
			call, err := Bind(name, usualArguments(parseSignature(f.params)))
			if has := err == nil && call.Batch != nil; has == slices.Contains(excused, name) {
				t.Errorf("%s: batch form %v, reason for none %v (%v)", name, has, has, err)
			}
		}
	}
	for _, group := range groups {
		if group.class == Scalar {
			check("", group.functions)
		}
	}
	for _, group := range libraries {
		check(group.library, group.functions)
	}
}

// The contract's test tries each batch form on one row. This has several, with NULLs among them.
func TestBatchFormsAgreeWithRows(t *testing.T) {
	for name, entries := range byName() {
		for _, e := range entries {
			if e.class != Scalar || strings.Fields(e.names)[0] != bareName(name) {
				continue
			}
			if call, err := Bind(name, usualArguments(e.signature)); err == nil && call.Batch != nil {
				t.Run(name, rapid.MakeCheck(func(t *rapid.T) { compareForms(t, name, e.signature) }))
			}
		}
	}
}

func compareForms(t *rapid.T, name string, s signature) {
	const rows = 4
	known := make([]Argument, rapid.IntRange(s.required, len(s.params)).Draw(t, "count"))
	for i := range known {
		kind := rapid.SampledFrom([]storage.Kind{storage.Int, storage.Decimal, storage.Float, storage.Date, storage.DateTime, storage.Time, storage.Text}).Draw(t, "kind")
		if known[i].Type = s.param(i).typeFor(storage.Type{Kind: kind}); known[i].Type.Kind == storage.Decimal {
			known[i].Type.Scale = rapid.IntRange(0, 3).Draw(t, "scale")
		}
		switch s.param(i).name {
		case "unit", "part":
			unit := value.Text(rapid.SampledFrom([]string{"hour", "day", "week", "month", "decade"}).Draw(t, "unit"))
			known[i] = Argument{Type: textType, Constant: &unit}
		case "places":
			places := value.Int(rapid.IntRange(-1, 4).Draw(t, "places"))
			known[i] = Argument{Type: intType, Constant: &places}
		}
	}
	call, err := Bind(name, known)
	if err != nil || call.Batch == nil {
		return
	}
	in := vec.NewBatch(len(known))
	for c, column := range in.Columns {
		column.Reset(call.Args[c], rows)
		for i := range rows {
			v := valueOfKind(t, column.Kind)
			if known[c].Constant != nil {
				v = *known[c].Constant
			} else if rapid.IntRange(0, 9).Draw(t, "null") == 9 {
				v = null
			} else if column.Kind == storage.Decimal {
				v.Number = decimal.New(anyInt.Draw(t, "units"), int(column.Scale))
			}
			column.Set(i, v)
		}
	}
	var out storage.Vector
	if out.Reset(call.Result, rows); !call.Batch(in.Columns, &out) {
		return
	}
	for i := range rows {
		args := in.Row(nil, i)
		if call.Strict && slices.ContainsFunc(args, storage.Value.IsNull) {
			continue
		}
		if want, err := call.New()(testEnv, args); err != nil || out.Value(i) != want {
			t.Fatalf("%s of %+v is %+v, %v, but %+v in a batch", name, args, want, err, out.Value(i))
		}
	}
}

func TestFloatsRoundAsTheyAreWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		written := decimal.New(rapid.Int64Range(-1e14, 1e14).Draw(t, "units")/5*5, rapid.IntRange(1, 9).Draw(t, "scale"))
		places, mode := rapid.IntRange(1, written.Scale()).Draw(t, "places"), decimal.Rounding(rapid.IntRange(0, 1).Draw(t, "mode"))
		want, _ := decimal.Rescale(written, places, mode)
		if got := roundAsWritten(decimal.Float(written), places, mode); got != decimal.Float(want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
