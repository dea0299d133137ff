package solver

import (
	"context"

	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/internal/split"
)

// This file decides whether a run has its problem whole or split, and in which basis.

// chooseForm makes the checker, for the packed problem if the method is to get pieces. It refuses a problem
// that is larger than any file may hold whole, if its matrices do not fit.
func (r *run) chooseForm(ctx context.Context) error {
	var form *splitProblem
	s := r.Problem.Structure()
	if splits, turns := r.resumedForm(); splits && split.MayPay(s.Layout) {
		timed, cancel := r.deadline(ctx, r.overtime())
		defer cancel()
		if !interrupt.Run(timed, func() { form = splitFor(r.algorithm, r.Problem, turns...) }) || timed.Err() != nil && ctx.Err() == nil {
			return errUnfinished
		}
	}
	if form == nil && s.Layout.Size() > split.MaxWhole {
		if err := room.For("a run on the whole problem", r.algorithm.MemoryOf(s).Least); err != nil {
			return err
		}
	}
	r.use(form)
	return nil
}

// use takes a split problem, or for nil the whole one.
func (r *run) use(form *splitProblem) {
	if form == nil {
		r.split, r.checker, r.inPieces = nil, NewChecker(r.Problem), nil
		return
	}
	r.split, r.checker, r.inPieces = form, NewChecker(form.packed), form.pieces.Structure().NewPoint()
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

// rejoin goes on with the whole problem, from the last point measured.
func (r *run) rejoin() error {
	p := r.result.Point
	return r.restart(nil, &Point{X: p.X, Y: p.Y, Z: r.split.Complete(p.Z)}, "whole problem")
}

// mayTurn reports whether the pieces can be given another basis, once rounding stops the method in this one.
func (r *run) mayTurn() bool {
	return r.split != nil && r.steering != nil && !r.steering.Settled() && len(r.split.Turns) == 0 && r.split.fitsWhole()
}

// turn goes on in a basis that suits the best point, if there is one: see [split.Turn]. Otherwise the run is as before.
func (r *run) turn() {
	if r.result.Iterations >= r.Limits.Iterations || r.examine().status != "" {
		return
	}
	best, _ := r.steering.Best()
	p := r.checker.problem.NewPoint()
	r.lift(p, best)
	turns := r.split.Dominant(r.split.Complete(p.Z))
	if len(turns) == 0 {
		return
	}
	if next := splitFor(r.algorithm, r.Problem, turns...); next != nil {
		p.Z = r.split.Complete(p.Z)
		_ = r.restart(next, p, "another basis") // the method's later phases are then still to come
	}
}

// restart starts the method anew on other pieces, or for nil on the whole problem, with a point of the whole
// problem as its iterate. If that fails or is interrupted, the run is as before.
func (r *run) restart(next *splitProblem, p *Point, phase string) error {
	before, done := *r, false
	defer func() {
		if !done {
			*r = before
		}
	}()
	r.use(next)
	r.spare, r.result.Point, r.stateRows = nil, nil, 0
	if err := r.start(); err != nil {
		return err
	}
	own := r.checker.problem.NewPoint()
	if next == nil {
		own.Set(p)
	} else {
		packed := own.Z
		own = next.pieces.Structure().NewPoint()
		copy(own.X, p.X)
		copy(own.Y, p.Y)
		next.Pack(packed, p.Z)
		next.Scatter(own.Z, packed)
	}
	if r.form != nil {
		r.form.Lower(own, own)
	}
	r.steering.Adopt(own)
	var notes Notes
	notes.Text("phase", phase)
	r.record(r.result.Iterations+1, notes)
	done = true
	return nil
}
