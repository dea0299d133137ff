package solver

import (
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Survey returns a problem's structure with the Fill that its derivatives at the start show. That makes the
// estimates of memory far lower for a large, sparse problem.
func Survey(problem Problem) (s Structure) {
	const (
		leastUnknowns = 1000 // below this, a dense estimate is small enough
		largeOrder    = 300
		mostValues    = 1e8
	)
	s = problem.Structure()
	if s.Variables+s.Equalities < leastUnknowns || s.Fill > 0 {
		return s
	}
	for _, shape := range s.Layout {
		if !shape.Diagonal && shape.Order >= largeOrder && shape.Size() >= s.Variables {
			return s // such a block is likely to couple all variables, and the look would be costly
		}
	}
	defer func() { _ = recover() }() // the run meets the same panic, and reports it
	at, hessian := s.NewPoint(), &matrix.Symmetric{}
	d := Derivatives{make([]float64, s.Variables), &matrix.Sparse{}, matrix.NewOperator(s.Layout)}
	for i := range at.Y {
		at.Y[i] = 1
	}
	at.Z.Shift(1)
	problem.Differentiate(at.X, &d)
	problem.Hessian(at, 1, hessian)
	shape := schur.Shape{Variables: s.Variables, Equalities: s.Equalities, Operator: d.Operator, Hessian: hessian, Jacobian: d.Jacobian}
	if cost, isSparse := schur.Predict(shape, mostValues); isSparse {
		s.Fill = int(cost.Values)
	}
	return s
}

// Footprint estimates the bytes that a run on a problem needs, without the problem itself and without
// checkpoints. If [Algorithm.Memory] is nil, it is that of DenseMemory(4, 48).
func (a *Algorithm) Footprint(s Structure) int64 {
	if a.Memory != nil {
		return a.Memory(s)
	}
	return DenseMemory(4, 48)(s)
}

// DenseMemory returns an [Algorithm.Memory] for a run that holds so many dense matrices over the
// variables and equalities, and so many copies of X, each with two of x. The driver, the checker and
// equilibration account for about 24 of the copies. It adds all that a run keeps of the derivatives.
func DenseMemory(systems, copies int) func(Structure) int64 {
	const bytesPerBlock, bytesPerTerm = 64, 224
	return func(s Structure) int64 {
		n := float64(s.Variables + s.Equalities)
		oneCopy := 8*(2*n+float64(s.Layout.Size())) + bytesPerBlock*float64(len(s.Layout))
		return int64(min(float64(systems)*8*n*n+float64(copies)*oneCopy+bytesPerTerm*float64(s.Terms), 1<<62))
	}
}

// RunMemory estimates the bytes of a run, without its problem.
type RunMemory struct {
	Least, Most int64 // as [Algorithm.LeastMemory] and [Algorithm.Footprint]
	Point       int64 // of one point in a checkpoint
}

// MemoryOf estimates a run on a problem that is known by its sizes, as if no block of it were split.
func (a *Algorithm) MemoryOf(s Structure) RunMemory {
	m := RunMemory{Most: max(0, a.Footprint(s)), Point: 8 * int64(s.Variables+s.Equalities+s.Layout.Size())}
	m.Least = m.Most
	if a.LeastMemory != nil {
		m.Least = a.LeastMemory(s)
	}
	return m
}

// MemoryFor estimates a run on a problem that is built. That is far less than [Algorithm.MemoryOf] its
// sizes where its Newton systems are sparse, or the method gets the problem with its sparse blocks split.
func (a *Algorithm) MemoryFor(problem Problem) (m RunMemory) {
	defer func() {
		if recover() != nil { // the problem's, which the run will meet again and report
			m = a.MemoryOf(problem.Structure())
		}
	}()
	s := splitFor(a, problem)
	if s == nil {
		return a.MemoryOf(Survey(problem))
	}
	// Beside the run on the pieces there are both forms, a second checker, and the completed Z.
	pieces := Survey(s.pieces)
	m, beside := a.MemoryOf(pieces), DenseMemory(0, 20)(pieces)
	if s.fitsWhole() {
		beside += 16 * int64(s.whole.Layout.Size())
	}
	m.Least, m.Most = m.Least+beside, m.Most+beside
	if s.affordsWhole() {
		whole := a.MemoryOf(s.whole)
		m.Most, m.Point = max(m.Most, whole.Most+beside), max(m.Point, whole.Point)
	}
	return m
}
