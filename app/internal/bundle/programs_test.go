package bundle

import (
	"context"
	"slices"
	"testing"

	"github.com/conesweep/conesweep/report"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func TestAProgramsFilesAndParametersSurvive(t *testing.T) {
	t.Parallel()
	from, to := newSite(t), newSite(t)
	const binary = "\x1f\x8b\x00\xff\xfe\r\n"
	including := func(paths string) string { return "# conesweep: include " + paths + "\n" }
	for name, c := range map[string]struct {
		file  string
		files tree
		kept  bool
	}{
		"subfolders":        {"mine/m.py", tree{"mine/m.py": including("lib/*/*.py data/w.bin"), "mine/lib/a/__init__.py": "", "mine/lib/a/b.py": "b = 1\n", "mine/data/w.bin": binary}, true},
		"an executable":     {"m", tree{"m": "\x7fELF" + binary}, true},
		"all beside it":     {"mine/m.py", tree{"mine/m.py": including("*"), "mine/w.bin": binary}, true},
		"a glob of our own": {"m.py", tree{"m.py": including("*.json"), "options.json": "{}"}, false},
		"a name of our own": {"m.py", tree{"m.py": including("README.md"), "README.md": "mine"}, false},
		"above":             {"../m.py", tree{"../m.py": including("lib/w.bin"), "../lib/w.bin": binary}, false},
	} {
		t.Run(name, func(t *testing.T) {
			spec := "name: " + name + "\ninstances: [gaussian-channel]\nalgorithms:\n" +
				"- {name: program, params: {file: " + c.file + `, step: [0.5, true, 'a: "<b>", σ', inf, 'null'], depth: 3}}`
			files := tree{"work/mine.yml": spec}
			for name, text := range c.files {
				files["work/"+name] = text
			}
			plan := files.load(t, "work/mine.yml")
			from.register(plan)
			zipped := from.export(name)
			unpacked := unzip(zipped)
			if again := unpacked.load(t, specName); !slices.Equal(keys(again), keys(plan)) || c.kept != (unpacked[specName] == spec) {
				t.Errorf("the spec is:\n%s", again.Spec)
			}
			must(to.importAs(name, zipped))
			ctx := t.Context()
			imported := must(sweep.Decode(must(to.Plan(ctx, must(to.Find(ctx, name)).Ref)), func(digest string) ([]byte, error) { return to.File(ctx, digest) }))
			if !slices.Equal(keys(imported), keys(plan)) {
				t.Error("the imported plan has other runs")
			}
		})
	}
}

// untouchable stands for a method that runs its file as code.
var untouchable = solver.Algorithm{
	Name: "untouchable", Summary: "it must not be started", Executes: true,
	Params:    []solver.Param{solver.InputFile("file", true, "the code")},
	New:       func(*solver.Evaluator, solver.Settings) (solver.Method, error) { panic("it was run") },
	Installed: func(context.Context, solver.Settings) (string, error) { panic("it was probed") },
}

func TestImportingAndReportingStartNoProgram(t *testing.T) {
	t.Parallel()
	s, ctx := newSite(t), t.Context()
	plan := tree{"s.yaml": "algorithms: [{name: untouchable, params: {file: m.py}}]\ninstances: [gaussian-channel]", "m.py": "print(1)"}.load(t, "s.yaml")
	run := plan.Run(0)
	check(s.Save(ctx, s.register(plan), []storage.Run{{
		Entry: storage.Entry{
			Version: "3fa9c1d2e3f4+csdp-6.2.0", Seed: &run.Seed,
			Method:   storage.Label{Name: run.Setting.Algorithm, Title: run.Setting.Label, Params: string(run.Setting.ParamsJSON())},
			Instance: storage.Label{Name: run.Subject.Family, Title: run.Subject.Label, Params: string(run.Subject.ParamsJSON())},
		},
		Result: &solver.Result{Status: solver.StatusError, Claim: solver.StatusKKT, Output: "1\n"},
	}}))
	must(s.importAs("theirs", s.export("s")))
	must(report.Load(ctx, s.Store, must(s.Find(ctx, "theirs"))))
	if got, want := s.views("theirs"), s.views("s"); got != want || want == "" {
		t.Errorf("the views have\n%s\nwant\n%s", got, want)
	}
}
