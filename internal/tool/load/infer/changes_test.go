package infer_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/tool/load/grid"
	"github.com/pldata-go/pldata/internal/tool/load/infer"
	"github.com/pldata-go/pldata/storage"
)

func TestAChangedValueIsSaidOnce(t *testing.T) {
	as := func(kind storage.Kind, size int) infer.Declaration {
		return infer.Declaration{Type: storage.Type{Kind: kind, Size: size}, AnyScale: kind == storage.Decimal || kind == storage.DateTime}
	}
	var inferred infer.Declaration
	for _, c := range []struct {
		declared           infer.Declaration
		values, want, says string
	}{
		{inferred, "2.9|2.10|2.20", "2.90|2.10|2.20", `line 3, column "v": "2.10" ends in a zero`},
		{inferred, "4|5|4.0|5.0", "4.0|5.0|4.0|5.0", `line 4, column "v": "4.0" becomes equal to the "4" of line 2`},
		{inferred, "7|+7", "7|7", "becomes equal"},
		{inferred, "4|5.50", "4.00|5.50", ""},
		{inferred, "201,202,203|305", "201202203|305", "may be a list"},
		{inferred, "201,202,203|305,000", "201202203|305000", ""},
		{inferred, "7E2|31E1", "700|310", "may be a code"},
		{inferred, "1.23456789012345678901e3", "1234.567890123457", "is rounded"},
		{inferred, "1.000000000000000056e-01", "0.1", ""},
		{inferred, "08:00|24:00|24:00:00", "08:00:00|00:00:00|00:00:00", `"24:00" is read as 00:00`},
		{inferred, "2021-12-31 24:00", "2022-01-01 00:00:00", "of the next day"},
		{inferred, "2021-05-01 12:00 GMT+3|2021-05-01 12:00:00 -0100 XYZ|2021-05-01T12:00+02:00[Europe/Rome]",
			"2021-05-01 09:00:00|2021-05-01 13:00:00|2021-05-01 10:00:00", "converted to UTC"},
		{as(storage.Int, 0), "5|00601|00602", "5|601|602", `line 3, column "v": "00601" is read as a number`},
		{as(storage.Int, 0), "+390612345678", "390612345678", "the plus"},
		{as(storage.Int, 0), "1|N/A", "1|∅", "is read as NULL"},
		{as(storage.Decimal, 0), "3.1|3.10", "3.10|3.10", "becomes equal"},
		{as(storage.Decimal, 0), "12.5%|7 %", "0.125|0.070", "as a fraction"},
		{as(storage.Decimal, 0), "€5", "5", "currency"},
		{as(storage.Float, 0), "9007199254740993", "9.007199254740992e+15", "is rounded"},
		{as(storage.Float, 4), "0.1|0.123456789", "0.1|0.12345679", `"0.123456789" is rounded`},
		{as(storage.DateTime, 0), "2021-05-01 01:02:03.123456789", "2021-05-01 01:02:03.1234567", "is cut"},
		{as(storage.DateTime, 0), "2021-05-01 01:00+02:00", "2021-04-30 23:00:00", "converted to UTC"},
		{as(storage.Date, 0), "2021-05-01 00:00+02:00", "2021-05-01", "loses its offset"},
	} {
		in := input{text: "v\n\"" + strings.ReplaceAll(c.values, "|", "\"\n\"") + "\"\n", layout: grid.Options{HeaderLine: 1}, declared: c.declared}
		got, warnings, err := in.read(t.Context(), t.TempDir())
		if _, rows, _ := strings.Cut(got, "\n"); err != nil || strings.ReplaceAll(rows, "\n", "|") != c.want {
			t.Errorf("%s gave %q, %v; want %s", c.values, got, err, c.want)
		}
		if c.says == "" && warnings != "" || c.says != "" && (!strings.Contains(warnings, c.says) || strings.Count(warnings, "--type v=text") != 1) {
			t.Errorf("%s warned %q; want %q", c.values, warnings, c.says)
		}
		if in.cells.Strict = true; c.says != "" {
			in.refuse(t, c.says)
		}
	}
}

func TestWhatStaysTextSaysWhy(t *testing.T) {
	for values, says := range map[string]string{
		"2021-05-01 01:02:03.123456789": "--type v=datetime cuts", "2021-05-01|10:30": "has no date", "$1|€2": "other currencies", "1,5 %|2": "percentage",
	} {
		input{text: column(values)}.expect(t, columnResult("TEXT", values), says)
	}
}

func TestALoneRowOfDataIsNotTakenForAHeaderUnsaid(t *testing.T) {
	input{text: "7,Ann\n"}.expect(t, "7 TEXT|Ann TEXT", "--no-header")
	input{text: "id,name\n"}.expect(t, "id TEXT|name TEXT", "")
}

