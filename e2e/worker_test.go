package e2e

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"syscall"
	"testing"
)

// logged returns a field of the first JSON log line that has it. Every line must be JSON.
func (p *process) logged(field string) (value string) {
	for line := range strings.Lines(p.stderr.String()) {
		var entry map[string]any
		check(p.t, json.Unmarshal([]byte(line), &entry))
		if text, ok := entry[field].(string); ok && value == "" {
			value = text
		}
	}
	return value
}

// answers waits until a page has a status and a phrase.
func (p *process) answers(path string, status int, phrase string) {
	p.t.Helper()
	address := p.says(`"listen"`).logged("listen")
	p.until(path+" said "+phrase, func() bool {
		response, err := http.Get("http://" + address + path)
		check(p.t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		check(p.t, err)
		return response.StatusCode == status && strings.Contains(string(body), phrase)
	})
}

func TestAWorkerWaitsForItsServicesAndTellsHowItIs(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.temporal.kill()
	worker := d.start(extended.worker(), "--slots", "1", "--log-format", "json").says("waiting for the services")
	worker.answers("/healthz", http.StatusOK, "ok")
	worker.answers("/readyz", http.StatusServiceUnavailable, "waiting")
	if address := worker.logged("listen"); !strings.HasPrefix(address, "127.0.0.1:") {
		t.Errorf("the worker listens on %s", address)
	}
	d.startTemporal()
	worker.answers("/readyz", http.StatusOK, "ok")
	d.write("small.yaml", smallSpec)
	d.submit("run", "small.yaml")
	worker.answers("/metrics", http.StatusOK, `conesweep_runs_total{status="kkt"} 3`)

	d.write("hung.yaml", "algorithms: [hangs]\ninstances: [gaussian-channel]\nlimits: {time: 2s}\n")
	d.submit("run", "hung.yaml")
	worker.answers("/healthz", http.StatusServiceUnavailable, "never return")

	// Neither a run in flight nor the silence of both services keeps it from stopping.
	d.closeGate()
	d.write("twins.yaml", twins)
	d.submit("run", "twins.yaml", "--detach")
	worker.until("a run was at the gate", d.runIsWaiting)
	d.temporal.signal(syscall.SIGSTOP)
	defer d.temporal.kill()
	d.crashPostgres()
	worker.answers("/readyz", http.StatusServiceUnavailable, "does not answer")
	worker.signal(syscall.SIGTERM).exits(0).says("stopped").logged("msg")
}

func TestAnOlderProgramRefusesANewerSchema(t *testing.T) {
	t.Parallel()
	s := newSite(t, released)
	s.stack()
	running := s.worker(released)
	_, err := s.connect().Exec(t.Context(), `update conesweep_schema_version set version = version + 1`)
	check(t, err)
	for _, p := range []*process{running, s.start(released.worker()), s.start(released.submit(), "list")} {
		p.exits(1).says("written by a newer conesweep").says("upgrade this program")
	}
}
