package report

import (
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func (s site) get(address string, want int) string {
	s.Helper()
	w := httptest.NewRecorder()
	live := Live{s.store, func(run *storage.StoredRun) (_, _, _ string) { return run.Result.Message, "", "" }}
	live.ServeHTTP(w, httptest.NewRequestWithContext(s.Context(), http.MethodGet, address, nil))
	if w.Code != want {
		s.Fatalf("%s: status %d, want %d\n%s", address, w.Code, want, w.Body)
	}
	return w.Body.String()
}

var (
	anchors = regexp.MustCompile(`<a href="(/[^"]*)">([^<]*)</a>`)
	tickBox = regexp.MustCompile(`name="at" value="(\d+)"`)
)

// listed follows a list of runs to its end.
func (s site) listed(address string) (positions []string) {
	for address != "" {
		page := s.get(address, http.StatusOK)
		for _, box := range tickBox.FindAllStringSubmatch(page, -1) {
			positions = append(positions, box[1])
		}
		address = ""
		for _, a := range anchors.FindAllStringSubmatch(page, -1) {
			if a[2] == "Further runs" {
				address = html.UnescapeString(a[1])
			}
		}
	}
	return positions
}

func TestEachCountOfTheLivePageLeadsToItsRuns(t *testing.T) {
	s := newSite(t)
	s.sweep(awkwardSpec, awkwardRun)
	page, counts := s.get("/sweep?token=t&name="+url.QueryEscape(awkward), http.StatusOK), 0
	if strings.Contains(page, "<img") || strings.Contains(page, "\x1b") {
		t.Error("a label is not text")
	}
	for _, a := range anchors.FindAllStringSubmatch(page, -1) {
		address, count := html.UnescapeString(a[1]), -1
		if !strings.Contains(address, "token=t") {
			t.Errorf("%s has no token", address)
		}
		if _, _ = fmt.Sscan(a[2], &count); strings.Contains(address, "status=") {
			counts++
			if got := len(s.listed(address)); got != count {
				t.Errorf("%s has %d runs, and its link says %s", address, got, a[2])
			}
		}
	}
	if counts < 50 || !strings.Contains(page, "status=refuted") {
		t.Errorf("only %d counts are links, or none is refuted", counts)
	}
	want := s.query(`select position from results where setting like '%0.01' and family = 'degenerate' order by 1`)
	if got := s.listed("/runs?setting=3&family=degenerate&name=" + url.QueryEscape(awkward)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWrongAddressesAreRefused(t *testing.T) {
	s := newSite(t)
	s.sweep("name: a\nalgorithms: [auto]\ninstances: [gaussian-channel]", invented)
	for _, address := range []string{"/nowhere", "/sweep?name=b", "/runs", "/run?id=%00"} {
		s.get(address, http.StatusNotFound)
	}
	for _, address := range []string{"/runs?name=a&setting=2", "/runs?name=a&from=-1", "/runs?name=a&instance=x", "/overlay?name=a&at=1"} {
		s.get(address, http.StatusBadRequest)
	}
	contains(t, s.get("/runs?name=a&status=none&family=%3Cb%3E", http.StatusOK), "No finished run passes")
	contains(t, s.get("/overlay?name=a", http.StatusOK), "No run is ticked")
}

func TestALargeSweepIsSampledAndSearchedInSteps(t *testing.T) {
	s := newSite(t)
	of := s.sweep("name: a\nalgorithms: [auto, ipm, ssdp]\ninstances: [gaussian-channel]\nseeds: {from: 1, to: 7000}\ntrace: none", func(planned sweep.Run, run *storage.Run) {
		run.Result = &solver.Result{Status: solver.StatusKKT, Elapsed: time.Duration(3-planned.SettingIndex) * time.Second}
		if run.Position == 20_500 {
			run.Result.Status = solver.StatusDiverged
		}
	})
	contains(t, s.get("/sweep?name=a", http.StatusOK), "a sample of 1666 instances", "ssdp ranks first")
	contains(t, s.get("/runs?name=a&status=failed", http.StatusOK), "data-onward")
	if got := s.listed("/runs?name=a&status=failed"); !slices.Equal(got, []string{"20500"}) {
		t.Errorf("the failed runs are %v", got)
	}
	contains(t, s.summary(of, 400), "20999 kkt, 1 diverged", "ssdp 33/33", "a sample of 33 instances")
}

func (s site) summary(of storage.Sweep, mostRuns int) string {
	return text(s, must(Summarize(s.Context(), s.store, must(s.store.Progress(s.Context(), of)), mostRuns)).WriteText)
}

func TestTheTerminalAndThePagesHaveOneRanking(t *testing.T) {
	s := newSite(t)
	of := s.sweep("name: a\nalgorithms: [ipm, auto]\ninstances: [gaussian-channel]\nseeds: {from: 1, to: 12}", func(planned sweep.Run, run *storage.Run) {
		run.Result = &solver.Result{Status: solver.StatusKKT, Elapsed: time.Second}
		if planned.SettingIndex == 0 { // quick, and wrong
			run.Result = &solver.Result{Status: solver.StatusInfeasible, Scope: solver.Local}
		}
	})
	const lead = "auto ranks first, with 12 of 12 instances solved."
	contains(t, s.summary(of, everyRun), lead, "12 kkt, 12 "+string(score.Refuted), "auto 12/12 0 0.0 1s 0.0e+00 ipm 0/12")
	contains(t, s.get("/sweep?name=a", http.StatusOK), lead)
	// Wilson's interval of 12 in 12 begins at 12 / (12 + 1.96^2).
	contains(t, text(t, must(Load(t.Context(), s.store, of)).WriteMarkdown), lead, "100% (75.8% to 100%)")
}
