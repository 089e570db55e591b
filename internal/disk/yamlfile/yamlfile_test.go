package yamlfile_test

import (
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/disk/yamlfile"
)

func TestAFaultNamesTheLineToCorrectAndHow(t *testing.T) {
	for _, c := range []struct{ text, line, remedy string }{
		{"a: 1\nb: é: y\nc: 2\n", "line 2:", "a colon and a space"},
		{"a:\n  b: 1\n\tc: 2\n", "line 3:", "not with tabs"},
		{"a: 1\nb: [1, 2\nc: 3\nd: 4\n", "line 2:", "is YAML"},
		{"a: 1\nb: {x: 1\n\n", "line 2:", "is YAML"},
		{"a: 1\nb: [1,\n  2,\n  @3]\n", "line 4:", "is YAML"},
		{"a: 1\nb: \"abc\nc: 3\nd: 4\n", "line 2:", "is YAML"},
		{"a: 1\nb\n\n\nc: 1", "line 2:", "is YAML"},
		{"a:\n  b: 1\n c: 2\nd: 1\n", "line 3:", "indented"},
		{"a:\n  - x\n  y: 1\n", "line 3:", "indented"},
		{"a: 1\nb: *date\nc: 2\n", "line 2:", "put quotes"},
		{"```yaml\na: 1\n```\n", "line 1:", "delete the lines"},
	} {
		_, _, err := yamlfile.Parse("f", "this", []byte(c.text))
		if err == nil || !strings.Contains(err.Error(), c.line) || !strings.Contains(err.Error(), c.remedy) {
			t.Errorf("%q: got %v, want %s and %q", c.text, err, c.line, c.remedy)
		}
	}
}
