package schur

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
)

// AddDiagonal adds sum_i weights[i] (A_k)_ii (A_l)_ii to each entry (k, l), for a diagonal block. A row of weight
// zero stays in the pattern of a sparse sum, so that its order of elimination can be kept.
func (a *Assembler) AddDiagonal(sum *sparse.Matrix, block int, weights []float64) {
	rows, long := a.blocks[block].parts, math.MaxInt
	if !sum.IsDense() && !slices.ContainsFunc(weights, func(w float64) bool { return w < 0 }) {
		long = a.longRow(rows)
	}
	for _, row := range rows {
		switch weight, count := weights[row.terms[0].Row], len(row.terms); {
		case sum.IsDense():
			a.addDenseRow(sum.Dense(), weight, row)
		case count == 1:
			sum.AddAt(row.variable, row.variable, weight*row.terms[0].Value*row.terms[0].Value)
		case count >= long:
			sum.AddLongRow(weight, row.terms)
		default:
			a.members = a.members[:0]
			for _, t := range row.terms {
				a.members = append(a.members, t.Variable)
			}
			square := sum.AddClique(a.members)
			for i, s := range row.terms {
				for j, t := range row.terms[:i+1] {
					square[i*count+j] = weight * s.Value * t.Value
				}
			}
		}
	}
}

// longRow returns the length from which rows are better set aside than multiplied out. That pays only for a few.
func (a *Assembler) longRow(rows []part) int {
	length, count := 32+2*int(math.Sqrt(float64(a.variables))), 0
	for _, row := range rows {
		if len(row.terms) >= length {
			count++
		}
	}
	if 4*count > a.variables {
		return math.MaxInt
	}
	return length
}

func (a *Assembler) addDenseRow(m []float64, weight float64, row part) {
	if weight == 0 {
		return
	}
	for i, s := range row.terms {
		target, scaled := m[int(s.Variable)*a.variables:], weight*s.Value
		for _, t := range row.terms[:i+1] {
			target[t.Variable] += scaled * t.Value
		}
	}
}
