package tps_test

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"math"
	"net/url"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/sharedtest"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/tps"
)

// eachRealFile runs test on every whole file written by a Clarion program.
func eachRealFile(t *testing.T, test func(t *testing.T, name string, r *tps.Reader)) {
	index, err := os.ReadFile(sharedtest.Path(t, "tps/index.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(index)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		if fields[2] == "-" {
			continue
		}
		t.Run(fields[0], func(t *testing.T) {
			options, _ := url.ParseQuery(fields[1])
			r, err := tps.Open(sharedtest.Path(t, "tps/"+fields[0]), tps.Options{Passwords: options["owner"], Charset: options.Get("charset")})
			if err != nil {
				t.Fatal(err)
			}
			defer r.Close()
			if r.Encrypted() != options.Has("owner") {
				t.Errorf("Encrypted = %v", r.Encrypted())
			}
			test(t, fields[0], r)
		})
	}
}

type answer struct {
	Table   string
	Columns []string
	Rows    [][]any
}

func expectedAnswers(t *testing.T, name string) []answer {
	file, err := os.Open(sharedtest.Path(t, "tps/expected/"+name+".json.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	var answers []answer
	if err := json.NewDecoder(text).Decode(&answers); err != nil {
		t.Fatal(err)
	}
	return answers
}

func asJSON(value any) any {
	switch v := value.(type) {
	case int64:
		return float64(v)
	case float64:
		if math.IsInf(v, 0) {
			return map[bool]string{true: "inf", false: "-inf"}[v > 0]
		}
	case time.Time:
		return v.Format(time.DateOnly)
	case []byte:
		sum := sha256.Sum256(v)
		return map[string]any{"bytes": float64(len(v)), "sha256": hex.EncodeToString(sum[:])}
	}
	return value
}

func TestRealFiles(t *testing.T) {
	eachRealFile(t, func(t *testing.T, name string, r *tps.Reader) {
		var got []answer
		for _, table := range r.Tables() {
			a := answer{table.Name(), append([]string{"_recno"}, table.Columns()...), [][]any{}}
			ids := scanColumn(t, table, storage.RowIDColumn)
			for i, row := range allRows(t, table) {
				cells := []any{float64(ids[i].Int)}
				for _, value := range row {
					cells = append(cells, asJSON(value))
				}
				a.Rows = append(a.Rows, cells)
			}
			got = append(got, a)
		}
		if want := expectedAnswers(t, name); !reflect.DeepEqual(want, got) {
			t.Errorf("%.2000s", cmp.Diff(want, got))
		}
		for _, finding := range check(t, r) {
			if finding.Damage {
				t.Errorf("Check: %s", finding.Message)
			}
		}
	})
}

func TestRealCodePage(t *testing.T) {
	for name, want := range map[string]struct {
		page    int
		guessed bool
	}{"features/simple.nodata.tps": {1251, false}, "inventory/Vendors.tps": {1252, true}} {
		r, err := tps.Open(sharedtest.Path(t, "tps/"+name), tps.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if page := r.Schemas()[0].CodePage; page != want.page || r.CharsetGuessed() != want.guessed {
			t.Errorf("%s: code page %d, guessed %v", name, page, r.CharsetGuessed())
		}
		r.Close()
	}
}

func TestRealDamagedFiles(t *testing.T) {
	for name, want := range map[string]int{"CLASSES.TPS": 22, "TEACHERS.TPS": 47} {
		path := sharedtest.Path(t, "tps/damaged/"+name)
		if _, err := tps.Open(path, tps.Options{}); !errors.Is(err, tps.ErrCorrupt) || !strings.Contains(err.Error(), "recover=true") {
			t.Errorf("%s: %v", name, err)
		}
		var log warnings
		r, err := tps.Open(path, tps.Options{Recover: true, Logger: log.logger()})
		if err != nil {
			t.Fatal(err)
		}
		t.Log(log.String())
		if rows := allRows(t, r.Tables()[0]); len(rows) != want {
			t.Errorf("%s: recovered %d rows, want %d", name, len(rows), want)
		}
		r.Close()
	}
}
