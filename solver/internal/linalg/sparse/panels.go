package sparse

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
	"github.com/conesweep/conesweep/solver/internal/linalg/kernel"
)

var impl = kernel.Fastest()

// factors holds K = U'S U, where U is upper triangular and S is a diagonal matrix of signs.
type factors struct {
	*plan
	values []float64
	signs  []float64 // by number
	update []float64
	front  []float64

	// choose returns the pivot to use for an unknown. 0 ends the factorization.
	choose func(unknown int32, pivot float64) float64
}

// eliminate overwrites the values with U.
func (f *factors) eliminate() bool {
	f.signs, f.front = resize(f.signs, f.size), resize(f.front, f.widest)
	for i := range f.panels {
		own := &f.panels[i]
		interrupt.Poll(50 * own.width() * own.width())
		if !f.factorRows(f.values[own.offset:], own.width(), own.first, own.pivots, own.width()) {
			return false
		}
		f.updateLater(own)
	}
	return true
}

// factorRows computes so many rows of U from that of the number first on, in place.
func (f *factors) factorRows(a []float64, stride, first, rows, width int) bool {
	const leaf = 8
	if rows > leaf {
		k := (rows/2 + leaf - 1) / leaf * leaf
		if !f.factorRows(a, stride, first, k, width) {
			return false
		}
		subtractProduct(a[k*stride+k:], stride, 1, a[k:], stride, f.signs[first:first+k], rows-k, width-k)
		return f.factorRows(a[k*stride+k:], stride, first+k, rows-k, width-k)
	}
	var weights [leaf]float64
	for i := range rows {
		row := a[i*stride+i : i*stride+width]
		for k := range i {
			weights[k] = f.signs[first+k] * a[k*stride+i]
		}
		impl.Dgemv(blas.Trans, i, len(row), -1, a[i:], stride, weights[:], 1, 1, row, 1)
		pivot := f.choose(f.unknowns[first+i], row[0])
		root := math.Sqrt(math.Abs(pivot))
		if !(root > 0 && root <= math.MaxFloat64) {
			return false
		}
		f.signs[first+i] = math.Copysign(1, pivot)
		impl.ScaleTo(row, f.signs[first+i]/root, row)
		row[0] = root
	}
	return true
}

// subtractProduct sets the upper part of c, of so many rows and columns, to keep c - U'S U. U has a row for each sign.
func subtractProduct(c []float64, cStride int, keep float64, u []float64, stride int, signs []float64, rows, cols int) {
	for from, to := 0, 0; from < len(signs); from, keep = to, 1 {
		for to < len(signs) && signs[to] == signs[from] {
			to++
		}
		run := u[from*stride:]
		impl.Dgemmt(blas.Upper, blas.Trans, blas.NoTrans, rows, to-from, -signs[from], run, stride, run, stride, keep, c, cStride)
		if cols > rows {
			impl.Dgemm(blas.Trans, blas.NoTrans, rows, cols-rows, to-from, -signs[from], run, stride, run[rows:], stride, keep, c[rows:], cStride)
		}
	}
}

// updateLater subtracts a factored panel's share from the later ones, in bands of rows that stay in the cache.
func (f *factors) updateLater(own *panel) {
	const band = 96
	u, signs := f.values[own.offset+own.pivots:], f.signs[own.first:][:own.pivots]
	for _, t := range own.targets {
		to := &f.panels[t.panel]
		for top := 0; top < t.rows; top += band {
			rows, columns := min(band, t.rows-top), t.columns[top:]
			f.update = resize(f.update, rows*len(columns))
			subtractProduct(f.update, len(columns), 0, u[len(own.rest)-len(columns):], own.width(), signs, rows, len(columns))
			for i, row := range columns[:rows] {
				target, places := f.values[to.offset+int(row)*to.width():][:to.width()], columns[i:]
				for j, v := range f.update[i*len(columns)+i:][:len(places)] {
					target[places[j]] += v
				}
			}
		}
	}
}

// substitute overwrites x, which is in the order of elimination, with K^-1 x.
func (f *factors) substitute(x []float64) {
	interrupt.Poll(4 * len(f.values))
	for i := range f.panels {
		own := &f.panels[i]
		front, u := f.gather(own, x), f.values[own.offset:]
		for k := range own.pivots {
			row := u[k*len(front)+k : (k+1)*len(front)]
			solved := front[k] / row[0]
			impl.Axpy(-solved, row[1:], front[k+1:])
			x[own.first+k] = f.signs[own.first+k] * solved
		}
		for k, number := range own.rest {
			x[number] = front[own.pivots+k]
		}
	}
	for i := len(f.panels) - 1; i >= 0; i-- {
		own := &f.panels[i]
		front, u := f.gather(own, x), f.values[own.offset:]
		for k := own.pivots - 1; k >= 0; k-- {
			row := u[k*len(front)+k : (k+1)*len(front)]
			front[k] = (front[k] - impl.Dot(row[1:], front[k+1:])) / row[0]
		}
		copy(x[own.first:], front[:own.pivots])
	}
}

// gather returns the entries of x that belong to a panel's columns.
func (f *factors) gather(own *panel, x []float64) []float64 {
	front := f.front[:own.width()]
	copy(front[:own.pivots], x[own.first:])
	for k, number := range own.rest {
		front[own.pivots+k] = x[number]
	}
	return front
}
