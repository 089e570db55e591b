package datgen_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/datgen"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
)

func TestAgreesWithRealFiles(t *testing.T) {
	file := datgen.File{
		Fields: []datgen.Field{
			{Name: "TST:B", Type: datgen.Byte}, {Name: "TST:SH", Type: datgen.Short}, {Name: "TST:L", Type: datgen.Long}, {Name: "TST:R", Type: datgen.Real},
			{Name: "TST:D", Type: datgen.Decimal, Size: 11, Places: 2}, {Name: "TST:ST", Type: datgen.String, Size: 10},
		},
		Rows: slices.Values(slices.Repeat([][]any{{1, 1, 1, 1.0, 100, "5555555555"}}, 7)),
	}
	const memoName, descriptors, secondSlot = 49, 85, 283 // From the first to the second, the header has padding and a time.
	const firstSlot, revised = 247, 0x04
	for _, name := range []string{"test3.dat", "test2.dat", "test1.dat"} {
		if name != "test3.dat" {
			file.Password, file.Encrypted = "_TST_", name == "test1.dat"
		}
		real := fixture.Read(t, sharedtest.Path(t, "dat/"+name))
		real[firstSlot] &^= revised // The generator's rows are all new.
		made, _ := file.Bytes()
		if len(made) != len(real) || !bytes.Equal(made[:memoName], real[:memoName]) || !bytes.Equal(made[descriptors:secondSlot], real[descriptors:secondSlot]) {
			t.Errorf("%s is\n%x\nand not\n%x", name, real[:secondSlot], made[:secondSlot])
		}
	}
}
