package solver

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/conesweep/conesweep/internal/suggest"
)

var (
	algorithms = registry[Algorithm]{noun: "algorithm"}
	families   = registry[Family]{noun: "family"}
)

// RegisterAlgorithm makes a method known under its name. It panics if the name is taken or the
// description is incomplete.
func RegisterAlgorithm(a Algorithm) { algorithms.add(a.Name, a.Params, a.New != nil, &a) }

// RegisterFamily makes a family known under its name. It panics as [RegisterAlgorithm] does.
func RegisterFamily(f Family) { families.add(f.Name, f.Params, f.Build != nil, &f) }

// FindAlgorithm looks a method up, in any letter case. The error suggests a near name.
func FindAlgorithm(name string) (*Algorithm, error) { return algorithms.find(name) }

// FindFamily looks a family up, in any letter case. The error suggests a near name.
func FindFamily(name string) (*Family, error) { return families.find(name) }

// Algorithms lists the registered methods by name.
func Algorithms() []*Algorithm { return algorithms.all() }

// Families lists the registered families by name.
func Families() []*Family { return families.all() }

type registry[T Algorithm | Family] struct {
	noun   string
	mu     sync.RWMutex
	byName map[string]*T
}

var registryName = regexp.MustCompile(`^[a-z0-9][a-z0-9._-]*$`)

func (r *registry[T]) add(name string, params []Param, hasConstructor bool, entry *T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	refuse := func(why string) { panic(fmt.Sprintf("solver: cannot register the %s %q: %s", r.noun, name, why)) }
	switch {
	case !registryName.MatchString(name):
		refuse("a name has only lower-case letters, digits and . _ -")
	case r.byName[name] != nil:
		refuse("the name is taken")
	case !hasConstructor:
		refuse("it has no New or Build function")
	}
	for _, p := range params {
		if err := p.Check(p.Default); err != nil && p.Default.kind != "" {
			refuse("bad default: " + err.Error())
		}
	}
	if r.byName == nil {
		r.byName = map[string]*T{}
	}
	r.byName[name] = entry
}

func (r *registry[T]) find(name string) (*T, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if entry := r.byName[strings.ToLower(strings.TrimSpace(name))]; entry != nil {
		return entry, nil
	}
	return nil, fmt.Errorf("unknown %s %q; %s", r.noun, name, suggest.Hint(name, slices.Sorted(maps.Keys(r.byName))))
}

func (r *registry[T]) all() []*T {
	r.mu.RLock()
	defer r.mu.RUnlock()
	var entries []*T
	for _, name := range slices.Sorted(maps.Keys(r.byName)) {
		entries = append(entries, r.byName[name])
	}
	return entries
}
