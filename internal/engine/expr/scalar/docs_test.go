package scalar

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the list in docs/reference/functions.md")

const (
	docsPath = "../../../../docs/reference/functions.md"
	listMark = "<!-- The rest is written by: go test ./internal/engine/expr/scalar -run TestDocs -update -->\n"
)

func TestDocsListTheTable(t *testing.T) {
	page, err := os.ReadFile(docsPath)
	if err != nil {
		t.Fatal(err)
	}
	head, have, found := strings.Cut(string(page), listMark)
	if !found {
		t.Fatalf("%s lacks the line %s", docsPath, listMark)
	}
	var want strings.Builder
	list := func(title string, functions []function) {
		fmt.Fprintf(&want, "\n### %s\n\n| function | other names | result |\n|---|---|---|\n", title)
		for _, f := range functions {
			names := strings.Fields(f.names)
			others := ""
			if len(names) > 1 {
				others = "`" + strings.Join(names[1:], "`, `") + "` "
			}
			fmt.Fprintf(&want, "| `%s(%s)` | %s| %s |\n", names[0], parseSignature(f.params), others, f.meaning)
		}
	}
	for _, group := range groups {
		list(group.title, group.functions)
	}
	for _, group := range libraries {
		list(group.title, group.functions)
	}
	if *update {
		if err := os.WriteFile(docsPath, []byte(head+listMark+want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want.String(), have); diff != "" {
		t.Errorf("the list is out of date; run this test with -update:\n%s", diff)
	}
}
