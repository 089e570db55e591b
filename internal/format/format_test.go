package format_test

import (
	"math/rand/v2"
	"testing"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
)

func TestOf(t *testing.T) {
	data := fixture.TPSBytes(t, "x")
	noise := make([]byte, format.HeadSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for _, c := range []struct {
		name string
		head []byte
		want *format.Format
	}{
		{"a.csv", data, format.TPS},
		{"A.DCT", data, format.ClarionProject},
		{"a.tps", noise, format.EncryptedTPS},
		{"a.app", noise, format.ClarionProject},
		{"a.tps", append([]byte("PLDATA  "), noise[8:]...), format.PLDATA},
		{"a.bin", append([]byte("PK\x03\x04"), noise[4:]...), format.Zip},
		{"a.tps", nil, format.Other},
		{"a.txt", []byte("C3,C4\n"), format.Other},
	} {
		if got := format.Of(c.name, c.head, int64(len(c.head))); got != c.want {
			t.Errorf("%s that starts with %.8q is %+v, want %+v", c.name, c.head, *got, *c.want)
		}
	}
}

func TestNamed(t *testing.T) {
	for name, want := range map[string][2]bool{"A.Tps": {true, false}, "a.pld": {true, false}, "go.mod": {true, true}, "a.txt": {false, true}, "tps": {}} {
		if f, shared := format.Named(name); [2]bool{f.IsData(), shared} != want {
			t.Errorf("%s: data %v, shared %v", name, f.IsData(), shared)
		}
	}
}
