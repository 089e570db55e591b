package browse

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/typed"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/civil"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/internal/value/spelling"
	"github.com/pldata-go/pldata/storage"
)

// filter is what was typed under a column. The signs are those of Excel's filters:
// "=" alone picks blank cells, and "<>" alone the others.
type filter struct {
	column storage.Column
	typed  string

	sign, operand string
	low, high     storage.Value // the least and greatest value that the operand stands for
}

// signs is in the order of trial, with each sign's words.
var signs = []struct{ sign, words string }{
	{"==", "is"}, {"<>", "is not"}, {">=", "is at least"}, {"<=", "is at most"}, {"=", "is"}, {">", "is over"}, {"<", "is under"},
}

func parseFilter(column storage.Column, text string) (f filter, err error) {
	f = filter{column: column, typed: text, operand: strings.TrimSpace(text)}
	for _, s := range signs {
		if rest, ok := strings.CutPrefix(strings.TrimLeft(text, " "), s.sign); ok {
			if f.sign, f.operand = s.sign, strings.TrimSpace(rest); s.sign == "==" && column.Type.Kind == storage.Text {
				f.operand = rest
			}
			break
		}
	}
	from, to, isRange := strings.Cut(f.operand, "..")
	switch {
	case f.asksBlank():
	case !utf8.ValidString(text) || f.operand == "":
		err = errs.New(errBadFilter, "it needs a value after %s", f.sign)
	case column.Type.Kind == storage.Text:
		f.low, f.high = value.Text(f.operand), value.Text(f.operand)
	case isRange && f.sign == "":
		if f.low, _, err = bounds(column.Type.Kind, from); err == nil {
			_, f.high, err = bounds(column.Type.Kind, to)
		}
	default:
		f.low, f.high, err = bounds(column.Type.Kind, f.operand)
	}
	if err != nil {
		return f, errs.New(nil, "In the filter for %s, %w.", column.Name, err)
	}
	return f, nil
}

func (f filter) asksBlank() bool { return f.operand == "" && (f.sign == "=" || f.sign == "<>") }

// bounds returns the least and the greatest value of a kind that text stands for: a month is all its days.
func bounds(kind storage.Kind, text string) (low, high storage.Value, err error) {
	switch text = strings.TrimSpace(text); kind {
	case storage.Int, storage.Decimal, storage.Float:
		low, err = parseNumber(kind, text)
	case storage.Date, storage.DateTime:
		return parsePeriod(kind, text)
	case storage.Time:
		moments := typed.Moments(text)
		if len(moments) == 0 || moments[0].Kind != storage.Time || moments[0].Int >= int64(24*time.Hour) {
			return low, high, errs.New(errBadFilter, "%q is not a time of day; write it as 14:30", text)
		}
		// A time stands for the whole of its last unit: 14:30 is also 14:30:15.
		unit := map[int]time.Duration{1: time.Minute, 2: time.Second}[strings.Count(text, ":")+2*strings.Count(text, ".")]
		return moments[0], value.Time(moments[0].Int + int64(max(unit-civil.NanosPerTick, 0))), nil
	case storage.Bool, storage.Logic:
		truth, ok := spelling.LooseBool(text)
		if low = value.Bool(truth); !ok {
			err = errs.New(errBadFilter, "%q is neither true nor false", text)
		}
	default:
		err = errs.New(errBadFilter, "only = for blank and <> for not blank can be asked of binary data")
	}
	return low, low, err
}

func parseNumber(kind storage.Kind, text string) (storage.Value, error) {
	if f, err := strconv.ParseFloat(text, 64); kind == storage.Float && err == nil && !math.IsNaN(f) { // It may be 1e+300, which no DECIMAL holds.
		return value.Float(f), nil
	}
	numbers := typed.Numbers(text)
	if len(numbers) == 0 {
		return storage.Value{}, errs.New(errBadFilter, "%q is not a number; write 5, >5 or 5..10", text)
	}
	if len(numbers) > 1 && strings.Contains(text, ",") { // A point is read as the pages write it.
		return storage.Value{}, errs.New(errBadFilter, "%q may be %s or %s; write it in one of those ways", text, decimal.Append(nil, numbers[0]), decimal.Append(nil, numbers[1]))
	}
	number := numbers[0]
	if units, fits := decimal.Units(number); kind == storage.Int && fits && decimal.Compare(decimal.New(units, 0), number) == 0 {
		return value.Int(units), nil
	}
	return value.Decimal(number), nil
}

