package e2e

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/internal/testtool"
)

// gatedProgram is a primal-dual gradient method. While the site's gate is closed, its first run stops after
// five iterates, starts a process of its own, and writes the ids of both.
const gatedProgram = `
import os, subprocess, time
import numpy as np
site = os.environ["SITE"]
open(site + "/loaded", "w").close()

def solve(problem, params):
    x, y, Z, k = problem.saved or (problem.start, np.zeros(problem.m), [np.zeros((k, k)) for k in problem.orders], 0)
    while True:
        if k == 5 and os.path.exists(site + "/gate"):
            with open(site + "/ids", "w") as ids:
                print(os.getpid(), subprocess.Popen(["sleep", "600"]).pid, file=ids)
            os.rename(site + "/ids", site + "/waiting")
            time.sleep(600)
        time.sleep(0.002 if k < 5 else 0)  # so that the shortest checkpoint interval saves these iterates
        x = x - 0.1 * problem.lagrangian_gradient(x, y, Z)
        y = y - problem.equalities(x)
        for b, block in enumerate(problem.blocks(x)):
            values, vectors = np.linalg.eigh(Z[b] - block)
            Z[b] = (vectors * np.maximum(values, 0)) @ vectors.T
        k += 1
        if params["saves"]:
            problem.save((x, y, Z, k))
        yield x, y, Z
`

// withProgram writes mine.py, and mine.yaml with three runs of it and three of auto.
func (s *site) withProgram(saves bool) {
	s.setenv("CONESWEEP_PYTHON", testtool.Find(s.t, []string{os.Getenv("CONESWEEP_PYTHON"), "python3", "/usr/bin/python3"}, "-c", "import numpy"))
	s.setenv("SITE", s.dir)
	s.write("mine.py", gatedProgram)
	s.write("mine.yaml", fmt.Sprintf(`
algorithms: [auto, {name: program, params: {file: mine.py, saves: %t}}]
instances: [{family: nearest-correlation, params: {n: 3}}]
seeds: {from: 1, to: 3}
limits: {iterations: 2000, tolerance: 1e-4}`, saves))
}

func TestAProgramSurvivesTheFaultOfItsWorker(t *testing.T) {
	t.Parallel()
	for saves, resumedFrom := range map[bool]string{true: "5", false: "0"} {
		t.Run(fmt.Sprint("saves ", saves), func(t *testing.T) {
			t.Parallel()
			undisturbed := newSite(t, extended)
			undisturbed.withProgram(saves)
			undisturbed.submit("run", "mine.yaml").printed("6 kkt")

			d := newDeployment(t)
			d.withProgram(saves)
			d.closeGate()
			victim := d.worker(extended, "--allow-programs", "--checkpoint-interval", "1ms")
			run := d.start(extended.submit(), "run", "mine.yaml", "--heartbeat-timeout", heartbeat().String())
			victim.until("a program was in the middle of a run", func() bool {
				return d.runIsWaiting() && (!saves || d.count("conesweep_data.checkpoints where iteration = 5") > 0)
			}).kill()
			for id := range strings.FieldsSeq(read(t, d.path(waitingFile))) {
				pid, err := strconv.Atoi(id)
				check(t, err)
				awaitEnd(t, pid)
			}
			d.openGate()
			d.worker(extended, "--allow-programs")
			run.exits(0)
			d.expect(`select max(attempts), coalesce(max(resumed_from), 0) from results where algorithm = 'program'`, "2,"+resumedFrom)
			d.expectOutputs(undisturbed.outputs())
		})
	}
}

func TestRunsWaitForAWorkerThatMayAndCanComputeThem(t *testing.T) {
	t.Parallel()
	d := newDeployment(t)
	d.withProgram(false)
	d.worker(extended)
	run := d.start(extended.submit(), "run", "mine.yaml").says("was started without --allow-programs")
	run.until("the other runs were stored", func() bool { return d.count("results") == 3 })

	equipped := d.env
	d.setenv("CONESWEEP_PYTHON", d.path("no-python"))
	d.worker(extended, "--allow-programs").says("no-python")
	if d.has("loaded") {
		t.Fatal("a worker has loaded the program without permission")
	}

	d.env = equipped[:len(equipped):len(equipped)]
	d.write("mine.py", "import a_late_module\n"+gatedProgram)
	d.write("late.yaml", read(t, d.path("mine.yaml")))
	d.setenv("PYTHONPATH", d.dir)
	late := d.start(extended.submit(), "run", "late.yaml")
	d.worker(extended, "--allow-programs").says("a_late_module")
	run.exits(0).printed("6 kkt")
	d.expect(`select count(*) from results where sweep = 'late' and algorithm = 'program'`, "0")
	d.write("a_late_module.py", "")
	late.exits(0).printed("6 kkt")
}

