//go:build unix && !(linux && (amd64 || arm64))

package live

import "golang.org/x/sys/unix"

func statNative(p *place, st *unix.Stat_t) error { return unix.Stat(p.path, st) }

func awaitWrite(handle) {}
