package scalar

import (
	"math"
	"strings"

	"github.com/pldata-go/pldata/internal/value/decimal"
)

// libraries is the table of the functions that replace those in groups.
var libraries = []struct {
	title     string
	library   Library
	functions []function
}{
	{"Under dialect=mysql8", MySQL8, []function{
		{"length", "s string", "the bytes", measures(byteLength, byteLength)},
		{"concat", "s text, s text*", "the texts end to end, or NULL if any is NULL", bindConcat},
		{"substr substring mid", "s string, start int, count int?", "`''` from position 0, or for a negative `count`", batched(mysqlSubstringBatch, likeFirst(mysqlSubstring))},
		{"trim", "s text, word text?", "`s` without spaces, or without the whole word, at its ends", trims(trimWord)},
		{"ltrim", "s text, word text?", "`trim` at the start only", trims(trimLeadingWord)},
		{"rtrim", "s text, word text?", "`trim` at the end only", trims(trimTrailingWord)},
		{"lpad", "s text, width int, fill text?", "`''` where an empty `fill` is needed", batched(padBatch(true), needsFill(pads(true)))},
		{"rpad", "s text, width int, fill text?", "likewise", batched(padBatch(false), needsFill(pads(false)))},
		{"format", "x number, places int, locale text?", "`x` rounded, with its thousands marked", returns(textType, formatNumber)},
		{"char", "code int, code int*", "the bytes of the numbers: text if all are ASCII literals, and else a BLOB", seesNulls(bindBytesOfCodes)},
		{"ascii", "s string", "the first byte, or 0", returns(intType, firstByte)},
		{"hex", "value", "a number in base 16, or a text's bytes; NULL for NULL", bindMySQLHex},
		{"unhex", "s text", "the BLOB that hex digits spell, also an odd number of them", returns(blobType, fromOddHex)},
		{"quote", "s text", "`s` as a MySQL string, with backslashes", seesNulls(returns(textType, mysqlQuote))},
		{"soundex", "s text", "a code of any length, in which vowels separate nothing", mapsText(mysqlSoundex)},
		{"instr", "s text, needle text", "the same, but it ignores letter case under a `…_ci` collation", foldsCase(bindInstr)},
		{"locate", "needle text, s text, start int?", "likewise", foldsCase(bindLocate)},
		{"strcmp", "a text, b text", "likewise", foldsCase(maps2(intType, compareTexts))},
		{"find_in_set", "s text, list text", "likewise", foldsCase(maps2(intType, findInSet))},
		{"field", "value, item, item*", "likewise", seesNulls(foldsCase(bindField))},
		{"regexp_like", "s text, pattern text, flags text?", "likewise; `\\w` and `[[:alpha:]]` know every script", inEveryScript(matches(1))},
		{"regexp_substr", "s text, pattern text, start int?, n int?, flags text?", "likewise", inEveryScript(usesRegexp(textType, 1, 4, regexpSubstring))},
		{"regexp_instr", "s text, pattern text, start int?, n int?, after int?, flags text?", "likewise", inEveryScript(usesRegexp(intType, 1, 5, regexpPosition))},
		{"regexp_replace", "s text, pattern text, to text, start int?, n int?, flags text?", "`s` with every match from `start` changed, or only match `n`; `$1` is a group", inEveryScript(usesRegexp(textType, 1, 5, mysqlRegexpReplace))},
		{"round", "x number, places int?", "`x` rounded, also to tens and hundreds; a DOUBLE's half goes to the even side", mysqlRounds(decimal.HalfAwayFromZero)},
		{"truncate", "x number, places int", "`x` cut toward zero; like `round`, it gives a DECIMAL so many places, but no more than it has", mysqlRounds(decimal.TowardZero)},
		{"mod", "x number, y number", "`x % y`, an integer for integers", bindWholeMod},
		{"log", "x real", "the natural logarithm", logarithm(math.Log)},
		{"log", "base real, x real", "the logarithm to any base", combinesFloats(logBase)},
		{"greatest", "value, other, other*", "the same, but text beside a number is an error", unmixed(extreme(1))},
		{"least", "value, other, other*", "likewise", unmixed(extreme(-1))},
		{"current_timestamp", "digits int?", "`now`", now(dateTimeType, local)},
		{"current_date", "", "`curdate`", now(dateType, local)},
		{"current_time", "digits int?", "`curtime`", now(timeType, local)},
		{"unix_timestamp", "d moment?", "with the fraction of `d`; 0 before 1970", bindMySQLUnixTimestamp},
		{"from_unixtime", "seconds number, format text?", "NULL before 1970; with a format, text", bindMySQLFromUnixTime},
		{"date", "d date", "the DATE", bindDate},
		{"time", "t span", "the TIME, with its fraction", bindTimePart},
		{"timestamp", "d date, t span?", "`d` as a DATETIME, plus `t`", keepsFraction(batched(combineBatch, returns(dateTimeType, combine)))},
		{"week", "d date, mode int?", "a NULL `mode` is 0", weeksInAnyMode(weekOf)},
		{"yearweek", "d date, mode int?", "likewise", weeksInAnyMode(yearWeekOf)},
		{"makedate", "year int, day int", "years 0 to 99 are 1970 to 2069", returns(dateType, mysqlMakeDate)},
		{"maketime", "hour int, minute int, second number", "a duration, or NULL", clamped(returns(durationType, makeDuration))},
		{"sec_to_time", "seconds number", "a duration", clamped(returns(durationType, secondsToDuration))},
		{"timediff", "a span, b span", "at most 838:59:59, as every duration here", clamped(bindTimeDiff)},
		{"addtime", "a span, b span", "likewise", clamped(addsTime(1))},
		{"subtime", "a span, b span", "likewise", clamped(addsTime(-1))},
		{"convert_tz", "d moment, from text, to text", "`d` itself before 1970", withinUnixTime(bindConvertZone)},
		{"str_to_date", "s text, format text", "NULL without a year, month and day; text may go on, or lack the time", bindStrToDate(mysqlReading)},
		{"date_format", "d date, format text", "NULL for an empty format; one without codes is plain text", emptyIsNull(formats(mysqlLayout))},
		{"time_format", "t span, format text", "likewise", emptyIsNull(bindTimeFormat)},
		{"date_part", "part text, d span", "`EXTRACT`, whose `WEEK` is mode 0, also of `DAY_HOUR` and its like", bindExtract},
		{"date_add adddate", "d span, n, unit text?", "`d + INTERVAL n unit`, or days; NULL outside the calendar", movesByInterval(1, 0, 2)},
		{"date_sub subdate", "d span, n, unit text?", "`d - INTERVAL n unit`, or days", movesByInterval(-1, 0, 2)},
		{"timestampadd", "unit text, n, d span", "`d + INTERVAL n unit`", movesByInterval(1, 2, 0)},
		{"timestampdiff", "unit text, a date, b date", "the same, for dates only", bindTimestampDiff},
	}},
	{"Inside {fn …}", ODBC, []function{
		{"length", "s text", "the characters before any spaces at the end", measures(lengthWithoutFinalSpaces, byteLength)},
		{"concat", "s text, s text*", "the texts end to end, or NULL if any is NULL", bindConcat},
		{"difference", "a text, b text", "how many of the four characters of their `soundex` agree", returns(intType, soundDifference)},
		{"log", "x real", "the natural logarithm", logarithm(math.Log)},
		{"round", "x number, places int?", "`x` rounded, also to tens and hundreds", rounds(decimal.HalfAwayFromZero, -400)},
		{"mod", "x number, y number", "`x % y`, an integer for integers", bindWholeMod},
		{"week", "d date", "1 to 54: weeks start on Sunday, and week 1 holds 1 January", calendarWeekPart.bind},
		{"current_timestamp", "digits int?", "`now`", now(dateTimeType, local)},
		{"current_date", "", "`curdate`", now(dateType, local)},
		{"current_time", "digits int?", "`curtime`", now(timeType, local)},
	}},
}

// byteWise lists the functions that MySQL applies to a BLOB's bytes as it does
// to a text's characters.
var byteWise = strings.Fields(`concat concat_ws elt find_in_set insert instr left locate lpad ltrim make_set
	quote repeat replace reverse right rpad rtrim strcmp substring_index trim`)
