// Package sdpafile states a linear problem in the sparse format of SDPA, as a file that stands by itself
// and has the same optimal value.
package sdpafile

import (
	"errors"
	"math"
	"slices"

	"github.com/conesweep/conesweep/internal/memory"
	"github.com/conesweep/conesweep/internal/sdpaformat"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

// File is a converted problem. Its Notes say how it differs from the original.
type File struct {
	sdpaformat.File

	added int // the order of a last, diagonal block, for what the format cannot state otherwise
}

// New converts a problem whose constraints and objective are affine.
func New(problem solver.Problem) (*File, error) {
	const bytesPerTerm = 96
	s := problem.Structure()
	if !s.Affine {
		return nil, errors.New("the constraints are not affine, and the format holds only linear problems")
	}
	if err := memory.Need("converting the problem", 24*int64(s.Layout.Size())+bytesPerTerm*int64(s.Terms)); err != nil {
		return nil, err
	}
	origin := s.NewPoint()
	clear(origin.X)
	if !s.Quadratic || isCurved(problem, origin) {
		return nil, errors.New("the objective is not linear, and the format holds only linear problems; in a model, minimize a bound on it, or a norm")
	}
	values := solver.Values{Equalities: make([]float64, s.Equalities), Matrix: matrix.NewBlocks(s.Layout)}
	slopes := solver.Derivatives{Gradient: make([]float64, s.Variables), Jacobian: new(matrix.Sparse), Operator: matrix.NewOperator(s.Layout)}
	problem.Evaluate(origin.X, &values)
	problem.Differentiate(origin.X, &slopes)

	f := &File{File: sdpaformat.File{Cost: slopes.Gradient}}
	if s.Maximize {
		f.Notes = append(f.Notes, "The file minimizes the negative of the objective.")
	}
	f.addBlocks(values.Matrix, slopes.Operator)
	f.addEqualities(values.Equalities, slopes.Jacobian)
	f.addConstantCost(values.Objective)
	f.Merge(0)
	f.mentionEveryVariable()
	if f.added > 0 {
		f.Sizes = append(f.Sizes, -f.added)
	}
	if !f.Finite() {
		return nil, errors.New("a coefficient of the problem is not finite")
	}
	return f, nil
}

func isCurved(problem solver.Problem, at *solver.Point) bool {
	var hessian matrix.Symmetric
	problem.Hessian(at, 1, &hessian)
	return slices.ContainsFunc(hessian.Entries, func(e matrix.Entry) bool { return e.Value != 0 })
}

const constant = sdpaformat.Constant

// addScalar adds v times a variable to an inequality of the added block.
func (f *File) addScalar(row, variable int, v float64) { f.Add(variable, len(f.Sizes), row, row, v) }

func (f *File) addBlocks(constants matrix.Blocks, operator *matrix.Operator) {
	for b, block := range constants.Block {
		f.Sizes = append(f.Sizes, block.Order)
		if block.Diagonal {
			f.Sizes[b] = -block.Order
		}
		for i := range block.Order {
			f.Add(constant, b, i, i, block.At(i, i))
			for j := 0; j < i && !block.Diagonal; j++ {
				f.Add(constant, b, i, j, block.At(i, j))
			}
		}
		for _, term := range operator.Terms[b] {
			f.Add(int(term.Variable), b, int(term.Row), int(term.Col), term.Value)
		}
	}
}

func (f *File) addEqualities(constants []float64, jacobian *matrix.Sparse) {
	if len(constants) == 0 {
		return
	}
	f.Notes = append(f.Notes, "Each equality is a pair of inequalities in the last block.")
	for _, sign := range []float64{1, -1} {
		for i, v := range constants {
			f.addScalar(f.added+i, constant, sign*v)
		}
		for _, e := range jacobian.Entries {
			f.addScalar(f.added+int(e.Row), int(e.Col), sign*e.Value)
		}
		f.added += len(constants)
	}
}

// addConstantCost keeps the optimal value by one more variable, which the cost pushes against a bound at 1.
func (f *File) addConstantCost(cost float64) {
	if cost == 0 {
		return
	}
	f.Notes = append(f.Notes, "The last variable is 1 at the optimum, and carries the objective's constant.")
	sign := math.Copysign(1, cost)
	f.addScalar(f.added, len(f.Cost), sign)
	f.addScalar(f.added, constant, -sign)
	f.Cost, f.added = append(f.Cost, cost), f.added+1
}

// mentionEveryVariable bounds each variable that no constraint has, since solvers refuse an empty F_k.
// The bound is on the side that the cost does not favour.
func (f *File) mentionEveryVariable() {
	unmentioned := f.Unmentioned()
	for _, k := range unmentioned {
		f.addScalar(f.added, k, math.Copysign(1, -f.Cost[k]))
		f.addScalar(f.added, constant, 1)
		f.added++
	}
	if len(unmentioned) > 0 {
		f.Notes = append(f.Notes, "A variable that no constraint has gets a bound that does not change the optimum.")
		f.Merge(0)
	}
}
