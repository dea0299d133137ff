package nearness

import "math"

// sameWeight is the relative difference up to which two weights count as equal. It allows for their rounding.
const sameWeight = 1e-12

// fitWeights returns d such that the weight of entry (i, j) is about (d_i d_j)^2. It leaves out the
// weights that are zero, and those of pinned entries, which cannot change the answer.
func (p *Problem) fitWeights() []float64 {
	roots := make([]float64, p.order)
	for i := range roots {
		roots[i] = math.Sqrt(p.cells[cellIndex(int32(i), int32(i))].weight)
	}
	if !p.isOuterProduct(roots) {
		roots = p.fitLogarithms()
	}
	for i, root := range roots {
		roots[i] = math.Sqrt(root)
	}
	return roots
}

func (c *cell) counts() bool { return !c.pinned && c.weight > 0 }

// isOuterProduct reports whether w is positive, and each weight that counts is w_i w_j.
func (p *Problem) isOuterProduct(w []float64) bool {
	for i, left := range w {
		row := p.cells[cellIndex(int32(i), 0):][:i+1]
		for j := range row {
			if c := &row[j]; left == 0 || c.counts() && math.Abs(c.weight-left*w[j]) > sameWeight/4*c.weight {
				return false
			}
		}
	}
	return true
}

// fitLogarithms returns the w for which log(w_i w_j) is nearest to the logarithms of the weights, by the
// Gauss-Seidel method. A rough fit would do, but for weights that are of this form exactly.
func (p *Problem) fitLogarithms() []float64 {
	const maxSweeps = 40
	n := p.order
	sums, counts, counted := make([]float64, n), make([]float64, n), make([]bool, n*n)
	var sum, count float64
	for i := range n {
		row := p.cells[cellIndex(int32(i), 0):][:i+1]
		for j := range row {
			if c := &row[j]; c.counts() {
				log := math.Log(c.weight)
				sum, count = sum+log, count+1
				for _, k := range [2]int{i, j} {
					sums[k] += log
					counts[k]++
				}
				counted[i*n+j], counted[j*n+i] = true, true
			}
		}
	}
	logs := make([]float64, n)
	for i := range logs {
		logs[i] = sum / count / 2
	}
	for sweep, change := 0, 1.0; sweep < maxSweeps && change > sameWeight/16; sweep++ {
		change = 0
		for i := range logs {
			if counts[i] == 0 {
				continue
			}
			rest := sums[i]
			for j, isCounted := range counted[i*n:][:n] {
				if isCounted && j != i {
					rest -= logs[j]
				}
			}
			own := counts[i]
			if counted[i*n+i] {
				own += 2 // the diagonal is counted twice, and has w_i in it twice
			}
			change, logs[i] = max(change, math.Abs(rest/own-logs[i])), rest/own
		}
	}
	for i, log := range logs {
		logs[i] = math.Exp(log)
	}
	return logs
}
