package activities

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// A worker finds out in two ways that it cannot compute a setting. It looks whether it has the permission
// and the interpreter or solver. And a run may fail for want of something, such as a module, which only
// another run can show to be there.

const (
	// lookInterval is how long either finding holds, unless it was costly: see nextLook.
	lookInterval = 4 * time.Second
	// lookTimeout bounds the question whether one tool is installed.
	lookTimeout = time.Minute
	// maxMisses is how many settings of a tool may fail in a row before the others are taken to fail too.
	maxMisses = 3
)

// A tool is a program or an outside solver, with the settings of a plan that use it.
type tool struct {
	id        string
	algorithm *solver.Algorithm
	program   string // its name, if it needs permission
	settings  []int
	trouble   trouble
}

// trouble is what a tool's runs have turned out to lack.
type trouble struct {
	causes   map[int]string // by setting
	misses   int            // since the last run that gave a result
	retryAt  time.Time
	position int // of the last run that was tried
}

// blocks reports whether a setting's runs are taken to fail.
func (t *trouble) blocks(setting int) bool { return t.causes[setting] != "" || t.misses >= maxMisses }

// toolbox is what a worker knows of the tools of one plan.
type toolbox struct {
	all       []*tool
	bySetting map[int]*tool

	troubleMu sync.Mutex // guards the trouble of each tool

	lookMu sync.Mutex // held while looking, so that slots do not each ask
	looks  int
	last   *inventory
}

// inventory is the outcome of one look. It never changes.
type inventory struct {
	versions map[settingOn]string
	lacks    map[int]string // by setting
	expires  time.Time
}

// settingOn is a setting, by its index, on a family.
type settingOn struct {
	setting int
	family  string
}

// nextLook keeps the looks to a fifth of the time.
func nextLook(began time.Time) time.Time {
	return time.Now().Add(max(lookInterval, 4*time.Since(began)))
}

// inventory returns a recent look.
func (p *servedPlan) inventory(ctx context.Context, worker *Options) (*inventory, error) {
	p.tools.lookMu.Lock()
	defer p.tools.lookMu.Unlock()
	if p.tools.last == nil || time.Now().After(p.tools.last.expires) {
		found, err := p.look(ctx, func(t *tool) bool { return worker.permits(p.ref, t) })
		if err != nil {
			return nil, err
		}
		p.tools.last = found
		p.tools.looks++
	}
	return p.tools.last, nil
}

// look finds the versions of the tools, and what is missing. It asks only the tools that it may use.
func (p *servedPlan) look(ctx context.Context, mayUse func(*tool) bool) (*inventory, error) {
	began := time.Now()
	found := &inventory{versions: map[settingOn]string{}, lacks: map[int]string{}}
	for _, t := range p.tools.all {
		allowed, misses, cause := mayUse(t), 0, ""
		if !allowed {
			cause = t.program + " is a program, and this worker was started without --allow-programs"
		}
		for i := range t.settings {
			setting := t.settings[(i+maxMisses*p.tools.looks)%len(t.settings)] // so that each is asked in time
			if allowed && misses < maxMisses {
				err := p.findVersions(ctx, setting, found)
				if err == nil {
					misses = 0
					continue
				}
				misses, cause = misses+1, err.Error()
			}
			found.lacks[setting] = cause
			for _, family := range p.families {
				found.versions[settingOn{setting, family}] = solver.KnownVersion(t.algorithm.Name, family)
			}
		}
	}
	found.expires = nextLook(began)
	return found, ctx.Err()
}

func (p *servedPlan) findVersions(ctx context.Context, index int, found *inventory) (err error) {
	ctx, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()
	setting := p.Settings[index]
	for _, family := range p.families {
		found.versions[settingOn{index, family}], err = solver.InstalledVersion(ctx, setting.Algorithm, setting.Params, family)
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *servedPlan) settingAt(position int) int { return p.Run(int64(position)).SettingIndex }

// toolAt returns the tool of a run, or nil.
func (p *servedPlan) toolAt(position int) *tool { return p.tools.bySetting[p.settingAt(position)] }

// settingsLeft returns the settings that have unfinished runs. With retrying, it also counts the runs that
// [storage.Store.Retry] would delete.
func (p *servedPlan) settingsLeft(ctx context.Context, store *storage.Store, retrying bool) (map[int]bool, error) {
	period := len(p.Settings)
	if p.Tuning != nil {
		period = int(p.Len()) // its settings take no turns, so each position is counted alone
	}
	finished, err := store.FinishedBySetting(ctx, p.ref, period, retrying)
	left := map[int]bool{}
	for first, n := range finished {
		if n < int(p.Len())/period {
			left[p.settingAt(first)] = true
		}
	}
	return left, err
}

// admit reports whether a run may be tried. Of those that are taken to fail, it admits one now and then.
// It prefers one beyond the last, since what is missing may matter to some runs only.
func (p *servedPlan) admit(position int) bool {
	t := p.toolAt(position)
	if t == nil {
		return true
	}
	p.tools.troubleMu.Lock()
	defer p.tools.troubleMu.Unlock()
	if !t.trouble.blocks(p.settingAt(position)) {
		return true
	}
	late := time.Since(t.trouble.retryAt)
	if late < 0 || position <= t.trouble.position && late < lookInterval {
		return false
	}
	t.trouble.retryAt, t.trouble.position = time.Now().Add(lookInterval), position
	return true
}

// noteMiss records that a run has failed for want of something.
func (p *servedPlan) noteMiss(position int, began time.Time, cause error) {
	p.tools.troubleMu.Lock()
	defer p.tools.troubleMu.Unlock()
	t := &p.toolAt(position).trouble
	if t.causes == nil {
		t.causes = map[int]string{}
	}
	if t.causes[p.settingAt(position)] == "" {
		t.misses++
	}
	t.causes[p.settingAt(position)] = cause.Error()
	t.retryAt, t.position = nextLook(began), position
}

// noteResult records that a run has lacked nothing.
func (p *servedPlan) noteResult(position int) {
	t := p.toolAt(position)
	if t == nil {
		return
	}
	p.tools.troubleMu.Lock()
	defer p.tools.troubleMu.Unlock()
	t.trouble.misses = 0
	if t.trouble.causes[p.settingAt(position)] != "" {
		t.trouble.causes = nil // it has been installed
	}
}

// shortfall returns the settings that this worker cannot compute at present, and the distinct causes.
func (p *servedPlan) shortfall(here *inventory) (settings map[int]bool, causes []string) {
	p.tools.troubleMu.Lock()
	defer p.tools.troubleMu.Unlock()
	settings, distinct := map[int]bool{}, map[string]bool{}
	for setting, t := range p.tools.bySetting {
		if here.lacks[setting] != "" || t.trouble.blocks(setting) {
			settings[setting] = true
		}
		for _, cause := range []string{here.lacks[setting], t.trouble.causes[setting]} {
			if cause != "" {
				distinct[fmt.Sprintf("%.500s", cause)] = true
			}
		}
	}
	return settings, slices.Sorted(maps.Keys(distinct))
}
