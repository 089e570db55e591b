package grid

import (
	"cmp"
	"errors"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/format"
)

// ErrNotText is for a file that is neither text nor a workbook, and may be a source.
var ErrNotText = errors.New("not text")

// refuseOtherFormat names the remedy for a file that starts as none of ours does.
func (f *File) refuseOtherFormat(head []byte) error {
	switch found := format.Of(f.unpackedName(), head, f.opened.Size()); {
	case found.ImportAdvice+found.Advice != "":
		return errs.New(errs.Unsupported, "%s is %s", f.path, cmp.Or(found.ImportAdvice, found.Advice))
	case found.IsClarion(), found.IsData() && format.IsBinary(head):
		return f.errNotText()
	}
	return nil
}

func (f *File) errNotText() error {
	if f.content != f.handle {
		return errs.New(errs.Unsupported, "%s is not CSV, JSON Lines or xlsx; a TPS or PLDATA source must be named as a file, and unpacked if it is a .gz", f.path)
	}
	return errs.New(ErrNotText, "%s is not CSV, JSON Lines or xlsx", f.path)
}
