package browse

import (
	"cmp"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"time"

	"github.com/pldata-go/pldata/internal/engine/syntax"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/proposal"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

const (
	commonestValues = 15
	mostBuckets     = 30
)

type columnContent struct {
	Chips   []link
	Columns []link
	Column  *storage.Column
	Type    string

	Retype    *retype
	Facts     []fact
	Commonest []commonValue
	Histogram *chart
}

type fact struct{ Name, Value string }

type commonValue struct {
	cell
	Rows, Of int64
	Filtered string // the address of its rows, if one can hold the value
}

// columnPage sums up one column of the selected rows.
func columnPage(v *visit) error {
	s, err := v.selection()
	if err != nil {
		return err
	}
	column, err := s.column(cmp.Or(v.params.Get("column"), s.table.Columns[s.table.Readable[0]].Name))
	if err != nil {
		return err
	}
	params := s.filterParams()
	v.frame.Tabs = s.tabs("/column")
	content := &columnContent{Column: column, Type: value.Declaration(column.Type), Chips: s.chips("/column", with(params, "column", column.Name))}
	for _, i := range s.table.Readable {
		name := s.table.Columns[i].Name
		content.Columns = append(content.Columns, link{name, address("/column", with(params, "column", name)), name == column.Name})
	}
	content.Retype = v.retypeOf(s.table, column)
	return v.show("column", content, (&summary{v, s, content, syntax.QuoteName(column.Name)}).fill())
}

// retypeOf returns the form that changes how a column is read, or nil if it can be read in only one way.
func (v *visit) retypeOf(t *session.Table, column *storage.Column) *retype {
	if v.reading.guesses == nil {
		return nil
	}
	guess := proposal.TypeGuess{Table: t.Label(), Column: column.Name}
	back := address("/column", with(paramsOf(t), "column", column.Name))
	for _, known := range v.reading.guesses.types {
		if known.Table == guess.Table && known.Column == guess.Column {
			return newRetype(known, back)
		}
	}
	if column.Type.Kind != storage.Int || column.Type.Size < 4 || t.File.Kind == nil || !t.File.Kind.DateHints {
		return nil
	}
	return newRetype(guess, back)
}

// summary works out the content of a column's page.
type summary struct {
	*visit
	selection *selection
	*columnContent
	name string // of the column, quoted
}

func (s *summary) fill() error {
	t, filled := s.Column.Type, blankAsNull(s.name, *s.Column)
	items, names := "count(*), count(*) - count("+filled+")", []string{"Rows", "Blank"}
	isLong := t.Kind == storage.Blob || t.Kind == storage.Text && (t.Size == 0 || t.Size > longestKept)
	if isLong {
		items, names = items+", max(length("+filled+"))", append(names, "Greatest length")
	} else {
		items += fmt.Sprintf(", count(DISTINCT %s), min(%[1]s), max(%[1]s)", filled)
		names = append(names, "Different values", "Least", "Greatest")
	}
	if result.IsNumber(t) {
		items, names = items+", sum("+s.name+"), "+average(s.name, t), append(names, "Sum", "Average")
	}
	columns, row, err := s.first(sql("SELECT " + items).then(s.selection.from()))
	if err != nil {
		return err
	}
	for i, name := range names {
		if text := newCell(columns[i].Type, row[i], nil).shortened().Text; i < 3 {
			s.Facts = append(s.Facts, fact{name, terminal.Number(row[i].Int)})
		} else if text != "" {
			s.Facts = append(s.Facts, fact{name, text})
		}
	}
	if isLong || row[2].Int == 0 {
		return nil
	}
	if row[2].Int < row[0].Int-row[1].Int || row[2].Int <= commonestValues { // Else no value is commoner than another.
		if err := s.findCommonest(row[0].Int, row[2].Int); err != nil {
			return err
		}
	}
	return s.drawHistogram(row[3], row[4])
}

func (s *summary) filtered(filters ...string) url.Values {
	return also(s.selection.filterParams(), filterPrefix+s.Column.Name, filters...)
}

func (s *summary) notBlank() statement {
	return s.selection.from(sql(blankAsNull(s.name, *s.Column) + " IS NOT NULL"))
}

func (s *summary) findCommonest(rows, different int64) error {
	query := sql("SELECT " + s.name + ", count(*)").then(s.notBlank()).add(" GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT " + strconv.Itoa(commonestValues))
	g, err := s.read(query, 0, commonestValues, nil)
	if err != nil {
		return err
	}
	for _, r := range readableAmong(s.selection.table.References) {
		if len(r.Columns) == 1 && &r.From.Columns[r.Columns[0]] == s.Column {
			s.nameFirstCells(r, g)
		}
	}
	for _, row := range g.Rows {
		c := row.Cells[0]
		if row.Cells[1].value.Int == 1 && different > commonestValues {
			break
		}
		common := commonValue{cell: c, Rows: row.Cells[1].value.Int, Of: rows}
		if !c.tooLong {
			common.Filtered = address("/table", s.filtered(exactly(s.Column.Type, c.value)))
		}
		s.Commonest = append(s.Commonest, common)
	}
	return nil
}

// nameFirstCells names the rows that the first column of a grid refers to.
func (v *visit) nameFirstCells(r reference, g *grid) {
	var keys []result.Row
	for _, row := range g.Rows {
		keys = append(keys, result.Row{row.Cells[0].value})
	}
	targets := v.lookUp(r, keys)
	for i, row := range g.Rows {
		row.Cells[0].Name = targets[r.spell(keys[i])].Text
	}
}

// buckets is how a histogram divides a column's range.
type buckets struct {
	of    statement // a row's bucket, as text or a whole number
	keys  []string  // all of them, in order
	about func(key string) (label string, filters []string)
}

func (s *summary) drawHistogram(least, greatest storage.Value) error {
	var b buckets
	switch least.Kind {
	case storage.Int, storage.Decimal, storage.Float:
		b = s.numberBuckets(floatOf(least), floatOf(greatest))
	case storage.Date, storage.DateTime:
		for _, p := range periods {
			b = buckets{sql(p.of(s.name)), p.between(result.Moment(least), result.Moment(greatest), mostColumns), func(key string) (string, []string) { return key, []string{key} }}
			if b.keys != nil && len(b.keys) <= 2*mostBuckets {
				break
			}
		}
	case storage.Time:
		b = buckets{of: sql("hour(" + s.name + ")"), about: func(hour string) (string, []string) { return hour + ":00", []string{hour + ":00.." + hour + ":59"} }}
		for hour := range 24 {
			b.keys = append(b.keys, strconv.Itoa(hour))
		}
	}
	if len(b.keys) < 2 {
		return nil
	}
	g, err := s.read(sql("SELECT ").then(b.of).add(", count(*)").then(s.notBlank()).add(" GROUP BY 1"), 0, int64(len(b.keys)), nil)
	if err != nil {
		return err
	}
	counts := map[string]int64{}
	for _, row := range g.Rows {
		counts[row.Cells[0].Text] = row.Cells[1].value.Int
	}
	var points []point
	for _, key := range b.keys {
		label, filters := b.about(key)
		points = append(points, point{category: label, value: float64(counts[key]), text: terminal.Count(counts[key], "row"), address: address("/table", s.filtered(filters...))})
	}
	s.Histogram = newChart("Rows by "+s.Column.Name, points, true)
	return nil
}

// numberBuckets makes buckets whose width is 1, 2 or 5 times a power of ten.
func (s *summary) numberBuckets(least, greatest float64) (b buckets) {
	if max(-least, greatest) > 1e15 || greatest-least < 1e-6 {
		return b
	}
	step := roundStep((greatest - least) / (mostBuckets - 1))
	if s.Column.Type.Kind == storage.Int {
		step = max(step, 1)
	}
	width, _ := decimal.Parse(strconv.FormatFloat(step, 'f', max(1, -int(math.Floor(math.Log10(step)))), 64)) // With a point, integers divide exactly.
	b.of = sql("CAST(floor(" + s.name + " / ").value(value.Decimal(width)).add(") AS INTEGER)")
	if s.Column.Type.Kind == storage.Float { // 0.3 / 0.1 falls just short of 3.
		b.of = sql("CAST(floor(round(" + s.name + " / ").value(value.Decimal(width)).add(", 9)) AS INTEGER)")
	}
	bucketOf := func(n float64) int64 { return int64(math.Floor(math.Round(n/step*1e9) / 1e9)) }
	for bucket := bucketOf(least); bucket <= bucketOf(greatest); bucket++ {
		b.keys = append(b.keys, strconv.FormatInt(bucket, 10))
	}
	b.about = func(key string) (string, []string) {
		bucket, _ := strconv.ParseInt(key, 10, 64)
		from, to := stepText(float64(bucket)*step, step), stepText(float64(bucket+1)*step, step)
		return from, []string{">=" + from, "<" + to}
	}
	return b
}

// between lists the periods from that of one moment to that of another, or returns nil if they are more than most.
func (p period) between(first, last time.Time, most int) (keys []string) {
	start, _ := time.Parse(p.layout, first.Format(p.layout))
	for ; !start.After(last); start = p.after(start) {
		if keys = append(keys, start.Format(p.layout)); len(keys) > most {
			return nil
		}
	}
	return keys
}
