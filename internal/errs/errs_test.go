package errs

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
)

func TestNewKeepsKindAndCause(t *testing.T) {
	err := New(Access, "open %s: %w", "a.tps", fs.ErrPermission)
	if err.Error() != "open a.tps: permission denied" || !errors.Is(err, Access) || !errors.Is(err, fs.ErrPermission) || errors.Is(err, Corrupt) {
		t.Errorf("got %#v", err)
	}
}

func TestSuggest(t *testing.T) {
	candidates := []string{"id", "name", "names", "Город", "customer_id"}
	for name, want := range map[string]string{
		"anme": "name", "NAMES": "names", "гроод": "Город", "customerid": "customer_id",
		"xy": "", "": "", "weight": "", strings.Repeat("n", 1<<20): "",
	} {
		if want != "" {
			want = `; did you mean "` + want + `"?`
		}
		if got := Suggest(name, candidates); got != want {
			t.Errorf("Suggest(%.20q) = %q, want %q", name, got, want)
		}
	}
}
