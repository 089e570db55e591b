package engine_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/probe"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

// visits returns a file in code page 1251 with a GROUP, and a time kept as a Clarion number.
func visits(t *testing.T) (dsn string) {
	text := func(name string) tpsgen.Field { return tpsgen.Field{Name: name, Type: tpsgen.String, Size: 8} }
	rows := [][]any{{1, 3240001, "Мира", "Тверь"}, {2, 3600001, "Low St", "Bath"}}
	table := tpsgen.Table{
		Fields: []tpsgen.Field{{Name: "ID", Type: tpsgen.Long}, {Name: "SENT", Type: tpsgen.Long},
			{Name: "ADDR", Type: tpsgen.Group, Fields: []tpsgen.Field{text("STREET"), text("TOWN")}}},
		Rows: numberedRows(len(rows), func(id int) []any { return rows[id-1] }),
	}
	path := filepath.Join(t.TempDir(), "visits.tps")
	if err := (tpsgen.File{Tables: []tpsgen.Table{table}, CodePage: 1251}).WriteFile(path); err != nil {
		t.Fatal(err)
	}
	return path + "?charset=1251"
}

func TestAGroupIsTextInItsCodePage(t *testing.T) {
	dsn := visits(t)
	for _, dialect := range []string{"", "&dialect=mysql8"} {
		p := probe.DSN(t, dsn+dialect)
		p.Gives("SELECT id FROM visits WHERE addr LIKE '%Bath%'", "2")
		for _, condition := range []string{"a LIKE '%Тверь%'", "instr(a, 'Тверь') = 9", "a = 'Мира    Тверь   '", "concat(a, '!') LIKE 'Мира%!'", "CAST(a AS CHAR) LIKE 'мира%'"} {
			p.Gives("SELECT id FROM (SELECT id, addr AS a FROM visits) v WHERE "+condition, "1")
		}
		p.Gives("SELECT hex(substr(addr, 1, 2)) FROM visits", "CCE8; 4C6F")
	}
}

func TestANumberReadAsATimeGetsAWarning(t *testing.T) {
	dsn := visits(t)
	for call, option := range map[string]string{
		"time(sent)": "times=", "time(max(sent), '+1 hour')": "times=", "strftime('%H', sent)": "times=", "datetime(sent + 0)": "times=",
		"julianday(sent)": "dates=", "unixepoch(sent)": "dates=", "date(sent, 'start of month')": "dates=",
		"time(sent, 'unixepoch')": "", "date(sent + 2378858)": "", "time(clarion_time(sent))": "", "time(2460000)": "",
		"datetime(sent)&dialect=mysql8": "times=", "CAST(sent AS TIME)&dialect=mysql8": "times=",
	} {
		value, dialect, _ := strings.Cut(call, "&")
		p := probe.DSN(t, strings.TrimSuffix(dsn+"&"+dialect, "&"))
		_, _ = p.Text("SELECT " + value + " FROM visits") // Some of these numbers are no date at all.
		if log := p.Log.String(); !strings.Contains(log, option) || option == "" && log != "" {
			t.Errorf("%s logs %q, want %q", call, log, option)
		}
	}
	probe.DSN(t, dsn).Fails("SELECT hour(sent) FROM visits", nil, "times=")
}
