package bundle

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

const (
	noteRewritten = "The paths of the input files could not be kept. So " + specName + " lists the sweep's runs with the paths in the bundle, and " +
		originalSpecName + " is the spec as it was written."
	noteIncludes = "An input file refers to another by a path that no bundle can have. Before you run " + specName +
		", change that path to the copy in the folder included beside it."
)

// specFromPlan writes a spec that has the runs of a plan, with an entry for each setting and subject.
// Each input file gets a folder of its own.
func specFromPlan(plan *sweep.Plan) (spec []byte, files *folder, notes []string) {
	files, notes = newFolder(), []string{noteRewritten}
	paths, whole := map[*solver.File]string{}, true
	for _, u := range fileUses(plan) {
		if paths[u.file] == "" {
			name, included := files.putApart(fmt.Sprint("inputs/", len(paths)+1), u.file)
			if u.file.Part != "" {
				name += ":" + u.file.Part
			}
			paths[u.file], whole = name, whole && included
		}
	}
	if !whole {
		notes = append(notes, noteIncludes)
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "# The runs of %s, with the input files of this bundle.\nname: %s\nalgorithms:\n", originalSpecName, flow(plan.Name))
	searches, tolerances := make([]string, len(plan.Settings)), plan.Tolerances()
	if plan.Tuning != nil {
		searches = plan.Tuning.Searches() // the other settings are drawn again
	}
	for i, s := range plan.Settings[:len(searches)] {
		const longestLabel = 200 // that a spec may give
		label := ""
		if len(s.Label) <= longestLabel {
			label = ", label: " + flow(s.Label)
		}
		if searches[i] != "" {
			label += ", search: " + searches[i]
		}
		fmt.Fprintf(&text, "  - {name: %s%s, params: %s}\n", flow(s.Algorithm), label, flowParams(s.Params, paths))
	}
	text.WriteString("instances:\n")
	chains := wholeChains(plan)
	for i, s := range plan.Subjects[:len(plan.Subjects)/len(tolerances)] {
		if s.Chained() && len(chains[i]) != 1 {
			writeChain(&text, chains[i], paths)
			continue
		}
		start := "" // also for a chain of one point, which is the same run
		if s.Start.Random {
			start = ", start: random"
		} else if s.Start.Point != nil {
			start = ", start: " + flow(s.Start.Point)
		}
		fmt.Fprintf(&text, "  - {family: %s, params: %s%s}\n", flow(s.Family), flowParams(s.Params, paths), start)
	}
	seeds, trace := fmt.Sprintf("{from: %d, to: %d}", plan.Seeds.From, plan.Seeds.From+plan.Seeds.Count-1), "none"
	if plan.Seeds.List != nil {
		seeds = flow(plan.Seeds.List)
	}
	if plan.TraceEvery > 0 {
		trace = fmt.Sprintf("{every: %d}", plan.TraceEvery)
	}
	l, tolerance := plan.Limits, flow(tolerances)
	if len(tolerances) == 1 {
		tolerance = fmt.Sprint(l.Tolerance)
	}
	fmt.Fprintf(&text, "seeds: %s\nlimits: {tolerance: %s, criterion: %s, iterations: %d, time: %s}\ntrace: %s\n",
		seeds, tolerance, l.Criterion, l.Iterations, l.Time, trace)
	if plan.Diagnose {
		text.WriteString("diagnose: true\n")
	}
	if plan.Tuning != nil {
		fmt.Fprintf(&text, "tune: %s\n", plan.Tuning)
	}
	return text.Bytes(), files, notes
}

// wholeChains returns each chain of `start: previous` under the index of its last subject.
func wholeChains(plan *sweep.Plan) map[int][]*sweep.Subject {
	followed := map[int]bool{}
	for _, s := range plan.Subjects {
		if before, ok := s.Before(); ok {
			followed[before] = true
		}
	}
	chains := map[int][]*sweep.Subject{}
	for last, s := range plan.Subjects {
		for at, ok := last, s.Chained() && !followed[last]; ok; at, ok = plan.Subjects[at].Before() {
			chains[last] = append(chains[last], plan.Subjects[at])
		}
		slices.Reverse(chains[last])
	}
	return chains
}

// writeChain writes an entry whose one axis is a chain, unless that is empty.
func writeChain(text *bytes.Buffer, chain []*sweep.Subject, paths map[*solver.File]string) {
	if len(chain) > 0 {
		fmt.Fprintf(text, "  - family: %s\n    start: previous\n    together:\n", flow(chain[0].Family))
	}
	for _, s := range chain {
		fmt.Fprintf(text, "      - %s\n", flowParams(s.Params, paths))
	}
}

// flow spells a value on one line of YAML.
func flow[T string | []float64 | []int64 | solver.Settings](value T) string {
	text, _ := json.Marshal(value) // the numbers of a plan are finite
	return string(text)
}

func flowParams(params solver.Settings, paths map[*solver.File]string) string {
	params = maps.Clone(params)
	for name, value := range params {
		if file := value.File(); file != nil {
			params[name] = solver.Word(paths[file])
		}
	}
	return flow(params)
}

// putApart puts a file and those that it includes under an empty folder, and returns its path.
// whole is false if one of those cannot be where the file looks for it.
func (f *folder) putApart(dir string, file *solver.File) (name string, whole bool) {
	const mostLevels = 20
	levels := 0 // that an include climbs
	for written := range file.Includes {
		levels = max(levels, min(strings.Count(path.Clean(written), "../"), mostLevels))
	}
	dir += strings.Repeat("/sub", levels)
	name, whole = f.putNear(dir, file), true
	for _, in := range inclusions(file) {
		if !in.put(f, name) {
			f.putNear(dir+"/included", in.file)
			whole = false
		}
	}
	return name, whole
}

var unfitInNames = regexp.MustCompile(`[^\w.-]+`)

// putNear puts a file into a folder under its own name, or else under a harmless one.
func (f *folder) putNear(dir string, file *solver.File) string {
	own := withoutPart(file.Name, file)
	name := dir + "/" + own
	if !strings.Contains(own, "/") && f.put(name, file.Text) {
		return name
	}
	plain := strings.Trim(fmt.Sprintf("%.60s", unfitInNames.ReplaceAllString(own, "_")), ".")
	name = dir + "/_" + plain
	for salt := 0; !f.put(name, file.Text); salt++ {
		name = fmt.Sprintf("inputs/%.16s-%d_%s", digest(file.Text), salt, plain)
	}
	return name
}
