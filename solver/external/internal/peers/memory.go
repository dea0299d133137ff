package peers

import "github.com/conesweep/conesweep/solver"

// The estimates in this file cover the driver, the conversion and the solver's process together.

func plus(bytes int64, more float64) int64 { return int64(min(float64(bytes)+more, 1<<62)) }

// unlessSparse bounds the estimate of a matrix that a solver may find to be sparse, which the sizes of a
// problem do not show. The dense size would refuse the very problems that such a solver is for. If the matrix
// is dense after all, the watch on the process ends the run.
func unlessSparse(bytes float64) float64 { return min(bytes, 2<<30) }

// executableMemory leaves out the Schur matrix.
func executableMemory(s solver.Structure) int64 {
	const process, perTerm, perVariable = 32 << 20, 160, 512
	return plus(solver.DenseMemory(0, 56)(s), process+perTerm*float64(s.Terms)+perVariable*float64(s.Variables))
}

// schurBytes is for a dense matrix over the variables of the file, with room for those that bound squares.
func schurBytes(s solver.Structure) float64 {
	n := float64(max(s.Variables-s.Equalities, 0)) + float64(s.Variables)/16
	return 8 * n * n
}

// scriptMemory is for a solver in Python whose factorization stays sparse.
func scriptMemory(s solver.Structure) int64 {
	const process, perTerm = 128 << 20, 400
	return plus(solver.DenseMemory(0, 64)(s), process+perTerm*float64(s.Terms))
}

// clarabelMemory adds the dense matrix over the entries of each block, which Clarabel holds several times
// unless it can split the block.
func clarabelMemory(s solver.Structure) int64 {
	const perEntry = 56
	entries := 0.0
	for _, shape := range s.Layout {
		if triangle := float64(shape.Order) * float64(shape.Order+1) / 2; !shape.Diagonal {
			entries += triangle * triangle
		}
	}
	return plus(scriptMemory(s), unlessSparse(perEntry*entries))
}
