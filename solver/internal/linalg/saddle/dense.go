package saddle

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/matrix"
)

// work is what needs the memory, in a message.
const work = "the factors of a dense Newton system"

// denseSystem holds the dense factors of a [System].
type denseSystem struct {
	lower      []float64 // M
	n, m       int
	jacobian   *matrix.Sparse
	factor     []float64 // of M + weight J'J
	weight     float64
	rows       []float64 // J L^-T
	complement []float64 // J M^-1 J' + sigma I
	reduced    []float64 // its factor
	joint      []float64 // the whole matrix, when it is factored as one
	ldl        dense.LDL
	pivoted    bool
	scale      []float64
	work       []float64
}

func newDenseSystem(n, m int) *denseSystem {
	room.Must(work, 8*int64(n*n+m*n+2*m*m))
	return &denseSystem{
		n: n, m: m, factor: make([]float64, n*n), rows: make([]float64, m*n),
		complement: make([]float64, m*m), reduced: make([]float64, m*m),
		scale: make([]float64, n+m), work: make([]float64, n+m),
	}
}

func (s *denseSystem) factorSemidefinite(jacobian *matrix.Sparse, sigma float64) bool {
	s.jacobian, s.pivoted = jacobian, false
	if s.m == 0 {
		return nearCholesky(s.factor, s.lower, s.n)
	}
	if !s.definite() && (sigma > 0 || !s.definiteWithEqualities(jacobian)) {
		return s.factorPivoted(jacobian, sigma)
	}
	return s.eliminate(jacobian, sigma)
}

func (s *denseSystem) factorIfConvex(jacobian *matrix.Sparse, sigma float64) bool {
	if s.definite() && s.eliminate(jacobian, sigma) {
		return true
	}
	if s.m == 0 || !s.factorPivoted(jacobian, sigma) {
		return false
	}
	positive, _, _ := s.ldl.Inertia()
	return positive == s.n
}

// definiteWithEqualities factors M + weight J'J, which serves as well for sigma = 0. That spares a
// pivoted factorization where some variables stand in the equalities alone.
func (s *denseSystem) definiteWithEqualities(jacobian *matrix.Sparse) bool {
	logs, count, squares := 0.0, 0, 0.0
	for i := range s.n {
		if v := s.lower[i*s.n+i]; v > 0 {
			logs, count = logs+math.Log(v), count+1
		}
	}
	clear(s.rows)
	for _, e := range jacobian.Entries {
		s.rows[int(e.Col)*s.m+int(e.Row)] += e.Value
		squares += e.Value * e.Value
	}
	if count == s.n || squares == 0 {
		return false
	}
	s.weight = math.Exp(logs/float64(max(count, 1))) * float64(s.m) / squares
	dense.Scale(math.Sqrt(s.weight), s.rows)
	dense.CopyLower(s.factor, s.lower, s.n)
	dense.AddGram(s.factor, s.rows, s.n, s.m)
	return dense.CholeskyLower(s.factor, s.n)
}

func (s *denseSystem) definite() bool {
	s.weight = 0
	dense.CopyLower(s.factor, s.lower, s.n)
	return dense.CholeskyLower(s.factor, s.n)
}

// eliminate factors the Schur complement of a definite M.
func (s *denseSystem) eliminate(jacobian *matrix.Sparse, sigma float64) bool {
	s.jacobian, s.pivoted = jacobian, false
	clear(s.rows)
	jacobian.AddTo(s.rows, s.n)
	dense.SolveLowerRows(s.factor, s.n, s.rows, s.m)
	clear(s.complement)
	dense.AddGram(s.complement, s.rows, s.m, s.n)
	for i := range s.m {
		s.complement[i*s.m+i] += sigma
	}
	return nearCholesky(s.reduced, s.complement, s.m)
}

// nearCholesky factors a, with its diagonal raised by the least fraction that it takes.
func nearCholesky(factor, a []float64, n int) bool {
	const emptyRowPivot = 1e-10
	for raise := 0.0; raise < 1e-2; raise = max(raise*30, 1e-15) {
		dense.CopyLower(factor, a, n)
		for i := range n {
			factor[i*n+i] = math.Abs(a[i*n+i]) * (1 + raise)
			if factor[i*n+i] == 0 {
				factor[i*n+i] = emptyRowPivot
			}
		}
		if dense.CholeskyLower(factor, n) {
			return true
		}
	}
	return false
}

func (s *denseSystem) factorPivoted(jacobian *matrix.Sparse, sigma float64) bool {
	// In the equilibrated matrix, this keeps redundant equalities and unused variables harmless.
	const regularization = 1e-14
	s.jacobian, s.pivoted = jacobian, true
	n, size := s.n, s.n+s.m
	if s.joint == nil {
		s.joint = room.Floats(work, size*size)
		room.Must(work, 8*int64(size*size)) // for the factors
	}
	clear(s.joint)
	for i := range n {
		copy(s.joint[i*size:], s.lower[i*n:][:i+1])
	}
	jacobian.AddTo(s.joint[n*size:], size)
	for i := n; i < size; i++ {
		s.joint[i*size+i] = -sigma
	}
	s.equilibrate()
	for i := range size {
		s.joint[i*size+i] += math.Copysign(regularization, float64(n-i)-0.5)
	}
	return s.ldl.Factor(s.joint, size)
}

// equilibrate scales the joint matrix so that the largest entry of each row is near 1 (Ruiz, 2001).
func (s *denseSystem) equilibrate() {
	const sweeps = 3
	size, largest := s.n+s.m, s.work
	for i := range s.scale {
		s.scale[i] = 1
	}
	for range sweeps {
		clear(largest)
		for i := range size {
			for j, v := range s.joint[i*size:][:i+1] {
				v = math.Abs(v)
				if v > largest[i] || v > largest[j] {
					largest[i], largest[j] = max(largest[i], v), max(largest[j], v)
				}
			}
		}
		for i, v := range largest {
			largest[i] = 1
			if v > 0 {
				largest[i] = 1 / math.Sqrt(v)
			}
			s.scale[i] *= largest[i]
			for j := range i + 1 {
				s.joint[i*size+j] *= largest[i] * largest[j]
			}
		}
	}
}

func (s *denseSystem) solve(a, b []float64) {
	if s.pivoted {
		s.solvePivoted(a, b)
		return
	}
	if s.m > 0 {
		if s.weight > 0 {
			s.jacobian.Adjoint(a, s.weight, b)
		}
		free := s.work[:s.n]
		copy(free, a)
		dense.CholeskySolve(s.factor, s.n, free)
		s.jacobian.Apply(b, -1, free)
		dense.CholeskySolve(s.reduced, s.m, b)
		s.jacobian.Adjoint(a, 1, b)
	}
	dense.CholeskySolve(s.factor, s.n, a)
}

func (s *denseSystem) solvePivoted(a, b []float64) {
	copy(s.work, a)
	copy(s.work[s.n:], b)
	for i, scale := range s.scale {
		s.work[i] *= scale
	}
	s.ldl.Solve(s.work)
	for i := range a {
		a[i] = s.scale[i] * s.work[i]
	}
	for i := range b {
		b[i] = -s.scale[s.n+i] * s.work[s.n+i]
	}
}
