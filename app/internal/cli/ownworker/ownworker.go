// Package ownworker runs the worker of a command that has no other, in a child process
// of the same program. A method that ends its process then ends only the child.
//
// The child's standard input carries its job, and later one more line that asks it to
// stop. The end of that input means that the parent is gone, and the child exits at once.
// The child reports on standard error, in lines that begin with reportPrefix.
package ownworker

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/app/internal/config"
	"github.com/conesweep/conesweep/app/internal/stack"
)

const (
	// childVariable is set in the child's environment.
	childVariable = "CONESWEEP_OWN_WORKER"
	reportPrefix  = "\x00conesweep worker: "
	// maxFailedStarts is how many children in a row may end before they are ready.
	maxFailedStarts = 3
)

// job holds secrets, and so goes through a pipe.
type job struct {
	Config   config.Config
	Services *stack.Stack
	Grant    activities.Grant
}

// report says that the child is ready, or else why it cannot work. An exit status could
// not, since a method may exit with any.
type report struct{ Failure string }

// Supervisor keeps one worker running.
type Supervisor struct {
	Config   config.Config
	Services *stack.Stack
	// Grant is the programs that the worker may run even if Config allows none.
	Grant activities.Grant
	// Stdout gets what methods print, and Stderr the log in whole lines.
	Stdout, Stderr io.Writer

	child *child
}

// Run calls wait once a worker is ready, and returns its error. If the worker crashes,
// Run ends the context of wait, calls crashed, and begins again with a new worker.
// Call Stop afterwards.
func (s *Supervisor) Run(ctx context.Context, wait func(context.Context) error, crashed func(context.Context)) error {
	failedStarts := 0
	for {
		c, err := startChild(job{s.Config, s.Services, s.Grant}, s.Stdout, s.Stderr)
		if err != nil {
			return fmt.Errorf("start this command's worker: %w", err)
		}
		s.child = c
		err = c.whileAlive(ctx, wait)
		switch {
		case !errors.Is(err, errEnded):
			return err
		case c.failure != "":
			return errors.New(c.failure)
		case c.wasReady():
			failedStarts = 0
		default:
			failedStarts++
		}
		if failedStarts == maxFailedStarts {
			return fmt.Errorf("this command's worker ended %d times before it was ready, last with %s", failedStarts, c.cmd.ProcessState)
		}
		fmt.Fprintf(s.Stderr, "The worker's process ended with %s. Starting another.\n", c.cmd.ProcessState)
		crashed(ctx)
	}
}

// Stop returns when the worker has checkpointed its runs and exited.
func (s *Supervisor) Stop() {
	if s.child != nil {
		s.child.stop()
	}
}
