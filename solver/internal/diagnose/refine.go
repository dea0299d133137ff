package diagnose

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
)

// This file solves the KKT conditions by a semismooth Newton method, damped as by Levenberg and Marquardt. That
// goes to the nearest solution, also where there are many, and it does not leave a saddle point.

// estimate says how far a refined point is from a solution.
type estimate struct {
	x, multipliers float64
	singular       bool   // the Newton system is
	obstacle       string // why there is no refined point
}

// nullShare is the part of the largest eigenvalue of a Newton system below which one may be zero.
const nullShare = 1e-12

// refineBest also tries the point with its multipliers cut down, if they are huge. Where they are unbounded, a
// method's may be so for no reason, and their rounding errors hide the rest.
func refineBest(ctx context.Context, problem judge.Problem, given *judge.Point) (*frame, estimate, error) {
	const huge, modest = 1e3, 10
	at, own, err := refine(ctx, problem, given)
	if err != nil || at == nil || max(dense.MaxAbs(given.Y), dense.MaxAbs(given.Z.Data)) < huge {
		return at, own, err
	}
	cut := clone(given)
	new(spectral.Workspace).Clamp(cut.Z, 0, modest)
	for i, y := range cut.Y {
		cut.Y[i] = max(-modest, min(y, modest))
	}
	if other, estimate, err := refine(ctx, problem, cut); err != nil || other != nil && estimate.x < own.x {
		return other, estimate, err
	}
	return at, own, nil
}

// refine returns the point of least residual that it reaches, or nil.
func refine(ctx context.Context, problem judge.Problem, given *judge.Point) (*frame, estimate, error) {
	const maxSteps, patience, remembered = 80, 6, 3
	var best *system
	var residuals []float64
	at := newFrame(problem, given)
	for idle := 0; at != nil && len(residuals) < maxSteps && idle < patience; idle++ {
		if err := ctx.Err(); err != nil {
			return nil, estimate{}, err
		}
		s, obstacle := newSystem(at)
		if s == nil && best == nil {
			return nil, estimate{obstacle: obstacle}, nil
		} else if s == nil {
			break
		}
		if best == nil || at.residual < 0.9*best.residual {
			best, idle = s, 0
		}
		if at.residual <= s.noise {
			break
		}
		residuals = append(residuals, at.residual)
		at = s.search(given.X, slices.Max(residuals[max(0, len(residuals)-remembered):]))
	}
	return best.frame, best.estimate(), nil
}

// system is the Newton system at a point. Its unknowns are the steps of x, of y and of some cells of Z. The other cells
// follow from the step of X.
type system struct {
	*frame
	kept            []int
	values, vectors []float64 // of its symmetric matrix
	right           []float64 // its right-hand side, in those eigenvectors
	noise           float64   // what rounding leaves of the residual
}

// share is the derivative of the positive part of X - Z in a cell.
func (f *frame) share(c cell) float64 {
	switch a, b := f.spectrum[c.i], f.spectrum[c.j]; {
	case min(a, b) > 0:
		return 1
	case max(a, b) <= 0:
		return 0
	default:
		return max(a, b) / math.Abs(a-b)
	}
}

// leastShare is the share below which the step of Z in a cell stays an unknown.
const leastShare = 1e-3

