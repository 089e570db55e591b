package wire

import (
	"fmt"
	"math"
)

// Status is the state of a connection, as each reply tells it.
type Status uint16

// The bits of a Status.
const (
	InTransaction      Status = 0x1
	Autocommit         Status = 0x2
	MoreResults        Status = 0x8
	CursorOpen         Status = 0x40
	LastRowSent        Status = 0x80
	NoBackslashEscapes Status = 0x200
)

// The first bytes of replies.
const (
	okMark    = 0x00
	moreMark  = 0x01
	endMark   = 0xfe
	errorMark = 0xff
)

// Code is one of MySQL's error numbers with its SQLSTATE.
type Code struct {
	Number uint16
	State  string
}

// Error is a failure as a client is told of it.
type Error struct {
	Code
	Message string
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an error with this code.
func (c Code) Errorf(format string, args ...any) *Error {
	return &Error{c, fmt.Sprintf(format, args...)}
}

// The codes of the protocol's own failures.
var (
	badHandshake   = Code{1043, "08S01"}
	packetTooLarge = Code{1153, "08S01"}
	outOfOrder     = Code{1156, "08S01"}
	readTimeout    = Code{1159, "08S01"}
	badArguments   = Code{1210, "HY000"}
	clientTooOld   = Code{1251, "08004"}
	outOfRange     = Code{1264, "22003"}
	malformed      = Code{1835, "HY000"}
	insecure       = Code{3159, "HY000"}
	cannotConvert  = Code{3854, "HY000"}
	idleTimeout    = Code{4031, "HY000"}
)

var (
	errOutOfOrder = outOfOrder.Errorf("a packet came out of order; this port speaks the MySQL protocol")
	errStalled    = readTimeout.Errorf("the client stopped in the middle of a packet")

	// ErrMalformed is a packet that ends before its fields do. Nothing that follows it can be trusted.
	ErrMalformed = malformed.Errorf("a packet is malformed")
)

func tooLarge(limit int) *Error {
	return packetTooLarge.Errorf("a packet is larger than the limit of %d bytes", limit)
}

// WriteOK answers a command that has no rows.
func (c *Conn) WriteOK() {
	start := c.begin()
	c.out = append(c.out, okMark, 0, 0, byte(c.Status), byte(c.Status>>8), 0, 0)
	c.end(start)
}

// WriteEnd ends a list of columns, adding to the connection's status.
func (c *Conn) WriteEnd(more Status) { c.EndRows(more, 0) }

// EndRows is WriteEnd for rows. It tells how many warnings SHOW WARNINGS has.
func (c *Conn) EndRows(more Status, warnings int) {
	start := c.begin()
	c.out = littleEndian.AppendUint16(append(c.out, endMark), uint16(min(warnings, math.MaxUint16)))
	c.out = littleEndian.AppendUint16(c.out, uint16(c.Status|more))
	c.end(start)
}

// WriteError answers a command, or ends its rows, with a failure.
func (c *Conn) WriteError(e *Error) {
	start := c.begin()
	c.out = littleEndian.AppendUint16(append(c.out, errorMark), e.Number)
	if c.salt != nil { // Before the greeting, a client expects no state.
		c.out = append(append(c.out, '#'), e.State...)
	}
	c.out = append(c.out, c.label(e.Message)...)
	c.end(start)
}

// WriteText answers with a bare line of text.
func (c *Conn) WriteText(text string) { c.writePacket([]byte(text)...) }

func (c *Conn) writePacket(payload ...byte) {
	start := c.begin()
	c.out = append(c.out, payload...)
	c.end(start)
}

// label encodes a name or a message, with ? for what the client's character set lacks.
func (c *Conn) label(text string) string {
	if c.resultPage == nil {
		return text
	}
	var encoded []byte
	for _, r := range text {
		var ok bool
		if encoded, ok = c.resultPage.Encode(encoded, string(r)); !ok {
			encoded = append(encoded, '?')
		}
	}
	return string(encoded)
}
