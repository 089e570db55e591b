package inspect

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// pasteable returns a DSN in double quotes, the only kind that cmd, PowerShell
// and sh all know. What a shell would still act on there is URL-encoded.
func pasteable(dsn string) string {
	volume := len(filepath.VolumeName(dsn)) // That of \\?\ has a question mark.
	path, options, hasOptions := strings.Cut(dsn[volume:], "?")
	path = dsn[:volume] + path
	if os.PathSeparator == '\\' && strings.HasSuffix(path, `\`) {
		path = path[:len(path)-1] + "/" // A backslash would hide the closing quote.
	}
	// A share such as c$ is common, and a $ before a separator names no variable.
	plain := strings.NewReplacer("$/", "", "$"+string(os.PathSeparator), "").Replace(filepath.ToSlash(path))
	if strings.HasPrefix(path, "file:") {
		path = encodeForShells(path)
	} else if strings.ContainsFunc(plain, shellsActOn) || strings.Count(path, "%") > 1 {
		path = "file:" + encodeForShells(strings.NewReplacer("%", "%25", "?", "%3F").Replace(filepath.ToSlash(path)))
	}
	if hasOptions {
		path += "?" + encodeForShells(options)
	}
	return `"` + path + `"`
}

// shellsActOn includes typographic quotes, which PowerShell takes for plain ones.
func shellsActOn(r rune) bool {
	return terminal.Obeys(r) || strings.ContainsRune("\"$`!\\“”„", r)
}

func encodeForShells(text string) string {
	var out []byte
	for _, r := range text {
		if !shellsActOn(r) {
			out = append(out, string(r)...)
			continue
		}
		for _, b := range []byte(string(r)) {
			out = fmt.Appendf(out, "%%%02X", b)
		}
	}
	return string(out)
}
