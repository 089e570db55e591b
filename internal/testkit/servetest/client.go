package servetest

import (
	"bufio"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

// Client speaks the protocol packet by packet, for what no real client can be made to send.
type Client struct {
	net.Conn
	ID uint32

	t        testing.TB
	in       *bufio.Reader
	sequence byte
	salt     []byte
}

const fullPacket = 1<<24 - 1

// Dial connects and reads nothing.
func (s Server) Dial(t testing.TB) *Client {
	t.Helper()
	socket, err := net.DialTCP("tcp", nil, s.Address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	return &Client{Conn: socket, t: t, in: bufio.NewReader(socket)}
}

// Greeted connects and reads the greeting.
func (s Server) Greeted(t testing.TB) *Client {
	t.Helper()
	c := s.Dial(t)
	_, rest, _ := strings.Cut(string(c.Receive()), "\x00")
	if len(rest) < 43 {
		t.Fatalf("the greeting ends in %q", rest)
	}
	c.ID, c.salt = binary.LittleEndian.Uint32([]byte(rest)), []byte(rest[4:12]+rest[31:43])
	return c
}

// LoggedIn connects as the server's account.
func (s Server) LoggedIn(t testing.TB) *Client {
	t.Helper()
	return s.LoggedInWith(t)
}

// LoggedInWith is LoggedIn for a client with attributes. Each is name=value, and all are short.
func (s Server) LoggedInWith(t testing.TB, attributes ...string) *Client {
	t.Helper()
	c := s.Greeted(t)
	login := []byte(c.Login(User, Password))
	if len(attributes) > 0 {
		counted := func(text string) string { return string([]byte{byte(len(text))}) + text }
		var all string
		for _, attribute := range attributes {
			name, value, _ := strings.Cut(attribute, "=")
			all += counted(name) + counted(value)
		}
		login[2] |= 0x10 // It has them.
		login = append(login, counted(all)...)
	}
	c.Send(string(login))
	c.Expect("\x01\x03")
	c.Expect("\x00")
	return c
}

// Login returns the payload of a login in utf8mb4, which may send several statements at once.
func (c *Client) Login(user, password string) string {
	return "\x01\x82\x0b\x00\x00\x00\x00\x01\x2d" + strings.Repeat("\x00", 23) + c.Credentials(user, password) + "caching_sha2_password\x00"
}

// Credentials returns a name and a proof, as logins have them.
func (c *Client) Credentials(user, password string) string {
	once := sha256.Sum256([]byte(password))
	twice := sha256.Sum256(once[:])
	proof := sha256.Sum256(append(twice[:], c.salt...))
	subtle.XORBytes(proof[:], proof[:], once[:])
	return user + "\x00\x20" + string(proof[:])
}

// Send sends the next payload of an exchange. A server that has hung up shows in what is received.
func (c *Client) Send(payload string) {
	for n := fullPacket; n == fullPacket; payload = payload[n:] {
		n = min(len(payload), fullPacket)
		_, _ = c.Write(append([]byte{byte(n), byte(n >> 8), byte(n >> 16), c.sequence}, payload[:n]...))
		c.sequence++
	}
}

// Command starts an exchange.
func (c *Client) Command(payload string) {
	c.sequence = 0
	c.Send(payload)
}

// Receive returns the next payload, or nil once the server has hung up.
func (c *Client) Receive() (payload []byte) {
	_ = c.SetDeadline(time.Now().Add(5 * time.Minute)) // so that a fault fails the test, and does not hang it
	for n := fullPacket; n == fullPacket; c.sequence++ {
		var header [4]byte
		if _, err := io.ReadFull(c.in, header[:]); err != nil {
			if timeout, ok := err.(net.Error); ok && timeout.Timeout() { //nolint:errorlint // A socket's error is not wrapped.
				c.t.Errorf("the server says nothing: %v", err)
			}
			return nil
		}
		n, c.sequence = int(binary.LittleEndian.Uint32(header[:])&fullPacket), header[3]
		part := make([]byte, n)
		if _, err := io.ReadFull(c.in, part); err != nil {
			return nil
		}
		payload = append(payload, part...)
	}
	return payload
}

// Expect receives a payload that starts with prefix.
func (c *Client) Expect(prefix string) []byte {
	c.t.Helper()
	payload := c.Receive()
	if payload == nil || !strings.HasPrefix(string(payload), prefix) {
		c.t.Fatalf("received %.200q, want %q first", payload, prefix)
	}
	return payload
}

// Failure is how an error's payload starts.
func Failure(number uint16) string { return string([]byte{0xff, byte(number), byte(number >> 8)}) }

// Until returns the payloads before the next that ends a list or is an error, and that one.
func (c *Client) Until() (payloads []string, last string) {
	for {
		payload := c.Receive()
		if len(payload) == 0 || payload[0] == 0xff || payload[0] == 0xfe && len(payload) < 9 {
			return payloads, string(payload)
		}
		payloads = append(payloads, string(payload))
	}
}

// Result reads a result of short text cells as "a,b; c,NULL". An OK is "ok" and an error "error 1064".
func (c *Client) Result() string {
	last := string(c.Receive())
	var rows []string
	if last != "" && last[0] == 0 {
		return "ok"
	} else if last != "" && last[0] != 0xff {
		c.Until()
		rows, last = c.Until()
	}
	if last == "" {
		return "closed"
	} else if last[0] == 0xff {
		return fmt.Sprint("error ", binary.LittleEndian.Uint16([]byte(last[1:])))
	}
	for i, row := range rows {
		var cells []string
		for row != "" {
			if n := int(row[0]); n == 0xfb {
				cells, row = append(cells, "NULL"), row[1:]
			} else {
				cells, row = append(cells, row[1:1+n]), row[1+n:]
			}
		}
		rows[i] = strings.Join(cells, ",")
	}
	return strings.Join(rows, "; ")
}

// Gives checks the Result of a query.
func (c *Client) Gives(query, want string) {
	c.t.Helper()
	c.Command("\x03" + query)
	if got := c.Result(); got != want {
		c.t.Errorf("%s\n got %s\nwant %s", query, got, want)
	}
}

// Prepare returns a statement's id as commands carry it, and the definitions of its columns.
func (c *Client) Prepare(query string) (id string, columns []string) {
	c.t.Helper()
	c.Command("\x16" + query)
	reply := c.Expect("\x00")
	if reply[7]|reply[8] != 0 {
		c.Until()
	}
	if reply[5]|reply[6] != 0 {
		columns, _ = c.Until()
	}
	return string(reply[1:5]), columns
}
