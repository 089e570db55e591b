package publish

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"

	"github.com/pldata-go/pldata/internal/errs"
)

// rename goes through an os.Root for its POSIX semantics, by which NTFS replaces
// a file that is open, if those who have it share deletion. FAT, most file
// servers and wine replace no open file.
func rename(draft, path string) error {
	folder, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer folder.Close()
	err = folder.Rename(filepath.Base(draft), filepath.Base(path))
	switch {
	case err == nil:
		return nil
	case isShareViolation(err):
		return &inUseError{path}
	case !errors.Is(err, windows.ERROR_ACCESS_DENIED):
		return refusal(path, err)
	}
	// "Access is denied" is also the answer for a file that is open.
	release, lasting := claim(path)
	if errors.Is(lasting, fs.ErrNotExist) {
		return refusal(path, err)
	} else if lasting != nil {
		return lasting
	}
	release()
	return &inUseError{path}
}

func isShareViolation(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_DELETE_PENDING)
}

// claim gets the right to delete or move a file. While it lasts, no program can
// open the file in a way that forbids that. Our own readers are not disturbed.
func claim(path string) (release func(), err error) {
	if info, err := os.Stat(path); err == nil && info.Mode().Perm()&0o200 == 0 {
		return nil, refusal(path, errReadOnly)
	}
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	h, err := createFile(path, windows.DELETE, share, nil, windows.OPEN_EXISTING, 0)
	switch {
	case isShareViolation(err):
		return nil, &inUseError{path}
	case err != nil:
		return nil, refusal(path, err)
	}
	return func() { _ = windows.CloseHandle(h) }, nil
}

var errReadOnly = errs.New(fs.ErrPermission, "it is marked read-only; clear that in its properties, or with attrib -r")

// moveAside asks first, so that a refusal names the file and its reason.
func moveAside(path, aside string) error {
	release, err := claim(path)
	if err != nil {
		return err
	}
	defer release()
	return rename(path, aside)
}

// reserve makes sure that a file can be moved aside. Once settle has been told
// whether it is to go, it is aside or else still in its place. Unlike replacing
// a file, moving it works everywhere while it is read.
func reserve(path, aside string, _ func()) (settle func(goes bool), err error) {
	release, err := claim(path)
	return func(goes bool) {
		defer release()
		if goes {
			_ = rename(path, aside) // If not, it is replaced where it is.
		}
	}, err
}
