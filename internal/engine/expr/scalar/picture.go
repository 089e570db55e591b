package scalar

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

func bindToChar(call *Call, args []Argument) error {
	if !isNumeric(args[0].Type.Kind) {
		call.Args[0] = param{accepts: "moment"}.typeFor(args[0].Type)
		if !CanCoerce(args[0].Type.Kind, call.Args[0].Kind) {
			return errors.New("the value must be a number, a date or a time")
		}
		return formats(postgresLayout)(call, args)
	}
	call.set(textType, numberPicture)
	return nil
}

var pictureLetters = strings.NewReplacer("G", ",", "D", ".")

// numberPicture is PostgreSQL's to_char for numbers, such as FM9,990.00.
func numberPicture(env *Env, args []storage.Value) (storage.Value, error) {
	const copies = 8
	if err := env.reserve(copies * int64(len(args[1].Text))); err != nil {
		return null, err
	}
	picture, compact := strings.CutPrefix(pictureLetters.Replace(strings.ToUpper(args[1].Text)), "FM")
	before, after, hasPoint := strings.Cut(picture, ".")
	if strings.Trim(before, "90,") != "" || strings.Trim(after, "90") != "" {
		return null, fmt.Errorf("to_char cannot read %s: a number's picture has FM, 9, 0, commas and one point", describe(args[1]))
	}
	n, finite, err := numeralOf(args[0])
	if err != nil {
		return null, err
	}
	n = n.round(len(after), decimal.HalfAwayFromZero)
	whole, fraction := n.fixed(len(after))
	if whole == "0" && after != "" {
		whole = ""
	}
	slots := len(before) - strings.Count(before, ",")
	if zero := strings.Index(before, "0"); zero >= 0 {
		whole = strings.Repeat("0", max(len(before)-zero-strings.Count(before[zero:], ",")-len(whole), 0)) + whole
	}
	if !finite || len(whole) > slots {
		whole, fraction = strings.Repeat("#", slots), strings.Repeat("#", len(after))
	}
	if compact {
		kept := strings.LastIndex(after, "0") + 1
		fraction = fraction[:kept] + strings.TrimRight(fraction[kept:], "0")
	}
	text := fillPicture(before, whole)
	if n.negative && (n.digits != "" || !finite) {
		text = "-" + text
	}
	if !compact {
		text = strings.Repeat(" ", len(before)+1-len(text)) + text
	}
	if hasPoint {
		text += "." + fraction
	}
	return value.Text(text), nil
}

// fillPicture puts digits into a picture from the right, with the commas that fall between them.
func fillPicture(picture, digits string) string {
	var out []byte
	for at := len(picture) - 1; digits != ""; at-- {
		if picture[at] == ',' {
			out = append(out, ',')
		} else {
			out, digits = append(out, digits[len(digits)-1]), digits[:len(digits)-1]
		}
	}
	slices.Reverse(out)
	return string(out)
}
