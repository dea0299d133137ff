package activities

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// Grant lets a worker run certain programs for one revision of one sweep. The zero Grant allows nothing.
type Grant struct {
	SweepID, Revision int
	Programs          string // each line identifies a method and its files, by their names and contents
}

// GrantFor allows the programs of a plan, in the sweep that it is registered as. The plan must come from
// files that the machine's owner has named, and never from the database.
func GrantFor(ref storage.Ref, plan *sweep.Plan) Grant {
	grant := Grant{SweepID: ref.ID, Revision: ref.Revision}
	for _, t := range toolsOf(plan) {
		if t.algorithm.Executes {
			grant.Programs += t.id + "\n"
		}
	}
	return grant
}

// permits reports whether the worker may use a tool for a sweep.
func (o *Options) permits(ref storage.Ref, t *tool) bool {
	return !t.algorithm.Executes || o.AllowPrograms ||
		o.Grant.SweepID == ref.ID && o.Grant.Revision == ref.Revision && slices.Contains(strings.Split(o.Grant.Programs, "\n"), t.id)
}

// toolsOf groups the settings of a plan that run in other processes. It leaves out unknown methods.
func toolsOf(plan *sweep.Plan) (tools []*tool) {
	byID, digests := map[string]*tool{}, map[*solver.File]string{}
	for i, setting := range plan.Settings {
		algorithm, err := solver.FindAlgorithm(setting.Algorithm)
		if err != nil || algorithm.Installed == nil && !algorithm.Executes {
			continue
		}
		id := algorithm.Name
		for _, file := range inputFiles(algorithm, setting) {
			if digests[file] == "" {
				digests[file] = file.Digest()
			}
			id += fmt.Sprintf(" %q %s", file.Name, digests[file])
		}
		if byID[id] == nil {
			byID[id] = &tool{id: id, algorithm: algorithm, program: ProgramName(setting)}
			tools = append(tools, byID[id])
		}
		byID[id].settings = append(byID[id].settings, i)
	}
	return tools
}

func inputFiles(algorithm *solver.Algorithm, setting *sweep.Setting) (files []*solver.File) {
	for _, param := range algorithm.Params {
		if param.Kind == solver.KindFile && setting.Params.Has(param.Name) && setting.Params.File(param.Name) != nil {
			files = append(files, setting.Params.File(param.Name))
		}
	}
	return files
}

// ProgramName returns the name of the file that a setting runs as code, or "" if it needs no permission.
func ProgramName(setting *sweep.Setting) string {
	algorithm, err := solver.FindAlgorithm(setting.Algorithm)
	if err != nil || !algorithm.Executes {
		return ""
	}
	var names []string
	for _, file := range inputFiles(algorithm, setting) {
		names = append(names, file.Name)
	}
	if len(names) == 0 || names[0] == "" {
		return algorithm.Name
	}
	return strings.Join(names, ", ")
}

// ProgramsToRun names the programs that must run before a sweep is done. It runs nothing, and first links
// those of their runs that are stored already. With retrying, it also counts the runs that
// [storage.Store.Retry] would delete.
func ProgramsToRun(ctx context.Context, store *storage.Store, of storage.Sweep, retrying bool) (names []string, err error) {
	plan, err := fetchPlan(ctx, store, of, map[string][]byte{})
	if _, unfit := errors.AsType[unfitError](err); unfit {
		return nil, nil // a worker says what it lacks, and runs nothing of such a sweep
	}
	if err != nil {
		return nil, err
	}
	programs := slices.DeleteFunc(slices.Clone(plan.tools.all), func(t *tool) bool { return !t.algorithm.Executes })
	if len(programs) == 0 {
		return nil, nil
	}
	here, err := plan.look(ctx, func(*tool) bool { return false })
	if err != nil {
		return nil, err
	}
	if err := linkPrograms(ctx, store, of, plan, here); err != nil {
		return nil, err
	}
	left, err := plan.settingsLeft(ctx, store, retrying)
	if err != nil {
		return nil, err
	}
	for _, t := range programs {
		mayAskForMore := plan.Tuning != nil && (len(left) > 0 || plan.Total() > plan.Len())
		if mayAskForMore || slices.ContainsFunc(t.settings, func(i int) bool { return left[i] }) {
			names = append(names, t.program)
		}
	}
	return names, nil
}

// linkPrograms links stored runs of programs, until it comes to one that is not stored.
func linkPrograms(ctx context.Context, store *storage.Store, of storage.Sweep, plan *servedPlan, here *inventory) error {
	const chunk = 4096
	for from := 0; from < int(plan.Len()); from += chunk {
		unfinished, err := store.Unfinished(ctx, of.Ref, storage.Span{From: from, To: min(from+chunk, int(plan.Len()))}, chunk)
		if err != nil {
			return err
		}
		entries := slices.DeleteFunc(plan.entries(unfinished, here), func(e storage.Entry) bool {
			t := plan.toolAt(e.Position)
			return t == nil || !t.algorithm.Executes
		})
		if len(entries) == 0 {
			continue
		}
		if remaining, err := store.Reuse(ctx, of, entries); err != nil || len(remaining) > 0 {
			return err
		}
	}
	return nil
}
