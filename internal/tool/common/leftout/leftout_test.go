package leftout

import (
	"archive/zip"
	"bytes"
	"crypto/sha512"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
)

func archiveOf(t *testing.T, member string) *fstest.MapFile {
	t.Helper()
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	if _, err := archive.Create(member); err != nil {
		t.Fatal(err)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return &fstest.MapFile{Data: content.Bytes()}
}

func TestWhatIsNamed(t *testing.T) {
	random := func(start string) *fstest.MapFile {
		noise := sha512.Sum512(nil)
		return &fstest.MapFile{Data: append([]byte(start), bytes.Repeat(noise[:], 16)...)[:1024]}
	}
	crowd := fstest.MapFS{}
	for i := range mostEntries {
		crowd[fmt.Sprintf("scans/%d", i)] = &fstest.MapFile{}
	}
	for want, folder := range map[string]fstest.MapFS{
		"":                                {"shop.idx": random("PLINDEX 01"), "book.xlsx": archiveOf(t, "xl/workbook.xml"), "a/b/c/d/notes": {}},
		"secret.d01 seems to be an encry": {"secret.d01": random("")},
		`old.zip is an archive that holds data ("2017/A.TPS")`: {"old.zip": archiveOf(t, "2017/A.TPS")},
		"e was not searched":     {"a/b/c/d/e/notes": {}, "a/b/c/d/f/notes": {}},
		"scans was not searched": crowd,
	} {
		items := find(folder, "data", func(string) bool { return false })
		if len(items) != min(len(want), 1) || want != "" && !strings.Contains(items[0].String(), want) {
			t.Errorf("found %v; want %q", items, want)
		}
	}
}
