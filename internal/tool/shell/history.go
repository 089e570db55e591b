package shell

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/peterh/liner"

	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// history is a file of what was typed, an entry a line, that only its owner can
// read. Entries are appended one by one, so that two shells lose none.
type history struct {
	path string // empty once there is none
	warn func(string)
}

func (h *history) check(err error) {
	if err != nil {
		h.warn("no history is kept: " + err.Error())
		h.path = ""
	}
}

// load returns the latest entries, and trims a file that has grown well past them.
func (h *history) load() []string {
	text, err := os.ReadFile(h.path)
	if h.path == "" || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	h.check(err)
	all := slices.DeleteFunc(strings.Split(string(text), "\n"), func(entry string) bool {
		return entry == "" || terminal.Escape(entry) != entry
	})
	latest := all[max(0, len(all)-liner.HistoryLimit):]
	if len(all) > 2*liner.HistoryLimit {
		h.check(os.WriteFile(h.path, []byte(strings.Join(latest, "\n")+"\n"), 0o600))
	}
	return latest
}

func (h *history) add(entry string) {
	if h.path == "" {
		return
	}
	if err := os.MkdirAll(filepath.Dir(h.path), 0o700); err != nil {
		h.check(err)
		return
	}
	file, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err == nil {
		_, err = file.WriteString(entry + "\n")
		err = errors.Join(err, file.Close())
	}
	h.check(err)
}

// entries joins a statement's lines into one entry, so that it comes back
// whole, unless a comment or a quote at a line's end would then mean something else.
func entries(lines []string) []string {
	joinable := !slices.ContainsFunc(lines[:len(lines)-1], func(line string) bool {
		return strings.Contains(line, "--") || strings.Contains(line, "#") || strings.Contains(line, `\`) ||
			strings.Count(line, "'")%2+strings.Count(line, `"`)%2+strings.Count(line, "`")%2 > 0
	})
	if joinable {
		lines = []string{strings.TrimSpace(strings.Join(lines, " "))}
	}
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" })
}
