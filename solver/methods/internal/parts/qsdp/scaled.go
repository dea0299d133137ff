package qsdp

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// scaledOperator is the tall matrix whose columns are the lower triangles of the B A_k B', at the
// solver's present scaling. Its Gram matrix is the Schur matrix.
type scaledOperator struct {
	s *Solver

	places  []int // where the lower triangles lie in a matrix's Data
	mirrors []int // and their mirror images

	entries []float64 // only for a QR factorization
	qr      dense.QR
}

func newScaledOperator(s *Solver) *scaledOperator {
	o := &scaledOperator{s: s}
	offset := 0
	for _, block := range s.Slack.Block {
		n := block.Order
		for i := range n {
			if block.Diagonal {
				o.places, o.mirrors = append(o.places, offset+i), append(o.mirrors, offset+i)
				continue
			}
			for j := range i + 1 {
				o.places, o.mirrors = append(o.places, offset+i*n+j), append(o.mirrors, offset+j*n+i)
			}
		}
		offset += len(block.Data)
	}
	return o
}

// pack writes the lower triangles of m to dst, so that inner products are kept.
func (o *scaledOperator) pack(dst []float64, m matrix.Blocks) {
	for i, at := range o.places {
		dst[i] = m.Data[at]
		if at != o.mirrors[i] {
			dst[i] *= math.Sqrt2
		}
	}
}

func (o *scaledOperator) unpack(dst matrix.Blocks, packed []float64) {
	for i, v := range packed {
		if o.places[i] != o.mirrors[i] {
			v /= math.Sqrt2
		}
		dst.Data[o.places[i]], dst.Data[o.mirrors[i]] = v, v
	}
}

func (o *scaledOperator) apply(dst, x []float64) {
	s, work := o.s, &o.s.correction
	clear(work.slack.Data)
	s.problem.Operator.Apply(work.slack, 1, x)
	for b, c := range s.cones {
		c.scale(work.scaledDual.Block[b].Data, work.slack.Block[b].Data)
	}
	o.pack(dst, work.scaledDual)
}

func (o *scaledOperator) adjoint(dst, r []float64) {
	s, work := o.s, &o.s.correction
	o.unpack(work.scaledDual, r)
	for b, c := range s.cones {
		c.unscale(work.Z.Block[b].Data, work.scaledDual.Block[b].Data)
	}
	clear(dst)
	s.problem.Operator.Adjoint(dst, 1, work.Z)
}

func (o *scaledOperator) precondition(x []float64) { o.s.system.Solve(x, nil) }

// factor writes the operator out, and computes its QR factorization. The solver must hold the Schur matrix.
func (o *scaledOperator) factor(ctx context.Context) error {
	s, n := o.s, len(o.s.Point.X)
	o.entries = sized(o.entries, len(o.places)*n)
	clear(o.entries)
	rows := o.entries
	for b, c := range s.cones {
		used, err := c.packOperator(ctx, rows, n, &s.schur, s.problem.Operator.Terms[b], b)
		if err != nil {
			return err
		}
		rows = rows[used*n:]
	}
	if !o.qr.Factor(o.entries, len(o.places), n, s.system.M.Dense()) {
		return ErrBreakdown
	}
	return nil
}
