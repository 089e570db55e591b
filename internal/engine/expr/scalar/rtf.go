package scalar

import (
	"strings"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/rtf"
	"github.com/pldata-go/pldata/storage"
)

// rtfText leaves other text alone, as one column often has memos of both kinds.
func rtfText(_ *Env, args []storage.Value) (storage.Value, error) {
	switch data := args[0].Text; {
	case rtf.Is(data):
		return value.Text(rtf.Text(data)), nil
	case args[0].Kind == storage.Text, utf8.ValidString(data) && !strings.Contains(data, "\x00"):
		return value.Text(data), nil
	}
	return null, nil
}
