package sweep

import (
	"fmt"
	"slices"

	"github.com/conesweep/conesweep/internal/memory"
	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// identity tells the settings, or the subjects, of a plan apart.
type identity struct {
	key  Key
	name string // the spec's label, or the names of the files
}

// named is a setting or a subject with its identity.
type named[T any] struct {
	identity
	item *T
}

// readEntries expands a list of entries, and keeps the first of any points that are the same.
func readEntries[T any](list yamlfile.Node, expand func(yamlfile.Node) ([]named[T], error)) ([]*T, error) {
	var all []*T
	seen, expanded := map[identity]bool{}, 0
	for _, entry := range list.Items() {
		points, err := expand(entry)
		if err != nil {
			return nil, err
		}
		for _, point := range points {
			if !seen[point.identity] {
				seen[point.identity] = true
				all = append(all, point.item)
			}
		}
		expanded += len(points)
		if expanded > maxPoints {
			return nil, tooManyPoints(entry)
		}
	}
	return all, nil
}

// roomForPoints checks for the memory of an entry's settings or subjects, in the plan and in its encoding.
func roomForPoints(entry yamlfile.Node, count int) error {
	const bytesPerPoint = 3 << 10
	return entry.At(memory.Need(fmt.Sprintf("listing the %d points of this entry", count), bytesPerPoint*int64(count)))
}

// entryFields reads an entry that is a bare name, or a mapping with the name under nameKey.
func entryFields(n yamlfile.Node, what, nameKey string, more ...string) (name string, fields map[string]yamlfile.Node, err error) {
	fields = map[string]yamlfile.Node{nameKey: n}
	if n.IsMap() {
		fields, err = n.Fields(what, slices.Concat([]string{nameKey}, gridKeys, more)...)
		if err != nil {
			return "", nil, err
		}
		if !fields[nameKey].Exists() {
			return "", nil, n.Errorf("%s needs the key %q", what, nameKey)
		}
	}
	name, err = fields[nameKey].Text(what)
	return name, fields, err
}

func (r *reader) algorithmEntry(n yamlfile.Node) ([]named[Setting], error) {
	name, fields, err := entryFields(n, "an algorithm entry", "name", "label", scalingAxis, "search")
	if err != nil {
		return nil, err
	}
	algorithm, err := solver.FindAlgorithm(name)
	if err != nil {
		return nil, fields["name"].At(err)
	}
	label, err := readName(fields["label"], "label", algorithm.Name)
	if err != nil {
		return nil, err
	}
	o := methodOwner(algorithm)
	points, _, err := r.readGrid(n, fields, o)
	if err != nil {
		return nil, err
	}
	box, err := readSearch(fields["search"], &o)
	if err != nil {
		return nil, err
	}
	if err := roomForPoints(n, len(points)); err != nil {
		return nil, err
	}
	// A label stands for the entry's fixed parameters, so it needs to be followed only by the rest.
	shown := points[0].Names()
	if fields["label"].Exists() {
		shown = varying(points)
	}
	shown = slices.DeleteFunc(shown, func(name string) bool { return slices.ContainsFunc(box, func(s side) bool { return s.name == name }) })
	describe := sampleNamer(fields["sample"], &o)
	var settings []named[Setting]
	for _, given := range points {
		s, err := r.setting(algorithm, withDefaults(given, box, &o), describe(label, given, shown))
		if err != nil {
			return nil, n.At(err)
		}
		if box != nil {
			r.boxes[s] = box
		}
		settings = append(settings, named[Setting]{identity{s.key, label}, s})
	}
	return settings, nil
}

func (r *reader) setting(algorithm *solver.Algorithm, given solver.Settings, label string) (*Setting, error) {
	params, err := algorithm.Resolve(given)
	if err != nil {
		return nil, err
	}
	return r.digests.setting(algorithm.Name, label, params, hasDriverScaling(algorithm, params)), nil
}

func (r *reader) instanceEntry(n yamlfile.Node) ([]named[Subject], error) {
	name, fields, err := entryFields(n, "an instance entry", "family", "start")
	if err != nil {
		return nil, err
	}
	family, err := solver.FindFamily(name)
	if err != nil {
		return nil, fields["family"].At(err)
	}
	points, lastAxis, err := r.readGrid(n, fields, owner{name: family.Name, params: family.Params, family: family})
	if err != nil {
		return nil, err
	}
	starts, err := splitStarts(fields["start"])
	if err != nil {
		return nil, err
	}
	if len(points)*len(starts) > maxPoints {
		return nil, tooManyPoints(n)
	}
	if err := roomForPoints(n, len(points)*len(starts)); err != nil {
		return nil, err
	}
	var chains *chainer
	if i := slices.IndexFunc(starts, isPrevious); i >= 0 {
		chains, err = r.newChainer(starts[i], family, lastAxis)
		if err != nil {
			return nil, err
		}
		starts = slices.DeleteFunc(starts, isPrevious)
	}
	var subjects []named[Subject]
	for _, given := range points {
		base, err := r.subject(family, given)
		if err != nil {
			return nil, n.At(err)
		}
		started, err := r.withStarts(n, base, starts)
		if err != nil {
			return nil, err
		}
		for _, s := range started {
			subjects = append(subjects, named[Subject]{identity{s.key, fileNames(s.Params)}, s})
		}
		if chains != nil {
			next, err := chains.extend(base)
			if err != nil {
				return nil, err
			}
			// The first of a chain has the key of the own start, and the entry may list both.
			subjects = append(subjects, named[Subject]{identity{next.key, fileNames(next.Params) + "\x00previous"}, next})
		}
	}
	return subjects, nil
}

// subject returns a family's subject with the problem's own start.
func (r *reader) subject(family *solver.Family, given solver.Settings) (*Subject, error) {
	params, err := family.Resolve(given)
	if err != nil {
		return nil, err
	}
	label := fileNames(params)
	if label == "" {
		label = family.Name
	}
	shown := slices.DeleteFunc(given.Names(), func(name string) bool { return given[name].File() != nil })
	return &Subject{
		Family: family.Name,
		Label:  describe(label, given, shown),
		Params: params,
		Seeded: family.Seeded != nil && family.Seeded(params),
		key:    r.digests.key(family.Name, params, solver.Start{}),
	}, nil
}
