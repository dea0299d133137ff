package sweep

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/conesweep/conesweep/internal/memory"
	"github.com/conesweep/conesweep/solver"
)

// The stored forms of a plan. Decode must go on reading them all. A plan takes the first that can hold it.
const (
	plainFormat   = 1
	chainedFormat = 2 // adds `start: previous`
	latestFormat  = 3 // adds diagnose, several tolerances and tunings
)

// largeFile is the size from which a plan states a file's size, so that Decode can refuse to fetch it.
const largeFile = 8 << 20

type storedPlan struct {
	Format     int              `json:"format"`
	Name       string           `json:"name"`
	Settings   []storedEntry    `json:"settings"`
	Subjects   []storedEntry    `json:"subjects"`
	Files      []storedFile     `json:"files,omitempty"`
	Seeds      Seeds            `json:"seeds"`
	Tolerance  float64          `json:"tolerance"`
	Criterion  solver.Criterion `json:"criterion"`
	Iterations int              `json:"iterations"`
	Time       time.Duration    `json:"nanoseconds"`
	TraceEvery int              `json:"trace_every"`
	Diagnose   bool             `json:"diagnose,omitempty"`
	Tuning     *storedTuning    `json:"tuning,omitempty"`
}

// storedEntry is a setting or a subject.
type storedEntry struct {
	Name        string             `json:"name"`
	Label       string             `json:"label"`
	Numbers     map[string]float64 `json:"numbers,omitempty"`
	Flags       map[string]bool    `json:"flags,omitempty"`
	Words       map[string]string  `json:"words,omitempty"`
	Files       map[string]int     `json:"files,omitempty"` // places in storedPlan.Files
	Start       []float64          `json:"start,omitempty"`
	RandomStart bool               `json:"random_start,omitempty"`
	Seeded      bool               `json:"seeded,omitempty"`
	Tolerance   float64            `json:"tolerance,omitempty"`
	// Previous is set for `start: previous`: the place of the subject before, from 1, or 0 if there is none.
	Previous *int `json:"previous,omitempty"`
	// DriverScaling says that the word under scaling is the driver's axis, and not the method's own parameter.
	DriverScaling bool `json:"driver_scaling,omitempty"`
}

type storedFile struct {
	Name     string         `json:"name"`
	Part     string         `json:"part,omitempty"`
	Digest   string         `json:"digest"`
	Size     int64          `json:"size,omitempty"`     // only of a large file
	Includes map[string]int `json:"includes,omitempty"` // earlier places in storedPlan.Files
}

// Encode returns the plan as JSON, and apart from it the texts of its input files under their
// SHA-256 digests in hex. The same plan always gives the same bytes.
func (p *Plan) Encode() (plan []byte, files map[string][]byte, err error) {
	e := encoder{texts: map[string][]byte{}, places: map[*solver.File]int{}}
	stored := storedPlan{
		Format: plainFormat, Name: p.Name, Seeds: p.Seeds, TraceEvery: p.TraceEvery,
		Tolerance: p.Limits.Tolerance, Criterion: p.Limits.Criterion, Iterations: p.Limits.Iterations, Time: p.Limits.Time,
	}
	for _, s := range p.Settings {
		entry := e.entry(s.Algorithm, s.Label, s.Params)
		entry.DriverScaling = s.driverScaling
		stored.Settings = append(stored.Settings, entry)
	}
	for _, s := range p.Subjects {
		entry := e.entry(s.Family, s.Label, s.Params)
		entry.Start, entry.RandomStart, entry.Seeded, entry.Tolerance = s.Start.Point, s.Start.Random, s.Seeded, s.Tolerance
		if s.Chained() {
			stored.Format, entry.Previous = chainedFormat, &s.link.before
		}
		stored.Subjects = append(stored.Subjects, entry)
	}
	stored.Files = e.files
	if p.Tuning != nil {
		stored.Tuning = e.tuning(p.Tuning)
	}
	if p.Diagnose || p.Tuning != nil || slices.ContainsFunc(p.Subjects, func(s *Subject) bool { return s.Tolerance > 0 }) {
		stored.Format, stored.Diagnose = latestFormat, p.Diagnose
	}
	plan, err = json.Marshal(stored)
	return plan, e.texts, err
}

type encoder struct {
	files  []storedFile
	places map[*solver.File]int
	texts  map[string][]byte
}

func (e *encoder) entry(name, label string, params solver.Settings) storedEntry {
	entry := storedEntry{
		Name: name, Label: label,
		Numbers: map[string]float64{}, Flags: map[string]bool{}, Words: map[string]string{}, Files: map[string]int{},
	}
	for _, param := range params.Names() {
		switch value := params[param]; value.Kind() {
		case solver.KindFlag:
			entry.Flags[param] = params.Flag(param)
		case solver.KindChoice:
			entry.Words[param] = value.String()
		case solver.KindFile:
			entry.Files[param] = e.place(value.File())
		default:
			entry.Numbers[param] = value.Number()
		}
	}
	return entry
}

