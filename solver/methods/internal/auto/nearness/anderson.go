package nearness

import "github.com/conesweep/conesweep/solver/internal/linalg/dense"

// depth is how many steps anderson remembers.
const depth = 5

// anderson accelerates the iteration x += move(x). It combines the last plain steps so that the same
// combination of their moves is shortest.
type anderson struct {
	steps         int                   // since it last forgot
	plain, move   []float64             // where the last plain step would have led, and its move
	norm          float64               // of that move
	plains, moves [depth][]float64      // the differences of those from one step to the next
	gram          [depth][depth]float64 // of moves
}

func (a *anderson) forget() { a.steps = 0 }

// retreats sets x to the last plain step and forgets, if x was accelerated and its move is clearly longer.
func (a *anderson) retreats(x []float64, norm float64) bool {
	if a.steps < 2 || norm <= 1.5*a.norm {
		return false
	}
	copy(x, a.plain)
	a.forget()
	return true
}

// step changes x, whose move and its norm are given.
func (a *anderson) step(x, move []float64, norm float64) {
	dense.Axpy(1, move, x)
	count := min(a.steps, depth)
	if count > 0 {
		at := (a.steps - 1) % depth
		a.plains[at], a.moves[at] = append(a.plains[at][:0], x...), append(a.moves[at][:0], move...)
		dense.Axpy(-1, a.plain, a.plains[at])
		dense.Axpy(-1, a.move, a.moves[at])
		for k := range count {
			a.gram[at][k] = dense.Dot(a.moves[at], a.moves[k])
			a.gram[k][at] = a.gram[at][k]
		}
	}
	a.plain, a.move, a.norm = append(a.plain[:0], x...), append(a.move[:0], move...), norm
	a.steps++

	system, shares := make([]float64, count*count), make([]float64, count)
	for k := range count {
		copy(system[k*count:], a.gram[k][:count])
		system[k*count+k] *= 1 + 1e-10
		shares[k] = dense.Dot(a.moves[k], move)
	}
	if !dense.Cholesky(system, count) {
		return
	}
	dense.CholeskySolve(system, count, shares)
	for k, share := range shares {
		dense.Axpy(-share, a.plains[k], x)
	}
}
