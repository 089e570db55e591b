package spelling

import (
	"slices"
	"strings"
	"unicode"

	"github.com/pldata-go/pldata/internal/value/civil"
)

// parseDate reads three numbers, or two and the name of a month.
func (m *Moment) parseDate(text string, calendar Calendar) bool {
	parts, separator, ok := splitDigits(text)
	if !ok {
		return m.parseNamedMonth(text, calendar)
	}
	a, b, c := atoi(parts[0]), atoi(parts[1]), atoi(parts[2])
	switch {
	case len(parts[1]) > 2:
		return false
	case len(parts[0]) == 4:
		return len(parts[2]) <= 2 && m.setDate(a, b, c)
	case len(parts[0]) > 2:
		return false
	case len(parts[2]) == 2:
		if separator != '/' && len(parts[0])+len(parts[1]) < 4 {
			return false // 1.2.10 is a version
		}
		m.ShortYear = true
		if len(parts[0]) == 2 {
			m.Days[YMD], m.Valid[YMD] = civil.Day(calendar.year(a), b, c)
		}
		c = calendar.year(c)
	case len(parts[2]) != 4 || c < 1000:
		return false
	}
	m.HasDate, m.Separator = true, separator
	m.Days[DMY], m.Valid[DMY] = civil.Day(c, b, a)
	m.Days[MDY], m.Valid[MDY] = civil.Day(c, a, b)
	return m.Valid != [Orders]bool{}
}

func (c Calendar) year(short int) int {
	return int(c) + (short-int(c)%100+100)%100
}

// splitDigits splits 1/2/2006, 2006-01-02 and 2. 1. 2006.
func splitDigits(text string) (parts [3]string, separator byte, ok bool) {
	for i := range parts {
		n := digitsAt(text)
		if n == 0 || n > 4 {
			return parts, 0, false
		}
		parts[i], text = text[:n], text[n:]
		if i == 2 {
			break
		}
		if text == "" || strings.IndexByte("/-.", text[0]) < 0 || i == 1 && text[0] != separator {
			return parts, 0, false
		}
		if separator, text = text[0], text[1:]; separator == '.' {
			text = strings.TrimPrefix(text, " ")
		}
	}
	return parts, separator, text == "" || text == "." && separator == '.'
}

// parseNamedMonth reads 2 Jan 2006, 02-JAN-06, Monday, January 2nd, 2006 and the like.
func (m *Moment) parseNamedMonth(text string, calendar Calendar) bool {
	if !strings.ContainsAny(text, "0123456789") {
		return false
	}
	var numbers []string
	month := 0
	for text != "" {
		if n := digitsAt(text); n > 0 {
			numbers, text = append(numbers, text[:n]), text[n:]
			continue
		}
		end := strings.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
		if end < 0 {
			end = len(text)
		}
		if end == 0 {
			rest := strings.TrimLeft(text, " ,./-\u00a0")
			if rest == text {
				return false
			}
			text = rest
			continue
		}
		word := strings.ToLower(text[:end])
		if n, ok := months[word]; ok && month == 0 {
			month = n
		} else if !slices.Contains(fillers, word) {
			return false
		}
		text = text[end:]
	}
	if month == 0 || len(numbers) != 2 {
		return false
	}
	day, year := numbers[0], numbers[1]
	if len(day) == 4 {
		day, year = year, day
	}
	if len(day) > 2 || len(year) != 2 && len(year) != 4 {
		return false
	}
	if m.ShortYear = len(year) == 2; m.ShortYear {
		return m.setDate(calendar.year(atoi(year)), month, atoi(day))
	}
	return m.setDate(atoi(year), month, atoi(day))
}

// months holds the names in English, German, French, Spanish and Russian.
var months = func() map[string]int {
	byName := map[string]int{}
	for i, names := range []string{
		"january jan januar janvier janv enero ene январь января янв",
		"february feb februar février févr febrero февраль февраля фев февр",
		"march mar märz mär mrz mars marzo март марта мар",
		"april apr avril avr abril abr апрель апреля апр",
		"may mai mayo май мая",
		"june jun juni juin junio июнь июня июн",
		"july jul juli juillet juil julio июль июля июл",
		"august aug août agosto ago август августа авг",
		"september sep sept septembre septiembre сентябрь сентября сен сент",
		"october oct oktober okt octobre octubre октябрь октября окт",
		"november nov novembre noviembre ноябрь ноября ноя нояб",
		"december dec dezember dez décembre déc diciembre dic декабрь декабря дек",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = i + 1
		}
	}
	return byName
}()

// fillers are the words of a date that add nothing to it.
var fillers = strings.Fields(`st nd rd th of de г года mon tue wed thu fri sat sun
	monday tuesday wednesday thursday friday saturday sunday`)
