package e2e

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/conesweep/conesweep/internal/testtool/browser"
)

const hostile = `</td></script><img src=x onerror=alert(1)>"'&amp;`

// serve starts the live page, and returns its link.
func (s *site) serve() string {
	p := s.start(s.programs.submit(), "serve", "--listen", "127.0.0.1:0")
	p.until("it printed its link", func() bool { return strings.HasSuffix(p.stdout.String(), "\n") })
	return strings.TrimSpace(p.stdout.String())
}

func TestABrowserFollowsARunningSweep(t *testing.T) {
	t.Parallel()
	path, s := browser.Find(t), newSite(t, extended)
	link := s.serve()
	page := browser.Open(t, path, link)
	// A section may be renewed between finding a link and pressing it, so both are one step.
	click := func(selector string) {
		t.Helper()
		page.Holds(fmt.Sprintf(`(e => !!e && (e.click(), true))(document.querySelector(%q))`, selector))
	}
	harmless := func() {
		t.Helper()
		page.Expect(`[...document.querySelectorAll("img, script")].map(e => e.tagName)`, "SCRIPT", "SCRIPT")
		page.Do(chromedp.EmulateViewport(360, 700))
		page.Holds(`document.documentElement.scrollWidth <= innerWidth`)
		page.Do(chromedp.EmulateViewport(1280, 900))
	}
	page.Expect(browser.Visible("#sweeps .empty"), "There is no sweep yet. Start one with submit run.")

	s.write("spec.yaml", fmt.Sprintf(`
name: %q
algorithms: [{name: ipm, label: %[1]q}, gated]
instances: [{family: gaussian-channel, params: {n: 3}}]
seeds: [1, 2, 3, 4]
diagnose: true`, hostile))
	s.closeGate()
	run := s.start(extended.submit(), "run", "spec.yaml").says("To watch it in a browser: ")
	page.Expect(browser.Visible("#sweeps td.text:nth-child(-n+2)"), hostile, "unfinished")
	harmless()

	click("#sweeps td a")
	page.Expect(browser.Visible("h1"), hostile)
	page.Holds(`document.querySelector("#workers").textContent.includes("gated")`)
	page.Expect(browser.Visible("#ranking .empty"), "No instance has been finished by every setting yet.")
	s.openGate()
	run.exits(0)
	page.Expect(browser.Visible("#progress .lead"), "8 of 8 runs are finished, and the sweep is done.")
	page.Expect(browser.Visible("#ranking td.text"), hostile, "gated")
	page.Holds(`document.querySelectorAll("#profiles svg").length == 3 && !document.querySelector("#workers")`)
	harmless()

	click("#ranking tbody td:nth-child(6) a") // the solved runs of the first
	page.Expect(browser.Visible("#runs td:nth-child(2)"), hostile, hostile, hostile, hostile)
	harmless()
	page.Holds(`(document.querySelector("[name=setting]").value = "2") == "2"`)
	click("#filter button")
	page.Expect(browser.Visible("#runs td:nth-child(2)"), "gated", "gated", "gated", "gated")
	click("#runs tr:nth-child(1) input[name=at]")
	click("#runs tr:nth-child(3) input[name=at]")
	click("#runs form > button")
	page.Expect(`[...document.querySelectorAll("figure:first-child text")].map(e => e.textContent).filter(text => text.includes("seed"))`,
		"gated on gaussian-channel n=3, seed 1", "gated on gaussian-channel n=3, seed 3")

	click(".trail a:last-child")
	click("#runs td a")
	page.Expect(browser.Visible("h2"), "Verdict", "Trace", "Warnings", "Diagnosis", "Solution", "Output")
	page.Holds(`document.querySelectorAll("#trace tbody tr").length == 1 + ` + s.query(`select iterations from results where position = 0`))
	page.Holds(`/robinson +holds/.test(document.querySelector("#diagnosis").textContent) && document.querySelectorAll("#trace svg").length == 2`)
	harmless()
	origin, _, _ := strings.Cut(link, "?")
	page.ExpectQuiet(origin)

	page.Do(chromedp.Navigate(origin))
	page.Holds(`document.body.textContent.startsWith("The token is missing")`)
}

// BenchmarkLivePage gives the time of each view over that of submit status, as medians of five.
func BenchmarkLivePage(b *testing.B) {
	median := func(work func()) float64 {
		times := make([]float64, 5)
		for i := range times {
			began := time.Now()
			work()
			times[i] = time.Since(began).Seconds()
		}
		slices.Sort(times)
		return times[2]
	}
	for size := range strings.SplitSeq(*sizes, ",") {
		b.Run(size, func(b *testing.B) {
			runs, err := strconv.Atoi(size)
			check(b, err)
			s := newSite(b, released)
			s.write("spec.yaml", fmt.Sprintf(`
algorithms: [{name: auglag-safeguarded, params: {rho0: [1, 10, 100]}}, predictor-corrector]
instances: [{family: nearest-correlation, params: {n: [2, 3]}}]
seeds: {from: 1, to: %d}
limits: {iterations: 12}`, runs/8))
			link := s.serve()
			s.submit("run", "spec.yaml")
			status := median(func() { s.submit("status", "spec") })
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*status, "status-ms")
			origin, token, _ := strings.Cut(link, "?")
			for name, view := range map[string]string{
				"list": "?", "sweep": "sweep?", "runs": "runs?", "filtered": "runs?setting=2&instance=2&status=failed&",
				"fruitless": "runs?status=worse_minimum&setting=4&", "overlay": "overlay?at=0&at=1&at=2&at=3&at=4&at=5&at=6&at=7&",
				"run": "run?id=" + s.query(fmt.Sprint(`select run_id from results where position = `, runs/2)) + "&",
			} {
				b.ReportMetric(median(func() {
					response, err := http.Get(origin + view + "name=spec&" + token)
					check(b, err)
					defer response.Body.Close()
					if _, err := io.Copy(io.Discard, response.Body); err != nil || response.StatusCode != http.StatusOK {
						b.Fatalf("%s: %s, %v", view, response.Status, err)
					}
				})/status, name)
			}
		})
	}
}
