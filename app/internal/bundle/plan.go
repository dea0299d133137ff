package bundle

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// The limits of a plan. All but the last three are those of a spec.
const (
	maxPoints     = 100_000 // settings, and subjects
	maxRuns       = 1_000_000_000
	maxSeed       = 1<<53 - 1
	maxIterations = 10_000_000
	maxLabelBytes = 64 << 10
	maxWords      = 1000    // different methods, families and parameters: a report has a column or a plot for each
	maxHashed     = 8 << 30 // bytes of input files, with each counted for every file that includes it
)

// decodePlan is [sweep.Decode] for a plan that need not have come from a spec. It accepts methods
// and families that this program lacks.
func decodePlan(encoded []byte, fetch func(digest string) ([]byte, error)) (*sweep.Plan, error) {
	if err := checkReferences(encoded, fetch); err != nil {
		return nil, err
	}
	plan, err := sweep.Decode(encoded, fetch)
	if err != nil {
		return nil, err
	}
	return plan, cmp.Or(checkSeeds(plan.Seeds), checkSize(plan), checkLimits(plan), checkNames(plan))
}

// checkReferences refuses what would make sweep.Decode panic, or take without end.
func checkReferences(encoded []byte, fetch func(digest string) ([]byte, error)) error {
	var lengths struct{ Settings, Subjects, Files boundedList }
	var plan struct {
		Settings, Subjects []struct{ Files map[string]int }
		Files              []struct {
			Name, Part, Digest string
			Includes           map[string]int
		}
	}
	if err := json.Unmarshal(encoded, &lengths); err != nil {
		return err
	}
	if err := json.Unmarshal(encoded, &plan); err != nil {
		return err
	}
	const maxIncludeDepth = 2 // a model, its glob, and the matches
	var sizes []int64         // with what each file includes
	depths := make([]int, len(plan.Files))
	var total, hashed int64
	counted := map[string]bool{}
	for i, file := range plan.Files {
		if err := cmp.Or(checkText("the name of a file", file.Name, file.Part), checkText("the name of a file", slices.Collect(maps.Keys(file.Includes))...)); err != nil {
			return err
		}
		text, err := fetch(file.Digest)
		if err != nil {
			return fmt.Errorf("the input file %.60q: %w", file.Name, err)
		}
		sizes = append(sizes, int64(len(text)))
		if !counted[file.Digest] || file.Part == "" { // the parts of a file share its bytes
			counted[file.Digest], total = true, total+sizes[i]
		} else {
			hashed += sizes[i]
		}
		for _, place := range file.Includes {
			if place < 0 || place >= i || depths[place] == maxIncludeDepth {
				return fmt.Errorf("the input file %.60q includes one that is missing, or that is nested too deeply", file.Name)
			}
			const bytesPerInclude = 100 // its path and its digest
			depths[i] = max(depths[i], depths[place]+1)
			sizes[i] += sizes[place] + bytesPerInclude
			hashed += sizes[place] + bytesPerInclude
		}
		if total > maxTotalBytes || hashed > maxHashed {
			return fmt.Errorf("the input files pass the limit of %d MiB in all, or of %d GiB with every inclusion counted", maxTotalBytes>>20, maxHashed>>30)
		}
	}
	for _, entry := range slices.Concat(plan.Settings, plan.Subjects) {
		for _, place := range entry.Files {
			if place < 0 || place >= len(plan.Files) {
				return fmt.Errorf("a parameter refers to input file %d of %d", place, len(plan.Files))
			}
		}
	}
	return nil
}

func checkSeeds(seeds sweep.Seeds) error {
	if seeds.Count < 1 || seeds.Count > maxRuns || seeds.List != nil && int64(len(seeds.List)) != seeds.Count {
		return fmt.Errorf("the seeds are not %d, as it declares, or not 1 to %d", seeds.Count, maxRuns)
	}
	for i := 1; i < len(seeds.List); i++ {
		if seeds.List[i] <= seeds.List[i-1] {
			return errors.New("the seeds are not in rising order")
		}
	}
	if first := seeds.At(0); first < -maxSeed || first > maxSeed || seeds.At(seeds.Count-1) > maxSeed {
		return fmt.Errorf("a seed is beyond %d", maxSeed)
	}
	return nil
}

func checkSize(plan *sweep.Plan) error {
	settings, subjects := len(plan.Settings), len(plan.Subjects)
	if min(settings, subjects) < 1 || max(settings, subjects) > maxPoints {
		return fmt.Errorf("it has %d method settings and %d instance settings, and needs 1 to %d of each", settings, subjects, maxPoints)
	}
	if plan.Instances() > maxRuns/int64(settings) {
		return fmt.Errorf("it has more than %d runs", maxRuns)
	}
	return nil
}

func checkLimits(plan *sweep.Plan) error {
	l := plan.Limits
	switch {
	case !slices.Contains([]solver.Criterion{solver.Scaled, solver.Relative, solver.Absolute}, l.Criterion):
		return fmt.Errorf("the criterion %.60q is unknown", l.Criterion)
	case l.Tolerance <= 0 || l.Iterations < 0 || l.Iterations > maxIterations || l.Time <= 0:
		return fmt.Errorf("no spec has the limits %+v", l)
	case slices.ContainsFunc(plan.Subjects, func(s *sweep.Subject) bool { return s.Tolerance < 0 }):
		return errors.New("a tolerance is negative")
	case plan.TraceEvery < 0 || plan.TraceEvery > math.MaxInt32:
		return fmt.Errorf("a trace cannot keep one iteration in %d", plan.TraceEvery)
	}
	return nil
}

func checkNames(plan *sweep.Plan) error {
	words := map[string]bool{}
	check := func(name, label string, params solver.Settings) error {
		words[name] = true
		for param, value := range params {
			words[param] = true
			if err := checkText("the value of a parameter", value.String()); err != nil {
				return err
			}
		}
		if len(words) > maxWords {
			return fmt.Errorf("it has more than %d different methods, families and parameters", maxWords)
		}
		if len(label) > maxLabelBytes {
			return fmt.Errorf("a label is longer than %d KiB: %.60q", maxLabelBytes>>10, label)
		}
		return checkText("a label", label)
	}
	for _, s := range plan.Settings {
		if err := check(s.Algorithm, s.Label, s.Params); err != nil {
			return err
		}
	}
	for _, s := range plan.Subjects {
		if err := check(s.Family, s.Label, s.Params); err != nil {
			return err
		}
	}
	return checkWord("the name of a method, a family or a parameter", slices.Sorted(maps.Keys(words))...)
}
