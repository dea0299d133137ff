package peers

import (
	"bufio"
	"fmt"
	"regexp"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// SDPA is the algorithm sdpa.
var SDPA = (&executable{
	name: "sdpa", title: "SDPA", summary: "SDPA by Yamashita et al., where installed: a primal-dual interior-point method for convex conic problems",
	variable: "CONESWEEP_SDPA", command: "sdpa", debian: "sdpa",
	versionArguments: []string{"--version"}, versionLine: regexp.MustCompile(`SDPA \(Version (\d[\w.]{0,20})`),
	sparseSchur: true,
	newOptions:  func() options { return new(sdpaOptions) },
	readReport:  readSDPA, readSolution: readSDPASolution,
}).algorithm()

type sdpaOptions struct {
	start, region, bound, feasibleCentering, infeasibleCentering, step float64
}

func (o *sdpaOptions) declare(b *bind.Binder) {
	b.Real(&o.start, "lambda_star", 100, solver.Above(0), "both matrices start as this multiple of the identity")
	b.Real(&o.region, "omega_star", 2, solver.Above(1), "it looks for a solution within this multiple of the start")
	b.Real(&o.feasibleCentering, "beta_star", 0.1, solver.Interval{High: 1, HighOpen: true}, "least centering at a feasible point")
	b.Real(&o.infeasibleCentering, "beta_bar", 0.2, solver.Interval{High: 1, HighOpen: true}, "least centering at an infeasible point")
	b.Real(&o.step, "gamma_star", 0.9, solver.Open(0, 1), "share of the way to the boundary that a step takes")
	b.Real(&o.bound, "bound", 1e15, solver.Above(0), "an objective beyond this counts as unbounded; SDPA's own default is 1e5")
}

func (o *sdpaOptions) command(limits solver.Limits) ([]string, map[string]string) {
	const settingsFile, allDigits = "param.sdpa", "%+.16e"
	settings := fmt.Sprintf("%d maxIteration\n%g epsilonStar\n%g lambdaStar\n%g omegaStar\n%g lowerBound\n%g upperBound\n"+
		"%g betaStar\n%g betaBar\n%g gammaStar\n%g epsilonDash\n%[11]s xPrint\nNOPRINT XPrint\n%[11]s YPrint\n%[11]s infPrint\n",
		limits.Iterations, limits.Tolerance, o.start, o.region, -o.bound, o.bound,
		o.feasibleCentering, o.infeasibleCentering, o.step, limits.Tolerance, allDigits)
	return []string{"-ds", problemFile, "-o", solutionFile, "-p", settingsFile, "-numThreads", "1"}, map[string]string{settingsFile: settings}
}

var (
	sdpaPhase      = regexp.MustCompile(`(?m)^phase\.value *= *(\w{1,40})`)
	sdpaIterations = regexp.MustCompile(`(?m)^ *Iteration = (\d{1,9})`)
	sdpaTime       = regexp.MustCompile(`main loop time = (\S+)`)
	sdpaClaims     = map[string]solver.Status{
		"pdOPT":      solver.StatusKKT,
		"pINF_dFEAS": solver.StatusInfeasible, "dUNBD": solver.StatusInfeasible,
		"pFEAS_dINF": solver.StatusUnbounded, "pUNBD": solver.StatusUnbounded,
	}
)

func readSDPA(output string) report {
	phrase := lastMatch(sdpaPhase, output)
	return report{claimOf(phrase, sdpaClaims), phrase, lastCount(sdpaIterations, output), lastSeconds(sdpaTime, output)}
}

// readSDPASolution finds x and Z in SDPA's log. It has each block in full, or its diagonal, as we store them.
func readSDPASolution(from *bufio.Reader, into *solver.Point) error {
	w := words{from}
	read := func(name string, numbers []float64) error {
		for before, word := "", ""; before != name || word != "="; {
			next, err := w.next()
			if err != nil {
				return fmt.Errorf("it has no %s", name)
			}
			before, word = word, next
		}
		return w.fill(numbers)
	}
	if err := read("xVec", into.X); err != nil {
		return err
	}
	if err := read("yMat", into.Z.Data); err != nil {
		return err
	}
	for _, block := range into.Z.Block {
		if !block.Diagonal {
			dense.Symmetrize(block.Data, block.Order)
		}
	}
	return nil
}
