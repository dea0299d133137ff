package sweep_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestAxes(t *testing.T) {
	for keys, want := range map[string]string{
		"params: {n: [1, 2], damped: [no, TRUE]}":                        "damped=false n=1|damped=true n=1|damped=false n=2|damped=true n=2",
		"params: {n: [2, 2.0, '2', {from: 2, to: 3}]}":                   "n=2|n=3",
		"params: {n: {from: 7, to: 1, step: -4}}":                        "n=7|n=3",
		"params: {n: {from: 1, to: 1000, points: 4, scale: log}}":        "n=1|n=10|n=100|n=1000",
		"params: {shift: {from: -0.3, to: 0.3, step: 0.1}}":              "shift=-0.3|shift=-0.2|shift=-0.1|shift=0|shift=0.1|shift=0.2|shift=0.3",
		"params: {shift: {from: 0, to: 0.9, points: 4}}":                 "shift=0|shift=0.3|shift=0.6|shift=0.9",
		"params: {sigma0: {from: 1e-4, to: 0.1, points: 4, scale: log}}": "sigma0=0.0001|sigma0=0.001|sigma0=0.01|sigma0=0.1",
		"scaling: [none, Auto], params: {n: 2}":                          "n=2 scaling=none|n=2 scaling=auto",
		"params: {scaling: [none, auto]}, exclude: {scaling: none}":      "scaling=auto",
		"together: {n: [1, 2], scaling: [auto, none]}":                   "n=1 scaling=auto|n=2 scaling=none",
		"sample: {points: 2, params: {shift: {from: 0, to: 1}}}":         "#1|#2",
		"together: {n: [1, 2], shift: [3, 4]}":                           "n=1 shift=3|n=2 shift=4",
		"together: [{n: 1, shift: [3, 4]}, {shift: 5, n: 2}]":            "n=1 shift=3|n=1 shift=4|n=2 shift=5",
		"params: {n: [1, 2], shift: [3, 4]}, exclude: {n: 2, shift: 3}":  "n=1 shift=3|n=1 shift=4|n=2 shift=4",
		"params: {n: [1, 2]}, exclude: [{n: 1, hessian: exact}]":         "n=2",
	} {
		var got []string
		for _, s := range planIn(t, ".", withAlgorithm(keys)).Settings {
			got = append(got, strings.TrimPrefix(s.Label, "newton "))
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s: got %q", keys, got)
		}
	}
}

