//go:build unix

package live

import (
	"errors"
	"math/bits"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// defaultIdle is never: an open file is in nobody's way, unless it is on a Windows share.
const defaultIdle = -1

// nativePath is a path as the kernel takes it, ending in NUL.
type nativePath []byte

func toNative(path string) nativePath { return append([]byte(path), 0) }

func statPath(p *place) (stamp, error) {
	var st unix.Stat_t
	err := statNative(p, &st)
	for errors.Is(err, unix.EINTR) {
		err = statNative(p, &st)
	}
	if err != nil {
		return stamp{}, err
	}
	return stampOfStat(&st), nil
}

//nolint:unconvert // The fields' types differ between systems.
func stampOfStat(st *unix.Stat_t) stamp {
	s := stamp{
		kind: special, device: uint64(st.Dev), inode: uint64(st.Ino), links: uint64(st.Nlink),
		size: st.Size, modified: st.Mtim.Nano(), changed: st.Ctim.Nano(),
	}
	switch st.Mode & unix.S_IFMT {
	case unix.S_IFREG:
		s.kind = regular
	case unix.S_IFDIR:
		s.kind = directory
	}
	return s
}

type osFile struct {
	*os.File
	fd int
}

func openPath(p *place) (handle, error) {
	// O_NONBLOCK is for a pipe that has just taken the file's place.
	file, err := os.OpenFile(p.path, os.O_RDONLY|unix.O_NONBLOCK|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, err
	}
	fd := int(file.Fd())
	if err := unix.SetNonblock(fd, false); err != nil {
		file.Close()
		return nil, err
	}
	return &osFile{file, fd}, nil
}

func (f *osFile) stat() (stamp, error) {
	var st unix.Stat_t
	err := unix.Fstat(f.fd, &st)
	for errors.Is(err, unix.EINTR) {
		err = unix.Fstat(f.fd, &st)
	}
	if err != nil {
		return stamp{}, err
	}
	return stampOfStat(&st), nil
}

// heldExclusively recognises how SMB mounts report a sharing violation. EAGAIN is
// a lease, which Samba takes for its clients.
func heldExclusively(err error) bool {
	return errors.Is(err, unix.EBUSY) || errors.Is(err, unix.ETXTBSY) || errors.Is(err, unix.EAGAIN)
}

// rangeLocked is for a read, which Linux's SMB client refuses with EACCES.
func rangeLocked(err error) bool { return heldExclusively(err) || errors.Is(err, unix.EACCES) }

// mapFile maps a file, or returns nil where it must be read instead.
func mapFile(h handle, size int64) []byte {
	f, ok := h.(*osFile)
	if !ok || bits.UintSize < 64 || size == 0 {
		return nil
	}
	data, err := unix.Mmap(f.fd, 0, int(size), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil
	}
	return data
}

// remap puts a file under the addresses of a mapping, or with nil only reserves
// them. A Source keeps slices of the mapping, so it must not move. After a
// failure the addresses may be another's, and must not be unmapped.
func remap(data []byte, h handle) bool {
	fd, protection, flags := -1, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE
	if f, ok := h.(*osFile); ok {
		fd, protection, flags = f.fd, unix.PROT_READ, unix.MAP_SHARED
	}
	_, err := unix.MmapPtr(fd, 0, unsafe.Pointer(&data[0]), uintptr(len(data)), protection, flags|unix.MAP_FIXED)
	return err == nil
}

func unmap(data []byte) { _ = unix.Munmap(data) } // It fails only for what is not mapped.