func TestStrayQuotes(t *testing.T) {
	inches := input{text: "n\tsize\n1\t\"big\n2\tsmall\n3\t12\"\n"}
	inches.refuse(t, "line 2", "--quote none")
	inches.layout.Quote = "none"
	inches.expect(t, "n BIGINT|size TEXT\n1|\"big\n2|small\n3|12\"", "")
	inches.layout.Quote = "double"
	inches.expect(t, "n BIGINT|size TEXT\n1|big\n2\tsmall\n3\t12", "")

	input{text: "n,size\n1,\"big\n2,12\"\n"}.expect(t, "n BIGINT|size TEXT\n1|big\n2,12", "--quote none")
	input{text: "n,note\n1,\"Hello\nwell, bye\"\n"}.expect(t, "n BIGINT|note TEXT\n1|Hello\nwell, bye", "")
	input{text: "n\tnote\n1\t\"two\nlines\"\n"}.expect(t, "n BIGINT|note TEXT\n1|two\nlines", "")
	input{text: "n\tnote\n1\t\"Yes\"\n2\t\"No\" he said\n"}.expect(t, "n BIGINT|note TEXT\n1|Yes\n2|\"No\" he said", "line 2: the quotes round a field are dropped")
	input{text: "n,note\n1,'a,''b'\n", layout: grid.Options{Quote: "single"}}.expect(t, "n BIGINT|note TEXT\n1|a,'b", "")
}

func TestStrayBytes(t *testing.T) {
	for text, want := range map[string]string{
		"v\nZoë\nna\xefve\n": "Zoë\nnaïve", "v\nna\xefve\nZoë ë\n": "naïve\nZoë ë", "\ufeffv\n\xe9\xe9": "éé",
		"v\nZoë\n" + strings.Repeat("x\n", 200_000) + "\xe9\n": "Zoë\n" + strings.Repeat("x\n", 200_000) + "é",
	} {
		in := input{text: text}
		in.refuse(t, "--fallback-charset 1252 reads")
		in.layout.FallbackCharset = "1252"
		in.expect(t, "v TEXT\n"+want, "")
	}
}

func TestWrappedJSON(t *testing.T) {
	const rows, table = `[ {"a":1}, {"a":2} ]`, "a BIGINT\n1\n2"
	wrapped := func(text string) input { return input{name: "t.json", text: fmt.Sprintf(text, rows)} }
	wrapped(`{"total":2,"note":"}\"[","rows":%s,"next":null}`).expect(t, table, `left out "total, note, next" beside it`)
	wrapped("{\r\n\"reply\": {\"people\":\r\n%s}}\r\n").expect(t, table, `the array "reply.people"`)

	order := wrapped(`{"id":7,"items":%s}`)
	order.expect(t, `id BIGINT|items TEXT`+"\n"+`7|[{"a":1},{"a":2}]`, "--json-path items")
	order.layout.JSONPath = "items"
	order.expect(t, table, "")
	order.layout.JSONPath = "lines"
	order.refuse(t, `it has them at "items"`)

	whole := wrapped(`{"data":%s}`)
	whole.layout.JSONPath = "."
	whole.expect(t, "data TEXT\n"+`[{"a":1},{"a":2}]`, "")
	wrapped(`{"data":%s}`+"\n{}").expect(t, "data TEXT\n"+`[{"a":1},{"a":2}]`+"\n∅", "")
	wrapped(`{"data":%s`).refuse(t, "not valid JSON")
	input{text: `{"a":"x\ud83d"}`}.expect(t, "a TEXT\nx\ufffd", "half of a surrogate pair")
	input{text: `{"a":"x\ud83d"}`, cells: infer.Options{Strict: true}}.refuse(t, "half of a surrogate pair", "without --strict")
}

func gzipped(text string) string {
	var data bytes.Buffer
	w := gzip.NewWriter(&data)
	_, _ = w.Write([]byte(text)) // Memory takes it all.
	_ = w.Close()
	return data.String()
}

func TestGzipAndOtherFormats(t *testing.T) {
	packed := gzipped("a\tb\n1\tx\n")
	input{name: "t.tsv.gz", text: packed}.expect(t, "a BIGINT|b TEXT\n1|x", "")
	input{name: "t.tsv.gz", text: packed[:len(packed)-3]}.refuse(t, "cut short")
	input{name: "OLD.DAT", text: "C3" + strings.Repeat("\x00", 90)}.refuse(t, "is not CSV")
	input{name: "t.dat", text: "C3,b\nx,y\n"}.expect(t, "C3 TEXT|b TEXT\nx|y", "")
	input{name: "t.ods", text: "PK\x03\x04" + strings.Repeat("\x00", 26) + "mimetypeapplication/vnd.oasis.opendocument.spreadsheet"}.refuse(t, "OpenDocument", "save it as .xlsx")
	input{name: "t.xls", text: "\r\n<HTML><table>"}.refuse(t, "a web page")
}

func TestAnOversizedRowIsNeverHeld(t *testing.T) {
	filler := strings.Repeat("x", grid.MaxRowBytes+1)
	for _, in := range []input{
		{text: "a\n\"\n" + filler, layout: grid.Options{Delimiter: ","}},
		{text: `{"a":"` + filler, layout: grid.Options{JSONPath: "."}},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		in.refuse(t, "longer than 64 MiB")
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; taken > 3*grid.MaxRowBytes { // Two passes, a piece at a time.
			t.Errorf("refusing %.9q took %d MiB", in.text, taken>>20)
		}
	}
	long := filler[:3<<20]
	input{text: "a,b\n\"" + long + "\"\"\n\",1\nx,2\n"}.expect(t, "a TEXT|b BIGINT\n"+long+"\"\n|1\nx|2", "")
}
