package e2e

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/conesweep/conesweep/internal/memory"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

var (
	work  = flag.Duration("work", 20*time.Second, "how long the bare loop of BenchmarkThroughput takes")
	sizes = flag.String("runs", "20000,100000", "the sizes of the sweeps of BenchmarkScale and BenchmarkLivePage")
)

// plan writes spec.yaml: one method on so many seeds of one size of problem.
func (s *site) plan(size, runs int) *sweep.Plan {
	s.write("spec.yaml", fmt.Sprintf(
		"algorithms: [stabilized-sqsdp]\ninstances: [{family: gaussian-channel, params: {n: %d}}]\nseeds: {from: 1, to: %d}\n", size, runs))
	plan, err := sweep.Load(s.path("spec.yaml"))
	check(s.t, err)
	return plan
}

// cost is wall-clock and processor time.
type cost struct{ wall, cpu time.Duration }

func (c cost) plus(d cost) cost { return cost{c.wall + d.wall, c.cpu + d.cpu} }

// bareLoop builds and solves some runs of a plan on every core, and keeps nothing.
func bareLoop(b *testing.B, plan *sweep.Plan, from, to int) cost {
	cpu := func() time.Duration {
		var usage syscall.Rusage
		check(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	began, spent := time.Now(), cpu()
	var next atomic.Int64
	var cores sync.WaitGroup
	next.Store(int64(from))
	for range runtime.GOMAXPROCS(0) {
		cores.Go(func() {
			for i := next.Add(1) - 1; i < int64(to); i = next.Add(1) - 1 {
				run := plan.Run(i)
				problem, err := run.Instance().Build()
				if err == nil {
					_, err = solver.Solve(b.Context(), run.Task(problem), solver.Options{})
				}
				if err != nil {
					b.Error(err)
				}
			}
		})
	}
	cores.Wait()
	return cost{time.Since(began), cpu() - spent}
}

// calibrate finds the size of problem whose runs come nearest to a time on this machine.
func (s *site) calibrate(b *testing.B, target time.Duration) (size int, perRun time.Duration) {
	distance := func(d time.Duration) float64 { return math.Abs(math.Log(float64(d) / float64(target))) }
	runs := int(time.Second / target)
	for n, last := 1, time.Duration(0); last < target; n++ {
		last = bareLoop(b, s.plan(n, runs), 0, runs).cpu / time.Duration(runs)
		if size == 0 || distance(last) < distance(perRun) {
			size, perRun = n, last
		}
	}
	return size, perRun
}

func (s *site) number(sql string) float64 {
	value, err := strconv.ParseFloat(s.query(sql), 64)
	check(s.t, err)
	return value
}

// sweepSeconds is from the submission to the last result.
const sweepSeconds = `select extract(epoch from max(finished_at) - (select submitted_at from conesweep_data.sweeps)) from conesweep_data.runs`

// BenchmarkThroughput compares `submit run`, with its own Temporal and Postgres
// and with full traces, to a bare loop over the same runs. The two take turns for
// as many rounds as -benchtime says, since a shared machine's speed drifts. Both are
// this binary, so that they run the solver as the same machine code.
func BenchmarkThroughput(b *testing.B) {
	for _, target := range []time.Duration{time.Millisecond, 20 * time.Millisecond} {
		b.Run(target.String(), func(b *testing.B) {
			defer memory.Headroom(int64(runtime.GOMAXPROCS(0)) * 48 << 20)() // as a worker has
			size, perRun := newSite(b, extended).calibrate(b, target)
			runs := runtime.GOMAXPROCS(0) * int(*work/perRun)

			var loop, command cost
			var swept, iterations float64
			var ratios []float64
			for b.Loop() {
				s := newSite(b, extended) // a database that had these runs would reuse them
				s.submit("list")          // creates the cluster
				plan := s.plan(size, runs)

				before := bareLoop(b, plan, 0, runs/2)
				began := time.Now()
				ended := s.submit("run", "spec.yaml").printed(fmt.Sprint(runs, " computed")).cmd.ProcessState
				command = command.plus(cost{time.Since(began), ended.UserTime() + ended.SystemTime()}) // Postgres is its child
				bare := before.plus(bareLoop(b, plan, runs/2, runs))

				seconds := s.number(sweepSeconds)
				loop, swept = loop.plus(bare), swept+seconds
				ratios = append(ratios, bare.wall.Seconds()/seconds)
				iterations = s.number(`select avg(iterations) from results`)
			}
			b.Logf("the ratio of each round: %.3f", ratios)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*loop.cpu.Seconds()/float64(runs*b.N), "ms/run")
			b.ReportMetric(iterations, "iterations/run")
			b.ReportMetric(loop.wall.Seconds()/swept, "ratio")
			b.ReportMetric(loop.wall.Seconds()/command.wall.Seconds(), "ratio-with-startup")
			b.ReportMetric(loop.cpu.Seconds()/command.cpu.Seconds(), "ratio-of-cpu")
			if b.N > 1 {
				b.ReportMetric(stat.StdErr(stat.StdDev(ratios, nil), float64(b.N)), "standard-error")
			}
		})
	}
}

// peakMegabytes is the most memory that a live process has had. It needs Linux.
func (p *process) peakMegabytes() float64 {
	_, rest, _ := strings.Cut(read(p.t, fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)), "VmHWM:")
	var kilobytes float64
	_, err := fmt.Sscan(rest, &kilobytes)
	check(p.t, err)
	return kilobytes / 1000
}

// BenchmarkScale runs sweeps of small runs, each on a new `submit stack` with one worker.
func BenchmarkScale(b *testing.B) {
	for size := range strings.SplitSeq(*sizes, ",") {
		b.Run(size, func(b *testing.B) {
			runs, err := strconv.Atoi(size)
			check(b, err)
			s := newSite(b, released)
			s.plan(1, runs)
			stack, worker := s.stack(), s.start(released.worker()).says("msg=ready")
			s.submit("run", "spec.yaml").printed(size + " computed")
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e6*s.number(sweepSeconds)/float64(runs), "µs/run")
			// The solves are alike at every size, so their time shows how the machine's speed drifts.
			b.ReportMetric(1e6*s.number(`select percentile_cont(0.5) within group (order by solve_seconds) from conesweep_data.runs`), "solve-µs")
			b.ReportMetric(worker.peakMegabytes(), "worker-MB")
			b.ReportMetric(stack.peakMegabytes(), "temporal-MB")

			longest, activities := 0, 0
			for _, h := range s.histories("default") {
				longest = max(longest, len(h.GetEvents()))
				for _, event := range h.GetEvents() {
					if event.GetActivityTaskScheduledEventAttributes() != nil {
						activities++
					}
				}
			}
			b.ReportMetric(float64(longest), "events")
			b.ReportMetric(float64(activities), "activities")
			b.ReportMetric(s.number(`select avg(iterations) from conesweep_data.runs`), "iterations/run")
			b.ReportMetric(s.number(`select sum(pg_total_relation_size(oid)) from pg_class
				where relkind = 'r' and relnamespace = 'conesweep_data'::regnamespace`)/float64(runs), "bytes/run")

			id := s.query(fmt.Sprint(`select run_id from results where position = `, runs/2))
			for unit, command := range map[string][]string{
				"status-ms": {"status", "spec"},
				"trace-ms":  {"sql", "select * from traces where run_id = '" + id + "'"},
			} {
				began := time.Now()
				s.submit(command...)
				b.ReportMetric(float64(time.Since(began).Milliseconds()), unit)
			}
		})
	}
}
