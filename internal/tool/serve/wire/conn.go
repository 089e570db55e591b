// Package wire is the server's side of the MySQL protocol. It knows no SQL: it
// reads commands and typed arguments, and writes typed vectors as rows.
//
// Everything travels in packets:
//
//	length (3 bytes, low first) | sequence (1) | payload
//
// A payload of 16 MiB - 1 or more goes on in the next packet. The sequence
// starts at zero with each command and counts both ways.
package wire

import (
	"bufio"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"time"

	"github.com/pldata-go/pldata/internal/value/charset"
	"github.com/pldata-go/pldata/internal/value/mysql"
)

const (
	headerSize = 4
	fullPacket = 1<<24 - 1

	// MaxLoginPacket is the most that a client may send at once before it is known.
	MaxLoginPacket = 16 << 10

	readBuffer = 4 << 10
	flushAt    = 64 << 10  // of rows waiting to be sent
	keptBuffer = 256 << 10 // a larger one is not kept for the next command
)

// Limits is what a client may cost.
type Limits struct {
	Packet int           // bytes of a command
	Stall  time.Duration // of silence in the middle of a packet
	Write  time.Duration // for a client to take what is sent
	Idle   time.Duration // before a command; zero for no limit
}

// Conn is a client's connection, for one goroutine.
type Conn struct {
	// Status goes out with each reply.
	Status Status

	// IgnoresCase says that text does, which the collation of a result's column tells.
	IgnoresCase bool

	socket   net.Conn
	limits   Limits
	in       *bufio.Reader
	payload  []byte
	out      []byte
	sequence byte
	armed    time.Time // when the write deadline was last moved
	broken   error     // why nothing more can be sent

	capabilities capability
	secure       bool
	salt         []byte

	results    *mysql.Charset
	resultPage *charset.Charset // nil for UTF-8
	clientSet  *mysql.Charset
	clientPage *charset.Charset
	encoded    []byte
}

// NewConn returns a connection that has yet to be greeted.
func NewConn(socket net.Conn, limits Limits) *Conn {
	return &Conn{
		Status: Autocommit, socket: socket, limits: limits, in: bufio.NewReaderSize(socket, readBuffer),
		results: mysql.UTF8, clientSet: mysql.UTF8,
	}
}

// SetCharsets says in what the client writes, and in what it wants its results.
func (c *Conn) SetCharsets(client, results *mysql.Charset) {
	if client != c.clientSet || results != c.results {
		c.clientSet, c.clientPage = client, client.CodePage()
		c.results, c.resultPage = results, results.CodePage()
	}
}

// Text decodes what the client wrote.
func (c *Conn) Text(written []byte) string {
	if c.clientPage != nil {
		written, _ = c.clientPage.Decode(nil, written) // A page of single bytes takes them all.
	}
	return string(written)
}

// read returns the next payload, which lasts until the next call. It waits for
// the first byte as long as it takes.
func (c *Conn) read(limit int) ([]byte, error) {
	if cap(c.payload) > keptBuffer {
		c.payload = nil
	}
	c.payload = c.payload[:0]
	if _, err := c.in.Peek(1); err != nil {
		return nil, err
	}
	for length := fullPacket; length == fullPacket; {
		start := len(c.payload)
		if err := c.receive(headerSize); err != nil {
			return nil, err
		}
		header := c.payload[start:]
		length, c.payload = int(header[0])|int(header[1])<<8|int(header[2])<<16, c.payload[:start]
		if header[3] != c.sequence {
			return nil, errOutOfOrder
		}
		if c.sequence++; start+length > limit {
			return nil, tooLarge(limit)
		}
		if err := c.receive(length); err != nil {
			return nil, err
		}
	}
	return c.payload, nil
}

// receive appends n bytes to the payload. Room is made as they come, not as they are promised.
func (c *Conn) receive(n int) error {
	waits := c.in.Buffered() < n
	for n > 0 {
		if waits {
			_ = c.socket.SetReadDeadline(time.Now().Add(c.limits.Stall)) // If the socket is closed, Read says so.
		}
		have := len(c.payload)
		c.payload = slices.Grow(c.payload, min(n, max(have, readBuffer)))
		got, err := c.in.Read(c.payload[have:min(cap(c.payload), have+n)])
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return errStalled
		} else if err != nil {
			return io.ErrUnexpectedEOF
		}
		c.payload, n = c.payload[:have+got], n-got
	}
	if waits {
		return c.socket.SetReadDeadline(time.Time{})
	}
	return nil
}

// Watch calls gone if the client leaves. It may be called by another goroutine
// while a command is being answered; stop must return before the next is read.
func (c *Conn) Watch(gone func()) (stop func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		// Commands sent ahead stay in the buffer. Once it is full, only a write finds out.
		_, err := c.in.Peek(readBuffer)
		if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			gone()
		}
	}()
	return func() {
		_ = c.socket.SetReadDeadline(time.Unix(1, 0)) // A closed socket has ended the wait already.
		<-done
		_ = c.socket.SetReadDeadline(time.Time{})
	}
}

// begin starts a packet at the end of the output, and returns where.
func (c *Conn) begin() int {
	c.out = append(c.out, 0, 0, 0, 0)
	return len(c.out) - headerSize
}

// end finishes the packet that began at start.
func (c *Conn) end(start int) {
	if length := len(c.out) - start - headerSize; length < fullPacket {
		c.putHeader(c.out[start:], length)
		return
	}
	payload := c.out[start+headerSize:]
	c.out = c.out[:start]
	c.send(c.out)
	for length := fullPacket; length == fullPacket; payload = payload[length:] {
		var header [headerSize]byte
		length = min(len(payload), fullPacket)
		c.putHeader(header[:], length)
		c.send(header[:])
		c.send(payload[:length])
	}
	c.out = c.out[:0]
}

func (c *Conn) putHeader(header []byte, length int) {
	header[3], header[2], header[1], header[0] = c.sequence, byte(length>>16), byte(length>>8), byte(length)
	c.sequence++
}

// Flush sends what has been written. Once it has failed, it always does.
func (c *Conn) Flush() error {
	c.send(c.out)
	if c.out = c.out[:0]; cap(c.out) > keptBuffer {
		c.out = nil
	}
	return c.broken
}

func (c *Conn) send(data []byte) {
	for len(data) > 0 && c.broken == nil {
		// Moving the deadline for each write would cost a point query a tenth of its time.
		if slack := c.limits.Write / 16; time.Since(c.armed) > slack {
			c.armed = time.Now()
			_ = c.socket.SetWriteDeadline(c.armed.Add(c.limits.Write + slack)) // If the socket is closed, Write says so.
		}
		var n int
		n, c.broken = c.socket.Write(data[:min(len(data), keptBuffer)])
		data = data[n:]
	}
}
