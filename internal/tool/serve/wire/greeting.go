package wire

import (
	"bytes"
	"crypto/rand"
	"crypto/tls"
	"io"
	"net"
	"strings"

	"github.com/pldata-go/pldata/internal/value/mysql"
)

type capability uint32

const (
	isMySQL         capability = 1 << 0 // Without it, a client takes the server for MariaDB.
	foundRows       capability = 1 << 1
	longFlags       capability = 1 << 2
	withDatabase    capability = 1 << 3
	ignoreSpace     capability = 1 << 8
	protocol41      capability = 1 << 9
	interactive     capability = 1 << 10
	withTLS         capability = 1 << 11
	transactions    capability = 1 << 13
	countedProof    capability = 1 << 15
	multiStatements capability = 1 << 16
	multiResults    capability = 1<<17 | 1<<18
	plugins         capability = 1 << 19
	attributes      capability = 1 << 20
	longProof       capability = 1 << 21

	offered = isMySQL | foundRows | longFlags | withDatabase | ignoreSpace | protocol41 | interactive | withTLS |
		transactions | countedProof | multiStatements | multiResults | plugins | attributes | longProof
)

const (
	protocolVersion = 10
	saltSize        = 20
	loginFixedSize  = 32 // which is all that a request for TLS has
)

// Greeting is what a server says first.
type Greeting struct {
	Version    string
	ID         uint32
	TLS        *tls.Config
	RequireTLS bool
}

// Login is who a client says that it is.
type Login struct {
	User, Database string
	Charset        *mysql.Charset
	Attributes     map[string]string // what it says of itself, such as program_name

	plugin string
	proof  []byte
}

// Greet opens the conversation, and reads as far as the client's login.
func (c *Conn) Greet(g Greeting) (*Login, error) {
	c.salt = []byte(rand.Text()[:saltSize])
	start := c.begin()
	out := append(append(append(c.out, protocolVersion), g.Version...), 0)
	out = append(append(littleEndian.AppendUint32(out, g.ID), c.salt[:8]...), 0)
	out = append(littleEndian.AppendUint16(out, uint16(offered&0xffff)), byte(mysql.UTF8.Collations[0].ID))
	out = littleEndian.AppendUint16(littleEndian.AppendUint16(out, uint16(c.Status)), uint16(offered>>16))
	out = append(append(out, saltSize+1), make([]byte, 10)...)
	c.out = append(append(append(append(out, c.salt[8:]...), 0), sha2Plugin...), 0)
	c.end(start)

	packet, err := c.exchange()
	if err == nil && len(packet) == loginFixedSize && capability(littleEndian.Uint32(packet))&withTLS != 0 {
		if err = c.startTLS(g.TLS); err == nil {
			packet, err = c.exchange()
		}
	}
	switch {
	case err != nil:
		return nil, err
	case g.RequireTLS && !c.secure:
		return nil, insecure.Errorf("this server is reached over a network, so it requires TLS; turn TLS or SSL on in the client")
	}
	return c.parseLogin(packet)
}

// exchange sends what has been written and reads the answer, before a login.
func (c *Conn) exchange() ([]byte, error) {
	if err := c.Flush(); err != nil {
		return nil, err
	}
	return c.read(MaxLoginPacket)
}

// readAhead is a socket of which some bytes have been read already.
type readAhead struct {
	net.Conn
	in io.Reader
}

func (r readAhead) Read(p []byte) (int, error) { return r.in.Read(p) }

func (c *Conn) startTLS(config *tls.Config) error {
	hello, _ := c.in.Peek(c.in.Buffered())
	secured := tls.Server(readAhead{c.socket, io.MultiReader(bytes.NewReader(bytes.Clone(hello)), c.socket)}, config)
	c.socket, c.secure = secured, true
	c.in.Reset(secured)
	return secured.Handshake()
}

func (c *Conn) parseLogin(packet []byte) (*Login, error) {
	f := &fields{rest: packet}
	c.capabilities = capability(f.uint(4)) & offered
	f.uint(4) // the largest packet that it takes
	collation := f.uint(1)
	f.bytes(23)
	user := f.terminated()
	login := new(Login)
	if c.capabilities&longProof != 0 {
		login.proof = f.counted()
	} else {
		login.proof = f.bytes(f.uint(1))
	}
	var database []byte
	if c.capabilities&withDatabase != 0 {
		database = f.terminated()
	}
	login.plugin = string(f.terminated())
	if c.capabilities&attributes != 0 {
		login.Attributes = parseAttributes(f.rest)
	}
	const needed = protocol41 | countedProof | plugins
	switch {
	case f.short:
		return nil, badHandshake.Errorf("the login is malformed; this port speaks the MySQL protocol")
	case c.capabilities&needed != needed:
		return nil, clientTooOld.Errorf("this client is too old; use one for MySQL 8, which has %s", sha2Plugin)
	}
	return login, c.nameLogin(login, user, database, uint16(collation))
}

// parseAttributes reads as many as are whole. They are only advice, so a fault in them refuses nobody.
func parseAttributes(data []byte) map[string]string {
	f, all := &fields{rest: (&fields{rest: data}).counted()}, map[string]string{}
	for len(f.rest) > 0 && !f.short {
		if name, value := f.counted(), f.counted(); !f.short {
			all[string(name)] = string(value)
		}
	}
	return all
}

// ParseChangeUser reads the login of a ChangeUser command.
func (c *Conn) ParseChangeUser(data []byte) (*Login, error) {
	f := &fields{rest: data}
	user := f.terminated()
	login := &Login{proof: f.bytes(f.uint(1))}
	database, collation := f.terminated(), c.clientSet.Collations[0].ID
	if len(f.rest) > 0 {
		collation, login.plugin = uint16(f.uint(2)), string(f.terminated())
	}
	if f.short || len(data) > MaxLoginPacket {
		return nil, ErrMalformed
	}
	if len(login.proof) == 0 { // libmysql sends none, and waits to be asked for one.
		login.plugin = ""
	}
	return login, c.nameLogin(login, user, database, collation)
}

func (c *Conn) nameLogin(login *Login, user, database []byte, collation uint16) error {
	if login.Charset = mysql.CharsetOfID(collation); login.Charset == nil {
		return badHandshake.Errorf("the client's character set (collation %d) is not supported; set it to utf8mb4", collation)
	}
	c.SetCharsets(login.Charset, login.Charset)
	login.User, login.Database, login.proof = c.Text(user), c.Text(database), bytes.Clone(login.proof)
	return nil
}

// TLS names the connection's version of TLS and its cipher, or gives neither.
func (c *Conn) TLS() (version, cipher string) {
	secured, ok := c.socket.(*tls.Conn)
	if !ok {
		return "", ""
	}
	state := secured.ConnectionState()
	return strings.Replace(tls.VersionName(state.Version), " ", "v", 1), tls.CipherSuiteName(state.CipherSuite)
}
