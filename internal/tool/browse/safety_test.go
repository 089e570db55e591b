package browse_test

import (
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pldata-go/pldata/internal/testkit/fixture"
	"github.com/pldata-go/pldata/internal/tool/browse"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/storage/plfile"
)

var everyPage = []string{
	"/", "/table?table=customers", "/table/rows.csv?table=customers", "/table/rows.xlsx?table=customers", "/row?table=customers&record=2",
	"/column?table=customers", "/totals?table=customers", "/search?text=york", "/relations", "/sql?sql=select+1", "/description.yaml", "/static/page.js",
}

func TestNothingIsShownWithoutTheKey(t *testing.T) {
	s := start(t, shop)
	for _, address := range everyPage {
		if p := s.get(address); p.StatusCode != http.StatusOK || !strings.Contains(p.Header.Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%s with the cookie: %s, %v", address, p.Status, p.Header)
		}
		for _, wrong := range []string{"", "&key=", "&key=guess"} {
			if !strings.Contains(address, "?") {
				address += "?"
			}
			if p := s.read(http.Get(s.root + address + wrong)); p.StatusCode != http.StatusForbidden || strings.Contains(p.body, "shop") {
				t.Errorf("%s%s without it: %s, %.80q", address, wrong, p.Status, p.body)
			}
		}
	}
}

func TestTheKeyIsTradedForACookie(t *testing.T) {
	s := start(t, shop)
	plain := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	for address, want := range map[string]string{"/table?table=orders&": "/table?table=orders", "//example.com/?": "/example.com"} {
		p := s.read(plain.Get(s.root + address + "key=" + url.QueryEscape(key)))
		if cookies := p.Cookies(); p.Header.Get("Location") != want || len(cookies) != 1 || !cookies[0].HttpOnly || cookies[0].SameSite != http.SameSiteStrictMode {
			t.Errorf("%s: %v", address, p.Header)
		}
	}
	// Excel keeps no cookie, and has only the address that the page offers.
	lasting := s.get("/table?table=customers&f.city=york").one(".more input").attribute("value")
	if p := s.read(plain.Get(lasting)); p.StatusCode != http.StatusOK || strings.Count(p.body, ",York,") != 2 || strings.Count(p.body, "\n") != 3 {
		t.Errorf("%s: %s, %q", lasting, p.Status, p.body)
	}
}

func TestOtherHostsAndOriginsAreRefused(t *testing.T) {
	s := start(t, shop)
	port := s.root[strings.LastIndexByte(s.root, ':'):]
	home, _ := url.Parse(s.root)
	for _, c := range []struct {
		method, header, value string
		want                  int
	}{
		{"GET", "Host", "localhost" + port, http.StatusOK},
		{"GET", "Host", "rebound.example" + port, http.StatusForbidden},
		{"GET", "Host", "127.0.0.1.example" + port, http.StatusForbidden},
		{"GET", "Sec-Fetch-Site", "same-site", http.StatusForbidden},
		{"POST", "Origin", "http://127.0.0.1:1", http.StatusForbidden},
		{"POST", "Sec-Fetch-Site", "cross-site", http.StatusForbidden},
		{"POST", "Origin", s.root, http.StatusSeeOther},
	} {
		address := map[string]string{"GET": "/", "POST": "/correct"}[c.method]
		request, _ := http.NewRequest(c.method, s.root+address, strings.NewReader("what=reach&return=//example.com"))
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		request.AddCookie(s.client.Jar.Cookies(home)[0])
		if request.Header.Set(c.header, c.value); c.header == "Host" {
			request.Host = c.value
		}
		if p := s.read(http.DefaultTransport.RoundTrip(request)); p.StatusCode != c.want || strings.Contains(p.Header.Get("Location"), "example") {
			t.Errorf("%+v: %s, to %q", c, p.Status, p.Header.Get("Location"))
		}
	}
}

