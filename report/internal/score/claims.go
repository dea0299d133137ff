package score

import "github.com/conesweep/conesweep/solver"

// Agreement is how a solver's own claim stands to the checker's verdict.
type Agreement int

// From Unconfirmed on, the two differ.
const (
	NoClaim      Agreement = iota
	Agreed                 // the same verdict, or neither has one
	Unconfirmed            // the solver claimed an answer, and the checker found none
	Contradicted           // the checker found another answer than the solver claimed
	Unclaimed              // the solver gave up, and the checker found an answer
)

// Agreement compares the claim with the verdict on this run alone.
func (r *Run) Agreement() Agreement {
	alone := *r
	if alone.Status == Refuted {
		alone.Status = solver.StatusInfeasible
	}
	gaveUp := r.Claim == solver.StatusNoVerdict
	switch {
	case r.Claim == "":
		return NoClaim
	case r.Claim == alone.Status || gaveUp && !alone.Solved():
		return Agreed
	case gaveUp:
		return Unclaimed
	case alone.Solved():
		return Contradicted
	}
	return Unconfirmed
}

// Disputed reports whether the claim and the verdict differ.
func (r *Run) Disputed() bool { return r.Agreement() >= Unconfirmed }
