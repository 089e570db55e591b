package schemafile

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

var types = func() map[string]Type {
	byName := map[string]Type{}
	for names, t := range map[string]Type{
		"text varchar char string": {Type: storage.Type{Kind: storage.Text}},
		"longtext memo":            {Type: storage.Type{Kind: storage.Text}, Logical: plfile.LongText},
		"integer int":              {Type: storage.Type{Kind: storage.Int}},
		"smallint":                 {Type: storage.Type{Kind: storage.Int, Size: 2}},
		"bigint":                   {Type: storage.Type{Kind: storage.Int, Size: 8}},
		"decimal numeric":          {Type: storage.Type{Kind: storage.Decimal}, AnyScale: true},
		"double float real":        {Type: storage.Type{Kind: storage.Float}},
		"float32":                  {Type: storage.Type{Kind: storage.Float, Size: 4}},
		"boolean bool":             {Type: storage.Type{Kind: storage.Bool}},
		"logic":                    {Type: storage.Type{Kind: storage.Logic}},
		"date":                     {Type: storage.Type{Kind: storage.Date}},
		"time":                     {Type: storage.Type{Kind: storage.Time}, AnyScale: true},
		"datetime timestamp":       {Type: storage.Type{Kind: storage.DateTime}, AnyScale: true},
		"blob":                     {Type: storage.Type{Kind: storage.Blob}},
		"id":                       {Type: storage.Type{Kind: storage.Int}, Logical: plfile.Tuple, OwnID: true},
		"tuple":                    {Type: storage.Type{Kind: storage.Int}, Logical: plfile.Tuple},
		"deleted":                  {Type: storage.Type{Kind: storage.DateTime}, AnyScale: true, Logical: plfile.Deleted},
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = t
		}
	}
	return byName
}()

var typePattern = regexp.MustCompile(`^\s*(\w+)\s*(?:\(\s*(\d{1,5})\s*(?:,\s*(\d{1,5})\s*)?\))?\s*$`)

func parseType(text string) (Type, error) {
	match := typePattern.FindStringSubmatch(strings.ToLower(text))
	if match == nil {
		return Type{}, fmt.Errorf("%q is not a type such as text(40) or decimal(11,2); inside { }, put quotes round a type that has a comma", text)
	}
	t, ok := types[match[1]]
	if !ok {
		return t, fmt.Errorf("unknown type %q%s", match[1], errs.Suggest(match[1], slices.Sorted(maps.Keys(types))))
	}
	if match[2] == "" {
		return t, nil
	}
	first, _ := strconv.Atoi(match[2])
	second, _ := strconv.Atoi(match[3])
	t.AnyScale = false
	switch {
	case t.Kind == storage.Decimal:
		t.Size, t.Scale = first, second
		ok = first >= 1 && first <= decimal.MaxDigits && second <= first
	case match[3] != "" || t.Logical != 0:
		ok = false
	case t.Kind == storage.Text:
		t.Size, ok = first, first >= 1
	default:
		t.Scale, ok = first, t.Kind == storage.Time && first <= 9 || t.Kind == storage.DateTime && first <= 7
	}
	if !ok {
		return t, fmt.Errorf("%q has a size that its type does not allow; the forms are text(n), decimal(1 to 38, places), time(0 to 9) and datetime(0 to 7)", text)
	}
	return t, nil
}

// ParseTypeFlag reads the value of --type, such as orders.code=text. The
// column's Name is all that precedes the type.
func ParseTypeFlag(text string) (c Column, err error) {
	c.Place = Place{Source: "--type " + text}
	equals := strings.LastIndexByte(text, '=')
	if equals < 1 {
		return c, fmt.Errorf("%s: write a column and its type, as in orders.code=text", c.Place)
	}
	c.Name = strings.TrimSpace(text[:equals])
	c.Type, err = parseType(text[equals+1:])
	return c, c.Wrap(err)
}
