package solver

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
)

// A Method is one run of an algorithm: a state and a step. It knows nothing of limits, traces or
// success; [Solve] and the [Checker] take care of those.
type Method interface {
	// Point returns the current iterate.
	Point() *Point
	// Step makes one iteration and notes its figures. It ends the run by returning a [Stop], and
	// returns the context's error as soon as a long inner loop finds it cancelled. After any error
	// the iterate of the step before stands.
	Step(ctx context.Context, notes *Notes) error
	// State passes everything that one step hands to the next to s, always in the same order.
	State(s *State)
}

// Algorithm describes a method to users, and starts runs of it.
type Algorithm struct {
	Name    string // lower case, as written in specs
	Summary string // one line
	Params  []Param
	// Code holds the method's source files, from which [Version] is derived. If it is nil, the whole
	// executable stands in, and every rebuild counts as a change.
	Code fs.FS
	// New starts a run at the problem's start. It returns [NotApplicable] if its assumptions fail.
	New func(problem *Evaluator, params Settings) (Method, error)
	// Memory estimates the bytes that a run needs at its peak, so that one that would not fit can be
	// refused. If it is nil, the method is taken to be dense: see [Algorithm.Footprint].
	Memory func(Structure) int64
	// LeastMemory is for a method that usually needs far less than Memory, and leaves out what it has no
	// room for. A run that has the process to itself is refused only if this does not fit. It may be nil.
	LeastMemory func(Structure) int64
	// Splits says that the method is given a linear problem with its sparse blocks split into small ones, where
	// that is predicted to be quicker. Any method is given it so if the problem is too large to hold whole.
	Splits bool

	// The rest is for methods that run in another process.

	// Installed returns the version of what the method would use on this machine. If something is missing,
	// its error wraps [ErrUnavailable]. It is quick after its first success.
	Installed func(ctx context.Context, params Settings) (version string, err error)
	// FixedVersion is for a method whose Installed gives the same version on every machine. It returns
	// that version, and runs nothing. It may be nil.
	FixedVersion func() string
	// Executes says that the method runs its input files as code. Whoever takes a task from others must
	// have the permission of the machine's owner before calling Installed or [Solve].
	Executes bool
	// Includes lists the files that an input file refers to, as [Family.Includes] does.
	Includes func(file *File) ([]string, error)
	// FreeParams says that the method takes parameters of any other name too, of [KindFree].
	FreeParams bool
}

// scalingParam is the parameter that [Solve] adds to every method.
var scalingParam = Choice("scaling", []string{"none", "auto"}, "run the method on the problem as it is written, or on the equilibrated one")

// Axes returns all that a spec may set for the method: its Params, and then scaling. A method that
// has a parameter of that name keeps its own.
func (a *Algorithm) Axes() []Param {
	if a.ownsScaling() {
		return a.Params
	}
	return append(slices.Clip(a.Params), scalingParam)
}

func (a *Algorithm) ownsScaling() bool {
	return slices.ContainsFunc(a.Params, func(p Param) bool { return p.Name == scalingParam.Name })
}

// AxesFor returns the Axes, and if the method takes FreeParams, one more for each of the names that is not
// among them.
func (a *Algorithm) AxesFor(names []string) []Param {
	axes := slices.Clip(a.Axes())
	for _, name := range names {
		if a.FreeParams && !slices.ContainsFunc(axes, func(p Param) bool { return p.Name == name }) {
			axes = append(axes, Param{Name: name, Kind: KindFree})
		}
	}
	return axes
}

// Resolve checks the given settings and fills in the defaults. The result has scaling only if that is given.
func (a *Algorithm) Resolve(given Settings) (Settings, error) {
	axes := a.Axes()
	if a.FreeParams {
		axes = a.AxesFor(given.Names())
	}
	all, err := resolve(a.Name, axes, given)
	if !a.ownsScaling() && !given.Has(scalingParam.Name) {
		delete(all, scalingParam.Name)
	}
	return all, err
}

// Stop is the error with which a method ends its run. The checker's verdict on the last iterate
// takes precedence over it.
type Stop struct {
	status Status
	reason string
}

func (s *Stop) Error() string { return s.reason }

// Stalled says that the method's own stopping rule is met, or that it can make no more progress.
func Stalled(reason string) error { return &Stop{StatusStalled, reason} }

// Diverged says that the iterates have left the range in which the method can compute.
func Diverged(reason string) error { return &Stop{StatusDiverged, reason} }

// NotApplicable says which of the method's assumptions the problem does not meet.
func NotApplicable(reason string) error { return &Stop{StatusNotApplicable, reason} }

// Notes collects what a step adds to the trace.
type Notes struct {
	Step    float64 // the step length
	Details []Detail
}

// Detail is one of a method's own figures: Text if that is not empty, else Number.
type Detail struct {
	Name   string
	Number float64
	Text   string
}

func (d Detail) String() string {
	if d.Text != "" {
		return d.Name + "=" + d.Text
	}
	return fmt.Sprintf("%s=%.3g", d.Name, d.Number)
}

// Number notes a figure.
func (n *Notes) Number(name string, value float64) {
	n.Details = append(n.Details, Detail{Name: name, Number: value})
}

// Text notes a word.
func (n *Notes) Text(name, text string) {
	n.Details = append(n.Details, Detail{Name: name, Text: text})
}
