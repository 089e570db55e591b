package wire

import (
	"errors"
	"os"
	"time"
)

// Command is what a client asks for.
type Command byte

// The commands that are answered.
const (
	Quit            Command = 0x01
	InitDB          Command = 0x02
	Query           Command = 0x03
	FieldList       Command = 0x04
	Statistics      Command = 0x09
	ProcessKill     Command = 0x0c
	Ping            Command = 0x0e
	ChangeUser      Command = 0x11
	Prepare         Command = 0x16
	Execute         Command = 0x17
	SendLongData    Command = 0x18
	CloseStatement  Command = 0x19
	ResetStatement  Command = 0x1a
	SetOption       Command = 0x1b
	Fetch           Command = 0x1c
	ResetConnection Command = 0x1f
)

// ReadCommand waits for the next command. Its data lasts until the next call.
func (c *Conn) ReadCommand() (Command, []byte, error) {
	c.sequence = 0
	if err := c.awaitCommand(); err != nil {
		return 0, nil, err
	}
	payload, err := c.read(c.limits.Packet)
	if err != nil {
		return 0, nil, err
	}
	if len(payload) == 0 {
		return 0, nil, ErrMalformed
	}
	return Command(payload[0]), payload[1:], nil
}

func (c *Conn) awaitCommand() error {
	if c.limits.Idle == 0 {
		return nil
	}
	_ = c.socket.SetReadDeadline(time.Now().Add(c.limits.Idle)) // If the socket is closed, Peek says so.
	if _, err := c.in.Peek(1); errors.Is(err, os.ErrDeadlineExceeded) {
		c.sequence = 1 // The client finds this as the answer to its next command.
		return idleTimeout.Errorf("the connection was idle for longer than the server's --idle-timeout of %v; connect again", c.limits.Idle)
	}
	return c.socket.SetReadDeadline(time.Time{})
}

// CutNumber takes the number of a statement, of rows or of a connection off a command's data.
func CutNumber(data []byte) (n uint32, rest []byte, err error) {
	if len(data) < 4 {
		return 0, nil, ErrMalformed
	}
	return littleEndian.Uint32(data), data[4:], nil
}

// ParseFieldList returns the table and the pattern for its columns, which may be empty.
func (c *Conn) ParseFieldList(data []byte) (table, pattern string) {
	f := &fields{rest: data}
	return c.Text(f.terminated()), c.Text(f.terminated())
}

// MultiStatements reports whether a Query may hold several statements.
func (c *Conn) MultiStatements() bool { return c.capabilities&multiStatements != 0 }

// SetOption obeys the command of that name, whose one option is MultiStatements.
func (c *Conn) SetOption(data []byte) error {
	f := &fields{rest: data}
	off := f.uint(2) != 0
	if f.short {
		return ErrMalformed
	}
	if c.capabilities |= multiStatements; off {
		c.capabilities &^= multiStatements
	}
	c.WriteEnd(0)
	return nil
}
