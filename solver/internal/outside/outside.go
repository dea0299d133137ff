// Package outside holds what a method that runs in another process tells the driver.
package outside

import "time"

// Account is the state of such a run, as of its last step.
type Account struct {
	// Iterations is the number of the current iterate. A solver may make many in one step.
	Iterations int
	// Elapsed is the time that the other process has worked on the run, over all attempts. It leaves out
	// that process's start and the conversion of the problem.
	Elapsed time.Duration
	// Bare says that the iterate came without multipliers. The driver then writes the best that it finds
	// into the method's point.
	Bare bool
	// Counted says that the evaluations of the problem are a measure of the method's work. They are not for
	// a solver that is handed the problem whole.
	Counted bool
	// Resumable says that the method's state is enough to continue from the current iterate.
	Resumable bool
	// Ended is set if the current iterate is the last. It is what the next step would return.
	Ended error
	// Claim is the solver's own verdict, in the words of solver.Status, or empty if it gave none.
	Claim string
	// Output is the end of what the process printed. It is set once the method is closed.
	Output string
}
