// Package diagnose tells which of the usual regularity conditions hold at a solution. docs/diagnoses.md states
// the conditions, and what an answer means.
//
// Each condition comes down to whether some number is zero, and a solver's point is too rough to show that. So
// the point is first refined by Newton's method, which also estimates how far it still is from a solution. A
// number counts as zero or as positive only if it is clearly on one side of that error.
package diagnose

import (
	"context"
	"fmt"
	"math"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/split"
)

// Answer says whether a condition holds.
type Answer int

// The answers.
const (
	Unknown Answer = iota
	Holds
	Fails
)

// Condition is an answer with the number behind it, which is at most 1, and NaN if it was not computed.
type Condition struct {
	Answer Answer
	Margin float64
}

// The kinds of stationary point.
const (
	StrictMinimum = "strict_minimum"
	Minimum       = "minimum" // perhaps one of many
	Saddle        = "saddle"  // or a maximum
)

// Findings are all that is known of a point.
type Findings struct {
	RankX, RankZ int // -1 if unknown

	StrictComplementarity, Nondegenerate, Robinson, SecondOrder Condition

	Kind     string  // "" if unknown
	Accuracy float64 // the estimated distance of the refined x from a solution, or NaN
	Message  string  // why something is unknown
}

// Nothing returns the findings that are all unknown, for a reason.
func Nothing(message string) Findings {
	unknown := Condition{Margin: math.NaN()}
	return Findings{-1, -1, unknown, unknown, unknown, unknown, "", math.NaN(), message}
}

// Task is a problem, in units that do not depend on the given ones, and a point near a solution.
type Task struct {
	Problem   judge.Problem
	Point     *judge.Point
	Convex    bool
	FritzJohn bool // the checker has found multipliers that leave out the objective
	// Minimize solves a linear problem. It returns the best x that it finds, and the residual there.
	Minimize func(ctx context.Context, problem *split.Linear) (x []float64, residual float64, err error)
}

// The limits on a problem's size.
const (
	maxUnknowns   = 1000       // variables and equalities
	maxValues     = 40_000     // of X
	maxDerivative = 10_000_000 // variables times values of X
	maxSystem     = 1500       // unknowns of a Newton step
)

// TooLarge says which limit a problem is beyond, or returns "".
func TooLarge(p judge.Problem) string {
	switch values := p.Layout.Size(); {
	case p.Variables+p.Equalities > maxUnknowns:
		return fmt.Sprintf("the problem has %d variables and equalities, and a diagnosis takes at most %d", p.Variables+p.Equalities, maxUnknowns)
	case values > maxValues:
		return fmt.Sprintf("X has %d entries, and a diagnosis takes at most %d", values, maxValues)
	case values*p.Variables > maxDerivative:
		return fmt.Sprintf("the entries of X times the variables are %d, and a diagnosis takes at most %d", values*p.Variables, maxDerivative)
	}
	return ""
}

const (
	// caution times an estimate of an error is taken as a bound on it. A positive number must be as far above that.
	caution = 10
	// largestZero is the most that ever counts as zero.
	largestZero = 1e-5
	// farthest is how far a solution may be from the given point, and roughest how uncertain it may be.
	farthest, roughest = 0.1, 1e-2
	// withoutInterior is the error of an eigenvalue where no point is strictly feasible. A residual of e can then
	// leave one of any root of e.
	withoutInterior = 1e-3
)

// classify says whether a number that is known to within an error is positive.
func classify(value, err float64) Condition {
	c := Condition{Margin: min(value, 1)}
	switch {
	case value >= caution*err:
		c.Answer = Holds
	case value <= min(err, largestZero) || value <= -caution*err:
		c.Answer = Fails
	}
	return c
}

