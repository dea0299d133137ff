package peers

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/conesweep/conesweep/internal/sdpaformat"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

const (
	// maxAdded bounds the terms that the elimination holds, and those by which a converted problem may
	// exceed the original.
	maxAdded = 5_000_000
	// rounding is the share of its terms below which a sum is taken to be zero.
	rounding = 1e-13
	constant = sdpaformat.Constant
)

var errTooLarge = solver.NotApplicable(fmt.Sprintf("in the format of SDPA, the problem would grow by more than %d terms", maxAdded))

// A term is a coefficient of a variable, or of [constant].
type term struct {
	index int
	value float64
}

// A sum collects terms. With each total it keeps the largest part, to tell what is only rounding.
type sum map[int]struct{ total, largest float64 }

func (s sum) add(scale float64, terms ...term) {
	for _, t := range terms {
		at := s[t.index]
		at.total += scale * t.value
		at.largest = max(at.largest, math.Abs(scale*t.value))
		s[t.index] = at
	}
}

func (s sum) at(index int) float64 {
	if at := s[index]; math.IsInf(at.total, 0) || !(math.Abs(at.total) <= rounding*at.largest) {
		return at.total
	}
	return 0
}

// terms returns those that are not zero, in order.
func (s sum) terms() (terms []term) {
	for _, index := range slices.Sorted(maps.Keys(s)) {
		if v := s.at(index); v != 0 {
			terms = append(terms, term{index, v})
		}
	}
	return terms
}

// An elimination solves the equalities for some of the variables, by sparse Gaussian elimination. The rest
// are free, and are numbered anew.
type elimination struct {
	rows []row
	free int
	// formulas has each variable in terms of the free ones.
	formulas [][]term
}

// A row is an equality, less multiples of earlier rows.
type row struct {
	less  []term // those multiples, by row
	pivot term   // zero if no variable is left
	rest  []term
}

// contradiction returns the c of a row that says c = 0, and else 0.
func (r *row) contradiction() float64 {
	if r.pivot.value != 0 || len(r.rest) == 0 {
		return 0
	}
	return r.rest[0].value
}

// eliminate takes the equalities J x + g = 0. It prefers to solve for the variables with the fewest uses.
func eliminate(ctx context.Context, jacobian *matrix.Sparse, g []float64, uses []int) (*elimination, error) {
	given := make([][]term, len(g))
	for _, e := range jacobian.Entries {
		given[e.Row] = append(given[e.Row], term{int(e.Col), e.Value})
		uses[e.Col]++
	}
	e := &elimination{rows: make([]row, len(g)), formulas: make([][]term, len(uses))}
	solvedBy, held := map[int]int{}, -len(jacobian.Entries)
	for i := range e.rows {
		r := &e.rows[i]
		r.less, r.rest = e.reduce(append(given[i], term{constant, g[i]}), solvedBy)
		held += len(r.less) + len(r.rest)
		if at := choosePivot(r.rest, uses); at >= 0 {
			r.pivot = r.rest[at]
			r.rest = slices.Delete(r.rest, at, at+1)
			solvedBy[r.pivot.index] = i
		}
		if err := within(ctx, held); err != nil {
			return nil, err
		}
	}
	for k := range e.formulas {
		if _, solved := solvedBy[k]; !solved {
			e.formulas[k] = []term{{e.free, 1}}
			e.free++
		}
	}
	for _, r := range slices.Backward(e.rows) {
		if r.pivot.value != 0 {
			e.formulas[r.pivot.index] = e.substitute(-1/r.pivot.value, r.rest)
			held += len(e.formulas[r.pivot.index])
		}
		if err := within(ctx, held); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// within returns an error if a conversion that has added so many terms may not go on.
func within(ctx context.Context, added int) error {
	if added > maxAdded {
		return errTooLarge
	}
	return ctx.Err()
}

// reduce removes the pivots of earlier rows from an equality. A row can only bring in those of later ones.
func (e *elimination) reduce(equality []term, solvedBy map[int]int) (less, rest []term) {
	s := sum{}
	var due []int // rows, in order
	add := func(scale float64, terms []term) {
		s.add(scale, terms...)
		for _, t := range terms {
			if i, solved := solvedBy[t.index]; solved {
				if at, found := slices.BinarySearch(due, i); !found {
					due = slices.Insert(due, at, i)
				}
			}
		}
	}
	for add(1, equality); len(due) > 0; {
		i := due[0]
		due = due[1:]
		r := e.rows[i]
		multiple := s.at(r.pivot.index) / r.pivot.value
		delete(s, r.pivot.index)
		if multiple != 0 {
			less = append(less, term{i, multiple})
			add(-multiple, r.rest)
		}
	}
	return less, s.terms()
}

// choosePivot returns the place of the least used variable among those with large coefficients, or -1.
func choosePivot(terms []term, uses []int) int {
	const large = 0.5 // of the largest
	largest, best := 0.0, -1
	for _, t := range terms {
		if t.index != constant {
			largest = max(largest, math.Abs(t.value))
		}
	}
	for at, t := range terms {
		if t.index != constant && math.Abs(t.value) >= large*largest && (best < 0 || uses[t.index] < uses[terms[best].index]) {
			best = at
		}
	}
	return best
}

// substitute returns a multiple of an affine function, in terms of the free variables.
func (e *elimination) substitute(scale float64, terms []term) []term {
	s := sum{}
	for _, t := range terms {
		if t.index == constant {
			s.add(scale, t)
		} else {
			s.add(scale*t.value, e.formulas[t.index]...)
		}
	}
	return s.terms()
}

// lift returns the x of the free variables u. With a weight of 0 on the constants, it maps directions.
func (e *elimination) lift(u []float64, weight float64) []float64 {
	x := make([]float64, len(e.formulas))
	for k, formula := range e.formulas {
		for _, t := range formula {
			if t.index == constant {
				x[k] += weight * t.value
			} else {
				x[k] += u[t.index] * t.value
			}
		}
	}
	return x
}

// multipliers sets y so that J'y equals target in the variables that were solved for, and spoils target.
// On entry, y has the multipliers of the rows without a pivot.
func (e *elimination) multipliers(y, target []float64) {
	for i, r := range e.rows {
		if r.pivot.value == 0 {
			continue
		}
		y[i] = target[r.pivot.index] / r.pivot.value
		for _, t := range r.rest {
			if t.index != constant {
				target[t.index] -= y[i] * t.value
			}
		}
	}
	for i, r := range slices.Backward(e.rows) {
		for _, t := range r.less {
			y[t.index] -= y[i] * t.value
		}
	}
}
