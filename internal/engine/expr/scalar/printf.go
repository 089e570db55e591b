package scalar

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// directive is one % conversion of printf.
type directive struct {
	flags     string
	width     int
	precision int // -1 if absent
	verb      rune
}

func (d directive) has(flag string) bool { return strings.Contains(d.flags, flag) }

// printer walks a format and its arguments. Arguments that are missing are NULL.
type printer struct {
	env    *Env
	format scanner
	args   []storage.Value
}

func printf(env *Env, args []storage.Value) (storage.Value, error) {
	if args[0].IsNull() {
		return null, nil
	}
	p := printer{env: env, format: scanner{rest: args[0].Text}, args: args[1:]}
	const workPerDirective = 64
	var out strings.Builder
	for p.format.rest != "" {
		piece, err := p.next()
		if err == nil {
			err = env.reserve(int64(out.Len()) + int64(len(piece)))
		}
		if err == nil {
			err = env.work(workPerDirective)
		}
		if err != nil {
			return null, fmt.Errorf("printf: %w", err)
		}
		if out.Len() == 0 && p.format.rest == "" {
			return value.Text(piece), nil
		}
		out.WriteString(piece)
	}
	return value.Text(out.String()), nil
}

func (p *printer) argument() (v storage.Value) {
	if len(p.args) > 0 {
		v, p.args = p.args[0], p.args[1:]
	}
	return v
}

// next returns the text up to a directive, or that of the directive.
func (p *printer) next() (string, error) {
	if literal, _, _ := strings.Cut(p.format.rest, "%"); literal != "" {
		p.format.accept(literal)
		return literal, nil
	}
	if p.format.accept("%"); p.format.rest == "" {
		return "%", nil
	}
	d, err := p.directive()
	if err != nil {
		return "", err
	}
	var sign, body string
	switch d.verb {
	case '%':
		body = "%"
	case 's', 'z', 'c', 'q', 'Q', 'w':
		d.flags = strings.ReplaceAll(d.flags, "0", "")
		body, err = d.text(p.env, p.argument())
	case 'd', 'i', 'u', 'x', 'X', 'o':
		sign, body, err = d.integer(p.argument())
	case 'f', 'e', 'E', 'g', 'G':
		sign, body, err = d.real(p.argument())
	default:
		err = fmt.Errorf("%q is no conversion; write %%%% for a percent sign", "%"+string(d.verb))
	}
	switch missing := max(d.width-len(sign)-utf8.RuneCountInString(body), 0); {
	case d.has("-"):
		return sign + body + strings.Repeat(" ", missing), err
	case d.has("0"):
		return sign + strings.Repeat("0", missing) + body, err
	default:
		return strings.Repeat(" ", missing) + sign + body, err
	}
}

func (p *printer) directive() (directive, error) {
	in := &p.format
	d := directive{flags: in.rest[:len(in.rest)-len(strings.TrimLeft(in.rest, "-+ 0#,!"))], precision: -1}
	in.accept(d.flags)
	width, err := p.size()
	if err != nil {
		return d, err
	}
	if d.width = max(width, -width); width < 0 {
		d.flags += "-"
	}
	if in.accept(".") {
		if d.precision, err = p.size(); err != nil {
			return d, err
		}
		d.precision = max(d.precision, -d.precision)
	}
	in.rest = strings.TrimLeft(in.rest, "l")
	verb, size := utf8.DecodeRuneInString(in.rest)
	d.verb, in.rest = verb, in.rest[size:]
	return d, nil
}

// size reads a width or a precision: digits, or * for the next argument.
func (p *printer) size() (int, error) {
	digits := p.format.rest[:digitRun(p.format.rest)]
	p.format.accept(digits)
	n, _ := strconv.ParseInt(digits, 10, 64) // It saturates, and no digits are 0.
	if digits == "" && p.format.accept("*") {
		v, err := Cast(p.argument(), intType)
		if err != nil {
			return 0, err
		}
		n = bounded(v)
	}
	return int(n), p.env.reserve(max(n, -n))
}

// shown returns a value without the guard places that a quotient has.
func shown(v storage.Value) storage.Value {
	if v.Kind == storage.Decimal {
		v.Number = decimal.Settle(v.Number)
	}
	return v
}

