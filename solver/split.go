package solver

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/split"
	"github.com/conesweep/conesweep/solver/matrix"
)

// This file has the problems whose sparse blocks are split: see package split. The method gets the pieces.
// The checker gets the original problem in packed form, and knows nothing of the pieces' variables.

const (
	warnListed = "Z is too large to store whole: each sparse block is a list of its entries at the places where X has any, in the lower triangle and row by row"
	warnPieces = "the problem is too large to hold whole, so the method was given it with its sparse blocks split into small ones"
)

// splitProblem is a problem in both forms.
type splitProblem struct {
	*split.Split
	whole          Structure
	pieces, packed Problem

	checker *Checker // of the pieces, and never the source of a verdict; made when it is first needed
}

// splitFor returns the split problem that a method is to run on, or nil if it runs on the problem itself.
func splitFor(a *Algorithm, problem Problem, turns ...split.Turn) *splitProblem {
	s := problem.Structure()
	if !s.Affine || !s.Quadratic || !split.MayPay(s.Layout) || !a.Splits && s.Layout.Size() <= split.MaxWhole {
		return nil
	}
	data := coefficients(problem)
	if data == nil {
		return nil
	}
	parts, err := split.New(data, turns...)
	if err != nil {
		return nil
	}
	p := &splitProblem{Split: parts, whole: s}
	pieces := Structure{Equalities: s.Equalities, Affine: true, Quadratic: true, Convex: true}
	if s.Start != nil {
		pieces.Start = make([]float64, len(parts.Pieces.Cost))
		copy(pieces.Start, s.Start)
	}
	p.pieces, p.packed = newLinear(pieces, parts.Pieces), packed{newLinear(s, parts.Packed), p}
	return p
}

// coefficients returns those of a problem with affine constraints and a quadratic objective, or nil if
// that is not linear, or if they could only be read off a matrix that is too large.
func coefficients(problem Problem) *split.Linear {
	if moved, ok := problem.(startedAt); ok {
		return coefficients(moved.Problem)
	}
	if p, ok := problem.(interface{ Coefficients() *split.Linear }); ok {
		return p.Coefficients()
	}
	s := problem.Structure()
	if s.Layout.Size() > split.MaxWhole {
		return nil
	}
	s.Start = nil
	origin := s.NewPoint()
	var hessian matrix.Symmetric
	problem.Hessian(origin, 1, &hessian)
	if slices.ContainsFunc(hessian.Entries, func(e matrix.Entry) bool { return e.Value != 0 }) {
		return nil
	}
	d := Derivatives{Gradient: make([]float64, s.Variables), Jacobian: new(matrix.Sparse), Operator: matrix.NewOperator(s.Layout)}
	problem.Differentiate(origin.X, &d)
	v := Values{Equalities: origin.Y, Matrix: origin.Z}
	problem.Evaluate(origin.X, &v)
	constant := matrix.NewOperator(s.Layout)
	for b, block := range v.Matrix.Block {
		for at, value := range block.Data {
			if value == 0 {
				continue
			}
			if i, j := at/block.Order, at%block.Order; block.Diagonal {
				constant.Add(0, b, at, at, value)
			} else if j <= i {
				constant.Add(0, b, i, j, value)
			}
		}
	}
	return &split.Linear{Offset: v.Objective, Cost: d.Gradient, Equalities: v.Equalities, Jacobian: d.Jacobian, Constant: constant, Operator: d.Operator}
}

// linear is a problem that is given by its coefficients.
type linear struct {
	structure Structure
	data      *split.Linear
}

func newLinear(s Structure, data *split.Linear) *linear {
	s.Variables, s.Layout, s.Terms = len(data.Cost), data.Operator.Layout, len(data.Jacobian.Entries)
	for _, terms := range data.Operator.Terms {
		s.Terms += len(terms)
	}
	return &linear{s, data}
}

func (l *linear) Structure() Structure { return l.structure }

