package solver

import (
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/internal/split"
)

// This file decides whether a run has its problem split or whole.

// chooseForm makes the checker, for the packed problem if the method is to get pieces. It refuses a problem
// that is larger than any file may hold whole, if its matrices do not fit.
func (r *run) chooseForm() error {
	if !r.resumesWhole() {
		r.split = splitFor(r.algorithm, r.Problem)
	}
	if r.split != nil {
		r.checker, r.inPieces = NewChecker(r.split.packed), r.split.pieces.Structure().NewPoint()
		return nil
	}
	if s := r.Problem.Structure(); s.Layout.Size() > split.MaxWhole {
		if err := room.For("a run on the whole problem", r.algorithm.MemoryOf(s).Least); err != nil {
			return err
		}
	}
	r.checker = NewChecker(r.Problem)
	return nil
}

// wantsWhole reports whether a method that has ended on the pieces with err should go on with the whole problem.
// Where pieces overlap, the Newton systems are worse conditioned, and some certificates are out of reach.
func (r *run) wantsWhole(err error) bool {
	if r.split == nil || r.steering == nil || stopStatus(err) != StatusStalled || !r.split.affordsWhole() {
		return false
	}
	best, _ := r.steering.Best()
	r.measure(best)
	status := r.checker.final(r.Limits).status
	return (status == "" || status == StatusFritzJohn) && room.For("going on", r.algorithm.MemoryOf(r.split.whole).Least) == nil
}

// rejoin starts the method anew on the whole problem, with the last point measured as its iterate. If that
// fails or is interrupted, the run is as before.
func (r *run) rejoin() error {
	before, done := *r, false
	defer func() {
		if !done {
			*r = before
		}
	}()
	p := r.result.Point
	p = &Point{X: p.X, Y: p.Y, Z: r.split.Complete(p.Z)}
	r.split, r.inPieces, r.checker, r.spare, r.result.Point, r.stateRows = nil, nil, NewChecker(r.Problem), nil, nil, 0
	if err := r.start(); err != nil {
		return err
	}
	own := r.checker.problem.NewPoint()
	own.Set(p)
	if r.form != nil {
		r.form.Lower(own, p)
	}
	r.steering.Adopt(own)
	var notes Notes
	notes.Text("phase", "whole problem")
	r.record(r.result.Iterations+1, notes)
	done = true
	return nil
}
