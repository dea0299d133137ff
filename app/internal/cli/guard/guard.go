// Package guard keeps a local web page from other users of the machine, and from other pages in the browser.
package guard

import (
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
)

// Gate admits requests that carry a token. That is in each address, and never in a cookie, which a browser would
// also send to every other port of the host.
type Gate struct {
	Local bool // it listens on loopback

	token, host, port string
	names             []string
}

// New returns the gate of a listener, given the address that was asked for.
func New(asked string, actual net.Addr, token string) *Gate {
	g := &Gate{token: token, names: []string{"localhost"}}
	g.host, g.port, _ = net.SplitHostPort(actual.String())
	ip := net.ParseIP(g.host)
	g.Local = ip.IsLoopback()
	if name, _, _ := net.SplitHostPort(asked); ip.IsUnspecified() {
		g.host, _ = os.Hostname()
	} else if name != "" {
		g.host = name
	}
	g.names = append(g.names, strings.ToLower(g.host))
	return g
}

// Link is the address of the first page, with the token.
func (g *Gate) Link() string {
	return "http://" + net.JoinHostPort(g.host, g.port) + "/?token=" + g.token
}

// knows reports whether a Host header names this server. A page on the web can point a name of its own at this
// machine, but not a number. The port is free, so that a tunnel works.
func (g *Gate) knows(host string) bool {
	name := strings.ToLower((&url.URL{Host: host}).Hostname())
	if ip, err := netip.ParseAddr(name); err == nil {
		return ip.IsLoopback() || !g.Local
	}
	return slices.Contains(g.names, name)
}

// Protect passes on only requests that read, name this server and have the token.
func (g *Gate) Protect(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		switch {
		case !g.knows(r.Host):
			http.Error(w, "This server does not go by that name. Open the link that submit serve printed.", http.StatusForbidden)
		case subtle.ConstantTimeCompare([]byte(r.URL.Query().Get("token")), []byte(g.token)) != 1:
			http.Error(w, "The token is missing or out of date. Open the link that submit serve printed.", http.StatusForbidden)
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			header.Set("Allow", "GET, HEAD")
			http.Error(w, "This page is read-only.", http.StatusMethodNotAllowed)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
