package peers

import (
	"fmt"
	"regexp"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
)

// CSDP is the algorithm csdp.
var CSDP = (&executable{
	name: "csdp", title: "CSDP", summary: "CSDP by Borchers, where installed: a primal-dual interior-point method for convex conic problems",
	variable: "CONESWEEP_CSDP", command: "csdp", debian: "coinor-csdp",
	versionLine: regexp.MustCompile(`(?m)^CSDP (\d[\w.]{0,20})`),
	newOptions:  func() options { return new(csdpOptions) },
	readReport:  readCSDP, readSolution: readEntries,
}).algorithm()

type csdpOptions struct {
	leastStep, mostStep, perturbation float64
	affine, useProductGap             bool
}

func (o *csdpOptions) declare(b *bind.Binder) {
	b.Real(&o.leastStep, "minstepfrac", 0.9, solver.Open(0, 1), "least share of the way to the boundary that a step takes")
	b.Real(&o.mostStep, "maxstepfrac", 0.97, solver.Open(0, 1), "greatest such share")
	b.Real(&o.perturbation, "perturbobj", 1, solver.AtLeast(0), "size of the perturbation that helps with unbounded sets of solutions")
	b.Flag(&o.affine, "affine", false, "take only affine steps, with no barrier term")
	b.Flag(&o.useProductGap, "usexzgap", true, "measure the gap by <X, Z>, and not by the two objectives")
}

func (o *csdpOptions) command(limits solver.Limits) ([]string, map[string]string) {
	digit := map[bool]int{true: 1}
	settings := fmt.Sprintf("axtol=%[1]g\natytol=%[1]g\nobjtol=%[1]g\npinftol=1e8\ndinftol=1e8\nmaxiter=%d\nminstepfrac=%g\nmaxstepfrac=%g\n"+
		"minstepp=1e-8\nminstepd=1e-8\nusexzgap=%d\ntweakgap=0\naffine=%d\nprintlevel=1\nperturbobj=%g\nfastmode=0\n",
		limits.Tolerance, limits.Iterations, o.leastStep, o.mostStep, digit[o.useProductGap], digit[o.affine], o.perturbation)
	return []string{problemFile, solutionFile}, map[string]string{"param.csdp": settings}
}

var (
	csdpVerdict   = regexp.MustCompile(`(?m)^((?:Success|Partial Success|Failure):.{0,100})`)
	csdpIteration = regexp.MustCompile(`(?m)^Iter: *(\d{1,9}) `)
	// CSDP's dual is our problem.
	csdpClaims = map[string]solver.Status{
		"Success: SDP solved":               solver.StatusKKT,
		"Success: SDP is dual infeasible":   solver.StatusInfeasible,
		"Success: SDP is primal infeasible": solver.StatusUnbounded,
	}
)

func readCSDP(output string) report {
	phrase := lastMatch(csdpVerdict, output)
	return report{claim: claimOf(phrase, csdpClaims), phrase: phrase, iterations: lastCount(csdpIteration, output)}
}
