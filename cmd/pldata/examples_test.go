package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
)

var (
	doubleQuoted = regexp.MustCompile(`"[^"]*"`)

	// What cmd, PowerShell and sh do not all read alike.
	unportable = []struct {
		quoted  bool // also inside double quotes
		pattern *regexp.Regexp
		why     string
	}{
		{false, regexp.MustCompile(`'`), "cmd keeps single quotes"},
		{false, regexp.MustCompile(`[&;(){}^,?\\"]|\s@`), "a shell takes this for its own unless it is in double quotes"},
		{false, regexp.MustCompile(`#`), "cmd has no comments"},
		{false, regexp.MustCompile(`[<>|]`), "Windows PowerShell has no <, and re-encodes what passes > and |"},
		{false, regexp.MustCompile(`^(\w+=|export )`), "each shell sets variables in its own way"},
		{true, regexp.MustCompile("[$`!]|%.*%"), "a shell expands this, in double quotes too"},
		{true, regexp.MustCompile(`\\["\\]|""`), "the shells escape differently"},
	}
)

// whyUnportable returns "" for a command line that can be pasted into any of the shells.
func whyUnportable(line string) string {
	bare := doubleQuoted.ReplaceAllString(line, "Q")
	for _, rule := range unportable {
		text := bare
		if rule.quoted {
			text = line
		}
		if found := rule.pattern.FindString(text); found != "" {
			return found + ": " + rule.why
		}
	}
	return ""
}

func TestWhatIsUnportable(t *testing.T) {
	for line, portable := range map[string]bool{
		`pldata query "d?a=1&b=*" "SELECT 'x' WHERE a < 1 AND b LIKE 'c%'"`: true,
		`pldata import a.pld *.csv --type t.c=text`:                         true,
		`pldata check 'data'`:                       false,
		`pldata check data?a=1`:                     false,
		`pldata check "data\"`:                      false,
		`pldata query d "SELECT \"a b\""`:           false,
		`pldata query d "SELECT $1"`:                false,
		`pldata import a.pld a.csv --primary t.a,b`: false,
		`pldata shell d < a.sql`:                    false,
		`pldata check d # a comment`:                false,
		`PLDATA_OWNER=x pldata check d`:             false,
	} {
		if why := whyUnportable(line); (why == "") != portable {
			t.Errorf("%s: %q", line, why)
		}
	}
}

func everyCommand(command *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{command}
	for _, child := range command.Commands() {
		all = append(all, everyCommand(child)...)
	}
	return all
}

func TestHelpExamplesSuitEveryShell(t *testing.T) {
	a, examples := &app{}, 0
	for _, command := range append(everyCommand(newRootCommand(a)), (&administration{app: a}).actions()...) {
		lines := strings.Split(command.Example, "\n")
		for line := range strings.Lines(command.Long) {
			if strings.HasPrefix(line, "  pldata ") || strings.HasPrefix(line, "  '") || strings.HasPrefix(line, `  "`) {
				lines = append(lines, line)
			}
		}
		for _, line := range lines {
			examples++
			if why := whyUnportable(strings.TrimSpace(line)); why != "" {
				t.Errorf("the help of %s: %s\n\t%s", command.Name(), line, why)
			}
		}
	}
	if examples < 40 {
		t.Errorf("found only %d examples", examples)
	}
}

var (
	codeBlock     = regexp.MustCompile("(?s)```(\\w*)\n(.*?)```")
	inlineCommand = regexp.MustCompile("`(pldata [^`\n]*)`")
)

// TestManualExamplesSuitEveryShell checks every block marked sh or console. A
// block that is meant for one shell is marked bash, bat or powershell.
func TestManualExamplesSuitEveryShell(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	below, _ := filepath.Glob("../../docs/*/*.md")
	examples := 0
	for _, page := range append(append(pages, below...), "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		var lines []string
		for _, block := range codeBlock.FindAllStringSubmatch(string(text), -1) {
			for line := range strings.Lines(block[2]) {
				typed, prompted := strings.CutPrefix(line, "$ ")
				if language := block[1]; language == "sh" || language == "console" && prompted || language == "" && strings.HasPrefix(typed, "pldata ") {
					lines = append(lines, typed)
				}
			}
		}
		for _, span := range inlineCommand.FindAllStringSubmatch(codeBlock.ReplaceAllString(string(text), ""), -1) {
			lines = append(lines, span[1])
		}
		for _, line := range lines {
			examples++
			if why := whyUnportable(strings.TrimSpace(line)); why != "" {
				t.Errorf("%s: %s\n\t%s", filepath.Base(page), strings.TrimSpace(line), why)
			}
		}
	}
	if examples < 40 {
		t.Errorf("found only %d examples", examples)
	}
}

func TestPrintedDSNSuitsEveryShell(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, folder := range []string{"plain", "R&D's data", "c$", "$HOME", "100% `new`!", "“Иванов”"} {
		fixture.TPS(t, folder, "t.tps", "x")
		_, printed, _ := strings.Cut(succeed(t, "inspect", folder+string(os.PathSeparator)+"?charset=1252&dates=a$b"), "\nDSN\n")
		printed, _, _ = strings.Cut(strings.TrimSpace(printed), "\n")
		dsn := strings.Trim(printed, `"`)
		if printed != `"`+dsn+`"` || strings.ContainsAny(strings.Replace(dsn, "c$/", "", 1), "\"$`!“”\\") {
			t.Errorf("for %s it printed %s", folder, printed)
		}
		if got := succeed(t, "query", dsn, "SELECT count(*) AS n FROM t", "-f", "jsonl"); strings.TrimSpace(got) != `{"n":1}` {
			t.Errorf("%s gives %s", printed, got)
		}
	}
}

func TestFlagsInPlaceOfRedirection(t *testing.T) {
	t.Chdir(t.TempDir())
	fixture.TPS(t, ".", "t.tps", "x")
	succeed(t, "gen", "t.tps", "--out", "models.go")
	if got, want := string(fixture.Read(t, "models.go")), succeed(t, "gen", "t.tps"); got != want {
		t.Errorf("the file has %q, want %q", got, want)
	}
	fail(t, exitFailure, "--force", "gen", "t.tps", "--out", "models.go")
	fixture.Write(t, ".", "report.sql", []byte("SELECT v FROM t;"))
	if got := succeed(t, "shell", "t.tps", "--file", "report.sql", "-f", "jsonl"); strings.TrimSpace(got) != `{"v":"x"}` {
		t.Errorf("the script printed %q", got)
	}
}
