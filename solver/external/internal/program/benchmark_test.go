package program_test

import (
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/conesweep/conesweep/solver"
)

// BenchmarkSmallRuns counts the processes that 1,000 runs start, with a slot for each core.
func BenchmarkSmallRuns(b *testing.B) {
	const runs = 1000
	const source = `
import os
def solve(problem, params):
    print(os.getpid())
    x = problem.start
    while True:
        x = x - problem.gradient(x) / 4
        yield x
`
	slots := runtime.GOMAXPROCS(0)
	var mu sync.Mutex
	processes := map[string]bool{}
	for b.Loop() {
		var group sync.WaitGroup
		for range slots {
			task := newTask(b, "small.py", source, bowl)
			group.Go(func() {
				for range runs / slots {
					r, err := solver.Solve(b.Context(), task, solver.Options{})
					if err != nil || r.Status != solver.StatusKKT {
						b.Errorf("%+v, %v", r, err)
						return
					}
					mu.Lock()
					processes[r.Output] = true
					mu.Unlock()
				}
			})
		}
		group.Wait()
	}
	b.ReportMetric(float64(len(processes))/float64(slots), "processes/slot")
}

// BenchmarkGradientCall times a call from Python for a gradient at a new point, over a bare round trip of 80
// bytes between the same two languages. It reports the median of the rounds.
func BenchmarkGradientCall(b *testing.B) {
	const asking = `
import time
def solve(problem, params):
    points = [problem.start + 0.1, problem.start + 0.2] * 5000
    began = time.perf_counter()
    for x in points:
        problem.gradient(x)
    print((time.perf_counter() - began) / len(points))
`
	task := newTask(b, "asking.py", asking, "gaussian-channel", "n=5")
	var ratios, calls []float64
	for b.Loop() {
		call := number(b, solve(b, task, solver.Options{}).Output)
		ratios, calls = append(ratios, call/bareRoundTrip(b)), append(calls, call)
	}
	slices.Sort(ratios)
	slices.Sort(calls)
	b.ReportMetric(ratios[len(ratios)/2], "call/bare")
	b.ReportMetric(calls[len(calls)/2]*float64(time.Second), "ns/call")
}

func bareRoundTrip(b *testing.B) (seconds float64) {
	const bare = `
import os, sys, time
message = bytes(80)
began = time.perf_counter()
for _ in range(10000):
    os.write(1, message)
    os.read(0, 80)
print((time.perf_counter() - began) / 10000, file=sys.stderr)
`
	var printed strings.Builder
	cmd := exec.CommandContext(b.Context(), os.Getenv("CONESWEEP_PYTHON"), "-c", bare)
	cmd.Stderr = &printed
	to, _ := cmd.StdinPipe() // Start fails if these do
	from, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	_, _ = io.Copy(struct{ io.Writer }{to}, struct{ io.Reader }{from}) // Wait tells of a failure
	if err := cmd.Wait(); err != nil {
		b.Fatal(err, printed.String())
	}
	return number(b, printed.String())
}

func number(b *testing.B, text string) float64 {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		b.Fatal(err)
	}
	return v
}
