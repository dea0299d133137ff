package submit_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/internal/testtool"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
	"github.com/conesweep/conesweep/workflows"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// computed solves a spec's runs and stores them, as alter leaves them. It leaves out those that lose their result.
func (u *user) computed(url, spec string, alter func(*storage.Run)) {
	u.t.Helper()
	ctx, plan := u.t.Context(), must(sweep.Load(u.write("spec.yaml", spec)))
	store := must(storage.Open(ctx, url))
	defer store.Close()
	var runs []storage.Run
	for position := range int(plan.Len()) {
		planned := plan.Run(int64(position))
		setting, subject := planned.Setting, planned.Subject
		problem := must(planned.Instance().Build())
		run := storage.Run{Result: must(solver.Solve(ctx, planned.Task(problem), solver.Options{})), Entry: storage.Entry{
			Position: position, Key: fmt.Sprint(plan.Name, position), Seed: &planned.Seed,
			Version:  must(solver.Version(setting.Algorithm, subject.Family)),
			Method:   storage.Label{Name: setting.Algorithm, Title: setting.Label, Params: string(setting.ParamsJSON())},
			Instance: storage.Label{Name: subject.Family, Title: subject.Label, Params: string(subject.ParamsJSON())},
		}}
		if plan.Diagnose {
			run.Result.Diagnosis = must(solver.Diagnose(ctx, problem, run.Result))
		}
		alter(&run)
		if run.Result != nil {
			runs = append(runs, run)
		}
	}
	if err := store.Save(ctx, must(workflows.Register(ctx, store, plan, false)), runs); err != nil {
		u.t.Fatal(err)
	}
}

func unaltered(*storage.Run) {}

func smallSpec(name string) string {
	return "name: " + name + "\nalgorithms: [auto, auglag]\ninstances: [gaussian-channel]\nseeds: [1, 2, 3]\n"
}

func TestReportWritesEachFormatByItsEnding(t *testing.T) {
	u := newUser(t)
	u.computed(u.withDatabase(), smallSpec("small"), unaltered)
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	u.output("report", "small", "-o", in("r.HTML"), "-o", in("r.md"), "-o", in("r.tex"), "-o", in("r.csv"), "--plots", in("new/plots"))
	for name, want := range map[string]string{
		"r.HTML": ", with 3 of 3 instances solved", "r.md": "| auglag | 100%", "r.tex": `\toprule`, "r.csv": "10,auto,3,3,0,",
		"new/plots/profile-time.svg": "auglag</text>", "new/plots/profile-time.pdf": "%PDF-",
	} {
		contains(t, u.read(in(name)), want)
	}
	for want, arguments := range map[string][]string{
		`did you mean "small"`:  {"smal", "-o", in("r.md")},
		"use --plots DIR":       {"small", "-o", in("r.pdf")},
		"there is no directory": {"small", "-o", in("absent/r.md")},
		"that is a file":        {"small", "--plots", in("r.md")},
	} {
		_, stderr := u.expect(cli.ExitBadInput, append([]string{"report"}, arguments...)...)
		contains(t, stderr, want)
	}
}

func TestReplaySaysWhetherAndWhyARunDiffers(t *testing.T) {
	u := newUser(t)
	model := u.write("model.yaml", "variables: {t: scalar}\nminimize: t\nsubject_to: ['[[t, 1], [1, t]] >> 0']\n")
	spec := "algorithms: [auto, auglag, ipm]\ninstances: [{family: model, params: {file: model.yaml}}]"
	u.computed(u.withDatabase(), spec, func(run *storage.Run) {
		switch run.Position {
		case 1:
			run.Result.Objective, run.Version = 2, "older"
			run.Result.Trace[1].Objective++
		case 2:
			run.Result.Point.X[0] += 1e-12
			run.Hardware = "an abacus"
		}
	})
	if err := os.Remove(model); err != nil {
		t.Fatal(err)
	}
	contains(t, u.output("replay", u.runID("0")), "status kkt kkt", "matches, bit for bit")
	stdout, _ := u.expect(cli.ExitFailure, "replay", u.runID("1"))
	contains(t, stdout, "does not match", "first differ at iteration 1", "the versions differ")
	stdout, stderr := u.expect(cli.ExitDone, "replay", u.runID("2"), "--trace")
	contains(t, stdout+stderr, "but not bit for bit", "computed on an abacus", "iter objective")
}

