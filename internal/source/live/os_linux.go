//go:build linux && (amd64 || arm64)

package live

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// statNative is unix.Stat without the copy of the path that it allocates. Every
// query makes this call.
func statNative(p *place, st *unix.Stat_t) error {
	cwd := unix.AT_FDCWD
	_, _, errno := unix.Syscall6(unix.SYS_NEWFSTATAT, uintptr(cwd), uintptr(unsafe.Pointer(&p.native[0])), uintptr(unsafe.Pointer(st)), 0, 0, 0)
	if errno != 0 {
		return errno
	}
	return nil
}

// awaitWrite returns once no write call is under way. Linux stamps a file when
// such a call starts and lets readers see it half done, but makes SEEK_DATA wait.
func awaitWrite(h handle) {
	if f, ok := h.(*osFile); ok {
		_, _ = unix.Seek(f.fd, 0, unix.SEEK_DATA) // Only the wait matters.
	}
}
