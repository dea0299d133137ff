package activities

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing/fstest"

	"github.com/conesweep/conesweep/solver"
)

// troubleAt is the number of good steps that a troubled method makes first.
const troubleAt = 2

// troubled is stabilized-sqsdp, but for what it does before one step.
type troubled struct {
	solver.Method
	steps   int
	trouble func(context.Context) error
}

func (m *troubled) Step(ctx context.Context, notes *solver.Notes) error {
	if m.steps == troubleAt {
		if err := m.trouble(ctx); err != nil {
			return err
		}
	}
	m.steps++
	return m.Method.Step(ctx, notes)
}

func (m *troubled) State(s *solver.State) {
	s.Int(&m.steps)
	m.Method.State(s)
}

var troubledMethods atomic.Int64

// troubledMethod registers a method, and returns its name.
func troubledMethod(trouble func(context.Context) error) string {
	name := fmt.Sprintf("troubled-%d", troubledMethods.Add(1))
	solver.RegisterAlgorithm(solver.Algorithm{
		Name: name, Code: fstest.MapFS{},
		New: func(problem *solver.Evaluator, _ solver.Settings) (solver.Method, error) {
			sound := must(solver.FindAlgorithm("stabilized-sqsdp"))
			method, err := sound.New(problem, must(sound.Resolve(nil)))
			return &troubled{Method: method, trouble: trouble}, err
		},
	})
	return name
}

// barrier is a method that waits in mid-run until it is lifted or cancelled.
type barrier struct {
	method  string
	reached chan struct{}
	lifted  chan struct{}
}

func newBarrier() barrier {
	b := barrier{reached: make(chan struct{}, 16), lifted: make(chan struct{})}
	b.method = troubledMethod(func(ctx context.Context) error {
		b.reached <- struct{}{}
		select {
		case <-b.lifted:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	return b
}
