package serve_test

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/servetest"
	"github.com/pldata-go/pldata/internal/tool/serve"
)

const endless = counting + "SELECT max(n) FROM c"

// eventually asks until the answer is want.
func eventually(t *testing.T, c *servetest.Client, query, want string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		c.Command("\x03" + query)
		if got := c.Result(); got == want {
			return
		} else if time.Now().After(deadline) {
			t.Fatalf("%s gives %s, want %s", query, got, want)
		}
	}
}

func stateOf(c *servetest.Client) string {
	return fmt.Sprint("SELECT max(command) FROM information_schema.processlist WHERE id = ", c.ID)
}

func TestBadClientsEndAlone(t *testing.T) {
	server := servetest.Start(t, firm(t), serve.Config{Limits: serve.Limits{Packet: 1 << 20}})
	good := server.LoggedIn(t)
	for name, test := range map[string]struct {
		connect func(testing.TB) *servetest.Client
		sent    string
		number  uint16
	}{
		"HTTP":             {server.Greeted, "GET / HTTP/1.1\r\nHost: x\r\n\r\n", 1156},
		"a large login":    {server.Greeted, "\x00\x00\x01\x01", 1153},
		"a short login":    {server.Greeted, "\x03\x00\x00\x01abc", 1043},
		"an old client":    {server.Greeted, "\x24\x00\x00\x01" + strings.Repeat("\x00", 36), 1251},
		"an empty command": {server.LoggedIn, "\x00\x00\x00\x00", 1835},
		"a short command":  {server.LoggedIn, "\x02\x00\x00\x00\x17\x01", 1835},
		"a large command":  {server.LoggedIn, "\x01\x00\x10\x00\x03SELECT", 1153},
		"out of order":     {server.LoggedIn, "\x01\x00\x00\x07\x0e", 1156},
	} {
		t.Run(name, func(t *testing.T) {
			c := test.connect(t)
			_, _ = io.WriteString(c, test.sent)
			c.Expect(servetest.Failure(test.number))
			if more := c.Receive(); more != nil {
				t.Errorf("then comes %q", more)
			}
		})
	}
	good.Gives("SELECT count(*) FROM staff", "3")
}

func TestSilentClientsAreDropped(t *testing.T) {
	t.Parallel()
	server := servetest.Start(t, firm(t), serve.Config{Limits: serve.Limits{Login: 2 * time.Second, Write: 200 * time.Millisecond}})
	idle, silent, half, deaf := server.LoggedIn(t), server.Greeted(t), server.LoggedIn(t), server.LoggedIn(t)
	_, _ = io.WriteString(half, "\x09\x00\x00\x00\x03SEL")
	deaf.Command("\x03" + counting + "SELECT repeat('x', 5000) FROM c")
	half.Expect(servetest.Failure(1159))
	if got := silent.Receive(); got != nil {
		t.Errorf("a client that never logs in gets %q", got)
	}
	eventually(t, idle, stateOf(deaf), "NULL")
}

func TestQueriesAreStopped(t *testing.T) {
	server := servetest.Start(t, firm(t), serve.Config{})
	c, other := server.LoggedIn(t), server.LoggedIn(t)
	begin := func() {
		c.Command("\x03" + endless)
		eventually(t, other, stateOf(c), "Query")
	}
	begin()
	other.Gives(fmt.Sprint("KILL QUERY ", c.ID), "ok")
	c.Expect(servetest.Failure(1317))
	c.Gives("SET max_execution_time = 20", "ok")
	c.Gives(endless, "error 3024")
	c.Gives("SET max_execution_time = DEFAULT", "ok")
	begin()
	other.Gives(fmt.Sprint("KILL ", c.ID), "ok")
	if got := c.Result(); got != "closed" && got != "error 1317" {
		t.Errorf("a killed connection gets %s", got)
	}
	c = server.LoggedIn(t)
	begin()
	c.Close()
	eventually(t, other, stateOf(c), "NULL")
	c = server.LoggedIn(t)
	begin()
	server.Stop()
}

