package families

import "math"

// lyapunov solves A Q + Q A' + W = 0 for a stable A, by Smith's doubling of the series that the Cayley
// transform gives. It needs no eigenvalues, so it is portable, and it proves A stable by converging.
type lyapunov struct {
	resolvent grid // sqrt(2p) (pI - A)^-1
	powers    []grid
}

// maxDoublings makes a mode count as unstable if it decays some 1e10 times slower than the fastest.
const maxDoublings = 38

// newLyapunov returns nil if a is not stable.
func newLyapunov(a grid) *lyapunov {
	const negligible, hopeless = 1e-8, 1e30
	pole := a.norm() / math.Sqrt(float64(len(a)))
	inverse := a.scaled(-1).shifted(pole).inverse()
	l := &lyapunov{resolvent: inverse.scaled(math.Sqrt(2 * pole))}
	for power := inverse.times(a.shifted(pole)); len(l.powers) < maxDoublings; power = power.times(power) {
		if size := power.norm(); size < negligible {
			return l
		} else if !(size < hopeless) {
			break
		}
		l.powers = append(l.powers, power)
	}
	return nil
}

// solve returns Q for a symmetric W.
func (l *lyapunov) solve(w grid) grid {
	q := l.resolvent.around(w)
	for _, power := range l.powers {
		q = q.plus(1, power.around(q))
	}
	return q
}

// transposed returns the solver for A'.
func (l *lyapunov) transposed() *lyapunov {
	t := &lyapunov{resolvent: l.resolvent.transposed()}
	for _, power := range l.powers {
		t.powers = append(t.powers, power.transposed())
	}
	return t
}
