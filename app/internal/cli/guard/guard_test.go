package guard

import (
	"net"
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestOnlyAReaderWithTheTokenAndTheRightHostPasses(t *testing.T) {
	gate := New("", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 80}, "secret")
	handler := gate.Protect(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTeapot) }))
	for _, c := range []struct {
		method, address string
		want            int
	}{
		{"GET", gate.Link(), http.StatusTeapot},
		{"GET", "http://LocalHost:9000/run?id=1&token=secret", http.StatusTeapot},
		{"HEAD", "http://[::1]:80/?token=secret", http.StatusTeapot},
		{"GET", "http://127.0.0.1/", http.StatusForbidden},
		{"GET", "http://127.0.0.1/?token=", http.StatusForbidden},
		{"GET", "http://127.0.0.1/?token=secre", http.StatusForbidden},
		{"GET", "http://rebound.example/?token=secret", http.StatusForbidden},
		{"GET", "http://127.0.0.1.example/?token=secret", http.StatusForbidden},
		{"GET", "http://192.0.2.1/?token=secret", http.StatusForbidden},
		{"POST", gate.Link(), http.StatusMethodNotAllowed},
	} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), c.method, c.address, nil))
		if w.Code != c.want || w.Header().Get("Referrer-Policy") != "no-referrer" {
			t.Errorf("%s %s: got %d with %v, want %d", c.method, c.address, w.Code, w.Header(), c.want)
		}
	}
}
