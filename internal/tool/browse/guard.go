package browse

import (
	"crypto/subtle"
	"encoding/hex"
	"net"
	"net/http"
	"path"
	"slices"
	"strings"
)

// policy lets a page use our own script, style sheet and pictures, and nothing else.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// guard lets through only the browser that was given the key, and only from our own pages.
type guard struct {
	key    string
	cookie http.Cookie
	next   http.Handler
}

func newGuard(key, port string, next http.Handler) http.Handler {
	return &guard{
		key: key,
		// A browser sends a host's cookies to all its ports, so each port has a name of its own.
		cookie: http.Cookie{Name: "pldata-" + port, Value: hex.EncodeToString([]byte(key)), Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode},
		next:   http.NewCrossOriginProtection().Handler(next),
	}
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for name, value := range map[string]string{
		"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin",
		"Cross-Origin-Resource-Policy": "same-origin", "Cache-Control": "no-store",
	} {
		w.Header().Set(name, value)
	}
	query := r.URL.Query()
	cookie, _ := r.Cookie(g.cookie.Name)
	hasKey := r.Method != http.MethodPost && same(query.Get("key"), g.key)
	switch {
	case !isLoopback(r.Host): // A web site can point a name of its own at this machine.
		http.Error(w, "pldata answers only at 127.0.0.1 and localhost. Open the address that it printed.", http.StatusForbidden)
	case hasKey && path.Ext(r.URL.Path) == ".csv": // Excel keeps no cookie.
		g.next.ServeHTTP(w, r)
	case hasKey:
		http.SetCookie(w, &g.cookie)
		query.Del("key")
		http.Redirect(w, r, address(path.Clean("/"+strings.TrimLeft(r.URL.Path, `/\`)), query), http.StatusSeeOther)
	case cookie == nil || !same(cookie.Value, g.cookie.Value):
		http.Error(w, "This address has no key, or the key of an earlier start. Open the address that pldata printed in its window; your bookmarks then work again.", http.StatusForbidden)
	case !slices.Contains([]string{"", "none", "same-origin"}, r.Header.Get("Sec-Fetch-Site")):
		http.Error(w, "Another site sent you here. To open the page, press Enter in the address bar.", http.StatusForbidden)
	default:
		g.next.ServeHTTP(w, r)
	}
}

func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

func isLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return host == "127.0.0.1" || strings.EqualFold(host, "localhost")
}
