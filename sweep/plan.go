// Package sweep turns a spec into a checked plan of runs, and names each run by its content.
package sweep

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"sort"

	"github.com/conesweep/conesweep/solver"
)

// Plan is a sweep: every setting on every subject, and on every seed where the subject takes one.
// It holds the contents of its input files, and does not change once made. Runs are numbered from 0,
// and the runs on one instance have consecutive numbers.
type Plan struct {
	Name     string
	Spec     []byte // the spec's text; not part of the encoding
	Settings []*Setting
	Subjects []*Subject
	Seeds    Seeds
	Limits   solver.Limits
	// TraceEvery thins stored traces to the last iteration and those divisible by it; 0 stores none.
	TraceEvery int
	// Diagnose says that each run gets a [solver.Diagnosis].
	Diagnose bool
	// Tuning is nil unless the plan is one. Its runs are then numbered in the order in which they were asked for.
	Tuning *Tuning

	firstInstance []int64 // of each subject, and then the number of instances
}

// Setting is one method configuration that a sweep compares: a method's name, a label, and a
// value for each parameter. A [solver.Settings] is only such a map of values, for a method or
// a family; Params holds this method's.
type Setting struct {
	Algorithm string
	Label     string // the spec's label, or else the method's name; then the parameters that vary
	Params    solver.Settings

	key           Key
	driverScaling bool // Params has the driver's axis scaling
}

// Subject is a family with a value for each of its parameters, and a starting point. Together
// with a seed it defines an instance.
type Subject struct {
	Family string
	Label  string // for a file, it begins with the file's name
	Params solver.Settings
	Start  solver.Start
	Seeded bool
	// Tolerance takes the place of the plan's if the spec has several, and is otherwise 0.
	Tolerance float64

	key  Key
	link chainLink
}

// Seeds is a sorted list of seeds, or else the Count integers from From on.
type Seeds struct {
	List  []int64 `json:"list,omitempty"`
	From  int64   `json:"from"`
	Count int64   `json:"count"` // in either form
}

// At returns seed i.
func (s Seeds) At(i int64) int64 {
	if s.List != nil {
		return s.List[i]
	}
	return s.From + i
}

// Run is one cell of a plan.
type Run struct {
	Setting      *Setting
	Subject      *Subject
	SettingIndex int
	SubjectIndex int
	Seed         int64 // 0 unless Subject.Seeded
	Number       int64 // of its instance
	Limits       solver.Limits
}

// Len is the number of runs.
func (p *Plan) Len() int64 {
	if p.Tuning != nil {
		return int64(len(p.Tuning.picks))
	}
	return p.Instances() * int64(len(p.Settings))
}

// Instances is the number of instances: subjects, times seeds where they take one.
func (p *Plan) Instances() int64 { return p.firstInstance[len(p.Subjects)] }

// Run returns run i, for 0 <= i < Len().
func (p *Plan) Run(i int64) Run {
	instance, setting := i/int64(len(p.Settings)), int(i%int64(len(p.Settings)))
	if p.Tuning != nil {
		setting, instance = int(p.Tuning.picks[i][0]), p.Tuning.picks[i][1]
	}
	subject := sort.Search(len(p.Subjects), func(s int) bool { return p.firstInstance[s+1] > instance })
	run := Run{Setting: p.Settings[setting], Subject: p.Subjects[subject], SettingIndex: setting, SubjectIndex: subject, Number: instance}
	run.Limits = p.LimitsOn(run.Subject)
	if p.Tuning != nil {
		run.Limits = p.Tuning.capped(run.Limits, p.Tuning.picks[i][2])
	}
	if run.Subject.Seeded {
		run.Seed = p.Seeds.At(instance - p.firstInstance[subject])
	}
	return run
}

// number counts the instances of a plan whose exported fields are set.
func (p *Plan) number() {
	p.firstInstance = make([]int64, len(p.Subjects)+1)
	for s, subject := range p.Subjects {
		p.firstInstance[s+1] = p.firstInstance[s] + 1
		if subject.Seeded {
			p.firstInstance[s+1] += p.Seeds.Count - 1
		}
	}
}

// Instance returns what builds the run's problem. A run of a chain needs [Run.From] first.
func (r Run) Instance() solver.Instance {
	return solver.Instance{Family: r.Subject.Family, Params: r.Subject.Params, Seed: r.Seed, Start: r.Subject.Start}
}

// Task returns the run as a task, given the problem that its instance builds.
func (r Run) Task(problem solver.Problem) solver.Task {
	return solver.Task{Algorithm: r.Setting.Algorithm, Params: r.Setting.content(), Problem: problem, Limits: r.Limits}
}

// Key is a digest of content.
type Key [sha256.Size]byte

// Key names the run by its method, parameters, instance, start and limits. Labels, file names and
// the order and spelling of the spec are not part of it, nor is the solver's version. Two runs of a
// plan share a key only where the spec gives the same thing two labels or two file names.
func (r Run) Key() Key {
	content := make([]byte, 0, 160)
	content = append(append(content, r.Setting.key[:]...), r.Subject.key[:]...)
	content = binary.BigEndian.AppendUint64(content, uint64(r.Seed))
	content = fmt.Appendf(content, "%g %s %d %d", r.Limits.Tolerance, r.Limits.Criterion, r.Limits.Iterations, r.Limits.Time)
	return sha256.Sum256(content)
}

// digests remembers the digests of files, which many subjects may share.
type digests map[*solver.File]string

func (d digests) setting(algorithm, label string, params solver.Settings, driverScaling bool) *Setting {
	s := &Setting{Algorithm: algorithm, Label: label, Params: params, driverScaling: driverScaling}
	s.key = d.key(algorithm, s.content(), solver.Start{})
	return s
}

func (d digests) key(name string, params solver.Settings, start solver.Start) Key {
	h := sha256.New()
	fmt.Fprintf(h, "%q %t %g\n", name, start.Random, start.Point)
	for _, param := range params.Names() {
		d.write(h, param, params[param])
	}
	return Key(h.Sum(nil))
}

func (d digests) write(w io.Writer, param string, value solver.Value) {
	text := value.String()
	if file := value.File(); file != nil {
		if d[file] == "" {
			d[file] = file.Digest()
		}
		text = d[file]
	}
	fmt.Fprintf(w, "%q=%q\n", param, text)
}

// ParamsJSON returns the parameters as a JSON object.
func (s *Setting) ParamsJSON() []byte { return paramsJSON(s.Params, nil) }

// ParamsJSON returns the parameters as a JSON object, with "start" if that is not the problem's own, and with
// "tolerance" if the spec has several.
func (s *Subject) ParamsJSON() []byte {
	params := s.Params
	if name := "tolerance"; s.Tolerance > 0 {
		if params.Has(name) {
			name = "limits.tolerance"
		}
		params = solver.Settings{name: solver.Number(s.Tolerance)}
		maps.Copy(params, s.Params)
	}
	var start json.RawMessage
	switch {
	case s.Chained():
		start = json.RawMessage(`"previous"`)
	case s.Start.Random:
		start = json.RawMessage(`"random"`)
	case s.Start.Point != nil:
		start, _ = json.Marshal(s.Start.Point) // it is finite
	}
	return paramsJSON(params, start)
}

func paramsJSON(params solver.Settings, start json.RawMessage) []byte {
	// Parameters are finite, so none of this can fail.
	object := make(map[string]json.RawMessage, len(params)+1)
	for name, value := range params {
		object[name], _ = value.MarshalJSON()
	}
	if start != nil {
		object["start"] = start
	}
	text, _ := json.Marshal(object)
	return text
}
