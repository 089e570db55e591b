package scalar

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/engine/vec"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

var testEnv = &Env{Now: time.Date(2024, 2, 29, 23, 30, 15, 123456789, time.FixedZone("", -3*3600))}

// reporter is what testing.T and rapid.T share.
type reporter interface {
	Fatalf(format string, args ...any)
}

func typeOfValue(v storage.Value) storage.Type {
	return storage.Type{Kind: v.Kind, Scale: v.Number.Scale()}
}

// checkContract fails unless v is NULL or a sound value of exactly that type.
func checkContract(t reporter, v storage.Value, want storage.Type) {
	sound := true
	switch v.Kind {
	case storage.Null:
		return
	case storage.Bool:
		sound = v.Int == 0 || v.Int == 1
	case storage.Float:
		sound = !math.IsNaN(v.Float)
	case storage.Decimal:
		_, sound = decimal.Parse(v.Number.String())
		sound = sound && (want.Scale == storage.VaryingScale || want.Scale == v.Number.Scale())
	case storage.Text:
		sound = utf8.ValidString(v.Text)
	case storage.Date, storage.DateTime:
		day, _ := civil.Split(ticksOf(v))
		sound = civil.MinDay <= day && day <= civil.MaxDay
	case storage.Time:
		sound = value.IsDuration(want) || 0 <= v.Int && v.Int < 86_400e9
	}
	if !sound || v.Kind != want.Kind {
		t.Fatalf("%+v is no value of %+v", v, want)
	}
}

// invoke calls a function as the engine does, and checks its result against the
// Call's promises and its Batch.
func invoke(t reporter, name string, known []Argument, values []storage.Value) (storage.Value, error) {
	call, err := Bind(name, known)
	if err != nil {
		return null, err
	}
	args, vectors := make([]storage.Value, len(values)), make([]*storage.Vector, len(values))
	for i, v := range values {
		if args[i], err = Coerce(v, call.Args[i]); err != nil || call.Strict && v.IsNull() {
			return null, err
		}
		vectors[i] = new(storage.Vector)
		vec.Fill(vectors[i], call.Args[i], args[i], 1)
	}
	f := call.New()
	result, err := f(testEnv, args)
	if again, _ := f(testEnv, args); again != result && !call.Volatile {
		t.Fatalf("%s gave %+v and then %+v", name, result, again)
	}
	if err == nil {
		checkContract(t, result, call.Result)
	}
	if call.Batch != nil {
		var out storage.Vector
		if out.Reset(call.Result, 1); call.Batch(vectors, &out) && (err != nil || out.Value(0) != result) {
			t.Fatalf("%s gave %+v, %v but its Batch %+v", name, result, err, out.Value(0))
		}
	}
	return result, err
}

var literalTypes = map[string]storage.Type{"D": dateType, "T": timeType, "DT": dateTimeType, "B": blobType, "DEC": decimalType}

