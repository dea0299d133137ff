package sweep

import (
	"errors"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
)

type storedTuning struct {
	Budget    int            `json:"budget"`
	Goal      string         `json:"goal"`
	Holdout   float64        `json:"holdout"`
	Seed      int64          `json:"seed"`
	Boxes     [][]storedSide `json:"boxes"`
	Picks     []pick         `json:"picks,omitempty"`
	Concluded bool           `json:"concluded,omitempty"`
}

type storedSide struct {
	Name    string        `json:"name"`
	From    float64       `json:"from,omitempty"`
	To      float64       `json:"to,omitempty"`
	Log     bool          `json:"log,omitempty"`
	Whole   bool          `json:"whole,omitempty"`
	Choices []storedEntry `json:"choices,omitempty"` // each sets the parameter
}

func (e *encoder) tuning(t *Tuning) *storedTuning {
	stored := &storedTuning{Budget: t.Budget, Goal: t.Goal, Holdout: t.holdout, Seed: t.seed, Picks: t.picks, Concluded: t.concluded}
	for _, box := range t.boxes {
		sides := []storedSide{}
		for _, s := range box {
			side := storedSide{Name: s.name, From: s.span.from, To: s.span.to, Log: s.span.log, Whole: s.span.whole}
			for _, v := range s.choices {
				side.Choices = append(side.Choices, e.entry("", "", solver.Settings{s.name: v}))
			}
			sides = append(sides, side)
		}
		stored.Boxes = append(stored.Boxes, sides)
	}
	return stored
}

// decode makes a numbered plan the stored tuning. A bundle may come from anywhere, so it checks all that a race relies on.
func (stored *storedTuning) decode(p *Plan) error {
	damaged := errors.New("the stored plan is damaged: no spec has such a tuning")
	t := &Tuning{Budget: stored.Budget, Goal: stored.Goal, holdout: stored.Holdout, seed: stored.Seed, picks: stored.Picks, concluded: stored.Concluded}
	for _, sides := range stored.Boxes {
		var box []side
		for _, s := range sides {
			decoded := side{name: s.Name, span: span{s.From, s.To, s.Log, s.Whole}}
			for _, choice := range s.Choices {
				choice.Files = nil
				if !choice.params(nil).Has(s.Name) {
					return damaged
				}
				decoded.choices = append(decoded.choices, choice.params(nil)[s.Name])
			}
			if s.Log && !(min(s.From, s.To) > 0) || math.IsInf(s.To-s.From, 0) {
				return damaged
			}
			box = append(box, decoded)
		}
		t.boxes = append(t.boxes, box)
	}
	within := func(v, low, high int64) bool { return low <= v && v <= high }
	stray := func(at pick) bool {
		return !within(at[0], 0, int64(len(p.Settings))-1) || !within(at[1], 0, p.Instances()-1) || min(at[2], at[3]) < 0
	}
	if !within(int64(t.Budget), 1, maxBudget) || !within(int64(len(t.boxes)), 1, int64(min(len(p.Settings), maxTunedEntries))) ||
		!within(p.Instances(), 1, maxTunedInstances) || !(0 <= t.holdout && t.holdout <= 0.9) || slices.ContainsFunc(t.picks, stray) ||
		!slices.Contains([]string{goalTime, goalIterations, goalEvaluations}, t.Goal) || slices.ContainsFunc(p.Subjects, (*Subject).Chained) {
		return damaged
	}
	p.Tuning = t
	return nil
}
