package e2e

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"go.temporal.io/sdk/client"

	"github.com/conesweep/conesweep/internal/postgres/pgtest"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
	"github.com/conesweep/conesweep/workflows"
)

// newTenant is a site with a database of its own, on a Temporal that others use too.
func newTenant(t *testing.T, temporal string) (s *site, admin *pgx.Conn) {
	s, url := newSite(t, extended), pgtest.URL(t)
	s.setenv("CONESWEEP_TEMPORAL_ADDRESS", temporal)
	s.setenv("CONESWEEP_DATABASE_URL", url)
	admin, err := pgx.Connect(t.Context(), url)
	check(t, err)
	t.Cleanup(func() { _ = admin.Close(context.Background()) })
	return s, admin
}

func execute(t *testing.T, conn *pgx.Conn, sql string) {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql)
	check(t, err)
}

func pacedSpec(name string, seeds int) string {
	return fmt.Sprintf("name: %s\nalgorithms: [paced]\ninstances: [{family: gaussian-channel, params: {n: 3}}]\nseeds: {from: 1, to: %d}\n", name, seeds)
}

// expectComputedBy checks that a site has so many results, all solved and all by one worker.
func (s *site) expectComputedBy(worker *process, runs int) {
	s.t.Helper()
	s.expect(`select split_part(worker, ':', 2), count(*) filter (where solved) from results group by 1`, fmt.Sprintf("%d,%d", worker.cmd.Process.Pid, runs))
}

func TestDatabasesShareANamespaceAndAWrongWorkerDoesNoHarm(t *testing.T) {
	t.Parallel()
	temporal := standAloneTemporal(t)
	// The server's limit on ids is 255 bytes, of which this name takes 198.
	name := strings.Repeat("行", 66)
	wrong := newSite(t, extended).with("CONESWEEP_TEMPORAL_ADDRESS=" + temporal)
	wrong.worker(extended).says("serves only the sweeps of its local one")

	var sites []*site
	var workers, runs []*process
	for i := range 2 {
		s, _ := newTenant(t, temporal)
		s.write("same.yaml", pacedSpec(name, 20+30*i))
		s.closeGate()
		run := s.start(extended.submit(), "run", "same.yaml").says("No worker is polling")
		sites, workers, runs = append(sites, s), append(workers, s.worker(extended)), append(runs, run)
	}
	for i, s := range sites {
		s.openGate()
		runs[i].exits(0)
		s.expectComputedBy(workers[i], 20+30*i)
	}
	wrong.expect(`select count(*) from results`, "0")
}

// startUnmarked starts a sweep as the first release did: on the task queue's plain name, with no identity in its id.
func startUnmarked(s *site, admin *pgx.Conn, temporal client.Client) client.WorkflowRun {
	ctx := s.t.Context()
	store, err := storage.Open(ctx, admin.Config().ConnString())
	check(s.t, err)
	defer store.Close()
	plan, err := sweep.Load(s.path("old.yaml"))
	check(s.t, err)
	old, err := workflows.Register(ctx, store, plan, false)
	check(s.t, err)
	_, err = admin.Exec(ctx, `update conesweep_data.identity set created_at = clock_timestamp()`)
	check(s.t, err)
	id := fmt.Sprintf("sweep/old/%d.%d.%d/%s", old.ID, old.Revision, old.Round, old.SubmittedAt.UTC().Format("20060102T150405.000000"))
	run, err := temporal.ExecuteWorkflow(ctx, client.StartWorkflowOptions{ID: id, TaskQueue: "conesweep"}, "Sweep", struct {
		Sweep            storage.Ref
		HeartbeatTimeout time.Duration
		Bounds           map[string]int
	}{old.Ref, 2 * time.Second, map[string]int{"Window": 256, "Tasks": 1000, "Shifts": 400}})
	check(s.t, err)
	return run
}

func TestWorkflowsOfTheFirstReleaseRunToTheirEnd(t *testing.T) {
	t.Parallel()
	address := standAloneTemporal(t)
	temporal, err := client.Dial(client.Options{HostPort: address, Logger: quiet})
	check(t, err)
	defer temporal.Close()
	var sites []*site
	var workers []*process
	var runs []client.WorkflowRun
	for i := range 2 {
		s, admin := newTenant(t, address)
		s.write("old.yaml", pacedSpec("old", 100+50*i))
		s.closeGate()
		runs = append(runs, startUnmarked(s, admin, temporal))
		sites, workers = append(sites, s), append(workers, s.worker(extended))
	}
	// A new sweep gets its turn beside the old one, and a command joins the old one.
	first := sites[0]
	first.write("new.yaml", smallSpec)
	first.submit("run", "new.yaml")
	joined := first.start(extended.submit(), "resume", "old").says("runs  ")
	for i, s := range sites {
		s.openGate()
		check(t, runs[i].Get(t.Context(), nil))
	}
	joined.exits(0)
	first.expectComputedBy(workers[0], 103)
	sites[1].expectComputedBy(workers[1], 150)
}

