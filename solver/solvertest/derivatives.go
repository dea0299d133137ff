// Package solvertest checks problems and methods against the contracts of package solver. Call it
// from the tests of your own family or method.
package solvertest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
)

const (
	samples      = 3    // points at which a problem is checked
	relativeStep = 1e-5 // of a finite difference
	agreement    = 1e-6 // relative, between a derivative and its difference
	rounding     = 1e-13
)

// CheckDerivatives compares a problem's gradient, Jacobian, operator and Hessian with finite
// differences, at points around its start that the seed draws within its domain. It also checks that
// X is symmetric, that outputs depend on the arguments alone, and the claims Affine and Quadratic.
// The error names the first wrong entry, with indices from 0. The cost is a few dozen evaluations a
// variable, so choose a small instance.
func CheckDerivatives(problem solver.Problem, seed int64) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the problem panics: %v", cause)
		}
	}()
	if s := problem.Structure(); s.Start != nil && len(s.Start) != s.Variables {
		return fmt.Errorf("the start has %d numbers, but the problem has %d variables", len(s.Start), s.Variables)
	}
	random := solver.NewRandom("solvertest", seed)
	var first *probe
	for range samples {
		p, err := drawProbe(problem, random)
		if err != nil {
			return err
		}
		if first == nil {
			first = p
		}
		for _, check := range []func() error{p.checkSymmetry, p.checkSlopes, func() error { return p.checkClaims(first) }, first.checkRepeatable} {
			if err := check(); err != nil {
				return fmt.Errorf("%w, at x = %.6g", err, p.point.X[:min(len(p.point.X), 20)])
			}
		}
	}
	return nil
}

// drawProbe draws points ever closer to the start, until one lies in the domain with its neighbours.
func drawProbe(problem solver.Problem, random *solver.Random) (*probe, error) {
	s := problem.Structure()
	for attempt := range 300 {
		point, radius := s.NewPoint(), math.Ldexp(1, -(attempt%12))
		for k, own := range point.X {
			point.X[k] += radius * random.Uniform(-1, 1) * (1 + math.Abs(own))
			if attempt%24 >= 12 { // for domains that the start is a corner of
				point.X[k] = own + math.Abs(point.X[k]-own)
			}
		}
		copy(point.Y, random.Vector(s.Equalities, -1, 1))
		for _, block := range point.Z.Block {
			for i := range block.Order {
				block.Add(i, i, random.Uniform(-1, 1))
				for j := 0; j < i && !block.Diagonal; j++ {
					block.Add(i, j, random.Uniform(-1, 1))
				}
			}
		}
		if p := newProbe(problem, point, random.Uniform(0.25, 0.75)); p.inDomain() {
			return p, nil
		}
	}
	return nil, errors.New("found no point near the start at which f, g and X are finite")
}

func (p *probe) checkSymmetry() error {
	for b, block := range p.problem.Values(p.point.X).Matrix.Block {
		for i := 0; i < block.Order && !block.Diagonal; i++ {
			for j := range i {
				if lower, upper := block.At(i, j), block.At(j, i); math.Abs(lower-upper) > rounding*(1+math.Abs(lower)) {
					return fmt.Errorf("block %d of X is not symmetric: entry (%d, %d) is %g, its mirror image %g", b, i, j, lower, upper)
				}
			}
		}
	}
	return nil
}

// checkSlopes compares the stated derivatives with Richardson's extrapolation of two central
// differences. How far those two disagree bounds its error.
func (p *probe) checkSlopes() error {
	noise := p.magnitudes()
	for k := range p.problem.Variables {
		for at, slope := range p.slopes(k) {
			if size := math.Abs(slope * p.point.X[k]); isFinite(size) {
				noise[at] += size
			}
		}
	}
	// First derivatives go first: a wrong one also spoils the differences that judge the Hessian.
	var inHessian error
	for k := range p.problem.Variables {
		h := p.step(k)
		coarse, fine := p.difference(k, h), p.difference(k, h/2)
		for at, slope := range p.slopes(k) {
			estimate := fine[at] + (fine[at]-coarse[at])/3
			if math.Abs(slope-estimate) <= agreement*math.Abs(estimate)+math.Abs(fine[at]-coarse[at])+rounding*noise[at]/h {
				continue
			}
			err := fmt.Errorf("%s is %.9g, but finite differences give %.9g", p.describe(at, k), slope, estimate)
			if at < p.functions() {
				return err
			} else if inHessian == nil {
				inHessian = err
			}
		}
	}
	return inHessian
}

// checkClaims checks that what the structure says is constant is the same here as at another point.
func (p *probe) checkClaims(other *probe) error {
	differ := func(a, b float64) bool { return math.Abs(a-b) > 1e-9*(1+math.Abs(a)) }
	for k := range p.problem.Variables {
		here, there := p.slopes(k), other.slopes(k)
		for at := 1; at < p.functions() && p.problem.Affine; at++ {
			if differ(here[at], there[at]) {
				return fmt.Errorf("the structure claims Affine, but %s changes from %g to %g", p.describe(at, k), there[at], here[at])
			}
		}
		if !p.problem.Quadratic {
			continue
		}
		here, there = p.curvature(k), other.curvature(k)
		for i := range here {
			if differ(here[i], there[i]) {
				return fmt.Errorf("the structure claims Quadratic, but entry (%d, %d) of the Hessian of f changes from %g to %g", i, k, there[i], here[i])
			}
		}
	}
	return nil
}

// checkRepeatable evaluates the probe's point again, after others.
func (p *probe) checkRepeatable() error {
	again := newProbe(p.source, p.point, p.weight)
	if !sameBits(again.center, p.center) || !slices.Equal(again.hessian.Entries, p.hessian.Entries) {
		return errors.New("the same point gave two results; outputs must depend on the arguments alone")
	}
	return nil
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
}
