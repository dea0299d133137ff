package bundle

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// use is an input file as the value of a parameter.
type use struct {
	param     string
	file      *solver.File
	label     string // of the first setting or subject that has it
	algorithm string // empty for a subject's file
}

// fileUses lists the input files of a plan in its order.
func fileUses(plan *sweep.Plan) (uses []use) {
	seen := map[use]bool{}
	add := func(algorithm, label string, params solver.Settings) {
		for _, param := range params.Names() {
			if u := (use{param: param, file: params[param].File(), algorithm: algorithm}); u.file != nil && !seen[u] {
				seen[u], u.label = true, label
				uses = append(uses, u)
			}
		}
	}
	for _, s := range plan.Settings {
		add(s.Algorithm, s.Label, s.Params)
	}
	for _, s := range plan.Subjects {
		add("", s.Label, s.Params)
	}
	return uses
}

// layOutAsWritten puts the input files where the spec looks for them. A plan has only the last part of
// each path, so the rest is taken from the spec. It fails where that leaves a doubt, or a path is not safe.
func layOutAsWritten(spec string, plan *sweep.Plan) (files *folder, fits bool) {
	files, uses := newFolder(), fileUses(plan)
	if len(uses) == 0 && !slices.ContainsFunc(plan.Subjects, func(s *sweep.Subject) bool { return s.Start.Point != nil }) {
		return files, true
	}
	root, err := yamlfile.Parse(specName, []byte(spec))
	if err != nil || startsFromFile(root, false) {
		return nil, false
	}
	patterns := map[string][]string{}
	collectValues(root, "", patterns)
	const mostMatches = 10_000_000 // to try; a longer list of files is as well written out
	work, placed := 0, map[[2]string]bool{}
	programs := map[use]string{} // the paths of the methods' files
	for _, u := range uses {
		work += len(patterns[u.param]) * (1 + len(u.file.Includes))
		name, found := u.path(patterns[u.param])
		if work > mostMatches || !found || u.file.Part != "" || !files.put(name, u.file.Text) {
			return nil, false
		}
		placed[[2]string{u.param, name}] = true
		if u.algorithm != "" {
			programs[u] = name
		}
		for _, in := range inclusions(u.file) {
			if !in.put(files, name) {
				return nil, false
			}
		}
	}
	// Each pattern must find something, and nothing that it did not find before.
	all := slices.AppendSeq(slices.Clone(ownNames), maps.Keys(files.texts))
	for _, u := range uses {
		for _, pattern := range patterns[u.param] {
			found := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !matches(pattern, name) })
			if len(found) == 0 || slices.ContainsFunc(found, func(name string) bool { return !placed[[2]string{u.param, name}] }) {
				return nil, false
			}
		}
		delete(patterns, u.param)
	}
	for u, name := range programs {
		if includesMore(u, name, all) {
			return nil, false
		}
	}
	return files, true
}

// includesMore reports whether a method's file at a path would include one of the names that it did not before.
func includesMore(u use, at string, names []string) bool {
	algorithm, err := solver.FindAlgorithm(u.algorithm)
	if err != nil || algorithm.Includes == nil {
		return len(u.file.Includes) > 0 // there is no telling
	}
	patterns, _ := algorithm.Includes(u.file) // the file was checked when it was submitted
	dir := strings.TrimSuffix(at, path.Base(at))
	return slices.ContainsFunc(names, func(name string) bool {
		near, below := strings.CutPrefix(name, dir)
		return below && name != at && u.file.Includes[near] == nil && slices.ContainsFunc(patterns, func(pattern string) bool { return matches(pattern, near) })
	})
}

// startsFromFile reports whether a start in a spec names a file. The plan has only the numbers from it.
func startsFromFile(n yamlfile.Node, inStart bool) bool {
	switch {
	case n.IsMap():
		pairs, _ := n.Pairs("") // the spec was checked when it was submitted
		return slices.ContainsFunc(pairs, func(p yamlfile.Pair) bool { return startsFromFile(p.Value, inStart || p.Name == "start") })
	case n.IsList():
		return slices.ContainsFunc(n.Items(), func(item yamlfile.Node) bool { return startsFromFile(item, inStart) })
	case !inStart || n.IsNull():
		return false
	}
	text, _ := n.Text("")
	_, err := n.Number("")
	return err != nil && !slices.Contains([]string{"default", "random", "previous"}, strings.ToLower(text))
}

// collectValues lists the texts under each key of the parameters in a spec.
func collectValues(n yamlfile.Node, key string, values map[string][]string) {
	switch {
	case n.IsMap():
		pairs, _ := n.Pairs("") // the spec was checked when it was submitted
		for _, pair := range pairs {
			collectValues(pair.Value, pair.Name, values)
		}
	case n.IsList():
		for _, item := range n.Items() {
			collectValues(item, key, values)
		}
	default:
		if text, err := n.Text(""); err == nil {
			values[key] = append(values[key], text)
		}
	}
}

// path returns the one path at which some patterns can have found the file.
func (u use) path(patterns []string) (name string, found bool) {
	// Files of one name have their folders at the end of their labels.
	labelled := ""
	if at := strings.LastIndex(u.label, " in "); at >= 0 {
		labelled = path.Join(u.label[at+len(" in "):], u.file.Name)
	}
	candidates := map[string]bool{}
	for _, pattern := range patterns {
		candidate := path.Join(path.Dir(pattern), u.file.Name)
		switch {
		case !relative(pattern) || strings.ContainsAny(path.Dir(pattern), "[]") && path.Clean(pattern) != candidate:
			return "", false
		case labelled != "" && matches(pattern, labelled):
			return labelled, true
		case matches(path.Base(pattern), u.file.Name):
			name, candidates[candidate] = candidate, true
		}
	}
	return name, len(candidates) == 1
}

func matches(pattern, name string) bool {
	pattern = path.Clean(pattern)
	matched, _ := path.Match(pattern, name) // a bad pattern can only be a file's own name
	return matched || pattern == name
}
