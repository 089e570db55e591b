package outfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/tool/common/outfile"
)

func TestOneFileThatCannotBeReplacedLeavesAllAsTheyWere(t *testing.T) {
	for _, failing := range []int{-1, 0, 1, 2} {
		folder := t.TempDir()
		paths := []string{filepath.Join(folder, "a"), filepath.Join(folder, "b"), filepath.Join(folder, "c"), filepath.Join(folder, "d")}
		for _, path := range []string{paths[0], paths[2], paths[3]} {
			if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		var drafts []string
		err := outfile.Policy{Force: true}.Write(t.Context(), paths, func(draft *os.File, index int) error {
			if drafts = append(drafts, draft.Name()); index == len(paths)-1 && failing >= 0 {
				os.Remove(drafts[failing]) // Its rename will fail.
			}
			_, err := draft.WriteString("new")
			return err
		})
		want := map[string]string{"a": "new", "b": "new", "c": "new", "d": "new"}
		if failing >= 0 {
			want = map[string]string{"a": "old", "c": "old", "d": "old"}
		}
		if (err != nil) != (failing >= 0) || err != nil && !strings.Contains(err.Error(), "cannot replace "+paths[failing]) {
			t.Errorf("failing at %d: %v", failing, err)
		}
		got := map[string]string{}
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			content, _ := os.ReadFile(filepath.Join(folder, entry.Name()))
			got[entry.Name()] = string(content)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("failing at %d: %s", failing, diff)
		}
	}
}

func TestASymbolicLinkStays(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("real", []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := fixture.Symlink("real", "link"); err != nil {
		t.Skip(err)
	}
	write := func(paths ...string) error {
		return outfile.Policy{Force: true}.Write(t.Context(), paths, func(draft *os.File, _ int) error {
			_, err := draft.WriteString("new")
			return err
		})
	}
	if err := write("real", "link"); err == nil || !strings.Contains(err.Error(), "real and link are one file") {
		t.Errorf("two results in one file: %v", err)
	}
	err := write("link")
	content, _ := os.ReadFile("real")
	if target, _ := os.Readlink("link"); err != nil || target != "real" || string(content) != "new" {
		t.Errorf("the link leads to %q, and the file holds %q; %v", target, content, err)
	}
}