func (e *encoder) place(file *solver.File) int {
	if place, ok := e.places[file]; ok {
		return place
	}
	stored := storedFile{Name: file.Name, Part: file.Part, Digest: fmt.Sprintf("%x", sha256.Sum256(file.Text)), Includes: map[string]int{}}
	if len(file.Text) >= largeFile {
		stored.Size = int64(len(file.Text))
	}
	for _, path := range slices.Sorted(maps.Keys(file.Includes)) {
		stored.Includes[path] = e.place(file.Includes[path])
	}
	e.texts[stored.Digest], e.places[file] = file.Text, len(e.files)
	e.files = append(e.files, stored)
	return e.places[file]
}

// Decode reads what Encode wrote, and calls fetch for the text of each input file. The plan's methods
// and families need not be registered. It fails before it takes more memory than the process has.
func Decode(plan []byte, fetch func(digest string) ([]byte, error)) (*Plan, error) {
	const bytesPerByte = 12 // of the JSON: what it decodes to, and the plan made from that
	if err := memory.Need("reading the stored plan", bytesPerByte*int64(len(plan))); err != nil {
		return nil, err
	}
	var stored storedPlan
	if err := json.Unmarshal(plan, &stored); err != nil {
		return nil, fmt.Errorf("read the stored plan: %w", err)
	}
	if stored.Format < plainFormat || stored.Format > latestFormat {
		return nil, fmt.Errorf("the stored plan has format %d and this program reads up to format %d; upgrade it", stored.Format, latestFormat)
	}
	var files []*solver.File
	texts := map[string][]byte{} // the parts of one file share its bytes
	for _, f := range stored.Files {
		if texts[f.Digest] == nil {
			// The database's driver holds a copy while it reads.
			if err := memory.Need("fetching the input file "+f.Name, 3*max(f.Size, 1<<20)); err != nil {
				return nil, err
			}
			text, err := fetch(f.Digest)
			if err != nil {
				return nil, fmt.Errorf("fetch the input file %s: %w", f.Name, err)
			}
			texts[f.Digest] = text
		}
		file := &solver.File{Name: f.Name, Part: f.Part, Text: texts[f.Digest], Includes: map[string]*solver.File{}}
		for path, place := range f.Includes {
			file.Includes[path] = files[place]
		}
		files = append(files, file)
	}
	p := &Plan{
		Name: stored.Name, Seeds: stored.Seeds, TraceEvery: stored.TraceEvery, Diagnose: stored.Diagnose,
		Limits: solver.Limits{Tolerance: stored.Tolerance, Criterion: stored.Criterion, Iterations: stored.Iterations, Time: stored.Time},
	}
	known := digests{}
	for _, e := range stored.Settings {
		p.Settings = append(p.Settings, known.setting(e.Name, e.Label, e.params(files), e.DriverScaling))
	}
	for _, e := range stored.Subjects {
		params, start := e.params(files), solver.Start{Random: e.RandomStart, Point: e.Start}
		s := &Subject{Family: e.Name, Label: e.Label, Params: params, Start: start, Seeded: e.Seeded, Tolerance: e.Tolerance, key: known.key(e.Name, params, start)}
		if e.Previous != nil {
			if err := s.follow(*e.Previous, p.Subjects); err != nil {
				return nil, err
			}
		}
		p.Subjects = append(p.Subjects, s)
	}
	p.number()
	if stored.Tuning != nil {
		if err := stored.Tuning.decode(p); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// follow makes a decoded subject the next in the chain of an earlier one, whose place counts from 1.
func (s *Subject) follow(place int, earlier []*Subject) error {
	if place < 0 || place > len(earlier) || place > 0 && (!earlier[place-1].Chained() || earlier[place-1].Seeded && !s.Seeded) {
		return fmt.Errorf("the stored plan is damaged: %s cannot follow its instance setting %d", s.Label, place)
	}
	s.link = chainLink{chained: true, before: place}
	if place > 0 {
		s.link.beforeKey = earlier[place-1].key
	}
	s.key = chainKey(s.key, s.link.beforeKey)
	return nil
}

func (e storedEntry) params(files []*solver.File) solver.Settings {
	params := solver.Settings{}
	for name, v := range e.Numbers {
		params[name] = solver.Number(v)
	}
	for name, v := range e.Flags {
		params[name] = solver.Bool(v)
	}
	for name, v := range e.Words {
		params[name] = solver.Word(v)
	}
	for name, place := range e.Files {
		params[name] = solver.FileValue(files[place])
	}
	return params
}
