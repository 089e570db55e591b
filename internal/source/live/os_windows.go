package live

import (
	"errors"
	"io"
	"runtime"
	"time"

	"golang.org/x/sys/windows"
)

// defaultIdle is short, as any open handle keeps a Clarion program from opening
// the file exclusively.
const defaultIdle = 20 * time.Millisecond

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
	if fileType, err := windows.GetFileType(h); err != nil || fileType != windows.FILE_TYPE_DISK {
		return stamp{kind: special}, err
	}
	return statHandle(h)
}

func statHandle(h windows.Handle) (stamp, error) {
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

// osFile is a bare handle. An os.File would take a lock and three system calls
// for each ReadAt, to keep a position that nobody uses.
type osFile struct{ handle windows.Handle }

func openPath(p *place) (handle, error) {
	h, err := createFile(p, windows.GENERIC_READ)
	if err != nil {
		return nil, err
	}
	f := &osFile{h}
	runtime.SetFinalizer(f, (*osFile).Close)
	return f, nil
}

func (f *osFile) stat() (stamp, error) {
	defer runtime.KeepAlive(f)
	return statHandle(f.handle)
}

// longestRead stays below what old systems and file servers refuse in one call.
const longestRead = 16 << 20

func (f *osFile) ReadAt(p []byte, offset int64) (n int, err error) {
	defer runtime.KeepAlive(f)
	for n < len(p) {
		at, done := offset+int64(n), uint32(0)
		err := windows.ReadFile(f.handle, p[n:][:min(len(p)-n, longestRead)], &done, &windows.Overlapped{Offset: uint32(at), OffsetHigh: uint32(at >> 32)})
		if errors.Is(err, windows.ERROR_HANDLE_EOF) || err == nil && done == 0 {
			return n, io.EOF
		} else if err != nil {
			return n, err
		}
		n += int(done)
	}
	return n, nil
}

func (f *osFile) Close() error {
	runtime.SetFinalizer(f, nil)
	h := f.handle
	f.handle = windows.InvalidHandle
	return windows.CloseHandle(h)
}

func heldExclusively(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_LOCK_VIOLATION) ||
		errors.Is(err, windows.ERROR_DELETE_PENDING)
}

func rangeLocked(err error) bool { return heldExclusively(err) }

// A mapping would keep the file from being replaced.
func mapFile(handle, int64) []byte { return nil }

func remap([]byte, handle) bool { return false }

func unmap([]byte) {}

func awaitWrite(handle) {}
