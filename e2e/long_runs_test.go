package e2e

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"
)

// twins is one run that waits at the gate, and one that is the same but for that.
// Either may start first, so the other is sure to finish meanwhile only with two slots.
const twins = "name: twins\nalgorithms: [stabilized-sqsdp, gated]\ninstances: [gaussian-channel]\nseeds: [1]\n"

func (s *site) expectEqualTwins() {
	s.t.Helper()
	s.expect(`select count(*), count(distinct (status, iterations, x, y, z)), (select count(*) from conesweep_data.checkpoints)
		from results join solutions using (run_id)`, "2,1,0")
}

func TestALongRunKilledHalfWayResumesFromItsLastCheckpoint(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.write("twins.yaml", twins)
	d.closeGate()
	victim := d.start(extended.worker(), "--slots", "2", "--checkpoint-interval", "1ms")
	run := d.start(extended.submit(), "run", "twins.yaml", "--heartbeat-timeout", heartbeat().String())
	victim.until("the run's last iterate was saved", func() bool {
		return d.runIsWaiting() && d.query(`select iteration from conesweep_data.checkpoints`) == fmt.Sprint(faultAt) && d.count("results") == 1
	}).kill()
	killed := time.Now()
	d.openGate()
	d.worker(extended)
	run.exits(0)
	t.Log("from the kill to the end of the sweep:", time.Since(killed))
	d.expect(`select attempts, resumed_from from results where algorithm = 'gated'`, fmt.Sprint("2,", faultAt))
	d.expectEqualTwins()
}

func TestAFrozenWorkerDoesNotChargeTheRunForItsSleep(t *testing.T) {
	t.Parallel()
	const limit = 8 * time.Second
	d := newDeployment(t)
	d.write("twins.yaml", twins+"limits: {time: "+limit.String()+"}\n")
	d.closeGate()
	only := d.worker(extended)
	run := d.start(extended.submit(), "run", "twins.yaml", "--heartbeat-timeout", "2s")
	only.until("a run was at the gate", d.runIsWaiting).signal(syscall.SIGSTOP)
	time.Sleep(limit)
	d.openGate()
	only.signal(syscall.SIGCONT)
	run.exits(0).printed("2 kkt")
	d.expectEqualTwins()
}

func TestAStoppedWorkerHandsBackItsRunAtOnce(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.write("twins.yaml", twins)
	d.closeGate()
	first := d.worker(extended)
	// With this timeout, only a run that is handed back can move on.
	run := d.start(extended.submit(), "run", "twins.yaml", "--heartbeat-timeout", "1h")
	first.until("a run was at the gate", d.runIsWaiting).signal(syscall.SIGTERM).exits(0)
	d.openGate()
	d.worker(extended)
	run.exits(0)
	d.expect(`select attempts, resumed_from from results where algorithm = 'gated'`, fmt.Sprint("2,", faultAt))
	d.expectEqualTwins()
}

func TestABadMethodCostsOnlyItsOwnRun(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.write("bad.yaml", `
algorithms: [stabilized-sqsdp, auglag-safeguarded, panics, hangs, paced, exits, gated]
instances: [gaussian-channel]
seeds: [1]
limits: {time: 5s}`)
	run := d.start(extended.submit(), "run", "bad.yaml", "--heartbeat-timeout", "2s")
	for supervising := true; supervising; { // as systemd or Kubernetes would
		worker := d.start(extended.worker(), "--slots", "2")
		select {
		case <-worker.ended:
			worker.exits(crashStatus)
		case <-run.ended:
			supervising = false
		}
	}
	run.exits(1).says("2 runs ended in error")
	d.expect(`select algorithm, status from results order by position`, strings.Join([]string{
		"stabilized-sqsdp,kkt", "auglag-safeguarded,kkt", "panics,error", "hangs,time_limit", "paced,kkt", "exits,error", "gated,kkt",
	}, "\n"))
}
