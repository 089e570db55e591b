package dat

import (
	"cmp"
	"encoding/binary"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/errs"
)

const headerSize = 85

// header starts the file. In one that is owned, all that follows Flags is masked.
type header struct {
	Magic                              [2]byte
	Flags                              uint16
	Keys                               uint8
	Slots, Deleted                     uint32 // Slots counts the deleted ones too
	Fields, Pictures, Arrays, SlotSize uint16
	DataOffset                         uint32
	_                                  [3]uint32 // the last record, the first, and the first free slot
	_, MemoName                        [12]byte
	Prefix, _                          [3]byte
	MemoSize, _                        uint16
	_                                  [3]uint32 // reserved, and the time and date of the last change
	Sum                                uint16    // of the bytes before it, if the file is owned
}

const (
	flagLocked     = 0x01
	flagOwned      = 0x02
	flagEncrypted  = 0x04
	flagMemo       = 0x08
	flagCompressed = 0x10
)

// HasMagic reports whether a file starts as a .DAT file does. Text may start with C3 too,
// but has no NUL where the flags' unused byte is.
func HasMagic(head []byte) bool { return len(head) >= 4 && string(head[:2]) == "C3" && head[3] == 0 }

// HasMemos reports whether the file that starts so needs a .MEM file.
func HasMemos(head []byte) bool { return head[2]&flagMemo != 0 }

// mask is all that a password comes to.
type mask uint16

func maskOf(password []byte) mask {
	m := mask(0x7F7F)
	for ; len(password) >= 2; password = password[2:] {
		m += mask(binary.LittleEndian.Uint16(password))
	}
	return m
}

// apply masks or unmasks a piece. An odd last byte stays plain.
func (m mask) apply(piece []byte) {
	for ; len(piece) >= 2; piece = piece[2:] {
		piece[0], piece[1] = piece[0]^byte(m), piece[1]^byte(m>>8)
	}
}

// unmask sets the header as it reads under a mask, and reports whether its sum is then right.
func (r *Reader) unmask(m mask) bool {
	plain, sum := r.stored, uint16(0)
	m.apply(plain[4:])
	for _, b := range plain[:headerSize-2] {
		sum += uint16(b)
	}
	r.mask = m
	_, _ = binary.Decode(plain[:], binary.LittleEndian, &r.header) // It has just that size.
	return sum == r.Sum
}

// readDefinition reads the header and the descriptors, under the password that makes sense of both.
func (r *Reader) readDefinition(passwords []string) (*definition, error) {
	name := errs.Path(r.file.Name())
	if r.size < headerSize {
		return nil, r.damage("it ends at offset %d, inside the header of a Clarion .DAT file; restore it from a copy", r.size)
	}
	if err := r.readAt(r.stored[:], 0); err != nil {
		return nil, err
	}
	switch r.unmask(0); {
	case !HasMagic(r.stored[:]):
		return nil, errs.New(errs.Unsupported, "%s is not a Clarion .DAT file", name)
	case r.Flags&flagCompressed != 0:
		return nil, errs.New(errs.Unsupported, "%s is a compressed Clarion .DAT file, which pldata does not read; have Clarion's own tools make a copy that is not compressed", name)
	case r.Flags&(flagOwned|flagEncrypted) == flagEncrypted:
		return nil, r.damage("its flags, at offset 2, say that it is encrypted but has no owner")
	case r.Flags&flagOwned == 0:
		return r.readDescriptors()
	case len(passwords) == 0:
		return nil, errs.New(errs.NeedsOwner, "%s is a Clarion .DAT file with an owner: %s", name, errs.Remedy("give its password with owner="))
	}
	var fault error
	for _, password := range tpsfile.Spellings(passwords, r.file.Charset) {
		if r.unmask(maskOf(password)) && r.startsWell() {
			d, err := r.readDescriptors()
			if err == nil {
				return d, nil
			}
			fault = cmp.Or(fault, err)
		}
	}
	return nil, cmp.Or(fault, errs.New(errs.NeedsOwner, "%s is a Clarion .DAT file with an owner, and no password given opens it (letter case matters): %s", name, errs.Remedy("give its password with owner=")))
}

// startsWell reports whether the first field lies at the start of the record, or is cut off. Many masks
// give the right sum, so this tells a wrong password from damage further on.
func (r *Reader) startsWell() bool {
	piece := make([]byte, binary.Size(field{}))
	if r.readAt(piece, headerSize) != nil {
		return true
	}
	var first field
	(&pieces{rest: piece}).next(&first, r.mask)
	return first.Offset == 0
}