func TestRightsHoldOnEveryPage(t *testing.T) {
	staff := fixture.NewTable("staff", "id:int name pay", []any{1, "Ann", "secret"})
	path := fixture.PLDATA(t, t.TempDir(), "firm.pld", fixture.Main(staff, fixture.Marker("vault", "secret"),
		fixture.Users("ann", "boss"), fixture.Rights([]string{"F staff", "R staff.id", "R staff.name"}, []string{"FR"})))
	s := start(t, path+"?user=ann&password=ann!")
	s.correct("what", "login", "user", "boss", "password", "boss!")
	for address, status := range map[string]int{
		"/": 200, "/table?table=staff": 200, "/table/rows.csv?table=staff": 200, "/row?table=staff&record=1": 200, "/search?text=e": 200,
		"/totals?table=staff&by=name": 200, "/sql": 200, "/description.yaml": 200, "/relations": 200,
		"/table?table=staff&f.pay=s": 404, "/table?table=staff&sort=pay": 404, "/column?table=staff&column=pay": 404, "/totals?table=staff&by=pay": 404,
		"/sql?sql=select+pay+from+staff": 403, "/sql/rows.csv?sql=select+*+from+staff": 403,
	} {
		if p := s.get(address); p.StatusCode != status || strings.Contains(p.body, "secret") || strings.Contains(p.body, "vault") || strings.Contains(p.body, "ann!") {
			t.Errorf("%s: %s, %s", address, p.Status, p.body)
		}
	}
}

func TestNoFileOutsideIsReadAndNoneIsWritten(t *testing.T) {
	outer := t.TempDir()
	fixture.TPS(t, outer, "private.tps", "secret")
	fixture.TPS(t, filepath.Join(outer, "data"), "own.tps", "plain")
	s := start(t, filepath.Join(outer, "data"))
	for _, address := range []string{
		at("/table", "table", "../private"), at("/table", "table", filepath.Join(outer, "private.tps")), "/static/..%2ftemplates%2fframe.html", "/templates/frame.html",
		at("/sql", "sql", "SELECT * FROM `../private.tps\\!private`"), at("/sql", "sql", "SELECT 1 INTO OUTFILE 'x'"), at("/sql", "sql", "DELETE FROM own"),
	} {
		if p := s.get(address); p.StatusCode == http.StatusOK || strings.Contains(p.body, "secret") {
			t.Errorf("%s: %s", address, p.Status)
		}
	}
	s.correct("what", "reach")
	s.get("/description.yaml")
	if entries, _ := os.ReadDir(filepath.Join(outer, "data")); len(entries) != 1 {
		t.Errorf("the folder has %v", entries)
	}
}

func TestOnlyPlainPicturesAreShownInline(t *testing.T) {
	files := fixture.Table{Table: plfile.Table{Name: `a"b/../c`, Fields: []plfile.Field{{Name: "x\r\ny", Type: plfile.Blob, Size: 8}}}}
	cases := [][3]string{
		{"GIF89a\x01\x00\x01\x00<script>", "image/gif", ""},
		{"\x89PNG\r\n\x1a\n", "image/png", ""},
		{`<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>`, "application/octet-stream", "txt"},
		{"<html><script>alert(1)</script>", "application/octet-stream", "txt"},
		{"%PDF-1.4", "application/octet-stream", "pdf"},
	}
	for _, c := range cases {
		files.Rows = append(files.Rows, []any{value.Blob(c[0])})
	}
	s := start(t, fixture.PLDATA(t, t.TempDir(), "f.pld", fixture.Main(files)))
	for i, row := range s.get(at("/table", "table", files.Name)).all(".grid tbody tr") {
		p, want := s.get(s.get(row.one("a").attribute("href")).one(".file").attribute("href")), ""
		if cases[i][2] != "" {
			want = "attachment; filename=a_b____c-x__y." + cases[i][2]
		}
		if p.body != cases[i][0] || p.Header.Get("Content-Type") != cases[i][1] || p.Header.Get("Content-Disposition") != want || p.Header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%q: %v", cases[i][0], p.Header)
		}
		if hasPicture := row.one("img").Node != nil; hasPicture != (want == "") {
			t.Errorf("%q is in the grid as a picture: %v", cases[i][0], hasPicture)
		}
	}
}

const endless = "SELECT count(*) FROM order_lines a, order_lines b, order_lines c, order_lines d WHERE a.line + b.line + c.line + d.line = 0"

func TestQueriesHaveLimits(t *testing.T) {
	hasty := start(t, shop, func(c *browse.Config) { c.QueryTime = 300 * time.Millisecond })
	hasty.says(at("/sql", "sql", endless), http.StatusGatewayTimeout, "took too long")
	s := start(t, shop, func(c *browse.Config) { c.Memory = 4 << 20 })
	s.says(at("/sql", "sql", "SELECT group_concat(repeat('x', 100000)) FROM order_lines a, order_lines b"), http.StatusUnprocessableEntity, "too large")
	s.says("/table?table=orders", http.StatusOK, "of 200")
}
