package submit_test

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"os/exec"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
	"github.com/conesweep/conesweep/workflows"
)

func TestDryRunCountsEachAxis(t *testing.T) {
	u := newUser(t)
	u.write("two.dat-s", twoBlocks)
	spec := u.write("grid.yaml", `
algorithms: [{name: stabilized-sqsdp, params: {sigma0: [0.1, 0.01]}}, panics]
instances:
  - {family: no-slater-basis, params: {n: [5, 6], m: [2, 3]}}
  - {family: sdpa, params: {file: two.dat-s}}
seeds: {from: 1, to: 10}
`)
	contains(t, u.output("run", spec, "--dry-run"),
		"Sweep grid: 123 runs, 3 method settings on 41 instances",
		"method settings 3 stabilized-sqsdp 2 sigma0: 2 values panics 1",
		"instance settings 5 no-slater-basis 4 m: 2 values, n: 2 values sdpa 1",
		"seeds 10 not used by 1 instance setting")
	u.startedNothing()
}

// stored is storedRuns for runs of which only the verdicts matter.
func (u *user) stored(name string, verdicts ...solver.Status) (spec string) {
	u.t.Helper()
	runs := make([]storage.Run, len(verdicts))
	for i, verdict := range verdicts {
		runs[i].Result = &solver.Result{Status: verdict, Message: "because " + string(verdict), Iterations: 10 * (i + 1), Elapsed: time.Second}
	}
	return u.storedRuns(name, runs...)
}

// storedRuns registers a sweep of at least three runs, and stores these as its first.
func (u *user) storedRuns(name string, runs ...storage.Run) (spec string) {
	u.t.Helper()
	spec = u.write("spec.yaml", fmt.Sprintf("name: %q\nalgorithms: [{name: panics, label: my method}]\ninstances: [gaussian-channel]\nseeds: {from: 1, to: %d}\n",
		name, max(3, len(runs))))
	plan, err := sweep.Load(spec)
	if err != nil {
		u.t.Fatal(err)
	}
	store, err := storage.Open(u.t.Context(), u.withDatabase())
	if err != nil {
		u.t.Fatal(err)
	}
	defer store.Close()
	registered, err := workflows.Register(u.t.Context(), store, plan, false)
	if err != nil {
		u.t.Fatal(err)
	}
	label := storage.Label{Name: "m", Title: "my method", Params: "{}"}
	for i := range runs {
		runs[i].Entry = storage.Entry{Position: i, Key: fmt.Sprint(i), Method: label, Instance: label}
	}
	if err := store.Save(u.t.Context(), registered, runs); err != nil {
		u.t.Fatal(err)
	}
	return spec
}

// idleTemporal takes connections and refuses all work.
func idleTemporal(_ context.Context, guard *tls.Config) (string, func() error, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	server := grpc.NewServer(grpc.Creds(credentials.NewTLS(guard)))
	go func() { _ = server.Serve(listener) }()
	return listener.Addr().String(), func() error { server.Stop(); return nil }, nil
}

func TestRunFailsForRunsInErrorAndItsHintWorks(t *testing.T) {
	u := newUser(t)
	u.start = idleTemporal
	spec := u.stored(`Bob's "$weep"`, solver.StatusKKT, solver.StatusStalled, solver.StatusError)
	stdout, stderr := u.expect(cli.ExitFailure, "run", spec)
	contains(t, stdout, "3 runs", "0 computed, 3 reused", "1 error, 1 kkt, 1 stalled", "my method 1/3 0 15.0 1s")
	contains(t, stderr, "1 run ended in error")

	hint, _, _ := strings.Cut(stderr[strings.LastIndex(stderr, " sql "):], "\n")
	words, err := exec.Command("sh", "-c", `printf '%s\n'`+hint).Output()
	if err != nil {
		t.Fatal(err)
	}
	contains(t, u.output(strings.Split(strings.TrimSpace(string(words)), "\n")...), "because error")
}

func TestListAndStatus(t *testing.T) {
	u := newUser(t)
	u.stored("partial", solver.StatusKKT, solver.StatusNotApplicable)
	contains(t, u.output("list"), "sweep state runs finished solved errors", "partial unfinished 3 2 1 0")
	contains(t, u.output("status", "partial"), "is unfinished: 2 of 3 runs", "my method 1/1 1 10.0")
	_, stderr := u.expect(cli.ExitBadInput, "status", "partail")
	contains(t, stderr, `did you mean "partial"`)
}

func TestCancelAndDeleteNeedNoTemporal(t *testing.T) {
	u := newUser(t)
	u.stored("partial", solver.StatusKKT)
	contains(t, u.output("cancel", "partial"), "cancelled, with 1 of 3 runs stored", "resume")
	contains(t, u.output("list"), "partial cancelled 3 1")
	contains(t, u.output("status", "partial", "--watch", "--format", "json"),
		`"state":"cancelled"`, `"by_status":{"kkt":1}`, `"eta_seconds":null,"workers":[],"in_flight":[]`)
	contains(t, u.output("delete", "partial"), "deleted, with 1 run")
	u.start = idleTemporal
	for _, command := range []string{"status", "cancel", "resume", "retry", "delete"} {
		_, stderr := u.expect(cli.ExitBadInput, command, "partial")
		contains(t, stderr, `there is no sweep "partial"`)
	}
}

func TestGrant(t *testing.T) {
	u := newUser(t)
	u.withDatabase()
	contains(t, u.output("grant", "readers"), `Created the role "readers"`)
	contains(t, u.output("sql", "select has_table_privilege('readers', 'summary', 'select'), has_table_privilege('readers', 'conesweep_data.runs', 'delete')",
		"--format", "csv"), "true,false")
	u.expect(cli.ExitBadInput, "grant", "public")
}

func TestAWrongPasswordIsAFailureAndIsNotShown(t *testing.T) {
	u := newUser(t)
	url := u.withDatabase()
	u.flags = append(u.flags, "--database-url", strings.Replace(url, "@", "hunter2@", 1))
	_, stderr := u.expect(cli.ExitFailure, "list")
	contains(t, stderr, "password authentication failed")
	if strings.Contains(stderr, "hunter2") {
		t.Errorf("the password is in %s", stderr)
	}
}
