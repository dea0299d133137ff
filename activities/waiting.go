package activities

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/conesweep/conesweep/storage"
)

// A batch passes over the runs that its worker lacks a tool or the permission for, and computes the others.
// Its outcome names the stretch that has such runs, which the workflow offers to the fleet again.

const (
	// noticeInterval is well within the minute for which a notice is shown.
	noticeInterval = 15 * time.Second
	// maxCauses is how many causes a notice lists.
	maxCauses = 8
	// countInterval is how long a worker trusts its count of the runs that it could compute.
	countInterval = 15 * time.Second
)

// passedOver is what a batch has left for others.
type passedOver struct {
	any   bool
	first int // position
	from  int // of the positions that the batch has not handed back
}

func (p *passedOver) add(position int) {
	if !p.any || position < p.first {
		p.any, p.first = true, position
	}
}

// before returns the batch's stretch up to a position, or nothing if no run in it was passed over.
func (p *passedOver) before(position int) storage.Span {
	if !p.any || p.first >= position {
		return storage.Span{}
	}
	return storage.Span{From: p.from, To: position}
}

// passOverLacking notes the unfinished runs that the inventory rules out, and takes them off the list.
func (b *batch) passOverLacking(unfinished []storage.Span) {
	if len(b.here.lacks) == 0 {
		return
	}
	lacks := func(position int) bool { return b.here.lacks[b.plan.settingAt(position)] != "" }
	b.todo = slices.DeleteFunc(b.todo, func(e storage.Entry) bool {
		if lacks(e.Position) {
			b.passed.add(e.Position)
		}
		return lacks(e.Position)
	})
	for _, span := range unfinished {
		for position := span.From; position < span.To; position++ {
			if lacks(position) && b.plan.version(b.plan.Run(int64(position)), b.here) == "" { // so it has no entry
				b.passed.add(position)
				return
			}
		}
	}
}

// passOverBlocked moves on to the next run that may be tried, and reports whether there is one.
func (b *batch) passOverBlocked() bool {
	for len(b.todo) > 0 && len(b.chains.missing) == 0 && !b.plan.admit(b.todo[0].Position) {
		b.passOverNext()
	}
	return len(b.todo) > 0
}

// passOverNext leaves the next run, and the earlier ones of its chain, to others.
func (b *batch) passOverNext() {
	b.passed.add(b.todo[0].Position)
	b.todo, b.chains.missing = b.todo[1:], nil
}

// standing is what a worker has last said and found about a sweep that has runs which it cannot compute.
type standing struct {
	mu       sync.Mutex
	notice   string
	noticeAt time.Time

	noWorkWith  string // the causes with which the worker had nothing to compute
	noWorkUntil time.Time
}

// tell says what this worker lacks for a sweep: once in its log, and in a notice that it keeps up while runs
// wait. It takes the notice back when nothing is missing any more.
func (a *Activities) tell(ctx context.Context, sweep storage.Sweep, plan *servedPlan, here *inventory, runsWait bool) {
	s := &plan.standing
	s.mu.Lock()
	defer s.mu.Unlock()
	if !runsWait && s.notice == "" {
		return
	}
	_, causes := plan.shortfall(here)
	if len(causes) == 0 {
		if s.notice != "" && a.store.Withdraw(ctx, sweep.Ref, a.options.Worker) == nil {
			s.notice = ""
		}
		return
	}
	notice := storage.SomeRunsWait + strings.Join(causes[:min(len(causes), maxCauses)], ". Also, ")
	if notice == s.notice && time.Since(s.noticeAt) < noticeInterval {
		return
	}
	for _, cause := range causes {
		if a.firstRefusal(sweep.Ref, cause) {
			a.options.Logger.Warn("this worker cannot compute some runs; they wait for one that can", "sweep", sweep.Name, "reason", cause)
		}
	}
	if a.store.Notify(ctx, sweep.Ref, storage.Notice{Worker: a.options.Worker, Message: notice}) == nil { // else the next batch does
		s.notice, s.noticeAt = notice, time.Now()
	}
}

// hasNoWorkFor reports whether this worker is known to lack something for every run that a sweep has left.
// Making room for that sweep would then be of no use.
func (a *Activities) hasNoWorkFor(ctx context.Context, sweep storage.Sweep) bool {
	plan, err := a.plans.load(ctx, a.store, sweep)
	if err != nil {
		return false
	}
	here, err := plan.inventory(ctx, &a.options)
	if err != nil {
		return false
	}
	lacking, causes := plan.shortfall(here)
	if len(lacking) == 0 {
		return false
	}
	// Only findWaiting comes here, under its lock.
	if s, with := &plan.standing, strings.Join(causes, "\n"); s.noWorkWith != with || time.Now().After(s.noWorkUntil) {
		left, err := plan.settingsLeft(ctx, a.store, false)
		if err != nil || len(left) == 0 {
			return false
		}
		for setting := range left {
			if !lacking[setting] {
				return false
			}
		}
		s.noWorkWith, s.noWorkUntil = with, time.Now().Add(countInterval)
	}
	a.tell(ctx, sweep, plan, here, true)
	return true
}
