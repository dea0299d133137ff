package score

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

type outcome = storage.Outcome

// ended is a run that took so many milliseconds, and ten times as many iterations. With the
// shifts of 1 ms and 10 iterations, both of its means are then those of the numbers cost + 1.
func ended(status solver.Status, cost int) outcome {
	return outcome{Status: status, Seconds: float64(cost) / 1000, Iterations: 10 * cost}
}

func kkt(cost int) outcome { return ended(solver.StatusKKT, cost) }

func at(objective float64) outcome { return outcome{Status: solver.StatusKKT, Objective: objective} }

var (
	stalled    = ended(solver.StatusStalled, 1)
	crashed    = ended(solver.StatusError, 0)
	declined   = ended(solver.StatusNotApplicable, 0)
	infeasible = ended(solver.StatusInfeasible, 1)
	pending    outcome
)

// scored has a row for each instance and a column for each setting. A failure is charged a cost of 63.
func scored(t *testing.T, rows ...[]outcome) *Sweep {
	t.Helper()
	return scoredWith(t, strings.Join([]string{"auto", "ipm", "ssdp"}[:len(rows[0])], ", "), rows...)
}

func scoredWith(t *testing.T, algorithms string, rows ...[]outcome) *Sweep {
	t.Helper()
	plan, err := sweep.Parse("s.yaml", fmt.Appendf(nil,
		"algorithms: [%s]\ninstances: [gaussian-channel]\nseeds: {from: 1, to: %d}\nlimits: {time: 63ms, iterations: 630}", algorithms, len(rows)))
	if err != nil {
		t.Fatal(err)
	}
	s, _ := Gather(plan, func(each func(outcome)) error {
		for position, o := range slices.Concat(rows...) {
			o.Position = position
			if o.Status != "" {
				each(o)
			}
		}
		return nil
	})
	return s
}