func parsePeriod(kind storage.Kind, text string) (low, high storage.Value, err error) {
	var first, next time.Time
	for _, p := range periods {
		if start, err := time.Parse(p.layout, text); err == nil && start.Year() > 0 {
			first, next = start, p.after(start)
		}
	}
	if first.IsZero() && next.IsZero() {
		switch moments := typed.Moments(text); {
		case len(moments) == 0 || moments[0].Kind == storage.Time:
			return low, high, errs.New(errBadFilter, "%q is not a date; write a day as 2024-03-31, a month as 2024-03, or a year", text)
		case len(moments) > 1:
			return low, high, errs.New(errBadFilter, "%q may be %s or %s; write it in one of those ways", text, result.Text(storage.Type{}, moments[0]), result.Text(storage.Type{}, moments[1]))
		case moments[0].Kind == storage.DateTime:
			return moments[0], moments[0], nil
		default:
			first = result.Moment(moments[0])
			next = first.AddDate(0, 0, 1)
		}
	}
	least, _ := civil.Ticks(first)
	most, _ := civil.Ticks(next.Add(-civil.NanosPerTick))
	if kind == storage.DateTime {
		return value.DateTime(least), value.DateTime(most), nil
	}
	firstDay, _ := civil.Split(least)
	lastDay, _ := civil.Split(most)
	return value.Date(firstDay), value.Date(lastDay), nil
}

// period is a length of time that dates are filtered and grouped by.
type period struct {
	name, layout, format string // the last two for Go and for strftime
	years, months, days  int
}

var periods = []period{{"day", "2006-01-02", "%Y-%m-%d", 0, 0, 1}, {"month", "2006-01", "%Y-%m", 0, 1, 0}, {"year", "2006", "%Y", 1, 0, 0}}

func (p period) after(start time.Time) time.Time { return start.AddDate(p.years, p.months, p.days) }

// of returns the SQL for the period of a date, spelled as a filter takes it.
func (p period) of(column string) string { return "strftime('" + p.format + "', " + column + ")" }

var likeEscapes = strings.NewReplacer("!", "!!", "%", "!%", "_", "!_")

// condition returns the filter as SQL. prefix is empty, or a table's alias and a dot.
func (f filter) condition(prefix string) statement {
	name := prefix + syntax.QuoteName(f.column.Name)
	switch isText := f.column.Type.Kind == storage.Text; {
	case f.asksBlank() && f.sign == "=":
		return sql(blankAsNull(name, f.column) + " IS NULL")
	case f.asksBlank():
		return sql(blankAsNull(name, f.column) + " IS NOT NULL")
	case isText && f.sign == "" && !strings.ContainsAny(f.operand, `%_\`):
		return sql(name + " LIKE ").value(value.Text("%" + f.operand + "%"))
	case isText && f.sign == "":
		return sql(name + " LIKE ").value(value.Text("%" + likeEscapes.Replace(f.operand) + "%")).add(" ESCAPE '!'")
	case isText && f.sign != "==":
		name += " COLLATE nocase"
	}
	among := sql(name + " = ").value(f.low)
	if f.low != f.high {
		among = sql(name + " BETWEEN ").value(f.low).add(" AND ").value(f.high)
	}
	switch f.sign {
	case "<>": // A blank cell is not that value either.
		return sql("(").then(among).add(") IS NOT TRUE")
	case ">=", "<":
		return sql(name + " " + f.sign + " ").value(f.low)
	case ">", "<=":
		return sql(name + " " + f.sign + " ").value(f.high)
	}
	return among
}

// blankAsNull returns the SQL for a column in which empty text counts as NULL, as the two look alike.
func blankAsNull(name string, column storage.Column) string {
	if column.Type.Kind == storage.Text {
		return "nullif(" + name + ", '')"
	}
	return name
}

// exactly returns the filter that picks the cells with this value.
func exactly(t storage.Type, cell storage.Value) string {
	switch text := result.Text(t, cell); {
	case text == "":
		return "="
	case cell.Kind == storage.Text:
		return "==" + text
	case cell.Kind == storage.Time && !strings.Contains(text, "."):
		return text + ".0"
	default:
		return text
	}
}

// String says the filter in words.
func (f filter) String() string {
	words, operand := "is", f.operand
	for _, s := range signs {
		if s.sign == f.sign {
			words = s.words
		}
	}
	switch kind := f.column.Type.Kind; {
	case f.asksBlank():
		operand = "blank"
	case kind == storage.Text && f.sign == "":
		words = "contains"
	case kind != storage.Text && f.sign == "" && f.low != f.high:
		if from, to, isRange := strings.Cut(operand, ".."); isRange {
			words, operand = "is from", from+" to "+to
		} else {
			words = "is in"
		}
	}
	return f.column.Name + " " + words + " " + operand
}

// filterHint is what an empty filter box shows.
func filterHint(kind storage.Kind) string {
	return map[storage.Kind]string{
		storage.Text: "contains…", storage.Int: "5 or >5", storage.Decimal: "5 or >5", storage.Float: "5 or >5",
		storage.Date: "yyyy-mm", storage.DateTime: "yyyy-mm", storage.Time: ">14:30",
	}[kind]
}