// Run examines a point. The only errors are those of Minimize and of the context.
func Run(ctx context.Context, task Task) (Findings, error) {
	problem, point := normalize(task.Problem, task.Point)
	at, estimate, err := refineBest(ctx, problem, point)
	if err != nil {
		return Findings{}, err
	}
	if at == nil {
		return Nothing(estimate.obstacle), nil
	}
	e := examination{Task: task, frame: at, estimate: estimate, Findings: Nothing("")}
	e.Accuracy = estimate.x
	if err := e.testRobinson(ctx); err != nil {
		return Findings{}, err
	}
	if e.findNullSpace() {
		e.testNondegeneracy()
		if err := e.testComplementarity(ctx); err != nil {
			return Findings{}, err
		}
		e.testSecondOrder()
	}
	e.infer()
	return e.Findings, nil
}

// examination holds what the tests pass on to each other.
type examination struct {
	Task
	Findings
	*frame
	estimate estimate

	noInterior bool
	null       []bool    // by eigenvector: X is zero along it
	pressed    []bool    // and Z is not; nil if that is unknown
	active     []int     // the cells between null eigenvectors
	turn       float64   // the error of the derivatives in those cells
	spare      []float64 // rows: the changes of y and the active cells of Z that leave the multipliers balanced
	spareKnown bool
}

// doubt notes the first reason for an unknown answer.
func (e *examination) doubt(reason string) {
	if e.Message == "" {
		e.Message = reason
	}
}

// findNullSpace sets the rank of X, and reports whether its spectrum has a clear gap.
func (e *examination) findNullSpace() bool {
	if !(e.estimate.x <= roughest) {
		e.doubt("the point is too far from a solution, or that has no multipliers; a smaller tolerance may help")
		return false
	}
	err, least, rank := caution*e.estimate.x, 1.0, 0
	e.null = make([]bool, len(e.spectrum))
	for i, w := range e.spectrum {
		answer := classify(max(w, 0), err).Answer
		if answer == Unknown || answer == Holds && e.noInterior && w < caution*withoutInterior {
			e.doubt("the eigenvalues of X have no clear gap")
			return false
		}
		e.null[i] = answer == Fails
		if answer == Holds {
			least, rank = min(least, w), rank+1
		}
	}
	for c, cell := range e.cells {
		if e.null[cell.i] && e.null[cell.j] {
			e.active = append(e.active, c)
		}
	}
	e.RankX, e.turn = rank, e.estimate.x*(caution+1/least)
	return true
}

// testNondegeneracy finds the least singular value of d -> (J d, E'(A d)E), and the changes that it leaves the multipliers.
func (e *examination) testNondegeneracy() {
	s := decompose(e.derivativesOf(e.active), e.problem.Variables, e.turn)
	e.Nondegenerate, e.spare, e.spareKnown = classify(s.least, e.turn), s.leftNull, s.clear
	if e.Nondegenerate.Answer == Unknown {
		e.doubt("the active constraints are too nearly dependent to tell")
	}
}

// infer adds what follows from the other findings.
func (e *examination) infer() {
	if e.FritzJohn && e.Robinson.Answer == Unknown && e.Nondegenerate.Answer != Holds {
		e.Robinson.Answer = Fails
	}
	switch {
	case e.Nondegenerate.Answer == Holds && !e.estimate.singular:
		e.Robinson.Answer = Holds
	case e.Robinson.Answer == Fails && e.Nondegenerate.Margin > e.turn:
		e.Robinson.Answer, e.Nondegenerate.Answer = Unknown, Unknown
	case e.Robinson.Answer == Fails:
		e.Nondegenerate.Answer = Fails
	}
	if e.Robinson.Answer == Unknown {
		e.doubt("Robinson's condition is too close to call")
	}
	switch {
	case e.SecondOrder.Answer == Holds:
		e.Kind = StrictMinimum
	case e.Convex && e.estimate.x <= roughest:
		e.Kind = Minimum
	}
}

// finite reports whether all numbers are.
func finite(lists ...[]float64) bool {
	for _, list := range lists {
		if !(dense.MaxAbs(list) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// irregular returns numbers of alternating sign from 0.5 to 1 in magnitude, no two of them alike.
func irregular(k int) float64 {
	_, fraction := math.Modf(float64(k+1) * math.Phi)
	return float64(1-2*(k%2)) * (1 + fraction) / 2
}
