package peers

import (
	"fmt"
	"regexp"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
)

// DSDP is the algorithm dsdp.
var DSDP = (&executable{
	name: "dsdp", title: "DSDP", summary: "DSDP by Benson and Ye, where installed: a dual-scaling interior-point method for convex conic problems",
	variable: "CONESWEEP_DSDP", command: "dsdp5", debian: "dsdp",
	versionArguments: []string{"-help"},
	sparseSchur:      true,
	newOptions:       func() options { return new(dsdpOptions) },
	readReport:       readDSDP, readSolution: readEntries,
}).algorithm()

type dsdpOptions struct {
	potential, penalty, bound float64
	reuse                     int
}

func (o *dsdpOptions) declare(b *bind.Binder) {
	b.Real(&o.potential, "rho", 0, solver.AtLeast(0), "potential parameter, as a multiple of the order; 0 leaves the choice to DSDP")
	b.Integer(&o.reuse, "reuse", -1, -1, 1000, "how often a Schur matrix is used again; -1 leaves the choice to DSDP")
	b.Real(&o.penalty, "penalty", 1e8, solver.Above(0), "penalty on infeasibility, which bounds the trace of Z")
	b.Real(&o.bound, "boundy", 1e7, solver.Above(0), "bound on the size of each variable")
}

func (o *dsdpOptions) command(limits solver.Limits) ([]string, map[string]string) {
	arguments := []string{
		problemFile, "-save", solutionFile, "-gaptol", fmt.Sprint(limits.Tolerance), "-maxit", fmt.Sprint(limits.Iterations),
		"-penalty", fmt.Sprint(o.penalty), "-boundy", fmt.Sprint(o.bound),
	}
	if o.potential > 0 {
		arguments = append(arguments, "-rho", fmt.Sprint(o.potential))
	}
	if o.reuse >= 0 {
		arguments = append(arguments, "-reuse", fmt.Sprint(o.reuse))
	}
	return arguments, nil
}

var (
	// A line on infeasibility follows the one that says why it stopped.
	dsdpVerdict   = regexp.MustCompile(`(?m)^(DSDP (?:Converged|Terminated|Finished|Dual Unbounded|Primal Unbounded)[^.\n]{0,100})`)
	dsdpIteration = regexp.MustCompile(`(?m)^(\d{1,9}) +\S+ +\S+ +\S+ +\S+ +\S+ +\S+`)
	dsdpTime      = regexp.MustCompile(`Preparation and Solve Time: +(\S+)`)
	// DSDP's dual is our problem.
	dsdpClaims = map[string]solver.Status{
		"DSDP Converged":                         solver.StatusKKT,
		"DSDP Primal Unbounded, Dual Infeasible": solver.StatusInfeasible,
		"DSDP Dual Unbounded, Primal Infeasible": solver.StatusUnbounded,
	}
)

func readDSDP(output string) report {
	phrase := lastMatch(dsdpVerdict, output)
	return report{claimOf(phrase, dsdpClaims), phrase, lastCount(dsdpIteration, output), lastSeconds(dsdpTime, output)}
}
