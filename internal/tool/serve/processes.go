package serve

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage"
)

var _ session.Server = (*client)(nil)

// Processes lists the connections of the same user.
func (c *client) Processes() (processes []session.Process) {
	home, _ := c.conn.Home().Database() // If the source is gone, so is its schema.
	c.server.eachClient(func(other *client) {
		if other.who.is(c.who) {
			processes = append(processes, session.Process{
				ID: other.id, User: other.who.name, Host: other.host, Schema: cmp.Or(other.schema, home),
				Statement: other.running, Since: other.since,
			})
		}
	})
	slices.SortFunc(processes, func(a, b session.Process) int { return cmp.Compare(a.ID, b.ID) })
	return processes
}

var errKilled = interrupted.Errorf("the query was stopped by KILL")

// Kill stops a connection of the same user, or its query. Another user's is not admitted to exist.
func (c *client) Kill(id int64, queryOnly bool) error {
	found := false
	c.server.eachClient(func(other *client) {
		if int64(other.id) != id || !other.who.is(c.who) {
			return
		}
		if found = true; !queryOnly {
			other.kill()
		} else if other.interrupt != nil {
			other.interrupt(errKilled)
		}
	})
	if !found {
		return unknownConnection.Errorf("you have no connection %d; SHOW PROCESSLIST lists yours", id)
	}
	return nil
}

type counters struct{ uptime, connected, running, questions, slow int64 }

func (s *Server) count() counters {
	n := counters{uptime: int64(time.Since(s.started) / time.Second), questions: s.questions.Load(), slow: s.slow.Load()}
	s.eachClient(func(c *client) {
		if n.connected++; c.interrupt != nil {
			n.running++
		}
	})
	return n
}

// statistics is in the form that clients take apart.
func (s *Server) statistics() string {
	n := s.count()
	return fmt.Sprintf("Uptime: %d  Threads: %d  Questions: %d  Slow queries: %d  Queries per second avg: %.3f",
		n.uptime, n.connected, n.questions, n.slow, float64(n.questions)/float64(max(n.uptime, 1)))
}

// Status answers SHOW STATUS.
func (c *client) Status() []session.Setting {
	counter := func(name string, n int64) session.Setting {
		return session.Setting{Name: name, Value: strconv.FormatInt(n, 10)}
	}
	n := c.server.count()
	version, cipher := c.wire.TLS()
	return []session.Setting{
		counter("Prepared_stmt_count", c.server.prepared.Load()),
		counter("Questions", n.questions),
		counter("Slow_queries", n.slow),
		{Name: "Ssl_cipher", Value: cipher},
		{Name: "Ssl_version", Value: version},
		counter("Threads_connected", n.connected),
		counter("Threads_running", n.running),
		counter("Uptime", n.uptime),
	}
}

// Variable gives the system variables that are this server's settings.
func (c *client) Variable(name string) (storage.Value, bool) {
	config := &c.server.config
	switch name {
	case "port":
		return value.Int(c.server.address.Port), true
	case "have_ssl", "have_openssl":
		return value.Text("YES"), true
	case "require_secure_transport":
		return value.Int(value.Bool(config.RequireTLS).Int), true
	case "max_allowed_packet":
		return value.Int(config.Limits.Packet), true
	case "max_connections":
		return value.Int(config.Limits.Connections), true
	case "max_prepared_stmt_count":
		return value.Int(config.Limits.Prepared), true
	case "wait_timeout", "interactive_timeout": // Pools read them to retire a connection in time.
		return value.Int(max(int64(config.Limits.Idle/time.Second), 1)), config.Limits.Idle > 0
	case "connect_timeout":
		return value.Int(int64(config.Limits.Login / time.Second)), true
	}
	return storage.Value{}, false
}
