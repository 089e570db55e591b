package browse

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// point is one bar of a chart, or one part of a stacked bar.
type point struct {
	category, series string
	value            float64
	text, address    string
}

// chart is a bar chart, laid out for the template "chart".
type chart struct {
	Title, Note   string
	Width, Height int
	Bars          []bar
	Rules         []box
	Labels        []label
	Legend        []string // of the series, in the order of their colours
}

type box struct{ X, Y, Width, Height float64 }

type bar struct {
	box
	Colour         int
	Title, Address string
}

type label struct {
	X, Y         float64
	Text, Anchor string
}

const (
	mostColumns = 400 // categories of an upright chart
	mostBars    = 30  // of one that lies on its side
	colours     = 8   // that the style sheet has; the last is for all further series

	chartWidth, plotHeight = 760, 220
	barPitch               = 24
	characterWidth         = 7
	longestLabel           = 28
)

// newChart lays out points in their order. An upright chart suits categories that run in
// an order, such as months; the other kind has room for names. It returns nil for no points.
func newChart(title string, points []point, upright bool) *chart {
	c := &chart{Title: title, Width: chartWidth}
	most := mostBars
	if upright {
		most = mostColumns
	}
	var categories []string
	var parts []barPart
	var rise, fall []float64 // of each category's stack, above and below zero
	for _, p := range points {
		at := slices.Index(categories, p.category)
		if at < 0 && len(categories) == most {
			c.Note = "The chart has the first " + strconv.Itoa(most) + " only."
			continue
		} else if at < 0 {
			at, categories, rise, fall = len(categories), append(categories, p.category), append(rise, 0), append(fall, 0)
		}
		if end := &rise[at]; p.value != 0 && math.Abs(p.value) < 1e300 {
			if p.value < 0 {
				end = &fall[at]
			}
			parts = append(parts, barPart{p, at, *end, *end + p.value})
			*end += p.value
		}
	}
	if parts == nil {
		return nil
	}
	a := newAxes(c, categories, slices.Min(fall), slices.Max(rise), upright)
	for _, part := range parts {
		title := strings.Join(slices.DeleteFunc([]string{part.category, part.series}, func(s string) bool { return s == "" }), ", ")
		c.Bars = append(c.Bars, bar{a.box(float64(part.at)+0.12, float64(part.at)+0.88, part.from, part.to), c.colourOf(part.series), title + ": " + part.text, part.address})
	}
	return c
}

// barPart is a point with its place in its category's stack.
type barPart struct {
	point
	at       int
	from, to float64
}

func (c *chart) colourOf(series string) int {
	at := slices.Index(c.Legend, series)
	switch {
	case series == "" || at >= 0:
		return max(at, 0)
	case len(c.Legend) < colours:
		c.Legend = append(c.Legend, series)
	default:
		c.Legend[colours-1] = "others"
	}
	return len(c.Legend) - 1
}

// axes turns a category's number and a value into a place on the chart.
type axes struct {
	plot       box
	categories int
	low, high  float64
	upright    bool
}

// newAxes sizes a chart, and draws its rules and labels.
func newAxes(c *chart, categories []string, low, high float64, upright bool) axes {
	step := roundStep((high - low) / 5)
	a := axes{categories: len(categories), low: math.Floor(low/step) * step, high: math.Ceil(high/step) * step, upright: upright}
	widest := 0
	for _, category := range categories {
		widest = max(widest, min(len([]rune(category)), longestLabel))
	}
	left, height := float64(widest*characterWidth+12), float64(barPitch*len(categories))
	if upright {
		left, height = float64(max(len(tickText(a.high, step)), len(tickText(a.low, step)))*characterWidth+16), plotHeight
	}
	a.plot, c.Height = box{left, 10, chartWidth - left - 40, height}, int(height)+36
	for tick := math.Round(a.low / step); tick <= math.Round(a.high/step); tick++ {
		rule := a.box(0, float64(a.categories), tick*step, tick*step)
		if c.Rules = append(c.Rules, box{rule.X, rule.Y, max(rule.Width, 1), max(rule.Height, 1)}); upright {
			c.Labels = append(c.Labels, label{left - 8, rule.Y + 4, tickText(tick*step, step), "end"})
		} else {
			c.Labels = append(c.Labels, label{rule.X, height + 28, tickText(tick*step, step), "middle"})
		}
	}
	every := 1 + len(categories)*(widest+2)*characterWidth/int(a.plot.Width) // so that labels side by side do not touch
	for i, category := range categories {
		middle := a.box(float64(i)+0.5, float64(i)+0.5, 0, 0)
		if !upright {
			c.Labels = append(c.Labels, label{left - 8, middle.Y + 4, ellipsis(category, longestLabel), "end"})
		} else if i%every == 0 {
			c.Labels = append(c.Labels, label{middle.X, height + 28, ellipsis(category, longestLabel), "middle"})
		}
	}
	return a
}

// box returns the area between two places along the categories and two values.
func (a axes) box(first, last, from, to float64) box {
	along, breadth := first/float64(a.categories), (last-first)/float64(a.categories)
	start, length := (min(from, to)-a.low)/(a.high-a.low), math.Abs(to-from)/(a.high-a.low)
	share := box{start, along, length, breadth}
	if a.upright {
		share = box{along, 1 - start - length, breadth, length}
	}
	round := func(n float64) float64 { return math.Round(n*10) / 10 }
	return box{round(a.plot.X + share.X*a.plot.Width), round(a.plot.Y + share.Y*a.plot.Height), round(share.Width * a.plot.Width), round(share.Height * a.plot.Height)}
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least a size.
func roundStep(size float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(size))))
	for _, times := range []float64{1, 2, 5} {
		if times*power >= size {
			return times * power
		}
	}
	return 10 * power
}

// stepText writes a multiple of a step with the places that the step has.
func stepText(n, step float64) string {
	return strconv.FormatFloat(n, 'f', max(0, -int(math.Floor(math.Log10(step)))), 64)
}

func tickText(n, step float64) string {
	switch {
	case math.Abs(n) > 1e15 || step < 1e-6:
		return strconv.FormatFloat(n, 'g', 3, 64)
	case step >= 1:
		return terminal.Number(int64(math.Round(n)))
	}
	return stepText(n, step)
}

func ellipsis(text string, most int) string {
	if characters := []rune(text); len(characters) > most {
		return string(characters[:most-1]) + "…"
	}
	return text
}

// floatOf returns a number as a float, or 0 for NULL.
func floatOf(v storage.Value) float64 {
	switch v.Kind {
	case storage.Decimal:
		return decimal.Float(v.Number)
	case storage.Float:
		return v.Float
	}
	return float64(v.Int)
}
