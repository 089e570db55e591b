package browse_test

import (
	"context"
	"encoding/binary"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/tool/browse"
)

// eventually reloads a page until it has some words, or until it lacks them.
func (s *site) eventually(address, words string, present bool) page {
	s.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; {
		p := s.get(address)
		if p.StatusCode == http.StatusOK && strings.Contains(p.body, words) == present {
			return p
		} else if time.Now().After(deadline) {
			s.t.Fatalf("%s: got %q; want %q there: %v", address, p.one("main").text(), words, present)
		}
	}
}

func TestAPageSaysThatItsFileNeverRested(t *testing.T) {
	t.Parallel()
	const changeCount, notice = 24, "not all at the same one" // The first is an offset in the header.
	path := fixture.TPS(t, t.TempDir(), "busy.tps", "moving")
	s := start(t, path)
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	writing, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	defer writer.Wait()
	defer stop()
	writer.Go(func() {
		for n := uint32(1000); writing.Err() == nil; n++ {
			if _, err := file.WriteAt(binary.LittleEndian.AppendUint32(nil, n), changeCount); err != nil {
				t.Error(err)
				return
			}
			time.Sleep(100 * time.Microsecond)
		}
	})
	for _, address := range []string{"/table?table=busy", "/totals?table=busy&by=v", "/search?text=mov", at("/sql", "sql", "SELECT * FROM busy")} {
		if text := s.eventually(address, notice, true).one("main").text(); !strings.Contains(text, "moving") {
			t.Errorf("%s lacks the row: %s", address, text)
		}
	}
	stop()
	writer.Wait()
	s.eventually("/table?table=busy", notice, false)
}

// Only so many pages are worked out at once, so queries that outlived their pages would leave no room for another.
func TestLeavingStopsTheWork(t *testing.T) {
	t.Parallel()
	s := start(t, shop, func(c *browse.Config) { c.QueryTime = time.Hour })
	s.client.Timeout = time.Minute
	for _, path := range []string{"/sql", "/sql/rows.csv", "/sql/rows.xlsx"} {
		ctx, leave := context.WithTimeout(t.Context(), 300*time.Millisecond)
		var visitors sync.WaitGroup
		for range 20 {
			visitors.Go(func() {
				request, _ := http.NewRequestWithContext(ctx, http.MethodGet, s.root+at(path, "sql", endless), nil)
				if response, err := s.client.Do(request); err == nil {
					response.Body.Close()
					t.Errorf("%s answered %s before it had a row", path, response.Status)
				}
			})
		}
		visitors.Wait()
		leave()
		s.says("/table?table=orders", http.StatusOK, "of 200")
	}
}

// The page's script shows that a download is running until a cookie changes.
func TestADownloadTellsThePageThatItBegan(t *testing.T) {
	s, seen := start(t, shop), map[string]bool{}
	for _, address := range []string{"/table/rows.csv?table=orders", "/table/rows.xlsx?table=orders", "/description.yaml"} {
		cookies := s.get(address).Cookies()
		if len(cookies) != 1 || cookies[0].HttpOnly || seen[cookies[0].Value] {
			t.Fatalf("%s sets %v", address, cookies)
		}
		seen[cookies[0].Value] = true
	}
}