// evaluate computes an expression in the notation of testdata/calls.txt.
func evaluate(t reporter, source string) (storage.Value, error) {
	e, err := parser.ParseExpr(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	call, isCall := e.(*ast.CallExpr)
	if !isCall {
		return literal(t, source), nil
	}
	var known []Argument
	var values []storage.Value
	for _, arg := range call.Args {
		text := source[arg.Pos()-1 : arg.End()-1]
		v, err := evaluate(t, text)
		if err != nil {
			return null, err
		}
		known, values = append(known, Argument{Type: typeOfValue(v), Constant: &v}), append(values, v)
		if strings.HasPrefix(text, "P(") {
			known[len(known)-1].Constant = nil
		}
	}
	name := call.Fun.(*ast.Ident).Name
	if to, ok := literalTypes[name]; ok {
		return Coerce(values[0], to)
	}
	if name == "P" {
		return values[0], nil
	}
	return invoke(t, name, known, values)
}

func literal(t reporter, source string) storage.Value {
	if token.IsIdentifier(source) {
		return map[string]storage.Value{"true": value.Bool(true), "false": value.Bool(false)}[source]
	}
	if s, err := strconv.Unquote(source); err == nil {
		return value.Text(s)
	}
	if n, err := strconv.ParseInt(source, 10, 64); err == nil {
		return value.Int(n)
	}
	if d, ok := decimal.Parse(source); ok {
		return value.Decimal(d)
	}
	f, err := strconv.ParseFloat(source, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		t.Fatalf("%s is no literal", source)
	}
	return value.Float(f)
}

// checkAnswer compares a result with an expression, or with error("part of the message").
func checkAnswer(t *testing.T, label string, got storage.Value, err error, answer string) {
	t.Helper()
	if message, ok := strings.CutPrefix(answer, "error("); ok {
		message = literal(t, strings.TrimSuffix(message, ")")).Text
		if err == nil || !strings.Contains(err.Error(), message) || errors.Is(err, errs.Limit) != (message == "256 MiB") {
			t.Errorf("%s = %s, %v; want %s", label, describe(got), err, answer)
		}
		return
	}
	want, wantErr := evaluate(t, answer)
	if math.Abs(got.Float-want.Float) < 1e-15*math.Abs(want.Float) { // Processors differ in the last bit.
		got.Float = want.Float
	}
	if err != nil || wantErr != nil || got != want {
		t.Errorf("%s = %s %q, %v; want %s", label, typeNames[got.Kind], Text(got, storage.Type{}), err, answer)
	}
}

func TestCalls(t *testing.T) {
	script, err := os.ReadFile("testdata/calls.txt")
	if err != nil {
		t.Fatal(err)
	}
	tested := map[*function]bool{}
	for line := range strings.Lines(string(script)) {
		source, answer, found := strings.Cut(strings.TrimSpace(line), " => ")
		if !found || source[0] == '#' {
			continue
		}
		e, err := parser.ParseExpr(source)
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		ast.Inspect(e, func(node ast.Node) bool {
			if call, ok := node.(*ast.CallExpr); ok {
				form, _ := lookUp(call.Fun.(*ast.Ident).Name, len(call.Args))
				tested[form.function] = true
			}
			return true
		})
		names, args, _ := strings.Cut(source, "(")
		if form, ok := lookUp(names, len(e.(*ast.CallExpr).Args)); ok {
			names = form.names
		}
		for name := range strings.FieldsSeq(names) {
			got, err := evaluate(t, name+"("+args)
			checkAnswer(t, name+"("+args, got, err, answer)
		}
	}
	for name, forms := range byName() { // The libraries are tested through SQL.
		for _, form := range forms {
			if form.class == Scalar && name == bareName(name) && !tested[form.function] {
				t.Errorf("no case calls %s(%s)", name, form.signature)
			}
		}
	}
}

func TestClassOf(t *testing.T) {
	for _, c := range []struct {
		name  string
		count int
		want  Class
	}{
		{"min", 1, Aggregate}, {"min", 2, Scalar}, {"min", 0, Unknown}, {"isnull", 1, Scalar}, {"isnull", 2, Special},
		{"count", 0, Aggregate}, {"lag", 3, Window}, {"coalesce", 9, Special}, {"nonesuch", 1, Unknown},
	} {
		if got := ClassOf(c.name, c.count); got != c.want {
			t.Errorf("ClassOf(%s, %d) = %d, want %d", c.name, c.count, got, c.want)
		}
	}
}

func TestBindErrorsHaveTheirSentinels(t *testing.T) {
	for name, want := range map[string]error{"uper": errs.NotFound, "json_array": errs.Unsupported, "upper": errs.Syntax} {
		if _, err := Bind(name, nil); !errors.Is(err, want) {
			t.Errorf("%s(): %v, want %v", name, err, want)
		}
	}
}

func TestFuncFollowsAChangingPattern(t *testing.T) {
	call, err := Bind("regexp_like", []Argument{{Type: textType}, {Type: textType}})
	if err != nil {
		t.Fatal(err)
	}
	f := call.New()
	for _, c := range [][2]string{{"", "true"}, {"b", "false"}, {"(", `error("bad")`}, {"(", `error("bad")`}, {"a", "true"}} {
		got, err := f(testEnv, []storage.Value{value.Text("a"), value.Text(c[0])})
		checkAnswer(t, c[0], got, err, c[1])
	}
}

func TestWeeksAgreeWithTheCalendar(t *testing.T) {
	for day := range int64(30 * 366) {
		date := civil.DateTime(day)
		wantYear, wantWeek := date.ISOWeek()
		if year, number := week(date, 3); year != wantYear || number != wantWeek {
			t.Fatalf("%v is in ISO week %d of %d", date, number, year)
		}
		if _, number := week(date, 0); number != (date.YearDay()+6-int(date.Weekday()))/7 { // C's %U
			t.Fatalf("%v is in week %d", date, number)
		}
	}
}
