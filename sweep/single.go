package sweep

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// Request describes one run as a command line does.
type Request struct {
	Target    string // a family, or a file whose ending or content tells its family
	Algorithm string
	// Set holds KEY=VALUE for the parameters of the family and of the method, and for start. A key
	// that both have is the family's, unless it has the prefix "algorithm.".
	Set    []string
	Seed   int64
	Limits solver.Limits
}

// Single checks a request, and returns its run with the problem built. Every error is the input's fault.
func Single(request Request) (Run, solver.Problem, error) {
	return single(request, true)
}

// SingleProblem is [Single] without a method: it ignores the request's Algorithm, and the run has no Setting.
func SingleProblem(request Request) (Run, solver.Problem, error) {
	return single(request, false)
}

func single(request Request, withMethod bool) (Run, solver.Problem, error) {
	set, err := parseAssignments(request.Set)
	if err != nil {
		return Run{}, nil, err
	}
	r, run := newReader("."), Run{Limits: request.Limits}
	family, err := r.targetFamily(request.Target, set)
	if err != nil {
		return Run{}, nil, err
	}
	var familyParams []solver.Param
	run.Subject, familyParams, err = r.singleSubject(family, set)
	if err != nil {
		return Run{}, nil, err
	}
	if run.Subject.Seeded {
		run.Seed = request.Seed
	}
	problem, err := run.Instance().Build()
	if err != nil {
		return Run{}, nil, err
	}
	if !withMethod {
		return run, problem, set.refuseRest(family.Name, familyParams)
	}
	run.Setting, err = r.singleSetting(request.Algorithm, set, family.Name, familyParams)
	return run, problem, err
}

// assignments maps the keys of a request to their values' text.
type assignments map[string]string

func parseAssignments(list []string) (assignments, error) {
	set := assignments{}
	for _, assignment := range list {
		key, value, ok := strings.Cut(assignment, "=")
		key = strings.TrimSpace(key)
		if !ok || key == "" {
			return nil, fmt.Errorf("--set takes KEY=VALUE, not %q", assignment)
		}
		if _, twice := set[key]; twice {
			return nil, fmt.Errorf("--set gives %s twice; to try several values, write a spec", key)
		}
		set[key] = value
	}
	return set, nil
}

// refuseRest fails if a key is left that belongs to no parameter.
func (set assignments) refuseRest(owner string, params []solver.Param) error {
	if len(set) == 0 {
		return nil
	}
	key := slices.Min(slices.Collect(maps.Keys(set)))
	if _, err := solver.FindParam(owner, params, key); err != nil {
		return err
	}
	return fmt.Errorf("%s is given twice", key)
}

// take moves into given the values that set has for the parameters, under their names alone or
// after the prefix.
func (r *reader) take(set assignments, prefix string, o owner, given solver.Settings) error {
	for _, param := range o.params {
		for _, key := range []string{prefix + param.Name, param.Name} {
			text, ok := set[key]
			if !ok || given.Has(param.Name) {
				continue
			}
			var err error
			if param.Kind == solver.KindFile {
				var file *solver.File
				file, err = r.loadFor(text, &o)
				if err == nil {
					given[param.Name] = solver.FileValue(file)
				}
			} else {
				given[param.Name], err = param.Parse(text)
			}
			if err != nil {
				return err
			}
			delete(set, key)
		}
	}
	return nil
}

// singleSubject takes the family's part of set. It also returns the family's parameters.
func (r *reader) singleSubject(family *solver.Family, set assignments) (*Subject, []solver.Param, error) {
	given, o := solver.Settings{}, owner{name: family.Name, params: family.Params, family: family}
	err := r.take(set, "family.", o, given)
	if err != nil {
		return nil, nil, err
	}
	o.params, err = family.ParamsFor(given)
	if err != nil {
		return nil, nil, err
	}
	err = r.take(set, "family.", o, given)
	if err != nil {
		return nil, nil, err
	}
	subject, err := r.subject(family, given)
	if err != nil || set["start"] == "" {
		return subject, o.params, err
	}
	start, err := yamlfile.Parse("--set start", []byte(set["start"]))
	if err != nil {
		return nil, nil, err
	}
	delete(set, "start")
	started, err := r.withStarts(start, subject, []yamlfile.Node{start})
	if err != nil {
		return nil, nil, err
	}
	return started[0], o.params, nil
}

// singleSetting takes the rest of set.
func (r *reader) singleSetting(name string, set assignments, family string, familyParams []solver.Param) (*Setting, error) {
	algorithm, err := solver.FindAlgorithm(name)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, key := range slices.Sorted(maps.Keys(set)) {
		if !strings.HasPrefix(key, "family.") {
			names = append(names, strings.TrimPrefix(key, "algorithm."))
		}
	}
	given, o := solver.Settings{}, methodOwner(algorithm)
	o.params = algorithm.AxesFor(names)
	if err := r.take(set, "algorithm.", o, given); err != nil {
		return nil, err
	}
	if err := set.refuseRest(algorithm.Name+" on "+family, slices.Concat(familyParams, o.params)); err != nil {
		return nil, err
	}
	return r.setting(algorithm, given, describe(algorithm.Name, given, given.Names()))
}
