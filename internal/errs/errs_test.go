package errs

import (
	"errors"
	"fmt"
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

func TestWordingReachesEveryLayer(t *testing.T) {
	opening := &fs.PathError{Op: "open", Path: "/srv/data/a.idx", Err: fs.ErrPermission}
	inner := New(NeedsOwner, "%q and '/a/b': %w; %s", Path(`C:\data\a.tps`), opening, Remedy("give it"))
	err := Locate(Place{Line: 1, Column: 3, Near: "/x/y"}, fmt.Errorf("view v: %w", InFile("/srv/data/", inner)))
	wording := Wording{Path: Path.Base, Place: Place.Excerpt, Remedy: func(*Error) Remedy { return "ask" }}
	if got, want := wording.Text(err), `near "/x/y": view v: data: "a.tps" and '/a/b': open a.idx: permission denied; ask`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if got := (Wording{}).Text(err); got != err.Error() {
		t.Errorf("with no wording, %s became %s", err, got)
	}
	if e := Find(err, func(e *Error) bool { return e.Remedy != "" }); e.Path != `C:\data\a.tps` || !errors.Is(e.Code, Access) || PlaceOf(err).Column != 3 {
		t.Errorf("got %#v", e)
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
