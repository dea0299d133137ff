package e2e

import (
	"context"
	"os"
	"testing/fstest"
	"time"

	"github.com/conesweep/conesweep/solver"
)

// A test and its programs talk through files in the site's directory.
const (
	gateFile    = "gate"    // while it exists, runs of the method gated wait
	waitingFile = "waiting" // a run has come to the closed gate
)

// faultAt is the number of steps that a faulty method makes before its fault.
const faultAt = 2

// faults are the test methods: stabilized-sqsdp, but for what happens before one step.
var faults = map[string]func(context.Context) error{
	"gated":  waitAtGate,
	"panics": func(context.Context) error { panic("out of luck") },
}

func waitAtGate(ctx context.Context) error {
	for ctx.Err() == nil {
		if _, err := os.Stat(gateFile); os.IsNotExist(err) {
			return nil
		}
		if err := os.WriteFile(waitingFile, nil, 0o600); err != nil {
			return err
		}
		time.Sleep(10 * time.Millisecond)
	}
	return ctx.Err()
}

func (s *site) closeGate() { s.write(gateFile, "") }

func (s *site) openGate() { check(s.t, os.Remove(s.path(gateFile))) }

func (s *site) runIsWaiting() bool { return s.has(waitingFile) }

func registerTestMethods() {
	for name, fault := range faults {
		solver.RegisterAlgorithm(solver.Algorithm{
			Name: name, Summary: "for tests", Code: fstest.MapFS{},
			New: func(problem *solver.Evaluator, _ solver.Settings) (solver.Method, error) {
				return newFaulty(problem, fault)
			},
		})
	}
}

type faulty struct {
	solver.Method
	fault func(context.Context) error
	steps int
}

func newFaulty(problem *solver.Evaluator, fault func(context.Context) error) (solver.Method, error) {
	algorithm, err := solver.FindAlgorithm("stabilized-sqsdp")
	if err != nil {
		return nil, err
	}
	defaults, err := algorithm.Resolve(nil)
	if err != nil {
		return nil, err
	}
	method, err := algorithm.New(problem, defaults)
	return &faulty{Method: method, fault: fault}, err
}

func (f *faulty) Step(ctx context.Context, notes *solver.Notes) error {
	if f.steps++; f.steps > faultAt {
		if err := f.fault(ctx); err != nil {
			return err
		}
	}
	return f.Method.Step(ctx, notes)
}

func (f *faulty) State(s *solver.State) {
	f.Method.State(s)
	s.Int(&f.steps)
}
