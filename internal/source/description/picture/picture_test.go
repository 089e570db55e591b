package picture_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/source/description/picture"
	"github.com/pldata-go/pldata/internal/value/civil"
)

func TestRead(t *testing.T) {
	year := time.Now().Year()
	short := func(offset int) string { return fmt.Sprintf("%02d", (year+offset)%100) }
	for _, c := range [][3]string{
		{"@d1", " 1/02/" + short(0), fmt.Sprint(year, "-01-02")},
		{"@d1", "1/2/" + short(19), fmt.Sprint(year+19, "-01-02")},
		{"@d1", "1/2/" + short(20), fmt.Sprint(year-80, "-01-02")},
		{"@d1>60", "1/2/" + short(50), fmt.Sprint(year+50, "-01-02")},
		{"@d1<99", "1/2/" + short(1), fmt.Sprint(year-99, "-01-02")},
		{"@D02-B", "12-31-1999", "1999-12-31"},
		{"@d2", "31/12/1999", "invalid"},
		{"@d2", "2/30/2000", "invalid"},
		{"@d2", "2000-02-29", "2000-02-29"},
		{"@d2", "01021012", "invalid"},
		{"@d3", "OCT 31,1959", "1959-10-31"},
		{"@d4", "October 31, 1959", "1959-10-31"},
		{"@d5.", "1.2." + short(-3), fmt.Sprint(year-3, "-02-01")},
		{"@d6_", " 1  2 2003", "2003-02-01"},
		{"@d6`", "01,02,2003", "2003-02-01"},
		{"@d7", "31 OCT " + short(-1), fmt.Sprint(year-1, "-10-31")},
		{"@d8", "31 окт 1959", "1959-10-31"},
		{"@d9", short(-2) + "/10/31", fmt.Sprint(year-2, "-10-31")},
		{"@d10", "1959/10/31", "1959-10-31"},
		{"@d11", short(-2) + "1031", fmt.Sprint(year-2, "-10-31")},
		{"@d12", "19591031", "1959-10-31"},
		{"@d12", "1959103", "invalid"},
		{"@d13", "2/" + short(0), fmt.Sprint(year, "-02-01")},
		{"@d14", "10/1959", "1959-10-01"},
		{"@d15", short(0) + "/02", fmt.Sprint(year, "-02-01")},
		{"@d16", "1959/10", "1959-10-01"},
		{"@d17", "31/10/1959", "1959-10-31"},
		{"@d17", "10/31/1959", "1959-10-31"},
		{"@d17", "01.02.2003", "2003-02-01"},
		{"@d17", "02/02/2003", "2003-02-02"},
		{"@d17", "01/02/2003", "invalid"},
		{"@d17", "10/31/1959 12:30", "invalid"},
		{"@d18", "Saturday, October 31, 1959", "1959-10-31"},
		{"@d2", "  /  /    ", "blank"},
		{"@d12", "00000000", "blank"},
		{"@d2", "soon", "invalid"},
		{"@t1", " 9:05", "09:05:00"},
		{"@t1.", "17.30", "17:30:00"},
		{"@t1", "0:00", "00:00:00"},
		{"@t1", "  :  ", "blank"},
		{"@t1", "24:30", "invalid"},
		{"@t1", "930", "invalid"},
		{"@t2", " 930", "09:30:00"},
		{"@t3", "12:30AM", "00:30:00"},
		{"@t3-", "5-30PM", "17:30:00"},
		{"@t4", "17:30:59", "17:30:59"},
		{"@t5", "73059", "07:30:59"},
		{"@t6", " 5:30:00 pm", "17:30:00"},
		{"@t7", "2020-01-01 10:00", "invalid"},
	} {
		p, err := picture.Parse(c[0])
		got := "invalid"
		switch n, ok := p.Read(c[1]); {
		case p.IsBlank(c[1]):
			got = "blank"
		case ok && p.IsTime():
			got = string(civil.AppendTime(nil, n, 2))
		case ok:
			got = string(civil.AppendDate(nil, n))
		}
		if err != nil || got != c[2] {
			t.Errorf("%s reads %q as %s, %v; want %s", c[0], c[1], got, err, c[2])
		}
	}
	for _, wrong := range []string{"", "d1", "@d", "@d0", "@d19", "@t9", "@n10", "@d1x"} {
		if _, err := picture.Parse(wrong); err == nil {
			t.Errorf("%q passes for a picture", wrong)
		}
	}
}
