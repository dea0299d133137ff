package interior

import (
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/curvature"
)

// The directions, which differ in how the Newton equations are scaled.
const (
	aho = "aho" // not at all
	hkm = "hkm"
	nt  = "nt"
)

// globalParams are the parameters of the line-search methods. Each method declares those that it uses.
type globalParams struct {
	direction        string
	leastPenalty     float64
	firstBarrier     float64
	hessian          curvature.Params
	barrierFactor    float64
	centrality       float64
	primalDualWeight float64
	toBoundary       float64
	probes           bool
	shrink           float64
	decrease         float64
}

func (p *globalParams) declareIPM(b *bind.Binder) {
	p.declareDirection(b)
	p.declareStart(b)
	p.hessian.DeclareChoice(b)
	p.hessian.DeclareCondition(b)
	p.declareSteps(b)
}

func (p *globalParams) declareShifted(b *bind.Binder) {
	p.declareDirection(b)
	b.Real(&p.firstBarrier, "mu0", 0.1, solver.Above(0), "first barrier parameter; the equalities are weighted by 1 / mu")
	p.hessian.DeclareChoice(b)
	p.hessian.DeclareCondition(b)
	p.declareSteps(b)
}

func (p *globalParams) declareDirection(b *bind.Binder) {
	b.Choice(&p.direction, "direction", []string{hkm, nt}, "the scaling of the Newton equations: HRVW/KSH/M or Nesterov-Todd")
}

func (p *globalParams) declareStart(b *bind.Binder) {
	b.Real(&p.leastPenalty, "rho0", 1, solver.Above(0), "least penalty on the equalities in the merit function")
	b.Real(&p.firstBarrier, "mu0", 1, solver.Above(0), "first barrier parameter, in units of max(1, |x'grad f|) at the start")
}

func (p *globalParams) declareSteps(b *bind.Binder) {
	b.Real(&p.barrierFactor, "mu_factor", 0.3, solver.Open(0, 1), "factor by which the barrier parameter falls at an approximate barrier KKT point")
	b.Real(&p.centrality, "mc", 1, solver.Above(0), "such a point has a residual of at most mc times the barrier parameter")
	b.Real(&p.primalDualWeight, "nu", 1, solver.Above(0), "weight of the primal-dual barrier in the merit function")
	b.Real(&p.toBoundary, "gamma", 0.95, solver.Open(0, 1), "fraction of the way to the boundary that a step may go")
	b.Either(&p.probes, "first_step", "affine", "survey", "the first trial keeps gamma from the boundary of X if all constraints are affine, or as in (5.16) whenever X is")
	b.Real(&p.shrink, "beta", 0.5, solver.Open(0, 1), "factor by which the line search shortens a step")
	b.Real(&p.decrease, "epsilon0", 1e-4, solver.Open(0, 1), "sufficient decrease in the line search")
}