func (l *linear) Evaluate(x []float64, out *Values) {
	out.Objective = l.data.Evaluate(x, out.Equalities, out.Matrix)
}

func (l *linear) Differentiate(_ []float64, out *Derivatives) {
	copy(out.Gradient, l.data.Cost)
	out.Jacobian.Entries = append(out.Jacobian.Entries, l.data.Jacobian.Entries...)
	for b, terms := range l.data.Operator.Terms {
		out.Operator.Terms[b] = append(out.Operator.Terms[b], terms...)
	}
}

func (*linear) Hessian(*Point, float64, *matrix.Symmetric) {}

// packed is the original problem in the form that only a [Checker] can read.
type packed struct {
	*linear
	split *splitProblem
}

// describe notes how many blocks the method has, and how many new variables.
func (s *splitProblem) describe(notes *Notes) {
	notes.Number("pieces", float64(len(s.Pieces.Operator.Layout)))
	notes.Number("shared_entries", float64(len(s.Pieces.Cost)-s.whole.Variables))
}

// gather sets a point of the packed problem from one of the pieces.
func (s *splitProblem) gather(dst, p *Point) {
	copy(dst.X, p.X)
	copy(dst.Y, p.Y)
	s.Gather(dst.Z, p.Z)
}

func (s *splitProblem) piecesChecker() *Checker {
	if s.checker == nil {
		s.checker = NewChecker(s.pieces)
	}
	return s.checker
}

// certify corrects the multipliers of a packed point into a certificate for the pieces, and returns that packed.
func (s *splitProblem) certify(p *judge.Point) *judge.Point {
	c := s.piecesChecker()
	trial := c.problem.NewPoint()
	copy(trial.X, p.X)
	copy(trial.Y, p.Y)
	s.Scatter(trial.Z, p.Z)
	c.measure(trial)
	certificate := c.infeasibility(Limits{}, math.Inf(1))
	if certificate == nil {
		return nil
	}
	proposed := s.packed.Structure().NewPoint()
	s.gather(proposed, certificate)
	return (*judge.Point)(proposed)
}

// fitsWhole reports whether a matrix of the original layout may be formed.
func (s *splitProblem) fitsWhole() bool { return s.whole.Layout.Size() <= split.MaxWhole }

// affordsWhole reports whether a run that fails on the pieces goes on with the original problem.
func (s *splitProblem) affordsWhole() bool {
	const longestIteration = 3 // seconds
	return s.fitsWhole() && s.WholeTime <= longestIteration
}

// unpack gives a result the original problem's Z, as far as there is room for it.
func (s *splitProblem) unpack(r *Result, a *Algorithm) {
	if !a.Splits {
		r.Warnings = append(r.Warnings, warnPieces)
	}
	if r.Point == nil {
		return
	}
	p := *r.Point
	if s.fitsWhole() {
		p.Z = s.Complete(p.Z)
		r.MultiplierNorm = max(dense.Norm(p.Y), dense.Norm(p.Z.Data))
	} else {
		p.Z, r.Warnings = s.Listed(p.Z), append(r.Warnings, warnListed)
	}
	r.Point = &p
}

// deficits returns max(0, -lambda_min) of X and of Z. For a packed block, they are a close upper bound, and
// the least that a completion has.
func (c *Checker) deficits(x, z matrix.Blocks) (primal, dual float64) {
	if c.split == nil {
		return c.spectrum.Deficit(x), c.spectrum.Deficit(z)
	}
	for b, pattern := range c.split.Patterns {
		if pattern == nil {
			primal = max(primal, c.spectrum.Deficit(matrix.Blocks{Block: x.Block[b : b+1]}))
			dual = max(dual, c.spectrum.Deficit(matrix.Blocks{Block: z.Block[b : b+1]}))
			continue
		}
		deficit, _ := pattern.Deficit(x.Block[b].Data)
		primal, dual = max(primal, deficit), max(dual, pattern.PartialDeficit(z.Block[b].Data))
	}
	return primal, dual
}