func TestCompareGatesOnWhatGotWorse(t *testing.T) {
	u := newUser(t)
	url := u.withDatabase()
	variant := func(name string, alter func(*storage.Run)) {
		u.computed(url, smallSpec(name), func(run *storage.Run) {
			run.Result.Iterations, run.Result.Elapsed = 10, 1e9
			if run.Method.Name == "auglag" {
				alter(run)
			}
		})
	}
	variant("base", unaltered)
	variant("broken", func(run *storage.Run) { run.Result.Status = solver.StatusStalled })
	variant("higher", func(run *storage.Run) { run.Result.Objective++ }) // the family maximizes
	variant("longer", func(run *storage.Run) { run.Result.Iterations = 12 })
	variant("slower", func(run *storage.Run) { run.Result.Elapsed *= 2 })
	variant("running", func(run *storage.Run) { run.Result = nil })
	u.computed(url, "name: other\nalgorithms: [auto]\ninstances: [nearest-correlation]\nseeds: [1]", unaltered)
	for _, c := range []struct {
		arguments string
		status    int
		want      string
	}{
		{"base base", cli.ExitDone, "6 runs in common, 0 better, 0 worse"},
		{"base broken", cli.ExitFailure, "auglag 3 3 -> 0 0 3"},
		{"broken base", cli.ExitDone, "Better: method instance before after run_id auglag gaussian-channel, seed 1 stalled kkt at"},
		{"base higher", cli.ExitDone, "3 better, 0 worse"},
		{"higher base", cli.ExitFailure, "3 runs got worse"},
		{"base longer", cli.ExitFailure, "auglag takes 1.20 times the iterations"},
		{"base longer --iteration-factor 1.25", cli.ExitDone, "10.0 -> 12.0 (x1.20)"},
		{"base slower", cli.ExitDone, "1.00 s -> 2.00 s (x2.00)"},
		{"base slower --time-factor 1.5", cli.ExitFailure, "2.00 times as long"},
		{"base running", cli.ExitFailure, "running is unfinished, with 3 of 6 runs"},
		{"base other", cli.ExitBadInput, "no run in common"},
		{"base", cli.ExitBadInput, "two sweeps"},
		{"base base --time-factor NaN", cli.ExitBadInput, "take a factor"},
	} {
		stdout, stderr := u.expect(c.status, strings.Fields("compare "+c.arguments)...)
		contains(t, stdout+stderr, c.want)
	}
}

func TestTheRecipesRun(t *testing.T) {
	u := newUser(t)
	u.computed(u.withDatabase(), strings.Replace(u.read("../../../../examples/quickstart.yaml"), "to: 20", "to: 2", 1), unaltered)
	page := u.read("../../../../docs/recipes.md")
	blocks := func(language string) (all []string) {
		for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
			all = append(all, match[1])
		}
		return all
	}
	if got, want := len(blocks("sql"))+len(blocks("python")), strings.Count(page, "\n## "); got != want {
		t.Errorf("found %d recipes under %d headings", got, want)
	}
	for _, query := range blocks("sql") {
		if rows := u.output("sql", query, "--format", "csv"); strings.Count(rows, "\n") < 2 {
			t.Errorf("no row comes of\n%s", query)
		}
	}
	t.Run("pandas", func(t *testing.T) {
		export := regexp.MustCompile(`^submit sql "(.*)" --format csv > (\S+)`).FindStringSubmatch(blocks("sh")[0])
		file := u.write(export[2], u.output("sql", export[1], "--format", "csv"))
		python := exec.CommandContext(t.Context(), testtool.Find(t, []string{"python3", "/usr/bin/python3"}, "-c", "import pandas"), "-c", blocks("python")[0])
		python.Dir = filepath.Dir(file)
		printed, err := python.CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, printed)
		}
		contains(t, string(printed), "nearest-correlation 1.0 1.0 1.0 1.0", "param_sigma0 0.01")
	})
}
