package naming

import (
	"regexp"
	"strings"
	"unicode"
)

// windowsDevice matches the names that Windows takes for a device, with any extension.
var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com.|lpt.) *$`)

// File makes a file's name, less its extension, of what is harmless in a name on every system.
func File(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.L, unicode.N, unicode.M) || r == '-' || r == ' ' {
			return r
		}
		return '_'
	}, name)
	if name == "" || name[0] == '-' || windowsDevice.MatchString(name) {
		return "_" + name
	}
	return name
}
