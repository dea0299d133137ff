package activities

import (
	"fmt"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// builtInstance caches the problem of a batch's last run. Runs on one instance have
// consecutive positions, so one entry is enough. It is never shared between batches.
type builtInstance struct {
	subject  *sweep.Subject
	seed     int64
	building int64            // the bytes that the family expects to take for the problem
	sizes    solver.Structure // zero if they are not known yet
	problem  solver.Problem   // nil until it is built

	estimated *solver.Algorithm // the last for which the built problem was examined
	estimate  solver.RunMemory
}

// runError is a failure that becomes the run's result. After any other, another worker may try.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }

// unbuilt returns what is known of a run's instance before it is built.
func unbuilt(run sweep.Run) (builtInstance, error) {
	family, err := solver.FindFamily(run.Subject.Family)
	if err != nil {
		return builtInstance{}, err
	}
	in := builtInstance{subject: run.Subject, seed: run.Seed}
	if family.Memory != nil {
		in.building, in.sizes = family.Memory(run.Subject.Params)
	}
	return in, nil
}

// build makes the problem, unless it is there.
func (in *builtInstance) build(run sweep.Run) error {
	if in.problem != nil {
		return nil
	}
	problem, err := run.Instance().Build()
	if err != nil {
		return failedBuild(run.Subject, err)
	}
	in.problem, in.sizes = problem, problem.Structure()
	return nil
}

// failedBuild returns a [runError], unless this worker lacks the family or one of its parameters.
func failedBuild(subject *sweep.Subject, cause error) error {
	family, err := solver.FindFamily(subject.Family)
	if err == nil {
		_, err = family.Resolve(subject.Params)
	}
	if err != nil {
		return err
	}
	return runError{fmt.Errorf("build the instance: %w", cause)}
}
