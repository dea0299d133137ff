package report

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"

	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// Live serves pages that follow the sweeps of a database. It only reads, and lets anyone in, so put a guard before it.
// Every link repeats the query parameter token of its request.
type Live struct {
	Store *storage.Store
	// Describe spells the parts of a run, and is required. Each line of the first two is a name, a space and a value.
	Describe func(*storage.StoredRun) (verdict, diagnosis, solution string)
}

// frame is what the live page has around its sections.
type frame struct {
	Trail   []anchor
	Changes bool   // so the page asks for itself again
	Onward  string // where the browser goes at once, since a search has found nothing yet
}

type anchor struct{ Text, Link string }

// form asks for a view with the values of its fields, and of the ticked boxes in the block's table.
type form struct {
	Action, Button string
	Hidden         url.Values
	Menus          []menu
}

type menu struct {
	Name, Chosen string
	Options      []option
}

type option struct{ Value, Text string }

// links makes the addresses of one sweep's views. Outside the live page it is nil, and they are empty.
type links struct{ token, sweep string }

func (l *links) query(q url.Values) url.Values {
	whole := url.Values{"token": {l.token}}
	if l.sweep != "" {
		whole.Set("name", l.sweep)
	}
	for key, values := range q {
		if len(values) > 0 && values[0] != "" && (values[0] != "0" || key == "at") {
			whole[key] = values
		}
	}
	return whole
}

func (l *links) to(view string, q url.Values) string {
	if l == nil {
		return ""
	}
	return "/" + view + "?" + l.query(q).Encode()
}

func (l *links) runs(f runFilter) string {
	if l == nil {
		return ""
	}
	return l.to("runs", f.query())
}

// visit is one request.
type visit struct {
	Live
	url.Values
	links *links
}

// errBadAddress is for a query that no link of ours has.
var errBadAddress = errors.New("the address is wrong")

// number reads an optional parameter from 0 to a limit.
func (v *visit) number(key, text string, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if text != "" && (err != nil || n < 0 || n > most) {
		return 0, fmt.Errorf("%w: %s must be an integer from 0 to %d, not %.40q", errBadAddress, key, most, text)
	}
	return n, nil
}

// open finds the sweep that the address names.
func (v *visit) open(ctx context.Context) (of storage.Progress, plan *sweep.Plan, err error) {
	found, err := v.Store.Find(ctx, v.links.sweep)
	if err == nil {
		of, err = v.Store.Progress(ctx, found)
	}
	if err == nil {
		plan, err = readPlan(ctx, v.Store, of.Ref, false)
	}
	return of, plan, err
}

// page begins a view below its sweep's, if it has a sweep.
func (v *visit) page(name, extent string, changes bool) *page {
	trail := []anchor{{"All sweeps", (&links{token: v.links.token}).to("", nil)}}
	if v.links.sweep != "" {
		trail = append(trail, anchor{v.links.sweep, v.links.to("sweep", nil)}, anchor{"Runs", v.links.to("runs", nil)})
	}
	return &page{Name: name, Extent: extent, Live: &frame{Trail: trail, Changes: changes}}
}

var views = map[string]func(*visit, context.Context) (*page, error){
	"/": (*visit).list, "/sweep": (*visit).sweep, "/runs": (*visit).runs, "/run": (*visit).run, "/overlay": (*visit).overlay,
}

// ServeHTTP answers with one view.
func (l Live) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	v, view := &visit{l, q, &links{q.Get("token"), q.Get("name")}}, views[r.URL.Path]
	var p *page
	err := fmt.Errorf("page %.80q: %w", r.URL.Path, storage.ErrNotFound)
	if view != nil {
		p, err = view(v, r.Context())
	}
	status := http.StatusOK
	switch {
	case errors.Is(err, storage.ErrNotFound):
		status = http.StatusNotFound
	case errors.Is(err, errBadAddress):
		status = http.StatusBadRequest
	case err != nil:
		status = http.StatusServiceUnavailable
	}
	if err != nil {
		p = v.page(http.StatusText(status), err.Error(), status == http.StatusServiceUnavailable)
	}
	p.finish()
	var body bytes.Buffer
	if err := layout().Execute(&body, p); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; "+
		"form-action 'self'; frame-ancestors 'none'; base-uri 'none'; script-src "+scriptDigest("page.js")+" "+scriptDigest("live.js"))
	w.WriteHeader(status)
	_, _ = body.WriteTo(w) // the reader has left
}

func scriptDigest(name string) string {
	sum := sha256.Sum256([]byte(asset(name)))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
