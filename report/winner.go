package report

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// winningEntry spells a tuning's best setting for a spec, with the parameters that are not the method's defaults.
func (s *study) winningEntry(ctx context.Context) (string, error) {
	spec, err := s.store.Spec(ctx, s.ref)
	if err != nil {
		return "", err
	}
	best, defaults := s.whole.Settings[s.race.Best], solver.Settings{}
	if algorithm, err := solver.FindAlgorithm(best.Algorithm); err == nil { // an imported sweep may have others
		for _, param := range algorithm.Axes() {
			defaults[param.Name] = param.Default
		}
	}
	root, _ := yamlfile.Parse("", []byte(spec)) // without it, files go by their names
	var params []string
	for _, name := range best.Params.Names() {
		switch value := best.Params[name]; {
		case value.File() != nil:
			params = append(params, yamlText(name)+": "+yamlText(writtenPath(root, value.File().Name)))
		case value == defaults[name]:
		case value.Kind() == solver.KindChoice:
			params = append(params, yamlText(name)+": "+yamlText(value.String()))
		default:
			params = append(params, yamlText(name)+": "+value.String())
		}
	}
	entry := "- name: " + yamlText(best.Algorithm)
	if params != nil {
		entry += "\n  params: {" + strings.Join(params, ", ") + "}"
	}
	return entry, nil
}

var (
	plainWord   = regexp.MustCompile(`^[A-Za-z_][\w./-]*$`)
	specialWord = regexp.MustCompile(`(?i)^(true|false|null|yes|no|on|off|nan|inf|infinity)$`)
)

func yamlText(text string) string {
	if plainWord.MatchString(text) && !specialWord.MatchString(text) {
		return text
	}
	quoted, _ := json.Marshal(text) // a string cannot fail
	return display.EscapeJSON(string(quoted))
}

// writtenPath finds how a spec refers to a file, of which a plan has only the name.
func writtenPath(n yamlfile.Node, name string) string {
	inner := n.Items()
	if n.IsMap() {
		pairs, _ := n.Pairs("")
		inner = nil
		for _, pair := range pairs {
			inner = append(inner, pair.Value)
		}
	} else if !n.IsList() && !n.IsNull() {
		if text, _ := n.Text(""); path.Base(text) == name {
			return text
		}
		return name
	}
	for _, child := range inner {
		if found := writtenPath(child, name); found != name {
			return found
		}
	}
	return name
}

// WriteJSON writes the outcome of a finished tuning on one line.
func (m *Summary) WriteJSON(w io.Writer) error {
	s := m.study
	if s.race == nil || s.race.Holdout == nil {
		return fmt.Errorf("sweep %q is not a finished tuning", m.of.Name)
	}
	finite := func(v float64) *float64 {
		if math.IsNaN(v) || math.IsInf(v, 0) || s.race.Holdout.Instances == 0 {
			return nil
		}
		return &v
	}
	type holdout struct {
		Instances int      `json:"instances"`
		Best      *float64 `json:"best"`
		Defaults  *float64 `json:"defaults"`
		Ratio     *float64 `json:"ratio"`
		Low       *float64 `json:"ratio_low"`
		High      *float64 `json:"ratio_high"`
		Better    bool     `json:"better"`
	}
	best, h := s.whole.Settings[s.race.Best], s.race.Holdout
	document, err := json.Marshal(struct {
		Sweep     string          `json:"sweep"`
		Goal      string          `json:"goal"`
		Runs      int             `json:"runs"`
		Algorithm string          `json:"algorithm"`
		Setting   string          `json:"setting"`
		Best      json.RawMessage `json:"best"`
		Entry     string          `json:"entry"`
		Holdout   holdout         `json:"holdout"`
	}{
		m.of.Name, s.Tuning.Goal, s.whole.Finished, best.Algorithm, best.Label, best.ParamsJSON(), m.entry,
		holdout{h.Instances, finite(h.Best), finite(h.Defaults), finite(h.Ratio), finite(h.Low), finite(h.High), h.Better},
	})
	if err == nil {
		_, err = fmt.Fprintln(w, display.EscapeJSON(string(document)))
	}
	return err
}