func TestLimits(t *testing.T) {
	limits := serve.Limits{Connections: 2, Prepared: 20, Query: 50 * time.Millisecond}
	server := servetest.Start(t, firm(t), serve.Config{Limits: limits})
	c, _ := server.LoggedIn(t), server.Greeted(t)
	server.Dial(t).Expect(servetest.Failure(1040))
	c.Gives(endless, "error 3024")
	for i := range 20 {
		id, _ := c.Prepare("SELECT 1")
		c.Command("\x17" + id + withCursor)
		if _, last := c.Until(); strings.HasPrefix(last, servetest.Failure(1226)) != (i >= 16) && !strings.HasPrefix(last, servetest.Failure(3024)) {
			t.Errorf("cursor %d: %q", i+1, last)
		}
	}
	c.Command("\x16SELECT 2")
	c.Expect(servetest.Failure(1461))
	c.Command("\x19\x01\x00\x00\x00")
	c.Prepare("SELECT 2")
}

func TestMemoryDoesNotGrowWithASlowClient(t *testing.T) {
	heap := func() int64 {
		runtime.GC()
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	c := servetest.Start(t, firm(t), serve.Config{}).LoggedIn(t)
	before := heap()
	c.Command("\x03" + counting + "SELECT concat(n, repeat('x', 2000)) FROM c")
	if _, err := io.CopyN(io.Discard, c, 100<<20); err != nil {
		t.Fatal(err)
	}
	time.Sleep(200 * time.Millisecond) // for the server to run ahead, if it would
	if grown := heap() - before; grown > 16<<20 {
		t.Errorf("the heap has grown by %d MiB", grown>>20)
	}
}

func TestLogins(t *testing.T) {
	t.Parallel()
	var log bytes.Buffer
	path := firm(t)
	server := servetest.Start(t, path, serve.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	c := server.Greeted(t)
	c.Send(strings.Replace(c.Login(servetest.User, "x"), "caching_sha2", "mysql_native", 1))
	c.Expect("\xfecaching_sha2_password\x00")
	c.Send(c.Credentials("", servetest.Password)[2:])
	c.Expect("\x01\x03")
	c.Expect("\x00")
	c.Gives("SELECT nothing FROM staff WHERE name = 'private'", "error 1054")

	c = server.Greeted(t)
	c.Send(c.Login(servetest.User, "wrong"))
	c.Expect("\x01\x04")
	c.Send(servetest.Password + "\x00") // In the clear, even the right one is refused.
	c.Expect(servetest.Failure(1043))

	began := time.Now()
	for range 4 { // with the one above, two more than are free
		c = server.Greeted(t)
		c.Send(c.Login(servetest.User, "wrong"))
		c.Expect("\x01\x04")
		c.Send("")
		c.Expect(servetest.Failure(1043))
	}
	if took := time.Since(began); took < 750*time.Millisecond {
		t.Errorf("five failures take only %v", took)
	}
	server.Stop()
	if text := log.String(); !strings.Contains(text, "logged in") || strings.Contains(text, servetest.Password) || strings.Contains(text, "private") {
		t.Errorf("the log is:\n%s", text)
	}

	c = servetest.Start(t, path, serve.Config{RequireTLS: true}).Greeted(t)
	c.Send(c.Login(servetest.User, servetest.Password))
	c.Expect(servetest.Failure(3159))
}

func TestMessagesHaveNoPaths(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "top secret")
	fixture.Write(t, folder, "broken.tps", fixture.TPSBytes(t, "v")[:0x210])
	c := servetest.Start(t, folder, serve.Config{Logger: slog.New(slog.DiscardHandler)}).LoggedIn(t)
	check := func(query, want string) {
		c.Command("\x03" + query)
		if message := string(c.Expect("\xff")); strings.Contains(message, filepath.Dir(folder)) || strings.Contains(message, "secret"+string(filepath.Separator)) || !strings.Contains(message, want) {
			t.Errorf("%s: %q", query, message)
		}
	}
	check("SELECT * FROM broken", "broken.tps")
	check("SELECT x /* /c/d */", "/c/d") // The client's own text is left alone.
	check("SELECT DATE '/2024/01/02'", "/2024/01/02")
	check("SELECT CAST(concat('/2024/', '01/02') AS DATE)", "/2024/01/02")
	fixture.Write(t, folder, "cut.pld", []byte("PLDATA01"))
	fixture.Write(t, folder, "empty.tps", nil)
	fixture.Write(t, folder, "text.tps", []byte("not a data file"))
	for _, name := range []string{"cut.pld", "empty.tps", "text.tps"} {
		check("SELECT * FROM `"+name+"\\!t`", name)
	}
	check("SELECT * FROM nosuch", "not everything could be searched")
	if err := os.RemoveAll(folder); err != nil {
		t.Fatal(err)
	}
	check("SELECT * FROM other", "")
}

func TestManyClientsLeaveNothing(t *testing.T) {
	temporary := t.TempDir()
	rows := fixture.NewTable("t", "n:int s")
	for i := range 1500 {
		rows.Rows = append(rows.Rows, []any{i, fmt.Sprint(i*7919%3001, strings.Repeat("x", 200))})
	}
	path := fixture.PLDATA(t, t.TempDir(), "many.pld", fixture.Main(rows))
	for _, variable := range []string{"TMPDIR", "TMP"} {
		t.Setenv(variable, temporary)
	}
	descriptors := func() int {
		if runtime.GOOS != "linux" { // Under wine the folder is that of wine's server.
			return 0
		}
		open, _ := os.ReadDir("/proc/self/fd")
		return len(open)
	}
	if listener, err := net.Listen("tcp", "127.0.0.1:0"); err == nil { // The poller keeps descriptors of its own.
		listener.Close()
	}
	goroutines, open := runtime.NumGoroutine(), descriptors()
	// With so little memory, every sort goes to a temporary file.
	server := servetest.Start(t, path, serve.Config{Limits: serve.Limits{Memory: 1 << 20, Login: time.Minute}})
	clients := make([]*servetest.Client, 200)
	for i := range clients {
		clients[i] = server.LoggedIn(t)
	}
	const sorted = "SELECT n, s FROM t ORDER BY s"
	var all sync.WaitGroup
	for i, c := range clients {
		all.Go(func() {
			defer c.Close()
			random := rand.New(rand.NewPCG(14, uint64(i)))
			for range 6 {
				query, want := fmt.Sprint("SELECT n + 1 FROM t WHERE n = ", i), fmt.Sprint(i+1)
				switch random.IntN(8) {
				case 0:
					query, want = "SELECT count(s) FROM ("+sorted+" LIMIT 1499) a", "1499"
				case 1:
					query, want = fmt.Sprint("KILL QUERY ", clients[random.IntN(200)].ID), "ok"
				case 2:
					query, want = fmt.Sprint("KILL ", clients[random.IntN(200)].ID), "ok"
				case 3: // It leaves in the middle of the rows, or of a query that has none.
					c.Command("\x03" + []string{sorted, endless}[random.IntN(8)/7])
					return
				case 4: // It leaves with a cursor open.
					c.Command("\x16" + sorted)
					c.Command("\x17\x01\x00\x00\x00" + withCursor)
					c.Until()
					c.Until()
					return
				}
				c.Command("\x03" + query)
				if got := c.Result(); got != want && got != "closed" && got != "error 1317" && got != "error 1094" {
					t.Errorf("client %d: %s gives %s", i, query, got)
				}
			}
		})
	}
	all.Wait()
	last := server.LoggedIn(t)
	eventually(t, last, "SELECT variable_value FROM performance_schema.global_status WHERE variable_name LIKE 'Prepared%' OR variable_name = 'threads_connected'", "0; 1")
	if n := fixture.OpenFiles(t, temporary); n != 0 {
		t.Errorf("%d temporary files are open", n)
	}
	last.Close()
	server.Stop()
	for deadline := time.Now().Add(time.Minute); runtime.NumGoroutine() > goroutines || descriptors() > open; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines and %d descriptors are left", runtime.NumGoroutine()-goroutines, descriptors()-open)
		}
	}
	if left, err := os.ReadDir(temporary); err != nil || len(left) != 0 {
		t.Errorf("temporary files are left: %v, %v", left, err)
	}
}

func TestQueriesShareTheMemoryThatCannotSpill(t *testing.T) {
	const holds40MB = "SELECT n < octet_length(concat(space(20000000 + n), 'x')) FROM generate_series(1, 1) g(n)"
	server := servetest.Start(t, firm(t), serve.Config{Limits: serve.Limits{Memory: 1 << 20}})
	c, slow := server.LoggedIn(t), server.LoggedIn(t)
	for range 3 { // Each gives its memory back.
		c.Gives(holds40MB, "1")
	}
	slow.Command("\x03SELECT space(20000000), space(16000000) FROM generate_series(1, 1000)")
	slow.Receive() // Its constants are computed by the time that anything is sent.
	c.Gives(holds40MB, "error 1226")
}
