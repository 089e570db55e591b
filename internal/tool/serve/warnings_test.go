package serve_test

import (
	"encoding/binary"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/testkit/servetest"
	"github.com/pldata-go/pldata/internal/tool/serve"
)

// warns checks that a query has a warning with each of some words, and that its last packet counts them.
func warns(t *testing.T, c *servetest.Client, query string, words ...string) {
	t.Helper()
	c.Command("\x03" + query)
	c.Expect("")
	_, last := binaryRows(c)
	if got := binary.LittleEndian.Uint16([]byte(last[1:])); last[0] != 0xfe || int(got) != len(words) {
		t.Errorf("%s ends in %q, want %d warnings", query, last, len(words))
	}
	for range 2 { // To show them does not clear them.
		c.Command("\x03SHOW WARNINGS")
		c.Expect("")
		rows, _ := binaryRows(c)
		isRight := func(row, word string) bool { return strings.Contains(row, word) && !strings.Contains(row, t.Name()) }
		if !slices.EqualFunc(rows, words, isRight) {
			t.Errorf("%s warns of %q, want %q and no path", query, rows, words)
		}
	}
}

// troubled writes a folder with a table that is sound, one of no known code page, and files that cannot be read.
func troubled(t *testing.T) string {
	folder := t.TempDir()
	fixture.TPS(t, folder, "sound.tps", "x")
	data := fixture.TPSBytes(t, "café")
	fixture.Write(t, folder, "guessed.tps", data)
	fixture.Write(t, folder, "broken.tps", data[:600])
	fixture.Write(t, folder, "cut.pld", fixture.Read(t, firm(t))[:100])
	fixture.PLDATA(t, folder, "private.pld", fixture.Main(fixture.Marker("secret", "x"), fixture.Users("ann"), fixture.Rights([]string{"FR"})))
	return folder
}

func TestWarnings(t *testing.T) {
	server := servetest.Start(t, troubled(t), serve.Config{})
	for range 2 { // The second connection causes none of them first.
		c := server.LoggedIn(t)
		warns(t, c, "SELECT * FROM guessed", "guessed.tps: the file does not say what code page")
		c.Gives("SHOW COUNT(*) WARNINGS", "1")
		c.Gives("SHOW ERRORS", "")
		c.Gives("SHOW WARNINGS LIMIT 1, 5", "")
		c.Gives("SELECT @@warning_count, @@error_count", "1,0")
		warns(t, c, "SELECT * FROM sound")
		warns(t, c, "SELECT 1e0, -1e999 AS huge", `column "huge" holds an infinity`)
		warns(t, c, "SHOW TABLES", "left out of the listing: cut.pld", "left out of the listing: broken.tps") // and not of private.pld
		warns(t, c, "SHOW TABLES LIKE 'sound'", "cut.pld")                                                    // which may have such a table
		c.Gives("SELECT nothing", "error 1054")
		c.Gives("SHOW COUNT(*) ERRORS", "1")
		if c.Command("\x03SHOW WARNINGS"); !strings.HasPrefix(c.Result(), "Error,1054,") {
			t.Error("SHOW WARNINGS lacks the error")
		}
	}
}

func TestADumpProgramIsToldWhatCannotBeRead(t *testing.T) {
	server := servetest.Start(t, troubled(t), serve.Config{Logger: slog.New(slog.DiscardHandler)})
	for attributes, want := range map[string][2]string{
		"program_name=mysql":                             {"guessed; sound", "main"},
		"program_name=mysqldump _client_name=libmariadb": {"broken; guessed; sound", "cut; main"},
		"program_name=mysqldump _client_name=libmysql":   {"broken; guessed; sound", "cut; main; mysql"},
	} {
		c := server.LoggedInWith(t, strings.Fields(attributes)...)
		c.Gives("SHOW TABLES", want[0])
		c.Gives("SHOW DATABASES", want[1])
		c.Gives("SHOW CREATE TABLE broken", "error 1194")
		c.Gives("USE cut", "error 1194")
		if strings.Contains(attributes, "dump") {
			c.Gives("USE mysql", "ok")
			c.Gives("SHOW TABLES", "")
		}
	}
}

func TestIdleConnectionsAreClosed(t *testing.T) {
	c := servetest.Start(t, firm(t), serve.Config{Limits: serve.Limits{Idle: 50 * time.Millisecond}}).LoggedIn(t)
	c.Expect(servetest.Failure(4031))
	c.Gives("SELECT 1", "closed")
}

func TestALongQueryIsNotIdleness(t *testing.T) {
	// Unlike a recursive query, this meets no limit but that of time.
	const long = "SELECT count(*) FROM generate_series(1, 9000) a, generate_series(1, 9000) b, generate_series(1, 9000) c WHERE a.value + b.value < c.value - 9000"
	var got []string
	// On a loaded machine the test itself may be idle for too long. Then it allows itself more.
	for _, idle := range []time.Duration{200 * time.Millisecond, 2 * time.Second, 10 * time.Second} {
		server := servetest.Start(t, firm(t), serve.Config{Limits: serve.Limits{Idle: idle, Query: idle + idle/4}})
		c := server.LoggedIn(t)
		got = nil
		for _, query := range []string{long, "SELECT @@wait_timeout"} {
			c.Command("\x03" + query)
			if got = append(got, c.Result()); slices.Contains(got, "error 4031") {
				break
			}
		}
		server.Stop()
		if slices.Equal(got, []string{"error 3024", fmt.Sprint(max(int(idle.Seconds()), 1))}) {
			return
		}
		if !slices.Contains(got, "error 4031") {
			break
		}
	}
	t.Errorf("got %q, want error 3024 and then the limit in seconds", got)
}
