package live

import (
	"errors"
	"os"
	"time"

	"golang.org/x/sys/windows"
)

// linger is how long an idle file stays open. Any open handle keeps a Clarion
// program from opening the file exclusively, so it is short.
const linger = 500 * time.Millisecond

// nativePath is a path in UTF-16, ending in NUL; it is nil for an invalid one.
type nativePath []uint16

func toNative(path string) nativePath {
	native, _ := windows.UTF16FromString(path)
	return native
}

// createFile opens a file or a folder while letting others read, write, rename
// and delete it.
func createFile(p *place, access uint32) (windows.Handle, error) {
	if p.native == nil {
		return windows.InvalidHandle, windows.ERROR_FILE_NOT_FOUND
	}
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	return windows.CreateFile(&p.native[0], access, share, nil, windows.OPEN_EXISTING, windows.FILE_FLAG_BACKUP_SEMANTICS, 0)
}

// statPath asks the file itself: its folder's entry lags while a writer has it open.
func statPath(p *place) (stamp, error) {
	h, err := createFile(p, 0)
	if err != nil {
		return stamp{}, err
	}
	defer windows.CloseHandle(h)
	return statHandle(h)
}

func statHandle(h windows.Handle) (stamp, error) {
	if fileType, err := windows.GetFileType(h); err != nil || fileType != windows.FILE_TYPE_DISK {
		return stamp{kind: special}, err
	}
	var info windows.ByHandleFileInformation
	if err := windows.GetFileInformationByHandle(h, &info); err != nil {
		return stamp{}, err
	}
	s := stamp{
		kind:     regular,
		device:   uint64(info.VolumeSerialNumber),
		inode:    uint64(info.FileIndexHigh)<<32 | uint64(info.FileIndexLow),
		size:     int64(info.FileSizeHigh)<<32 | int64(info.FileSizeLow),
		modified: info.LastWriteTime.Nanoseconds(),
	}
	if info.FileAttributes&windows.FILE_ATTRIBUTE_DIRECTORY != 0 {
		s.kind = directory
	}
	return s, nil
}

type osFile struct {
	*os.File
	place  *place
	handle windows.Handle
}

func openPath(p *place) (handle, error) {
	h, err := createFile(p, windows.GENERIC_READ)
	if err != nil {
		return nil, err
	}
	return &osFile{os.NewFile(uintptr(h), p.path), p, h}, nil
}

func (f *osFile) stat() (stamp, error) { return statHandle(f.handle) }

// ReadAt explains the failure that another program's lock on a range causes.
func (f *osFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.File.ReadAt(p, offset)
	if heldExclusively(err) {
		err = f.place.explain(err)
	}
	return n, err
}

func heldExclusively(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}

// A mapping would keep the file from being replaced.
func mapFile(handle, int64) []byte { return nil }

func unmap([]byte) {}

func awaitWrite(handle) {}