// fullDisk makes the writes to some tables fail as they do on a full disk.
func fullDisk(tables ...string) string {
	sql := `create function full_disk() returns trigger language plpgsql as
		$$ begin raise 'could not extend file: No space left on device' using errcode = '53100'; end $$;`
	for _, table := range tables {
		sql += `create trigger full_disk before insert or update on conesweep_data.` + table + ` execute function full_disk();`
	}
	return sql
}

func TestADatabaseThatCannotBeWrittenIsShown(t *testing.T) {
	t.Parallel()
	const (
		database  = `do $$ begin execute format('alter database %%I %s', current_database()); end $$;`
		reconnect = `select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()`
		freeSpace = `drop function full_disk cascade`
	)
	for name, c := range map[string]struct {
		fault       []string
		cause, mend string
	}{
		"no room for results":  {[]string{fullDisk("runs")}, "No space left", freeSpace},
		"no room for anything": {[]string{fullDisk("runs", "claims", "workers", "notices")}, "No space left", freeSpace},
		"read-only": {
			[]string{fmt.Sprintf(database, "set default_transaction_read_only = on"), reconnect}, "read-only",
			fmt.Sprintf(database, "reset default_transaction_read_only"),
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// A process has a limited life, which a shared server could spend while this test waits for its turn.
			s, admin := newTenant(t, standAloneTemporal(t))
			s.write("held.yaml", pacedSpec("held", 200))
			s.closeGate()
			worker := s.start(extended.worker(), "--slots", "1", "--log-format", "json")
			worker.answers("/readyz", http.StatusOK, "ok")
			run := s.start(extended.submit(), "run", "held.yaml").says("runs  ")
			for _, sql := range c.fault {
				execute(t, admin, sql)
			}
			run.says("cannot be written").says(c.cause)
			worker.answers("/readyz", http.StatusServiceUnavailable, c.cause)
			if status := s.submit("status", "held").printed(c.cause).stdout.String(); strings.Contains(status, "resume") {
				t.Errorf("status advises to resume:\n%s", status)
			}
			s.submit("status", "held", "--format", "json").printed(c.cause)

			execute(t, admin, c.mend)
			s.openGate()
			run.exits(0).printed("200 kkt")
			worker.answers("/readyz", http.StatusOK, "ok")
		})
	}
}

func TestAFleetWorksThroughATransactionPooler(t *testing.T) {
	t.Parallel()
	calm := newSite(t, extended)
	calm.write("trial.yaml", trialSpec())
	calm.submit("run", "trial.yaml")

	s := newSite(t, extended)
	s.setenv("CONESWEEP_DATABASE_URL", pgtest.Pooled(t, pgtest.URL(t)))
	s.setenv("CONESWEEP_TEMPORAL_ADDRESS", standAloneTemporal(t))
	s.setenv("CONESWEEP_HEARTBEAT_TIMEOUT", heartbeat().String())
	s.setenv("CONESWEEP_CHECKPOINT_INTERVAL", "100ms")
	s.write("trial.yaml", trialSpec())
	s.closeGate()
	// These are the database's first three commands.
	doomed, survivor := s.start(extended.worker(), "--slots", "1"), s.start(extended.worker(), "--slots", "1")
	run := s.start(extended.submit(), "run", "trial.yaml")
	run.says("runs  ").until("both workers had stored runs", func() bool { return s.query(`select count(distinct worker) from results`) == "2" })
	doomed.kill()
	s.openGate()
	run.exits(0)
	s.expectOutputs(calm.outputs())
	s.submit("report", "trial", "-o", "trial.csv")
	s.submit("delete", "trial")

	// A run that ends its process is still found out, and costs only itself.
	survivor.signal(syscall.SIGTERM).exits(0)
	s.write("exits.yaml", "algorithms: [exits, stabilized-sqsdp]\ninstances: [gaussian-channel]\n")
	s.setenv("CONESWEEP_CHECKPOINT_INTERVAL", "1h")
	run = s.start(extended.submit(), "run", "exits.yaml")
	for ended := false; !ended; {
		select {
		case <-s.start(extended.worker(), "--slots", "1").ended:
		case <-run.ended:
			ended = true
		}
	}
	run.exits(1)
	s.expect(`select algorithm, status from results order by 1`, "exits,error\nstabilized-sqsdp,kkt")
}
