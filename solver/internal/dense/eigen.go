package dense

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/kernel"
)

const (
	epsilon = 0x1p-53
	// negligible is a size that counts as zero in a matrix scaled to about 1.
	// It is far below the rounding errors, and its square far above underflow.
	negligible = epsilon * epsilon
)

// Eigen is a reusable workspace for symmetric eigenvalue problems. The zero
// value is ready to use. Its methods take a full symmetric matrix, and do not
// change it. Errors are a small multiple of the rounding unit times its norm.
//
// The matrix is scaled by a power of two and reduced to tridiagonal form by
// Householder reflections, which the implicit QL iteration then diagonalizes.
// For the vectors, the reflections and rotations are recorded, and replayed on
// one narrow strip of columns at a time, which stays in the cache.
type Eigen struct {
	reduced    tridiagonal
	reflectors []float64 // row i holds the u of the reflection I - u u' that reduced row i
	work       []float64
	history    rotations
	order      []int // the places on the diagonal, by ascending eigenvalue
	strip      []float64
	lanczos    lanczos
}

// Decompose sets values to the eigenvalues of a, ascending, and row i of vectors
// to the unit eigenvector of values[i]. If a is not finite, it reports false
// and sets both to NaN.
func (e *Eigen) Decompose(a []float64, n int, values, vectors []float64) bool {
	var ok bool
	if n <= 2 {
		ok = decomposeTiny(a, n, values, vectors)
	} else if ok = e.spectrum(a, n, values, &e.history); ok {
		e.replay(n, vectors)
	}
	if !ok {
		fillNaN(values[:n])
		fillNaN(vectors[:n*n])
	}
	return ok
}

// Values is Decompose without the vectors, and gives the same values.
func (e *Eigen) Values(a []float64, n int, values []float64) bool {
	if n <= 2 {
		var vectors [4]float64
		return e.Decompose(a, n, values, vectors[:])
	}
	ok := e.spectrum(a, n, values, nil)
	if !ok {
		fillNaN(values[:n])
	}
	return ok
}

// Min returns the smallest eigenvalue of a. It is NaN if a is not finite, and +Inf for order 0.
func (e *Eigen) Min(a []float64, n int) float64 {
	if n <= 2 {
		values := [2]float64{math.Inf(1)}
		e.Values(a, n, values[:])
		return values[0]
	}
	scale, ok := e.tridiagonalize(a, n)
	if !ok {
		return math.NaN()
	}
	return e.reduced.smallest() / scale
}

func fillNaN(x []float64) {
	for i := range x {
		x[i] = math.NaN()
	}
}

// decomposeTiny handles orders up to 2, the last by one Jacobi rotation.
func decomposeTiny(a []float64, n int, values, vectors []float64) bool {
	if n < 2 {
		if n == 1 {
			values[0], vectors[0] = a[0], 1
		}
		return n == 0 || finite(a[0])
	}
	first, coupling, second := a[0], a[2], a[3]
	if !finite(first) || !finite(a[1]) || !finite(coupling) || !finite(second) {
		return false
	}
	tan := 0.0
	if coupling != 0 {
		cot := (second - first) / coupling / 2 // of twice the angle
		if math.IsInf(second-first, 0) {
			cot = (second/2 - first/2) / coupling
		}
		if tan = 0.5 / cot; math.Abs(cot) < 1e100 {
			tan = 1 / (cot + math.Copysign(math.Sqrt(1+cot*cot), cot))
		}
	}
	cos := 1 / math.Sqrt(1+tan*tan)
	sin := tan * cos
	first, second = first-tan*coupling, second+tan*coupling
	if first > second {
		first, second, cos, sin = second, first, sin, -cos
	}
	values[0], values[1] = first, second
	vectors[0], vectors[1], vectors[2], vectors[3] = cos, -sin, sin, cos
	return true
}

// spectrum sets values, and records the rotations in history unless that is nil.
func (e *Eigen) spectrum(a []float64, n int, values []float64, history *rotations) bool {
	scale, ok := e.tridiagonalize(a, n)
	if !ok || !e.reduced.diagonalize(history) {
		return false
	}
	// An insertion sort: it is stable, and its n^2 steps are few beside the rest.
	e.order = resize(e.order, n)
	for i, value := range e.reduced.diagonal {
		j := i
		for ; j > 0 && values[j-1] > value; j-- {
			values[j], e.order[j] = values[j-1], e.order[j-1]
		}
		values[j], e.order[j] = value, i
	}
	Scale(1/scale, values[:n])
	return true
}

// tridiagonalize reduces scale times a, from the last row up. It reports false if a is not finite.
func (e *Eigen) tridiagonalize(a []float64, n int) (scale float64, ok bool) {
	largest := MaxAbs(a[:n*n])
	if !finite(largest) {
		return 0, false
	}
	_, exponent := math.Frexp(largest)
	scale = math.Ldexp(1, -min(max(exponent, -1000), 1000))

	stride := kernel.Padded(n)
	e.reflectors, e.work = resize(e.reflectors, (n+1)*stride), resize(e.work, 3*stride)
	clear(e.reflectors)
	clear(e.work)
	for i := range n {
		impl.ScaleTo(e.reflectors[i*stride:], scale, a[i*n:i*n+i+1])
	}
	e.reduced.resize(n)

	// The update A -= v w' + w v' of each reflection is put off, to share a pass
	// over the matrix with the product that the next one needs.
	var step kernel.TwoSidedStep
	step.A, step.Stride, step.V = e.reflectors, stride, e.reflectors[n*stride:]
	step.W, step.P, step.Scratch = e.work[:stride], e.work[stride:2*stride], e.work[2*stride:]
	for i := n - 1; i >= 0; i-- {
		row := e.reflectors[i*stride : (i+1)*stride]
		Axpy(-step.V[i], step.W[:i+1], row)
		Axpy(-step.W[i], step.V[:i+1], row)
		e.reduced.diagonal[i], row[i] = row[i], 0
		if i == 0 {
			break
		}
		clear(row[i:kernel.Padded(i)])
		u := row[:i]
		e.reduced.coupling[i-1] = makeReflector(u)
		step.N, step.U = i, row
		impl.UpdateAndMultiply(&step)
		Axpy(-Dot(u, step.P)/2, u, step.P)
		step.V, step.W, step.P = row, step.P, step.W
	}
	return scale, true
}

// makeReflector overwrites x with the u for which (I - u u') x is zero but for
// its last entry, and returns that entry.
func makeReflector(x []float64) float64 {
	last := len(x) - 1
	entry, others := x[last], Dot(x[:last], x)
	if others <= negligible*negligible {
		clear(x)
		return entry
	}
	image := -math.Copysign(math.Sqrt(entry*entry+others), entry)
	x[last] = entry - image
	Scale(1/math.Sqrt(image*(image-entry)), x)
	return image
}

// replay forms the eigenvectors by applying the recorded reflections and rotations to the identity.
func (e *Eigen) replay(n int, vectors []float64) {
	width := impl.StripWidth()
	e.strip = resize(e.strip, n*width)
	for left := 0; left < n; left += width {
		count := min(width, n-left)
		clear(e.strip)
		for j := range count {
			e.strip[(left+j)*width+j] = 1
		}
		impl.Reflect(e.strip, n, e.reflectors, kernel.Padded(n))
		e.history.apply(e.strip)
		for i, place := range e.order {
			copy(vectors[i*n+left:i*n+left+count], e.strip[place*width:])
		}
	}
}
