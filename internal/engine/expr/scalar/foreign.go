package scalar

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

// remedies says what to write for a function of T-SQL, Access, Oracle or
// PostgreSQL, or for their form of one of ours.
var remedies = sync.OnceValue(func() map[string]string {
	byName := map[string]string{}
	for names, remedy := range map[string]string{
		"dateadd":                                  "write d + INTERVAL n DAY, or timestampadd(DAY, n, d)",
		"datediff datediff_big date_diff":          "write timestampdiff(DAY, a, b) for the whole units from a to b; to count boundaries as T-SQL and Access do, put date_trunc('day', …) around both",
		"datepart":                                 "write EXTRACT(YEAR FROM d), or year(d), month(d) and their like",
		"datename weekdayname":                     "use monthname(d), dayname(d) or date_format(d, format)",
		"datetrunc":                                "write date_trunc('month', d)",
		"eomonth":                                  "use last_day(d)",
		"datefromparts dateserial":                 "use make_date(year, month, day)",
		"timefromparts timeserial":                 "use make_time(hour, minute, second)",
		"datetimefromparts":                        "use make_timestamp(year, month, day, hour, minute, second)",
		"getutcdate sysutcdatetime":                "use utc_timestamp()",
		"sysdatetime systimestamp clock_timestamp": "use now()",
		"months_between":                           "write timestampdiff(MONTH, earlier, later)",
		"age":                                      "write timestampdiff(YEAR, earlier, later), or subtract one DATETIME from the other",
		"next_day":                                 "write date(d, '+1 day', 'weekday 1') for the next Monday",
		"weekday":                                  "use dayofweek(d), which is 1 for Sunday",
		"to_date to_timestamp":                     "give a format, as in to_date(s, 'DD.MM.YYYY'); CAST reads ISO text, and from_unixtime seconds",
		"to_char cstr str":                         "write CAST(x AS TEXT), or give a format, as in to_char(x, 'FM990.00')",
		"cdate datevalue":                          "write CAST(x AS DATE), or to_date(s, 'MM/DD/YYYY')",
		"timevalue":                                "write CAST(x AS TIME)",
		"cint clng":                                "write CAST(round(x) AS INTEGER)",
		"cdbl csng val":                            "write CAST(x AS DOUBLE)",
		"ccur cdec to_number":                      "write CAST(x AS DECIMAL)",
		"try_convert try_parse":                    "write TRY_CAST(x AS type)",
		"isnumeric isdate":                         "write TRY_CAST(x AS DECIMAL) IS NOT NULL, or the same with DATE",
		"formatnumber formatcurrency formatpercent": "write printf('%,.2f', x)",
		"formatdatetime":                     "write date_format(d, '%Y-%m-%d')",
		"stdev":                              "use stddev_samp, which is the same figure of a sample",
		"stdevp":                             "use stddev_pop",
		"var":                                "use var_samp, which is the same figure of a sample",
		"varp":                               "use var_pop",
		"count_big":                          "use count",
		"listagg wm_concat array_agg":        "write string_agg(x, ', ' ORDER BY x)",
		"first last":                         "use any_value, min or max, or first_value(x) OVER (ORDER BY …)",
		"nz":                                 "write coalesce(x, 0) or coalesce(x, '')",
		"nvl2":                               "write CASE WHEN x IS NOT NULL THEN a ELSE b END",
		"decode switch":                      "write CASE … WHEN … THEN … END",
		"choose":                             "use elt(n, a, b)",
		"stuff":                              "use insert(s, start, count, new)",
		"replicate string":                   "use repeat(s, count)",
		"patindex":                           "use regexp_instr(s, pattern)",
		"regexp_replace":                     "for positions, use dialect=mysql8",
		"rand":                               "it takes no seed",
		"instr":                              "to search from a position, write locate(needle, s, start)",
		"datalength lengthb lenb":            "use octet_length",
		"nchar chrw":                         "use char",
		"asc ascw":                           "use unicode",
		"strreverse":                         "use reverse",
		"strconv":                            "use upper, lower or initcap",
		"hashbytes standard_hash":            "use md5, sha1 or sha2",
		"round":                              "to cut and not round, use trunc(x, places)",
		"int":                                "use floor",
		"fix":                                "use trunc",
		"sgn":                                "use sign",
		"sqr":                                "use sqrt",
		"square":                             "write power(x, 2)",
		"atn atn2":                           "use atan",
		"rnd newid":                          "use rand()",
		"bitand":                             "write a & b",
		"dlookup dsum dcount davg dmin dmax": "write a subquery",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = remedy
		}
	}
	return byName
})

