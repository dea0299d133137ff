package schur

import (
	"context"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// AddCongruence adds <A_k, V A_l V> to each entry (k, l), for a full block and a symmetric V.
func (a *Assembler) AddCongruence(ctx context.Context, sum *sparse.Matrix, block int, v []float64) error {
	return a.AddProduct(ctx, sum, block, v, v)
}

// AddProduct adds <A_k, U A_l V> to each entry (k, l), for a full block and symmetric U and V. As in
// Fujisawa, Kojima and Nakata (1997), each A_k takes the formula that its sparsity makes cheapest.
func (a *Assembler) AddProduct(ctx context.Context, sum *sparse.Matrix, block int, u, v []float64) error {
	// How many multiplications in a matrix product take as long as one pair of terms.
	const pairCost = 30
	p := &a.blocks[block]
	if len(p.terms) == 0 {
		return nil
	}
	m, n, remaining := a.target(sum, p), p.Order, len(p.terms)
	for k, own := range p.parts[:len(p.parts)-len(p.singles)] {
		if n*len(own.terms) > 1000 && ctx.Err() != nil {
			return ctx.Err()
		}
		switch {
		case own.column != nil:
			a.addRankOne(m, own, p.parts[k:], u, v, n)
		case (len(own.terms)-1)*remaining*pairCost > (len(own.rows)+8)*n*n:
			a.addByProduct(m, own, p.parts[k:], u, v, n, remaining > n*n)
		default:
			a.addByPairs(m, own, p.parts[k:], u, v, n)
		}
		remaining -= len(own.terms)
	}
	return a.addSingles(ctx, m, p.singles, u, v, n)
}

// addSingles meets the parts of one term with each other, a row of m at a time.
func (a *Assembler) addSingles(ctx context.Context, m []float64, singles []matrix.Term, u, v []float64, n int) error {
	for k, s := range singles {
		if k%256 == 255 && ctx.Err() != nil {
			return ctx.Err()
		}
		uRow, uCol := u[int(s.Row)*n:][:n], u[int(s.Col)*n:][:n]
		vRow, vCol := v[int(s.Row)*n:][:n], v[int(s.Col)*n:][:n]
		row := m[int(s.Variable)*a.stride:]
		if &u[0] == &v[0] {
			for _, t := range singles[:k+1] {
				row[t.Variable] += 2 * s.Value * t.Value * (uRow[t.Row]*uCol[t.Col] + uRow[t.Col]*uCol[t.Row])
			}
			continue
		}
		for _, t := range singles[:k+1] {
			i, j := t.Row, t.Col
			row[t.Variable] += s.Value * t.Value * (uRow[i]*vCol[j] + uRow[j]*vCol[i] + (vRow[i]*uCol[j] + vRow[j]*uCol[i]))
		}
	}
	return nil
}

// addRankOne uses U A V = (U column) (V column)' / pivot. Besides being quick, it keeps the entry of
// two such parts accurate where U or V nearly annihilates them, as on a problem with no interior.
func (a *Assembler) addRankOne(m []float64, own part, others []part, u, v []float64, n int) {
	a.work = grown(a.work, 2*n)
	clear(a.work)
	left, right := a.work[:n], a.work[n:]
	for i, row := range own.rows {
		dense.Axpy(own.column[i], u[int(row)*n:][:n], left)
		dense.Axpy(own.column[i], v[int(row)*n:][:n], right)
	}
	for i := range others {
		other, sum := &others[i], 0.0
		if other.column != nil {
			factor := 0.0
			for j, row := range other.rows {
				sum += other.column[j] * left[row]
				factor += other.column[j] * right[row]
			}
			sum *= factor / other.pivot
		} else {
			for _, t := range other.terms {
				sum += t.Value * (left[t.Row]*right[t.Col] + left[t.Col]*right[t.Row])
			}
		}
		m[a.lower(own.variable, other.variable)] += sum / own.pivot
	}
}

// addByPairs meets each term of own with each term of the others.
func (a *Assembler) addByPairs(m []float64, own part, others []part, u, v []float64, n int) {
	same := &u[0] == &v[0]
	for _, s := range own.terms {
		uRow, uCol := u[int(s.Row)*n:][:n], u[int(s.Col)*n:][:n]
		vRow, vCol := v[int(s.Row)*n:][:n], v[int(s.Col)*n:][:n]
		for i := range others {
			sum := 0.0
			for _, t := range others[i].terms {
				half := uRow[t.Row]*vCol[t.Col] + uRow[t.Col]*vCol[t.Row]
				if same {
					sum += 2 * t.Value * half
				} else {
					sum += t.Value * (half + vRow[t.Row]*uCol[t.Col] + vRow[t.Col]*uCol[t.Row])
				}
			}
			m[a.lower(own.variable, others[i].variable)] += s.Value * sum
		}
	}
}

// addByProduct forms U A V for own, and reads off what the others need. If they need many entries, it
// pays to symmetrize it first.
func (a *Assembler) addByProduct(m []float64, own part, others []part, u, v []float64, n int, many bool) {
	work := a.sandwich(own, u, v, n)
	if many {
		dense.Symmetrize(work, n)
	}
	for i := range others {
		var sum, mirrored float64
		if terms := others[i].terms; many {
			for ; len(terms) > 1; terms = terms[2:] {
				sum += terms[0].Value * work[int(terms[0].Row)*n+int(terms[0].Col)]
				mirrored += terms[1].Value * work[int(terms[1].Row)*n+int(terms[1].Col)]
			}
			for _, t := range terms {
				sum += t.Value * work[int(t.Row)*n+int(t.Col)]
			}
			sum, mirrored = 2*sum, 2*mirrored
		} else {
			for _, t := range terms {
				sum += t.Value * work[int(t.Row)*n+int(t.Col)]
				mirrored += t.Value * work[int(t.Col)*n+int(t.Row)]
			}
		}
		m[a.lower(own.variable, others[i].variable)] += sum + mirrored
	}
}

// sandwich returns U'A V, for the part's A and square U and V.
func (a *Assembler) sandwich(own part, u, v []float64, n int) []float64 {
	a.multiply(own, v, n)
	a.picked, a.work = grown(a.picked, len(own.rows)*n), grown(a.work, n*n)
	for i, row := range own.rows {
		copy(a.picked[i*n:(i+1)*n], u[int(row)*n:])
	}
	dense.MulTN(a.work, a.picked, a.product, n, len(own.rows), n)
	return a.work
}

// Congruences calls visit with C'A_k C for each A_k that is not zero in a full block.
func (a *Assembler) Congruences(ctx context.Context, block int, c []float64, visit func(variable int, image []float64)) error {
	p := &a.blocks[block]
	for _, own := range p.parts {
		if err := ctx.Err(); err != nil {
			return err
		}
		visit(p.variable(own.variable), a.sandwich(own, c, c, p.Order))
	}
	return nil
}

// multiply sets a.product to the nonzero rows of A C, for the part's A and a square C of order n.
func (a *Assembler) multiply(own part, c []float64, n int) {
	a.place, a.product = grown(a.place, n), grown(a.product, len(own.rows)*n)
	clear(a.product)
	for i, row := range own.rows {
		a.place[row] = i * n
	}
	for _, t := range own.terms {
		row, col := int(t.Row), int(t.Col)
		dense.Axpy(t.Value, c[col*n:][:n], a.product[a.place[row]:])
		dense.Axpy(t.Value, c[row*n:][:n], a.product[a.place[col]:])
	}
}

func (a *Assembler) lower(k, l int) int { return max(k, l)*a.stride + min(k, l) }
