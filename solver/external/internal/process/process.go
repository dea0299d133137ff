// Package process runs a child so that nothing of it is left behind, and keeps the end of what it prints.
// It is no sandbox: the child has all the rights of this process.
package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/conesweep/conesweep/internal/memory"
	"github.com/conesweep/conesweep/solver"
)

// A Process is a folder, and at most one child that works in it.
type Process struct {
	// Dir is the child's working directory. It is empty at first, and Close removes it.
	Dir string
	// To and From are the pipes that the child has as its descriptors 3 and 4.
	To, From *os.File

	guard  *guard
	output *output
	cmd    *exec.Cmd
	exited chan struct{}
	closed sync.Once

	mu     sync.Mutex
	killed error // why Kill was first called
}

// New makes the folder. Call Close when done.
func New() (*Process, error) {
	g, err := startGuard()
	if err != nil {
		return nil, fmt.Errorf("%w: cannot prepare a child process: %w", solver.ErrUnavailable, err)
	}
	return &Process{Dir: g.dir, guard: g, exited: make(chan struct{})}, nil
}

// Find returns the absolute path of the program that an environment variable names, or else of the first of
// the names that is on the PATH. The error wraps [solver.ErrUnavailable].
func Find(variable string, names ...string) (string, error) {
	remedy := "install it, or name it in " + variable
	if chosen := os.Getenv(variable); chosen != "" {
		names, remedy = []string{chosen}, "correct "+variable
	}
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return filepath.Abs(path)
		}
	}
	return "", fmt.Errorf("%s is %w; %s", names[0], solver.ErrUnavailable, remedy)
}

// Start starts the child, with one thread for its linear algebra and no credentials in its environment.
func (p *Process) Start(path string, arguments ...string) (err error) {
	var theirs [3]*os.File
	defer func() {
		for _, file := range theirs {
			_ = file.Close() // a nil file says so
		}
	}()
	var printed *os.File
	var errs [3]error
	theirs[0], p.To, errs[0] = os.Pipe()
	p.From, theirs[1], errs[1] = os.Pipe()
	printed, theirs[2], errs[2] = os.Pipe()
	p.output = follow(printed)
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	cmd := exec.Command(path, arguments...)
	cmd.Dir, cmd.Env = p.Dir, append(environment(os.Environ()), p.guard.mark, "PWD="+p.Dir)
	cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = theirs[2], theirs[2], theirs[:2]
	if err := startInGroup(cmd); err != nil {
		return err
	}
	p.cmd = cmd
	p.guard.follow(cmd.Process.Pid)
	preferAsVictim(cmd.Process.Pid)
	go p.reap()
	return nil
}

// reap waits for the child, ends the rest of its group, and wakes whoever waits on its pipes.
func (p *Process) reap() {
	const lastWords = 200 * time.Millisecond // only a process that has left the group can still hold the pipes
	_ = p.cmd.Wait()                         // the exit status is in ProcessState
	p.mu.Lock()
	killGroup(p.cmd.Process.Pid)
	p.guard.follow(0)
	close(p.exited)
	p.mu.Unlock()
	_ = p.To.SetDeadline(time.Now()) // these fail only after Close
	_ = p.From.SetDeadline(time.Now().Add(lastWords))
}

// Exited is closed when the child has ended.
func (p *Process) Exited() <-chan struct{} { return p.exited }

// Running reports whether the child has started, and has neither ended nor been killed.
func (p *Process) Running() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.running()
}

func (p *Process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return p.cmd != nil && p.killed == nil
	}
}

// Kill ends the child and its group. The first cause is kept for [Process.Wait].
func (p *Process) Kill(cause error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.running() {
		p.killed = cause
		killGroup(p.cmd.Process.Pid)
	}
}

// Wait returns when the started child has ended. The error is the cause that was given to Kill, if any.
func (p *Process) Wait() (*os.ProcessState, error) {
	<-p.exited
	return p.cmd.ProcessState, p.killed
}

// Watch keeps the started child within so many bytes until release is called, and copies what it prints to echo
// unless that is nil. A limit of 0 is four fifths of this process's own.
func (p *Process) Watch(limit int64, echo io.Writer) (release func()) {
	const interval = 25 * time.Millisecond
	p.output.echoTo(echo)
	done := make(chan struct{})
	first := time.AfterFunc(interval, func() {
		if limit == 0 {
			limit = memory.Limit() / 5 * 4
		}
		for ticks := time.Tick(interval); limit > 0; {
			if p.Resident() > limit {
				p.Kill(fmt.Errorf("its process took more than the %s of memory that the run may have", humanize.IBytes(uint64(limit))))
			}
			select {
			case <-ticks:
			case <-done:
				return
			}
		}
	})
	return func() {
		first.Stop()
		close(done)
		p.output.echoTo(nil)
	}
}

// Resident returns the bytes of memory that the child and its descendants hold, or 0 if that is not known.
func (p *Process) Resident() int64 {
	if !p.Running() {
		return 0
	}
	return resident(p.cmd.Process.Pid)
}

// KillWith kills the child when ctx ends, unless stop is called first.
func (p *Process) KillWith(ctx context.Context) (stop func() bool) {
	return context.AfterFunc(ctx, func() { p.Kill(ctx.Err()) })
}

// TakeOutput returns the end of what the child has printed since the last call.
func (p *Process) TakeOutput() string {
	if p.output == nil {
		return ""
	}
	return p.output.take()
}

// Close ends the child with all that it has started, and removes the folder.
func (p *Process) Close() {
	p.closed.Do(func() {
		p.Kill(errors.New("its process was closed"))
		p.guard.dismiss()
		_, _ = p.To.Close(), p.From.Close() // a nil file says so
		if p.output != nil {
			p.output.close()
		}
	})
}