func (d directive) text(env *Env, v storage.Value) (string, error) {
	switch {
	case v.IsNull() && d.verb == 'Q':
		v, d.verb = value.Text("NULL"), 's'
	case v.IsNull() && (d.verb == 'q' || d.verb == 'w'):
		v = value.Text("(NULL)")
	}
	v, err := Cast(shown(v), textType)
	if err != nil {
		return "", err
	}
	s := v.Text
	if d.verb == 'c' {
		return env.repeated(s[:skipChars(s, 1)], int64(max(d.precision, 1)))
	}
	if d.precision >= 0 {
		s = s[:skipChars(s, int64(d.precision))]
	}
	switch d.verb {
	case 'q':
		return env.doubled(s, "'")
	case 'w':
		return env.doubled(s, `"`)
	case 'Q':
		s, err = env.doubled(s, "'")
		return "'" + s + "'", err
	}
	return s, nil
}

func (d directive) sign(negative bool) string {
	switch {
	case negative:
		return "-"
	case d.has("+"):
		return "+"
	case d.has(" "):
		return " "
	}
	return ""
}

// grouped puts commas between thousands, if the flag asks for them.
func (d directive) grouped(digits string) string {
	if !d.has(",") {
		return digits
	}
	var out strings.Builder
	for i := range len(digits) {
		if i > 0 && (len(digits)-i)%3 == 0 {
			out.WriteByte(',')
		}
		out.WriteByte(digits[i])
	}
	return out.String()
}

func (d directive) integer(v storage.Value) (sign, body string, err error) {
	if v, err = Cast(v, intType); err != nil {
		return "", "", err
	}
	n, base := uint64(v.Int), 10
	switch d.verb {
	case 'd', 'i':
		if sign = d.sign(v.Int < 0); v.Int < 0 {
			n = -n
		}
	case 'x', 'X':
		if base = 16; d.has("#") && n != 0 {
			sign = "0" + string(d.verb)
		}
	case 'o':
		if base = 8; d.has("#") && n != 0 {
			sign = "0"
		}
	}
	if body = strconv.FormatUint(n, base); d.verb == 'X' {
		body = strings.ToUpper(body)
	}
	if body = strings.Repeat("0", max(d.precision-len(body), 0)) + body; base == 10 {
		body = d.grouped(body)
	}
	return sign, body, nil
}

// numeralOf returns the digits of any value that Cast makes a number, and
// false for an infinity, which has only its sign.
func numeralOf(v storage.Value) (n numeral, finite bool, err error) {
	if v.Kind == storage.Int || v.Kind == storage.Decimal {
		return parseNumeral(Text(v, storage.Type{})), true, nil
	}
	if v, err = Cast(v, floatType); err != nil || math.IsInf(v.Float, 0) {
		return numeral{negative: v.Float < 0}, false, err
	}
	n = floatNumeral(v.Float)
	n.negative = v.Float < 0
	return n, true, nil
}

func (d directive) real(v storage.Value) (sign, body string, err error) {
	n, finite, err := numeralOf(v)
	if sign = d.sign(n.negative); !finite {
		return sign, "Inf", err
	}
	places := d.precision
	if places < 0 {
		places = 6
	}
	general, scientific := d.verb|0x20 == 'g', d.verb|0x20 == 'e'
	if general {
		places = max(places-1, 0)
	}
	exponent := 0
	if d.verb != 'f' && n.digits != "" {
		n = n.round(places+1-n.point, decimal.HalfAwayFromZero)
		exponent = n.point - 1
	}
	if scientific = scientific || general && (exponent < -4 || exponent > places); scientific {
		n.point = 1
	} else if general {
		places -= exponent
	}
	whole, fraction := n.round(places, decimal.HalfAwayFromZero).fixed(places)
	if general && !d.has("#") || d.has("!") {
		fraction = strings.TrimRight(fraction, "0")
	}
	if fraction == "" && d.has("!") {
		fraction = "0"
	}
	if body = d.grouped(whole); fraction != "" || d.has("#") {
		body += "." + fraction
	}
	if scientific {
		body += fmt.Sprintf("%c%+03d", 'E'|d.verb&0x20, exponent)
	}
	return sign, body, nil
}
