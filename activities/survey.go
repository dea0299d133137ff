package activities

import (
	"context"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

const maxSurveySpans = 1000

// survey returns the unfinished spans of a sweep. If there are none, it deletes the sweep's
// leftover claims, notices and checkpoints.
func (a *Activities) survey(ctx context.Context, ref storage.Ref) (unfinished []storage.Span, err error) {
	defer startHeartbeat(ctx, 0).stop()
	err = a.serve(ctx, ref, func(sweep storage.Sweep) (err error) {
		if sweep.Steps > 0 {
			unfinished, err = a.surveyTuning(ctx, sweep)
		} else {
			unfinished, err = a.store.Unfinished(ctx, ref, storage.Span{To: sweep.Total}, maxSurveySpans)
		}
		if err != nil || len(unfinished) > 0 {
			return err
		}
		return a.store.Tidy(ctx, ref)
	})
	return unfinished, err
}

// surveyTuning lets the search take its next step whenever all its runs are finished. A step follows
// from the stored results alone, so it does not matter who takes it, or how often.
func (a *Activities) surveyTuning(ctx context.Context, tuning storage.Sweep) ([]storage.Span, error) {
	for {
		plan, err := a.plans.load(ctx, a.store, tuning)
		if err != nil {
			return nil, err
		}
		unfinished, err := a.store.Unfinished(ctx, tuning.Ref, storage.Span{To: int(plan.Len())}, maxSurveySpans)
		if err != nil || len(unfinished) > 0 {
			return unfinished, err
		}
		results := map[int]*solver.Result{}
		if err := a.store.Outcomes(ctx, tuning.Ref, func(o storage.Outcome) { results[o.Position] = o.Costs() }); err != nil {
			return nil, err
		}
		if len(results) == int(plan.Len()) { // unless a retry or another survey has come between
			next := plan.Race(results).Next
			if next.Total() == plan.Len() && plan.Total() == plan.Len() {
				return nil, nil
			}
			encoded, _, err := next.Encode()
			if err == nil {
				err = a.store.Extend(ctx, tuning, encoded, int(next.Total()))
			}
			if err != nil {
				return nil, err
			}
		}
		tuning, err = a.store.Current(ctx, tuning.Ref)
		if err != nil {
			return nil, err
		}
	}
}