// NoForm returns the error for a call whose ClassOf is Unknown.
func NoForm(name string, count int) error {
	var forms []string
	for _, e := range byName()[name] {
		name = bareName(name)
		forms = append(forms, fmt.Sprintf("%s(%s)", name, e.signature))
	}
	remedy := remedies()[name]
	if remedy != "" {
		remedy = "; " + remedy
	}
	switch {
	case len(forms) > 0:
		return errs.New(errs.Syntax, "wrong number of arguments, %d, for %s%s", count, strings.Join(forms, " or "), remedy)
	case remedy != "" || isLacking(name):
		return errs.New(errs.Unsupported, "the function %s is not supported%s", name, remedy)
	}
	return errs.New(errs.NoFunction, "no function %s%s", describe(value.Text(name)), errs.Suggest(name, Names()))
}

// argumentHint adds a remedy to the error about an argument of the wrong type.
func argumentHint(name string, have, want storage.Type) string {
	if hasDate(have.Kind) && slices.Contains([]string{"trunc", "truncate", "round", "floor"}, name) {
		return "; write date(d), or date_trunc('month', d)"
	}
	if name == "format" {
		return "; write a date with date_format(d, '%Y-%m')"
	}
	return clarionHint(have, want)
}

var (
	writtenDate = regexp.MustCompile(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|\pL{3})[-/.]\d{2,4})\b`)
	writtenTime = regexp.MustCompile(`^\d\d?:\d\d\b`)
)

// notNumberHint adds a remedy to the error about a date or a time that met a number.
func notNumberHint(text string) string {
	switch {
	case writtenDate.MatchString(text):
		return clarionHint(intType, dateType)
	case writtenTime.MatchString(text):
		return clarionHint(intType, timeType)
	}
	return ""
}

var errFormatOfValue = errors.New("the first argument is the format, as in printf('%,.2f', x); " +
	"write a date with date_format(d, '%Y-%m') or to_char(d, 'YYYY-MM'), and a number with to_char(x, 'FM9,990.00')")

// bindPrintf refuses FORMAT(value, picture), whose picture printf would drop.
var bindPrintf = seesNulls(func(call *Call, known []Argument) error {
	hasPicture := len(known) > 1 && known[1].Type.Kind == storage.Text
	if kind := known[0].Type.Kind; hasPicture && kind != storage.Text && kind != storage.Null {
		return errFormatOfValue
	}
	call.set(textType, func(env *Env, args []storage.Value) (storage.Value, error) {
		if hasPicture && !args[0].IsNull() && !strings.Contains(args[0].Text, "%") && len(args[1].Text) <= longestLayout && valuePicture.MatchString(args[1].Text) {
			return null, fmt.Errorf("format: %w", errFormatOfValue)
		}
		return printf(env, args)
	})
	return nil
})

var (
	datePicture  = regexp.MustCompile(`(?i)yy|mm|dd|hh|\bmon\b`)
	valuePicture = regexp.MustCompile(datePicture.String() + `|^([a-z]\d*|[0#@$,.%() -]+|(short|medium|long|general) \w+|currency|fixed|standard|percent)$`)
)

// refusesPicture makes a format of % codes fail if it has none, and is a picture such as yyyy-MM.
func refusesPicture(compile func(string) (layout, error)) func(string) (layout, error) {
	return func(format string) (layout, error) {
		if len(format) <= longestLayout && !strings.Contains(format, "%") && datePicture.MatchString(format) {
			return nil, fmt.Errorf("the format %s has no codes; write them as in '%%Y-%%m-%%d', or use to_char or to_date", describe(value.Text(format)))
		}
		return compile(format)
	}
}

// foreignCode finds the codes of Oracle, PostgreSQL, .NET and strftime that to_char would copy as text.
var foreignCode = regexp.MustCompile(`^(%[A-Za-z]|(?i:RR|FF|TZ[HMRD]|TM(MON|DAY|DY)|FX|MMM|NN\b)|(RM|CC|TZ|OF|J|Y|tt)\b)`)

// checkReckoning refuses the arguments that other databases give to SQLite's
// date functions, for which these would be NULL.
func checkReckoning(args []Argument) error {
	for i, arg := range args {
		switch {
		case value.IsDuration(arg.Type):
			return errors.New("a duration is no time of day; use EXTRACT, time_to_sec or time_format")
		case i > 0 && isNumeric(arg.Type.Kind):
			return errors.New("a modifier is text such as '+1 day'; make_date, make_time and make_timestamp take numbers")
		}
	}
	return nil
}

// TextAsAddend returns the conversion to a number of a text that was perhaps meant to be joined to another.
func TextAsAddend() *Call {
	return converts(textType, decimalType, func(v storage.Value) (storage.Value, error) {
		number, err := Coerce(v, decimalType)
		if err != nil {
			return null, fmt.Errorf("%w; concat(a, b) joins texts", err)
		}
		return number, nil
	})
}