// newSystem returns nil and a reason if there is none. With the share s of a cell, its equation is
// (1 - s) dX + s dZ = -complementarity.
func newSystem(f *frame) (*system, string) {
	const undefined = "the functions or their derivatives are not finite at the point"
	if math.IsNaN(f.residual) {
		return nil, undefined
	}
	s, n := &system{frame: f}, f.problem.Variables
	right := slices.Concat(f.stationarity, f.values.Equalities)
	dense.Scale(-1, right[:n])
	for at, c := range f.cells {
		if share := f.share(c); share < leastShare {
			s.kept, right = append(s.kept, at), append(right, f.complementarity[at]/(1-share))
		} else {
			dense.Axpy(-f.complementarity[at]/share, f.slope(at), right)
		}
	}
	size := len(right)
	if size > maxSystem {
		return nil, fmt.Sprintf("the variables and the active entries are %d, and a diagnosis takes at most %d", size, maxSystem)
	}
	h := f.hessian(func(c cell) float64 {
		if share := f.share(c); share >= leastShare {
			return (1 - share) / share
		}
		return 0
	})
	k := make([]float64, size*size)
	for i := range n {
		copy(k[i*size:], h[i*n:][:n])
	}
	for at, v := range f.derivativesOf(s.kept) {
		k[(n+at/n)*size+at%n] = -v
	}
	for i, at := range s.kept {
		share := f.share(f.cells[at])
		k[(size-len(s.kept)+i)*(size+1)] = -share / (1 - share)
	}
	dense.Mirror(k, size)
	s.values, s.vectors, s.right = make([]float64, size), make([]float64, size*size), make([]float64, size)
	if !new(dense.Eigen).Decompose(k, size, s.values, s.vectors) {
		return nil, undefined
	}
	dense.MulVec(s.right, s.vectors, right, size, size)
	s.noise = 0x1p-52 * math.Sqrt(float64(size+len(f.cells))) * (1 + dense.MaxAbs(f.point.Y) + dense.MaxAbs(f.spectrum))
	return s, ""
}

// search returns the next point, or nil. It stays near the origin, and its residual is below the ceiling.
func (s *system) search(origin []float64, ceiling float64) *frame {
	damping := max(s.residual, 100*s.noise)
	for range 5 {
		step := s.step(damping)
		for length := 1.0; length > 0.2; length /= 2 {
			p := clone(s.point)
			dense.Axpy(length, step.X, p.X)
			dense.Axpy(length, step.Y, p.Y)
			dense.Axpy(length, step.Z.Data, p.Z.Data)
			moved := slices.Clone(p.X)
			dense.Axpy(-1, origin, moved)
			if next := newFrame(s.problem, p); dense.MaxAbs(moved) <= farthest && next.residual < ceiling {
				return next
			}
		}
		damping *= 30
	}
	return nil
}

// step leaves out the eigenvectors whose eigenvalues are well below the damping.
func (s *system) step(damping float64) *judge.Point {
	size, n, m := len(s.values), s.problem.Variables, s.problem.Equalities
	weights, solution := make([]float64, size), make([]float64, size)
	for e, v := range s.values {
		weights[e] = s.right[e] * v / (v*v + damping*damping)
	}
	dense.MulVecT(solution, s.vectors, weights, size, size)
	cells := make([]float64, len(s.cells))
	for at, c := range s.cells {
		if share := s.share(c); share >= leastShare {
			cells[at] = -(s.complementarity[at] + (1-share)*dense.Dot(s.slope(at), solution)) / share
		}
	}
	for i, at := range s.kept {
		cells[at] = solution[n+m+i]
	}
	return &judge.Point{X: solution[:n], Y: solution[n : n+m], Z: s.fromCells(cells)}
}

// estimate takes the length of an undamped step, with the noise added to the residual.
//
// An eigenvalue near zero may mean that there are many solutions, and then it adds no error. It may also mean that the
// residual is the square of the error, so the estimate is then at least the root of the noise.
func (s *system) estimate() estimate {
	size, n := len(s.values), s.problem.Variables
	e, cut := estimate{x: s.residual + s.noise}, nullShare*max(1, dense.MaxAbs(s.values))
	for at, v := range s.values {
		length := (math.Abs(s.right[at]) + s.noise/math.Sqrt(float64(size))) / max(math.Abs(v), cut)
		if math.Abs(v) < cut {
			e.singular = true
			if math.Abs(s.right[at]) <= caution*s.noise {
				continue
			}
		}
		vector := s.vectors[at*size:][:size]
		e.x = max(e.x, length*dense.Norm(vector[:n]))
		if math.Abs(s.right[at]) <= caution*s.noise {
			length = min(length, math.Sqrt(s.noise)) // these multipliers are as good as any
		}
		e.multipliers = max(e.multipliers, length*dense.Norm(vector[n:]))
	}
	if e.singular {
		e.x = max(e.x, math.Sqrt(s.noise)/2)
	}
	e.multipliers = max(e.multipliers, e.x)
	return e
}
