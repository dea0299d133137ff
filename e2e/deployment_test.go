package e2e

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"

	"github.com/conesweep/conesweep/internal/postgres"
)

var quiet = log.NewStructuredLogger(slog.New(slog.DiscardHandler))

// deployment is a site whose programs are configured with addresses, as a fleet's
// are. They reach a Postgres and a Temporal of their own through proxies.
type deployment struct {
	*site
	toPostgres, toTemporal *proxy
	cluster                *postgres.Cluster
	host                   *site
	temporal               *process
}

func newDeployment(t testing.TB) *deployment {
	d := &deployment{site: newSite(t, extended), host: newSite(t, extended)}
	d.toPostgres, d.toTemporal = newProxy(t, ""), newProxy(t, "")
	d.startPostgres()
	t.Cleanup(func() { check(t, d.cluster.Leave()) })
	d.host.setenv("CONESWEEP_DATABASE_URL", d.cluster.URL())
	d.startTemporal()
	address := d.databaseURL()
	address.Host = d.toPostgres.address
	d.setenv("CONESWEEP_DATABASE_URL", address.String())
	d.setenv("CONESWEEP_TEMPORAL_ADDRESS", d.toTemporal.address)
	return d
}

// databaseURL bypasses the proxy.
func (d *deployment) databaseURL() *url.URL {
	address, err := url.Parse(d.cluster.URL())
	check(d.t, err)
	return address
}

func (d *deployment) startPostgres() {
	cluster, err := postgres.Join(d.t.Context(), postgres.Options{Dir: d.path("postgres"), Disposable: true})
	check(d.t, err)
	if d.cluster != nil {
		check(d.t, d.cluster.Leave())
	}
	d.cluster = cluster
	d.toPostgres.pointAt(d.databaseURL().Host)
}

// crashPostgres ends every process of the server without a checkpoint, so that
// the next start has to recover.
func (d *deployment) crashPostgres() {
	line, _, _ := strings.Cut(read(d.t, d.path("postgres/data/postmaster.pid")), "\n")
	pid, err := strconv.Atoi(line)
	check(d.t, err)
	check(d.t, syscall.Kill(pid, syscall.SIGQUIT))
	d.temporal.until("Postgres was gone", func() bool { return !d.has("postgres/data/postmaster.pid") })
}

// startTemporal starts a server that knows nothing.
func (d *deployment) startTemporal() {
	d.temporal = d.host.stack()
	d.toTemporal.pointAt(d.host.announced("CONESWEEP_TEMPORAL_ADDRESS"))
}

// status is what `submit status --format json` prints.
type status struct {
	State           string
	Total, Finished int
	Computed        int
	Rate            float64 `json:"runs_per_second"`
	Workers         []struct{ Name string }
	InFlight        []struct {
		Iteration int
		Residual  float64 `json:"kkt_residual"`
		Worker    string
	} `json:"in_flight"`
}

func (s *site) status(sweep string) (now status) {
	s.t.Helper()
	check(s.t, json.Unmarshal([]byte(s.submit("status", sweep, "--format", "json").stdout.String()), &now))
	return now
}

// temporalClient connects to the site's `submit stack`.
func (s *site) temporalClient(namespace string) client.Client {
	c, err := client.Dial(client.Options{HostPort: s.announced("CONESWEEP_TEMPORAL_ADDRESS"), Namespace: namespace, Logger: quiet,
		ConnectionOptions: client.ConnectionOptions{TLS: s.stackTLS()}})
	check(s.t, err)
	s.t.Cleanup(c.Close)
	return c
}

// histories returns those of all workflows in a namespace of the site's `submit stack`.
func (s *site) histories(namespace string) (all []*history.History) {
	c, ctx := s.temporalClient(namespace), context.Background()
	list, err := c.ListWorkflow(ctx, &workflowservice.ListWorkflowExecutionsRequest{PageSize: 1000})
	check(s.t, err)
	for _, info := range list.GetExecutions() {
		h := new(history.History)
		events := c.GetWorkflowHistory(ctx, info.GetExecution().GetWorkflowId(), info.GetExecution().GetRunId(),
			false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
		for events.HasNext() {
			event, err := events.Next()
			check(s.t, err)
			h.Events = append(h.Events, event)
		}
		all = append(all, h)
	}
	return all
}
