package schur

import (
	"context"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// AddWeighted adds sum_ij weights[i, j] (B A_k B')_ij (B A_l B')_ij to each entry (k, l), for a full block.
// The weights are symmetric and not negative; the rows of B are usually eigenvectors.
func (a *Assembler) AddWeighted(ctx context.Context, sum *sparse.Matrix, block int, basis, weights []float64) error {
	// The flattened matrices are built a panel of rows at a time, which bounds the memory.
	const panelValues = 1 << 18
	p := &a.blocks[block]
	if len(p.terms) == 0 {
		return nil
	}
	m, n, count := a.target(sum, p), p.Order, len(p.parts)
	a.picked = grown(a.picked, n*n)
	for i := range n {
		for j := range n {
			a.picked[j*n+i] = basis[i*n+j]
		}
	}
	// Where part k belongs to variable k, the sum goes straight into m.
	gram, direct := m, count == a.stride && slices.IsSortedFunc(p.parts, func(s, t part) int { return s.variable - t.variable })
	if !direct {
		a.gram = grown(a.gram, count*count)
		gram = a.gram
		clear(gram)
	}
	for first := 0; first < n; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if dense.MaxAbs(weights[first*n:][:first+1]) == 0 {
			first++
			continue
		}
		end := first
		for a.roots = a.roots[:0]; end < n && (len(a.roots) < 4*n || len(a.roots)*count < panelValues); end++ {
			for _, weight := range weights[end*n:][:end] {
				a.roots = append(a.roots, math.Sqrt(2*weight))
			}
			a.roots = append(a.roots, math.Sqrt(weights[end*n+end]))
		}
		a.addPanel(gram, p, first, end)
		first = end
	}
	if !direct {
		a.scatterGram(m, p)
	}
	return nil
}

// addPanel adds to gram the share of rows first to end-1 of the lower triangles of the B A_k B',
// with B' in a.picked and the square roots of the weights in a.roots.
func (a *Assembler) addPanel(gram []float64, p *pattern, first, end int) {
	n, width := p.Order, len(a.roots)
	a.work = grown(a.work, len(p.parts)*width)
	for k, own := range p.parts {
		flat := a.work[k*width:][:width]
		if len(own.terms) == 1 {
			a.flattenSingle(flat, own.terms[0], n, first, end)
			continue
		}
		clear(flat)
		a.multiply(own, a.picked, n)
		for r, row := range own.rows {
			left, right, at := a.picked[int(row)*n:], a.product[r*n:], 0
			for i := first; i < end; i++ {
				dense.Axpy(left[i], right[:i+1], flat[at:])
				at += i + 1
			}
		}
		for i, root := range a.roots {
			flat[i] *= root
		}
	}
	dense.AddGram(gram, a.work, len(p.parts), width)
}

// flattenSingle is the loop of addPanel for a part of one term.
func (a *Assembler) flattenSingle(flat []float64, t matrix.Term, n, first, end int) {
	u, v, roots := a.picked[int(t.Row)*n:][:n], a.picked[int(t.Col)*n:][:n], a.roots
	for i := first; i < end; i++ {
		ui, vi, row := t.Value*u[i], t.Value*v[i], flat[:i+1]
		u, v, weights := u[:len(row)], v[:len(row)], roots[:len(row)]
		for j := range row {
			row[j] = weights[j] * (ui*v[j] + vi*u[j])
		}
		flat, roots = flat[i+1:], roots[i+1:]
	}
}

// AddByRows adds sum_i r_ik' K_i r_il to each entry (k, l), for a full block, where r_ik is row i of
// B A_k B' and kernel writes the symmetric K_i. Second derivatives of matrix functions have this form.
func (a *Assembler) AddByRows(ctx context.Context, sum *sparse.Matrix, block int, basis []float64, kernel func(i int, dst []float64)) error {
	p := &a.blocks[block]
	if len(p.terms) == 0 {
		return nil
	}
	m, n, count := a.target(sum, p), p.Order, len(p.parts)
	a.picked, a.gram = grown(a.picked, n*n), grown(a.gram, count*count)
	a.work, a.product = grown(a.work, count*n), grown(a.product, count*n)
	for i := range n {
		if err := ctx.Err(); err != nil {
			return err
		}
		clear(a.product)
		vector := basis[i*n:]
		for k, own := range p.parts {
			image := a.product[k*n:]
			for _, t := range own.terms {
				image[t.Row] += t.Value * vector[t.Col]
				image[t.Col] += t.Value * vector[t.Row]
			}
		}
		dense.MulNT(a.work, a.product, basis, count, n, n)
		kernel(i, a.picked)
		dense.Mul(a.product, a.work, a.picked, count, n, n)
		dense.SymMulNT(a.gram, a.product, a.work, count, n)
		a.scatterGram(m, p)
	}
	return nil
}

// scatterGram adds a.gram, which has a row for each part, to m.
func (a *Assembler) scatterGram(m []float64, p *pattern) {
	for k := range p.parts {
		for l, entry := range a.gram[k*len(p.parts):][:k+1] {
			m[a.lower(p.parts[k].variable, p.parts[l].variable)] += entry
		}
	}
}
