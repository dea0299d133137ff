// Package bundle writes a sweep into one zip file, and reads such a file without trusting it.
// docs/sharing.md describes the format.
package bundle

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"time"
)

// Version is that of the format. A change that an older program would misread needs a new one,
// and Open must go on reading every earlier one.
const Version = 2

// firstCountedVersion brought the columns of results from function_evaluations on.
const firstCountedVersion = 2

const formatName = "conesweep-bundle"

// The entries that every bundle has.
const (
	manifestName  = "manifest.json"
	readmeName    = "README.md"
	planName      = "plan.json"
	specName      = "spec.yaml"
	resultsName   = "results.parquet"
	tracesName    = "traces.parquet"
	solutionsName = "solutions.parquet"
	outputsName   = "outputs.parquet"
)

// originalSpecName is the author's spec, where specName is one made from the plan.
const originalSpecName = "spec-original.yaml"

// The limits of a bundle. Those that a spec has too are the same.
const (
	maxEntries       = 500_000
	maxManifestBytes = 64 << 20
	maxPlanBytes     = 64 << 20
	maxSpecBytes     = 16 << 20
	maxInputBytes    = 256 << 20 // of one input file
	maxTotalBytes    = 1 << 30   // of all input files
	maxRowBytes      = 4 << 20   // of results and traces
	maxSolutionBytes = 256 << 20
	maxNumbers       = 10_000_000 // of one solution
)

// manifest says what a bundle holds.
type manifest struct {
	Format      string    `json:"format"`
	Version     int       `json:"version"`
	Sweep       string    `json:"sweep"`
	SubmittedAt time.Time `json:"submitted_at"`
	Runs        int       `json:"runs"`
	Finished    int       `json:"finished"`
	// SolverVersions is for readers. The table results has each run's.
	SolverVersions []string `json:"solver_versions"`

	Spec      member   `json:"spec"` // as its author wrote it
	Plan      member   `json:"plan"`
	Results   member   `json:"results"`
	Traces    member   `json:"traces"`
	Solutions member   `json:"solutions"`
	Outputs   member   `json:"outputs,omitzero"` // a bundle without it has none
	Inputs    []member `json:"inputs"`
}

// member is an entry of the zip.
type member struct {
	Path   string `json:"path"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// fingerprint identifies the content of a bundle, however it was zipped. The plan names the input files.
func (m *manifest) fingerprint() string {
	return digest(fmt.Appendln(nil, m.Spec.SHA256, m.Plan.SHA256, m.Results.SHA256, m.Traces.SHA256, m.Solutions.SHA256+m.Outputs.SHA256))
}

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// decodeManifest reads the version first, since a later one may have other keys.
func decodeManifest(text []byte) (*manifest, error) {
	var head struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
	}
	err := json.Unmarshal(text, &head)
	switch {
	case err != nil:
		return nil, invalid("%s: %w", manifestName, err)
	case head.Format != formatName || head.Version < 1:
		return nil, invalid("its %s is not that of a conesweep bundle", manifestName)
	case head.Version > Version:
		return nil, invalid("it has version %d of the format, and this program reads up to %d; upgrade conesweep", head.Version, Version)
	}
	var lengths struct{ Inputs boundedList }
	m := new(manifest)
	err = json.Unmarshal(text, &lengths)
	if err == nil {
		err = json.Unmarshal(text, m)
	}
	if err != nil {
		return nil, invalid("%s: %w", manifestName, err)
	}
	return m, nil
}

// boundedList refuses a JSON list that is too long to decode, and keeps nothing of it.
type boundedList struct{}

func (*boundedList) UnmarshalJSON(text []byte) error {
	var items []struct{}
	if err := json.Unmarshal(text, &items); err != nil {
		return err
	}
	if len(items) > maxEntries {
		return fmt.Errorf("a list has %d items, and the limit is %d", len(items), maxEntries)
	}
	return nil
}

// InvalidError says what is wrong with a file that was given as a bundle.
type InvalidError struct{ cause error }

func (e *InvalidError) Error() string { return e.cause.Error() }
func (e *InvalidError) Unwrap() error { return e.cause }

func invalid(format string, arguments ...any) error {
	return &InvalidError{fmt.Errorf(format, arguments...)}
}