func TestLabelsTellSettingsApart(t *testing.T) {
	plan := planIn(t, ".", withAlgorithm("label: quasi, params: {hessian: bfgs, n: [1, 2]}")+`
  - newton
  - {name: NEWTON, params: {n: 1}}
  - {name: newton, label: twin, params: {n: 3}}
  - {name: newton, label: twin, params: {n: 4}}`)
	var got []string
	for _, s := range plan.Settings {
		got = append(got, s.Label)
	}
	if want := []string{"quasi n=1", "quasi n=2", "newton", "twin", "twin (2)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSubjects(t *testing.T) {
	dir := inputs(t)
	for keys, want := range map[string]string{
		"drawn":                          "drawn 4|drawn 7",
		"fixed":                          "fixed name=first 0|fixed name=second 0",
		"filed, params: {file: '*.txt'}": "a.txt 0|b.txt 0",
		"filed, params: {file: '*.txt'}, exclude: {file: a.txt}":              "b.txt 0",
		"filed, params: {file: [a.txt, other/a.txt, ./a.txt]}":                "a.txt in . 0|a.txt in other 0",
		"filed, params: {decay: [0, 2], file: model.in}":                      "model.in decay=0 0|model.in decay=2 0",
		"filed, params: {file: a.txt}, start: [default, random]":              "a.txt 0|a.txt start=random 4|a.txt start=random 7",
		"filed, params: {file: a.txt}, start: [1, 2, 3, 4, -0.0]":             "a.txt start=[1,2,3,4,0] 0",
		"filed, params: {file: a.txt}, start: {S: [[1, 2], [2, 3]]}":          "a.txt start=[9,9,1,2,3] 0",
		"filed, params: {file: a.txt}, start: [{v: [1, 2]}, {v: [[3], [4]]}]": "a.txt start=[1,2,9,9,9] 0|a.txt start=[3,4,9,9,9] 0",
	} {
		plan := planIn(t, dir, withInstance(keys)+"seeds: [7, 4, 7]")
		var got []string
		for i := range plan.Len() {
			got = append(got, fmt.Sprint(plan.Run(i).Subject.Label, " ", plan.Run(i).Seed))
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s: got %q", keys, got)
		}
	}
}

func sampled(t *testing.T, keys string) (points [][2]float64) {
	for _, s := range planIn(t, ".", withAlgorithm("sample: {"+keys+"}")).Settings {
		points = append(points, [2]float64{math.Log10(s.Params.Real("sigma0")), s.Params.Real("n")})
	}
	return points
}

func TestSamplesFillTheirBoxAndExtend(t *testing.T) {
	const sigma, n = "sigma0: {from: 1e-4, to: 1, scale: log}", "n: {from: 1, to: 3}"
	for method, slack := range map[string]int{"halton": 5, "random": 30} {
		keys := "method: " + method + ", params: {" + sigma + ", " + n + "}, "
		points, cells := sampled(t, keys+"points: 600"), map[[2]float64]int{}
		for _, p := range points {
			cells[[2]float64{math.Floor(p[0]), p[1]}]++
		}
		counts := slices.Sorted(maps.Values(cells))
		if len(counts) != 12 || counts[0] < 50-slack || counts[11] > 50+slack {
			t.Errorf("%s: the 4 x 3 cells of the box hold %v", method, cells)
		}
		if !slices.Equal(sampled(t, "method: "+method+", points: 10, params: {"+n+", "+sigma+"}"), points[:10]) {
			t.Errorf("%s: fewer points, with the parameters in another order, are not the first of more", method)
		}
		if slices.Equal(sampled(t, keys+"points: 10, seed: 2"), points[:10]) {
			t.Errorf("%s: the seed changes nothing", method)
		}
	}
}

// Random grids, with repeated values, overlapping entries and an exclusion, against nested loops.
func TestAGridYieldsEachPointExactlyOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(count, low int) []int {
		values := make([]int, count)
		for i := range values {
			values[i] = low + random.IntN(4)
		}
		return values
	}
	list := func(values []int) string { return strings.ReplaceAll(fmt.Sprint(values), " ", ", ") }
	for range 200 {
		settings, spec := map[[2]int]bool{}, "algorithms:\n"
		for range 1 + random.IntN(3) {
			ns, shifts := draw(1+random.IntN(4), 1), append(draw(1+random.IntN(3), 0), 9)
			spec += fmt.Sprintf("- {name: newton, params: {n: %s, shift: %s}, exclude: {n: %d, shift: %d}}\n", list(ns), list(shifts), ns[0], shifts[0])
			for _, n := range ns {
				for _, shift := range shifts {
					if n != ns[0] || shift != shifts[0] {
						settings[[2]int{n, shift}] = true
					}
				}
			}
		}
		pairs := 1 + random.IntN(4)
		ns, ms, seeds := draw(pairs, 5), draw(pairs, 1), draw(1+random.IntN(4), -1)
		spec += fmt.Sprintf("instances: [fixed, {family: drawn, together: {n: %s, m: %s}}]\nseeds: %s", list(ns), list(ms), list(seeds))
		want := map[string]int{}
		for setting := range settings {
			want[fmt.Sprint(setting, " name=first 0")], want[fmt.Sprint(setting, " name=second 0")] = 1, 1
			for i := range pairs {
				for _, seed := range seeds {
					want[fmt.Sprintf("%v m=%d n=%d %d", setting, ms[i], ns[i], seed)] = 1
				}
			}
		}
		plan, got := planIn(t, ".", spec), map[string]int{}
		for i := range plan.Len() {
			run := plan.Run(i)
			got[fmt.Sprintf("[%d %d] %s %d", run.Setting.Params.Integer("n"), run.Setting.Params.Integer("shift"), run.Subject.Params, run.Seed)]++
		}
		if !maps.Equal(got, want) || len(keysOf(plan)) != len(want) {
			t.Fatalf("%s\ngot  %v\nwant %v", spec, got, want)
		}
	}
}
