package report

import (
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/conesweep/conesweep/internal/testtool/browser"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func TestThePageWorksInABrowser(t *testing.T) {
	path := browser.Find(t)
	// As text, these times would sort in another order.
	times := []time.Duration{30 * time.Millisecond, 2 * time.Second, 900 * time.Microsecond}
	r := newSite(t).report(awkwardSpec, func(planned sweep.Run, run *storage.Run) {
		awkwardRun(planned, run)
		if planned.SettingIndex != 1 {
			run.Result.Status = solver.StatusKKT
		} else {
			run.Result.Status = solver.StatusStalled
		}
		run.Result.Elapsed = times[planned.SettingIndex]
	})
	url := "file://" + save(t, "report.html", text(t, r.WriteHTML))
	page := browser.Open(t, path, url)

	page.Expect(browser.Visible("h1"), awkward)
	page.Expect(`[...document.querySelectorAll("img, script")].map(e => e.tagName)`, "SCRIPT")
	shownTimes, byTime := browser.Visible("#ranking tbody td:nth-child(4)"), chromedp.Click(chromedp.CSS("#ranking th:nth-child(4) button"))
	page.Do(byTime, byTime)
	page.Expect(shownTimes, "2.00 s", "30.0 ms", "900 µs")
	page.Do(byTime)
	page.Expect(shownTimes, "900 µs", "30.0 ms", "2.00 s")

	page.Do(chromedp.SendKeys(chromedp.CSS("#ranking input"), "SQSDP"))
	page.Expect(shownTimes, "900 µs", "2.00 s")
	page.Do(chromedp.SendKeys(chromedp.CSS("#ranking input"), " 0.01"))
	page.Expect(browser.Visible("#ranking tbody td:nth-child(2), #ranking output"), "1 of 3 rows", "stabilized-sqsdp sigma0=0.01")

	page.Do(chromedp.EmulateViewport(360, 700))
	page.Expect(`[String(document.documentElement.scrollWidth <= innerWidth)]`, "true")

	page.ExpectQuiet(url)
}
