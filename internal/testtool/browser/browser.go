// Package browser drives a headless Chromium for tests.
package browser

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/conesweep/conesweep/internal/testtool"
)

// Find returns the browser's path, or skips the test.
func Find(t *testing.T) string {
	return testtool.Find(t, []string{"chromium", "chromium-browser", "google-chrome"}, "--version")
}

// Tab is a page, with what it has asked for and complained of.
type Tab struct {
	t   *testing.T
	ctx context.Context

	mu                   sync.Mutex
	requests, complaints []string
}

// Open shows an address at a laptop's width. The end of the test closes the browser.
func Open(t *testing.T, path, url string) *Tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 { // Chromium refuses root otherwise
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	tab := &Tab{t: t, ctx: ctx}
	if err := chromedp.Listen(ctx, tab.note); err != nil {
		t.Fatal(err)
	}
	tab.Do(chromedp.EmulateViewport(1280, 900), chromedp.Navigate(url))
	return tab
}

func (t *Tab) note(event any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, "data:") {
			t.requests = append(t.requests, e.Request.URL)
		}
	case *log.EventEntryAdded:
		t.complaints = append(t.complaints, e.Entry.Text)
	case *runtime.EventExceptionThrown:
		t.complaints = append(t.complaints, e.ExceptionDetails.Text)
	case *runtime.EventConsoleAPICalled:
		t.complaints = append(t.complaints, fmt.Sprint("console.", e.Type))
	}
}

// Do takes some steps.
func (t *Tab) Do(steps ...chromedp.Action[chromedp.Void]) {
	t.t.Helper()
	if err := chromedp.Do(t.ctx, steps...); err != nil {
		t.t.Fatal(err)
	}
}

// Expect waits until an expression gives some texts.
func (t *Tab) Expect(expression string, want ...string) {
	t.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		got, err := chromedp.Run(t.ctx, chromedp.Evaluate[[]string](expression))
		if err == nil && slices.Equal(got, want) {
			return
		}
		if time.Now().After(deadline) {
			t.t.Fatalf("%s\n got %q, %v\nwant %q", expression, got, err, want)
		}
	}
}

// Holds waits until an expression is true.
func (t *Tab) Holds(expression string) {
	t.t.Helper()
	t.Expect("[String("+expression+")]", "true")
}

// ExpectQuiet fails the test if the console has anything, or a request went to an address without a prefix.
func (t *Tab) ExpectQuiet(prefix string) {
	t.t.Helper()
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.complaints) > 0 || slices.ContainsFunc(t.requests, func(url string) bool { return !strings.HasPrefix(url, prefix) }) {
		t.t.Errorf("the page asked for %q, and the console has %q", t.requests, t.complaints)
	}
}

// Visible is an expression for the texts of the elements that a selector finds and the page shows.
func Visible(selector string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.firstChild.textContent)`, selector)
}
