package format_test

import (
	"bytes"
	"fmt"
	"io"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/tps"
)

// still is a file that nothing writes to.
type still struct{ *bytes.Reader }

func (s still) Size() (int64, error)  { return s.Reader.Size(), nil }
func (still) Rest() time.Duration     { return 0 }
func (still) Patience() time.Duration { return time.Minute }

func rowsOf(t *testing.T, data []byte, owners []string) (all []string) {
	r, err := tps.NewReader(bytes.NewReader(data), int64(len(data)), tps.Options{Passwords: owners, InvalidAsNull: true})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	all = append(all, fmt.Sprint(r.Encrypted(), r.Schemas()[0].CodePage))
	for _, table := range r.Tables() {
		all = append(all, fmt.Sprint(table.Name(), table.Columns(), table.Info().Rows))
		for row, err := range table.Rows() {
			all = append(all, fmt.Sprint(row, err))
		}
	}
	return all
}

func TestAssembledFileHasTheSameRows(t *testing.T) {
	for _, file := range sharedtest.TPSFiles(t) {
		if !file.Whole {
			continue
		}
		options, _ := url.ParseQuery(file.Options)
		data := fixture.Read(t, sharedtest.Path(t, "tps/"+file.Name))
		var out bytes.Buffer
		header, err := format.Assemble(t.Context(), format.TPS, file.Name, []format.Moving{still{bytes.NewReader(data)}}, &format.Options{Owners: options["owner"]}, []io.Writer{&out})
		if err != nil {
			t.Fatalf("%s: %v", file.Name, err)
		}
		copy(out.Bytes(), header)
		if want, got := rowsOf(t, data, options["owner"]), rowsOf(t, out.Bytes(), options["owner"]); !slices.Equal(want, got) {
			t.Errorf("%s (-want +got):\n%.2000s", file.Name, cmp.Diff(want, got))
		}
	}
}
