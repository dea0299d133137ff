package peers

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/solver"
)

var aloneOn = flag.String("sdplib", "truss1 theta1", "the problems of TestObjectivesAgreeWithStandAloneRuns, or all")

// aloneTime limits each run of that test.
const aloneTime = 10 * time.Second

// standAlone runs a solver on a file as its users do, with its own defaults. It returns the objective c'x, and
// whether the solver reports success.
func standAlone(t *testing.T, name, path, file string) (objective float64, success bool) {
	t.Helper()
	script, err := filepath.Abs("testdata/alone.py")
	if err != nil {
		t.Fatal(err)
	}
	arguments, label, word, sign := []string{script, name, file, fmt.Sprint(aloneTime.Seconds())}, "objective", "(?i)status solved\n", 1.0
	switch name {
	case "csdp":
		arguments, label, word = []string{file}, "Dual objective value:", "(?m)^Success: SDP solved"
	case "sdpa":
		arguments, label, word = []string{"-ds", file, "-o", "log"}, "objValPrimal =", "pdOPT"
	case "dsdp":
		arguments, label, word, sign = []string{file}, "DSDP Solution:", `DSDP Converged\.\s*P Objective`, -1
	}
	cmd := exec.CommandContext(t.Context(), path, arguments...)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "RAYON_NUM_THREADS=1")
	output, _ := cmd.CombinedOutput() // CSDP's exit code tells its verdict
	objective, err = strconv.ParseFloat(lastMatch(regexp.MustCompile(label+` *(\S+)`), string(output)), 64)
	if err != nil {
		t.Fatalf("%s on %s prints no objective:\n%s", name, file, output)
	}
	return sign * objective, regexp.MustCompile(word).Match(output)
}

func TestObjectivesAgreeWithStandAloneRuns(t *testing.T) {
	sdplib(t, "reference.csv")
	dir, err := filepath.Abs(filepath.Join(os.Getenv("CONESWEEP_TESTDATA"), "sdplib"))
	if err != nil {
		t.Fatal(err)
	}
	problems := strings.Fields(*aloneOn)
	if *aloneOn == "all" {
		problems, _ = filepath.Glob(filepath.Join(dir, "*.dat-s")) // the pattern is valid
	}
	forEachPeer(t, func(t *testing.T, name, path string) {
		limits := solver.DefaultLimits()
		limits.Criterion, limits.Time = solver.Relative, aloneTime
		// On an ill-conditioned problem the objective moves with the tolerance.
		// A peer gets a tenth of ours, and alone these two stop at 1e-8.
		if name == "csdp" || name == "clarabel" {
			limits.Tolerance = 1e-7
		}
		compared := 0
		for _, problem := range problems {
			file := strings.TrimSuffix(filepath.Base(problem), ".dat-s") + ".dat-s"
			task := solver.Task{Algorithm: name, Problem: build(t, "sdpa", sdplib(t, file)), Limits: limits}
			r, err := solver.Solve(t.Context(), task, solver.Options{Memory: 2 << 30})
			if err != nil {
				t.Fatal(err)
			}
			if r.Claim != solver.StatusKKT && r.Claim != solver.StatusNoVerdict || r.Status == solver.StatusInfeasible {
				t.Logf("%s has no objective: %s", file, r.Status)
				continue
			}
			want, success := standAlone(t, name, path, filepath.Join(dir, file))
			t.Logf("%s: %.9g (%s, claims %s), and alone %.9g (success: %t)", file, r.Objective, r.Status, r.Claim, want, success)
			if success && r.Claim == solver.StatusKKT {
				compared++
				if !near(r.Objective, want, 1e-5) {
					t.Errorf("%s: %s, and alone %.9g", file, describe(r), want)
				}
			}
		}
		if compared == 0 {
			t.Error("on no problem do both runs report success")
		}
	})
}