func TestACommandRunsOnlyTheProgramsOfItsSpec(t *testing.T) {
	t.Parallel()
	s := newSite(t, extended)
	s.withProgram(false)
	s.closeGate()
	s.start(extended.submit(), "run", "mine.yaml", "--slots", "1").until("the program was running", s.runIsWaiting).
		signal(os.Interrupt).exits(1).says("resume --allow-programs mine")
	s.openGate()
	check(t, os.Remove(s.path("loaded")))

	s.write("other.yaml", "algorithms: [auto]\ninstances: [{family: gaussian-channel, params: {n: 3}}]")
	s.submit("run", "other.yaml")
	for _, command := range []string{"resume", "retry"} {
		s.start(extended.submit(), command, "mine").exits(2).says("mine.py").says("--allow-programs")
	}
	if s.has("loaded") {
		t.Fatal("a program from the database was loaded without permission")
	}
	s.submit("resume", "mine", "--allow-programs").printed("6 kkt")

	check(t, os.Remove(s.path("loaded")))
	id := s.query(`select min(run_id) from results where algorithm = 'program'`)
	s.submit("resume", "mine") // nothing is left to run
	s.start(extended.submit(), "replay", id).exits(2).says("--allow-programs")
	if s.has("loaded") {
		t.Fatal("replay has loaded a program without permission")
	}
	s.submit("replay", id, "--allow-programs")
}

func TestAProgramsFailureCostsItsRunAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t, extended)
	s.withProgram(false)
	s.write("bad.py", `
import os, time
from mine import solve as sound
# conesweep: include mine.py
def solve(problem, params):
    print("about to", params["fault"], flush=True)
    if params["fault"] == "raise": raise ValueError("out of luck")
    if params["fault"] == "crash": os.abort()
    if params["fault"] == "hang": time.sleep(600)
    if params["fault"] == "hoard": kept = b"x" * 700_000_000; time.sleep(600)
    if params["fault"] == "flood": print("x" * 50_000_000)
    yield from sound(problem, {"saves": False})
`)
	s.write("bad.yaml", `
algorithms: [{name: program, params: {file: bad.py, fault: [raise, crash, hang, hoard, flood, none]}}]
instances: [{family: nearest-correlation, params: {n: 3}}]
limits: {iterations: 2000, tolerance: 1e-4, time: 20s}`)
	s.start(extended.submit(), "run", "bad.yaml", "--slots", "2", "--memory", "800MiB").exits(1)
	s.expect(`select string_agg(status, ' ' order by position), max(attempts) from results`, "error error time_limit error kkt kkt,1")
	s.submit("show", s.query(`select run_id from results where position = 0`)).printed("about to raise").printed("out of luck")
}

func TestTheExamplesOfProgramsAreCompared(t *testing.T) {
	t.Parallel()
	testtool.Find(t, []string{"octave-cli"}, "--version")
	s := newSite(t, released)
	s.setenv("CONESWEEP_PYTHON", testtool.Find(t, []string{os.Getenv("CONESWEEP_PYTHON"), "python3", "/usr/bin/python3"}, "-c", "import scipy"))
	check(t, os.CopyFS(s.path("programs"), os.DirFS("../examples/programs")))
	s.submit("run", "programs/compare.yaml")
	// The two families are convex, so all who solve an instance must agree with auto.
	s.expect(`select count(distinct r.setting), bool_and(abs(r.objective - a.objective) < 1e-4 * (1 + abs(a.objective)))
		from results r join results a using (instance, seed)
		where r.algorithm = 'program' and a.algorithm = 'auto' and r.solved and r.family <> 'textbook'`, "4,true")
}