func expectRanking(t *testing.T, s *Sweep, want ...string) {
	t.Helper()
	var got []string
	for _, r := range s.Ranking() {
		got = append(got, fmt.Sprintf("%d. %s %d/%d %.9g %.9g", r.Rank, s.Settings[r.Setting].Label, r.Solved, r.Applicable, 1000*r.Seconds(), r.Iterations()))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func expectProfiles(t *testing.T, s *Sweep, want ...[]Step) {
	t.Helper()
	for _, cost := range []func(*Run) float64{BySeconds, ByIterations} {
		if got := s.Profiles(cost); !reflect.DeepEqual(got, want) {
			t.Errorf("got the profiles %v, want %v", got, want)
		}
	}
}

func TestAFailureIsChargedTheLimits(t *testing.T) {
	// sqrt(64 * 1) - 1 = 7, sqrt(2 * 8) - 1 = 3, and a run beyond the limit pays in full: sqrt(100 * 64) - 1 = 79.
	s := scored(t, []outcome{stalled, kkt(1), ended(solver.StatusTimeLimit, 99)}, []outcome{kkt(0), kkt(7), crashed})
	expectRanking(t, s, "1. ipm 2/2 3 30", "2. auto 1/2 7 70", "3. ssdp 0/2 79 790")
}

func TestTiesShareARankAndAWin(t *testing.T) {
	// sqrt(2 * 9) - 1 = 3.2426..., and sqrt(5 * 9) - 1 = 5.7082...
	s := scored(t, []outcome{kkt(4), kkt(1), kkt(8)}, []outcome{kkt(8), kkt(8), kkt(1)})
	expectRanking(t, s, "1. ipm 2/2 3.24264069 32.4264069", "1. ssdp 2/2 3.24264069 32.4264069", "3. auto 2/2 5.70820393 57.0820393")

	s = scored(t, []outcome{kkt(1), kkt(1)}, []outcome{kkt(2), kkt(8)}, []outcome{stalled, kkt(8)}, []outcome{stalled, crashed})
	expectProfiles(t, s, []Step{{1, 0.5}}, []Step{{1, 0.5}, {4, 0.75}})
}

func TestNotApplicableIsApartAndGainsNoPlace(t *testing.T) {
	s := scored(t, []outcome{declined, kkt(1), kkt(8)}, []outcome{declined, declined, kkt(8)})
	expectRanking(t, s, "1. ssdp 2/2 8 80", "2. ipm 1/1 1 10", "3. auto 0/0 NaN NaN")
	expectProfiles(t, s, nil, []Step{{1, 0.5}}, []Step{{1, 0.5}, {8, 1}})
}

func TestAProfileByEvaluationsTakesNoMissingCountForZero(t *testing.T) {
	counted := func(n int) outcome {
		return outcome{Status: solver.StatusKKT, Evaluations: &solver.Evaluations{Functions: n - 1, Hessians: 1}}
	}
	// The last setting has no counts at all, and so is left out. The first lacks them on one instance, which is left out.
	s := scored(t, []outcome{counted(2), counted(6), kkt(1)}, []outcome{kkt(1), counted(9), kkt(1)}, []outcome{stalled, counted(5), kkt(1)})
	if got, want := s.Profiles(ByEvaluations), [][]Step{{{1, 0.5}}, {{1, 0.5}, {3, 1}}, nil}; !reflect.DeepEqual(got, want) {
		t.Errorf("got the profiles %v, want %v", got, want)
	}
}

func TestANearlyFeasiblePointRefutesOnlyALocalVerdict(t *testing.T) {
	proved := infeasible
	proved.Global = true
	runs := scored(t, []outcome{proved, infeasible, ended(solver.StatusFritzJohn, 1)}).Complete[0].Runs
	if runs[0].Status != solver.StatusInfeasible || runs[1].Status != Refuted {
		t.Errorf("the global verdict is %s, and the local one %s", runs[0].Status, runs[1].Status)
	}
}

func TestAllRunsFailed(t *testing.T) {
	s := scored(t, []outcome{stalled, crashed}, []outcome{ended(solver.StatusFritzJohn, 2), ended(solver.StatusDiverged, 5)})
	expectRanking(t, s, "1. auto 0/2 63 630", "1. ipm 0/2 63 630")
	expectProfiles(t, s, nil, nil)
	if got := s.Bootstrap(0); got.Share.Low != 0 || math.Abs(got.Share.High-1.96*1.96/(2+1.96*1.96)) > 1e-4 || math.Abs(got.Iterations.Low-630)+math.Abs(got.Iterations.High-630) > 1e-9 {
		t.Errorf("got the intervals %v", got)
	}
}

func TestOnlyCompleteInstancesAreRanked(t *testing.T) {
	expectRanking(t, scored(t, []outcome{pending, pending}))
	expectProfiles(t, scored(t, []outcome{kkt(1), pending}), nil, nil)
	expectRanking(t, scored(t, []outcome{kkt(3), kkt(1)}, []outcome{kkt(0), pending}), "1. ipm 1/1 1 10", "2. auto 1/1 3 30")
}

func TestOnlyACorrectInfeasibleIsSolved(t *testing.T) {
	// sqrt(2 * 64) - 1 = 10.3137..., and sqrt(64 * 4) - 1 = 15.
	s := scored(t, []outcome{infeasible, stalled}, []outcome{infeasible, kkt(3)})
	expectRanking(t, s, "1. auto 1/2 10.3137085 103.137085", "2. ipm 1/2 15 150")
}

func TestAWorseMinimumIsFlaggedInTheUsersSense(t *testing.T) {
	maximum := func(objective float64) outcome {
		return outcome{Status: solver.StatusKKT, Objective: objective, Maximize: true}
	}
	// Near 9, objectives may differ by sqrt(1e-6) * 10.
	s := scored(t, []outcome{at(9.011), at(9), at(9.009)}, []outcome{maximum(2), maximum(1), {Status: solver.StatusStalled, Objective: 5}})
	var got []bool
	for _, r := range slices.Concat(s.Complete[0].Runs, s.Complete[1].Runs) {
		got = append(got, r.Worse)
	}
	if want := []bool{true, false, false, false, true, false}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBootstrapAgreesWithTheBinomialLaw(t *testing.T) {
	// Of 100 draws at one half, the central 95% solve 40 to 60. With k failures, the mean cost is 64^(k/100) - 1.
	got := scored(t, slices.Repeat([][]outcome{{kkt(0)}, {stalled}}, 50)...).Bootstrap(0)
	failed := func(cost float64) float64 { return math.Log(cost+1) / math.Log(64) }
	for _, shares := range []Interval{
		got.Share,
		{failed(1000 * got.Seconds.Low), failed(1000 * got.Seconds.High)},
		{failed(got.Iterations.Low / 10), failed(got.Iterations.High / 10)},
	} {
		if !(math.Abs(shares.Low-0.4) < 0.011 && math.Abs(shares.High-0.6) < 0.011) {
			t.Errorf("got %v, want 0.4 to 0.6", shares)
		}
	}
}

func TestSpreadKeepsNaNAsTheGreatest(t *testing.T) {
	for want, values := range map[string][]float64{"[]": nil, "[3 6 1]": {2, 6, 1}, "[NaN NaN 2]": {math.NaN(), 2, 3}} {
		var s Spread
		for _, v := range values {
			s.Add(v)
		}
		if got := fmt.Sprint(s.Figures()); got != want {
			t.Errorf("%v: got %s, want %s", values, got, want)
		}
	}
}

func curve(stride int32, residuals ...float64) (c storage.Curve) {
	for i := range residuals {
		c.Iteration = append(c.Iteration, stride*int32(i))
	}
	c.Residual = residuals
	return c
}

func TestOrder(t *testing.T) {
	for want, c := range map[string]storage.Curve{
		"1.000 true": curve(1, 5, 1, 1e-3, 1e-6),             // fast, but linear
		"2.000 true": curve(1, 1e-2, 3e-4, 2.7e-7, 1e-15, 0), // r' = 3 r^2, and then rounding
		"1.500 true": curve(1, 1e-4, 1e-6, 1e-9),
		"1.100 true": curve(1, 1, 0.1, 0.09, 0.08, 0.08*math.Pow(0.1, 1.1)), // in stairs
		"6.000 true": curve(1, 1, 0.1, 0.01, 1e-8),                          // one long step
	} {
		if q, ok := Order(c); fmt.Sprintf("%.3f %t", q, ok) != want {
			t.Errorf("%v: got %g, want %s", c, q, want)
		}
	}
	for _, c := range []storage.Curve{{}, curve(1, 1, 0.1), curve(1, 1, 2, 0.1), curve(5, 1, 0.1, 0.01), curve(1, 1, math.NaN(), 0.1)} {
		if q, ok := Order(c); ok {
			t.Errorf("%v has the order %g", c, q)
		}
	}
}

func TestBandDropsNoRun(t *testing.T) {
	got := Band([]storage.Curve{curve(1, 8), curve(1, 4, math.NaN()), curve(1, 6, 2, 1)}, InIterations, func(c storage.Curve) []float64 { return c.Residual })
	if want := []Quartiles{{0, 5, 6, 7}, {1, 5, 8, math.Inf(1)}, {2, 4.5, 8, math.Inf(1)}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPairsMatchSettingsAndJudgeChanges(t *testing.T) {
	a := scoredWith(t, "auto, ipm, {name: stabilized-sqsdp, params: {sigma0: 0.5}}",
		[]outcome{at(1), at(2), at(1)}, []outcome{infeasible, stalled, stalled}, []outcome{kkt(1), kkt(1), kkt(1)})
	b := scoredWith(t, "stabilized-sqsdp, ssdp, {name: ipm, label: renamed}, auto",
		[]outcome{at(3), at(1), at(1), stalled}, []outcome{crashed, stalled, stalled, kkt(1)})
	var got []string
	for _, p := range Pairs(a, b) {
		got = append(got, fmt.Sprint(a.Settings[p.A.Setting].Algorithm, " ", p.Change(1e-6)))
	}
	if want := []string{"stabilized-sqsdp -1", "ipm 1", "auto -1", "stabilized-sqsdp -1", "ipm 0", "auto 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
