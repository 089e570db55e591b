package plfile

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"unicode/utf16"

	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/storage/plfile/internal/cell"
)

const (
	blockSize   = 2048
	maxFileSize = 1 << 32
	maxRowSize  = 1 << 28

	magic      = "PLDATA  "
	version    = "01"
	flagOffset = 31 // of the letter that says whether there is an index file

	nameUnits      = 32
	nameSize       = 2 * nameUnits
	headerSize     = 60
	schemaSize     = 80
	tableSize      = 96
	fieldSize      = 72
	foreignKeySize = 6 * nameSize

	entrySize       = 24
	entriesPerBlock = 85

	stampMagic = "PLSTAMP "
	stampSize  = len(stampMagic) + 64
)

// The dictionary tables that this package looks into.
const (
	metaTable       = "$Schema_meta"
	keysTable       = "$Scheme_keys"
	systemTable     = "$System"
	linksTable      = "$Schema_list"
	usersTable      = "$Scheme_users"
	rightsTable     = "$Scheme_right"
	referencesTable = "$Scheme_references"
	externalTable   = "$External_references"
)

// roundUp returns the first block boundary at or after offset.
func roundUp(offset int64) int64 { return (offset + blockSize - 1) &^ (blockSize - 1) }

// record takes the fields of a descriptor in turn, and keeps the first fault.
type record struct {
	rest  []byte
	fault string
}

func (r *record) take(size int) []byte {
	taken := r.rest[:size]
	r.rest = r.rest[size:]
	return taken
}

func (r *record) hex(size int) int64 {
	digits := r.take(size)
	n, ok := cell.ParseHex(digits)
	if !ok && r.fault == "" {
		r.fault = fmt.Sprintf("%q is not a hex number", digits)
	}
	return int64(n)
}

// name takes UTF-16 text, trimmed like a cell.
func (r *record) name() string {
	name := charset.UTF16LE.DecodeAll(nil, r.take(nameSize))
	name = bytes.TrimRight(bytes.TrimRight(name, " "), "\x00")
	if len(name) == 0 && r.fault == "" {
		r.fault = "a name is blank"
	}
	return string(name)
}

// blankRecord reports whether raw is padding of any kind: spaces of one or two
// bytes, or NULs.
func blankRecord(raw []byte) bool { return len(bytes.Trim(raw, " \x00")) == 0 }

func appendName(dst []byte, name string) []byte {
	units := utf16.Encode([]rune(name))
	for len(units) < nameUnits {
		units = append(units, ' ')
	}
	for _, unit := range units {
		dst = binary.LittleEndian.AppendUint16(dst, unit)
	}
	return dst
}

// stamp is the SHA-256 of all that comes before a file's last block.
type stamp [32]byte

func parseStamp(raw []byte) (s stamp, ok bool) {
	digits, ok := bytes.CutPrefix(raw[:stampSize], []byte(stampMagic))
	if ok {
		_, err := hex.Decode(s[:], digits)
		ok = err == nil
	}
	return s, ok
}

func (s stamp) block() []byte {
	return fmt.Appendf(nil, "%-*s", blockSize, stampMagic+hex.EncodeToString(s[:]))
}
