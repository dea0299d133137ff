package activities

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// cachedPlans is how many sweeps a worker keeps in memory, with their input files.
const cachedPlans = 8

// pairing is what a solver version belongs to.
type pairing struct{ algorithm, family string }

// solverVersions returns this program's version for each method and family of a
// plan. It fails if the program lacks one of them.
func solverVersions(plan *sweep.Plan) (map[pairing]string, error) {
	algorithms, families := map[string]bool{}, map[string]bool{}
	for _, setting := range plan.Settings {
		algorithms[setting.Algorithm] = true
	}
	for _, subject := range plan.Subjects {
		families[subject.Family] = true
	}
	versions := map[pairing]string{}
	for algorithm := range algorithms {
		for family := range families {
			version, err := solver.Version(algorithm, family)
			if err != nil {
				return nil, err
			}
			versions[pairing{algorithm, family}] = version
		}
	}
	return versions, nil
}

// CodeVersion identifies all the solver code that this program would use for a plan. It needs none of
// the tools that methods use in other processes.
func CodeVersion(plan *sweep.Plan) (string, error) {
	versions, err := solverVersions(plan)
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256(fmt.Append(nil, slices.Sorted(maps.Values(versions))))
	return hex.EncodeToString(sum[:16]), nil
}

// servedPlan is a plan that this worker can compute.
type servedPlan struct {
	*sweep.Plan
	versions map[pairing]string
	families []string
	tools    toolbox
	standing standing

	ref         storage.Ref
	submittedAt time.Time         // tells equal refs apart if the database is replaced
	steps       int               // at least those of a tuning that the plan has
	texts       map[string][]byte // of the input files, by digest
}

// version returns that of a run's code, or "" if it depends on a tool that cannot be asked.
func (p *servedPlan) version(run sweep.Run, here *inventory) string {
	if p.tools.bySetting[run.SettingIndex] != nil {
		return here.versions[settingOn{run.SettingIndex, run.Subject.Family}]
	}
	return p.versions[pairing{run.Setting.Algorithm, run.Subject.Family}]
}

// entries describes those positions of some spans whose version is known.
func (p *servedPlan) entries(spans []storage.Span, here *inventory) (entries []storage.Entry) {
	methods, instances := map[*sweep.Setting]storage.Label{}, map[*sweep.Subject]storage.Label{}
	for _, span := range spans {
		for position := span.From; position < span.To; position++ {
			run := p.Run(int64(position))
			version := p.version(run, here)
			if version == "" {
				continue
			}
			setting, subject, key := run.Setting, run.Subject, run.Key()
			if _, known := methods[setting]; !known {
				methods[setting] = storage.Label{Name: setting.Algorithm, Title: setting.Label, Params: string(setting.ParamsJSON())}
			}
			if _, known := instances[subject]; !known {
				instances[subject] = storage.Label{Name: subject.Family, Title: subject.Label, Params: string(subject.ParamsJSON())}
			}
			entry := storage.Entry{
				Position: position,
				Key:      hex.EncodeToString(key[:]),
				Version:  version,
				Method:   methods[setting],
				Instance: instances[subject],
			}
			if within, ok := run.KeyWithin(); ok {
				entry.Within = storage.Within{
					Key: hex.EncodeToString(within[:]), Iterations: run.Limits.Iterations, Time: run.Limits.Time,
					SeesLimits: p.tools.bySetting[run.SettingIndex] != nil,
				}
			}
			if subject.Seeded {
				entry.Seed = new(run.Seed)
			}
			entries = append(entries, entry)
		}
	}
	return entries
}

// planCache holds the plans used last.
type planCache struct {
	mu     sync.Mutex // held while loading, so that slots do not each fetch the same files
	recent []*servedPlan
}

func (c *planCache) load(ctx context.Context, store *storage.Store, of storage.Sweep) (plan *servedPlan, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	texts := map[string][]byte{}
	if i := slices.IndexFunc(c.recent, func(p *servedPlan) bool {
		return p.ref == of.Ref && p.submittedAt.Equal(of.SubmittedAt)
	}); i >= 0 {
		plan, texts = c.recent[i], c.recent[i].texts
	}
	if plan == nil || plan.steps < of.Steps {
		plan, err = fetchPlan(ctx, store, of, texts)
		if err != nil {
			return nil, err
		}
	}
	others := slices.DeleteFunc(c.recent, func(p *servedPlan) bool { return p.ref.ID == of.ID })
	c.recent = append([]*servedPlan{plan}, others[:min(len(others), cachedPlans-1)]...)
	return plan, nil
}

// fetchPlan fetches only the input files that texts lacks, and adds them to it.
func fetchPlan(ctx context.Context, store *storage.Store, of storage.Sweep, texts map[string][]byte) (*servedPlan, error) {
	encoded, err := store.Plan(ctx, of.Ref)
	if err != nil {
		return nil, err
	}
	var fetchErr error
	plan, err := sweep.Decode(encoded, func(digest string) ([]byte, error) {
		if texts[digest] == nil {
			texts[digest], fetchErr = store.File(ctx, digest)
		}
		return texts[digest], fetchErr
	})
	if fetchErr != nil {
		return nil, err
	}
	if err != nil {
		return nil, unfitError{err}
	}
	versions, err := solverVersions(plan)
	if err != nil {
		return nil, unfitError{err}
	}
	served := &servedPlan{Plan: plan, versions: versions, ref: of.Ref, submittedAt: of.SubmittedAt, steps: of.Steps, texts: texts}
	for _, subject := range plan.Subjects {
		if !slices.Contains(served.families, subject.Family) {
			served.families = append(served.families, subject.Family)
		}
	}
	served.tools.all, served.tools.bySetting = toolsOf(plan), map[int]*tool{}
	for _, t := range served.tools.all {
		for _, setting := range t.settings {
			served.tools.bySetting[setting] = t
		}
	}
	return served, nil
}
