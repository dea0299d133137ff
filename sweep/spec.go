package sweep

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/conesweep/conesweep/internal/textfile"
	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// The limits of a spec.
const (
	maxSpecBytes  = 16 << 20
	maxInputBytes = 256 << 20 // of one input file
	maxTotalBytes = 1 << 30   // of all input files
	maxPoints     = 100_000   // settings, and subjects
	maxRuns       = 1_000_000_000
	maxSeed       = 1<<53 - 1 // the largest that JSON readers keep exact
	maxIterations = 10_000_000
	maxNameLength = 200
)

// Load reads and checks a spec, with its input files. Every error is the input's fault, and says
// where and why.
func Load(path string) (*Plan, error) {
	text, err := textfile.Read(path, maxSpecBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse is [Load] for a spec's text. Input files are found relative to path.
func Parse(path string, text []byte) (*Plan, error) {
	root, err := yamlfile.Parse(path, text)
	if err != nil {
		return nil, err
	}
	fields, err := root.Fields("the spec", "name", "algorithms", "instances", "seeds", "limits", "trace", "diagnose", "tune")
	if err != nil {
		return nil, err
	}
	for _, key := range []string{"algorithms", "instances"} {
		if !fields[key].Exists() {
			return nil, root.Errorf("the spec has no %q; list at least one", key)
		}
		if len(fields[key].Items()) == 0 {
			return nil, fields[key].Errorf("%s is empty; list at least one", key)
		}
	}
	p := &Plan{Spec: text}
	r := newReader(filepath.Dir(path))
	p.Name, err = readName(fields["name"], "name", fileStem(path))
	if err != nil {
		return nil, err
	}
	p.Settings, err = readEntries(fields["algorithms"], r.algorithmEntry)
	if err != nil {
		return nil, err
	}
	p.Seeds, err = readSeeds(fields["seeds"])
	if err != nil {
		return nil, err
	}
	var tolerances []float64
	p.Limits, tolerances, err = r.readLimits(fields["limits"])
	if err != nil {
		return nil, err
	}
	p.TraceEvery, err = readTrace(fields["trace"])
	if err != nil {
		return nil, err
	}
	p.Diagnose, err = readFlag(fields["diagnose"], "diagnose")
	if err != nil {
		return nil, err
	}
	p.Subjects, err = readEntries(fields["instances"], r.instanceEntry)
	if err != nil {
		return nil, err
	}
	linkChains(p.Subjects)
	fillScaling(p.Settings)
	r.distinguish(p)
	if len(p.Subjects)*len(tolerances) > maxPoints {
		return nil, tooManyPoints(fields["limits"])
	}
	p.Subjects = atTolerances(p.Subjects, tolerances)
	p.number()
	if p.Instances() > maxRuns/int64(len(p.Settings)) {
		return nil, root.Errorf("%d settings on %d instances are more than the limit of %d runs; split the sweep", len(p.Settings), p.Instances(), maxRuns)
	}
	if err := r.readTuning(root, fields["tune"], p); err != nil {
		return nil, err
	}
	return p, nil
}

// fileStem is the name of a sweep whose spec gives none.
func fileStem(path string) string {
	base := strings.ToValidUTF8(strings.TrimSuffix(filepath.Base(path), ".gz"), "\ufffd")
	return cmp.Or(strings.TrimSuffix(base, filepath.Ext(base)), base)
}

func readName(n yamlfile.Node, what, otherwise string) (string, error) {
	if !n.Exists() {
		return otherwise, nil
	}
	name, err := n.Text(what)
	if err != nil {
		return "", err
	}
	name = strings.TrimSpace(name)
	if name == "" || len(name) > maxNameLength || strings.ContainsFunc(name, unicode.IsControl) {
		return "", n.Errorf("%s must be one line of 1 to %d bytes", what, maxNameLength)
	}
	return name, nil
}

// readFlag reads true or false, which is the default.
func readFlag(n yamlfile.Node, name string) (bool, error) {
	if !n.Exists() {
		return false, nil
	}
	value, err := readValue(n, solver.Flag(name, false, ""))
	return err == nil && solver.Settings{name: value}.Flag(name), err
}

func readSeeds(n yamlfile.Node) (Seeds, error) {
	switch {
	case !n.Exists():
		return Seeds{From: 1, Count: 1}, nil
	case n.IsMap():
		return readSeedRange(n)
	}
	var list []int64
	for _, item := range n.Items() {
		seed, err := item.Integer("a seed", -maxSeed, maxSeed)
		if err != nil {
			return Seeds{}, fmt.Errorf("%w; write a list as [1, 2] and a range as {from: 1, to: 10}", err)
		}
		list = append(list, seed)
	}
	if len(list) == 0 {
		return Seeds{}, n.Errorf("seeds is empty; list some, or write {from: 1, to: 10}")
	}
	slices.Sort(list)
	list = slices.Compact(list)
	seeds := Seeds{From: list[0], Count: int64(len(list))}
	if list[len(list)-1] != seeds.From+seeds.Count-1 {
		seeds.List = list
	}
	return seeds, nil
}

func readSeedRange(n yamlfile.Node) (Seeds, error) {
	fields, err := n.Fields("seeds", "from", "to")
	if err != nil {
		return Seeds{}, err
	}
	if len(fields) < 2 {
		return Seeds{}, n.Errorf("a range of seeds needs both ends, as in {from: 1, to: 10}")
	}
	from, err := fields["from"].Integer("from", -maxSeed, maxSeed)
	if err != nil {
		return Seeds{}, err
	}
	to, err := fields["to"].Integer("to", -maxSeed, maxSeed)
	switch {
	case err != nil:
		return Seeds{}, err
	case to < from:
		return Seeds{}, n.Errorf("the seeds from %d to %d are an empty range; swap the ends", from, to)
	case to-from >= maxRuns:
		return Seeds{}, n.Errorf("%d seeds are more than the limit of %d runs; split the sweep", to-from+1, maxRuns)
	}
	return Seeds{From: from, Count: to - from + 1}, nil
}

func readTrace(n yamlfile.Node) (every int, err error) {
	if !n.Exists() {
		return 1, nil
	}
	if n.IsMap() {
		fields, err := n.Fields("trace", "every")
		if err != nil || len(fields) == 0 {
			return 1, err
		}
		every, err := fields["every"].Integer("every", 1, maxIterations)
		return int(every), err
	}
	text, err := n.Text("trace")
	switch strings.ToLower(text) {
	case "full", "true", "on":
		return 1, nil
	case "none", "false", "off":
		return 0, nil
	}
	if err == nil {
		err = n.Errorf("trace must be full, none or {every: N}, not %q", text)
	}
	return 0, err
}
