package peers

import (
	"context"
	"embed"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external/internal/program"
	"github.com/conesweep/conesweep/solver/internal/bind"
)

//go:embed scripts/*.py
var scripts embed.FS

// SCS is the algorithm scs.
var SCS = (&script{
	name: "scs", title: "SCS", summary: "SCS by O'Donoghue et al., where installed: a first-order splitting method for convex conic problems",
	memory: scriptMemory,
	options: []solver.Param{
		solver.Integer("max_iters", 100_000, 1, 1_000_000_000, "its limit of iterations, in place of the spec's"),
		solver.Real("alpha", 1.5, solver.Open(0, 2), "relaxation"),
		solver.Real("scale", 0.1, solver.Above(0), "first weight of the dual against the primal"),
		solver.Flag("adaptive_scale", true, "adapt that weight"),
		solver.Flag("normalize", true, "equilibrate the data"),
		solver.Integer("acceleration_lookback", 10, 0, 1000, "memory of Anderson acceleration; 0 turns it off"),
	},
}).algorithm()

// Clarabel is the algorithm clarabel.
var Clarabel = (&script{
	name: "clarabel", title: "Clarabel", summary: "Clarabel by Goulart and Chen, where installed: a homogeneous interior-point method for convex conic problems",
	memory: clarabelMemory, leastMemory: scriptMemory,
	options: []solver.Param{
		solver.Real("max_step_fraction", 0.99, solver.Open(0, 1), "share of the way to the boundary that a step takes"),
		solver.Flag("equilibrate_enable", true, "equilibrate the data"),
		solver.Flag("chordal_decomposition_enable", true, "split sparse blocks into smaller ones"),
		solver.Flag("iterative_refinement_enable", true, "refine the solutions of its linear systems"),
		solver.Real("static_regularization_constant", 1e-8, solver.AtLeast(0), "what it adds to the diagonal of those systems"),
	},
}).algorithm()

// A script is a solver that is a module of Python. The file scripts/run_NAME.py calls it, as a program.
type script struct {
	name, title, summary string
	options              []solver.Param // under the solver's own names
	memory, leastMemory  func(solver.Structure) int64
}

func (s *script) algorithm() solver.Algorithm {
	file := scriptFile("run_" + s.name + ".py")
	file.Includes = map[string]*solver.File{"cone_form.py": scriptFile("cone_form.py")}
	return solver.Algorithm{
		Name: s.name, Summary: s.summary,
		Params: append(bind.Params(func(b *bind.Binder) { declareMargin(b, new(float64)) }), s.options...),
		New: func(problem *solver.Evaluator, params solver.Settings) (solver.Method, error) {
			var margin float64
			bind.Fill(func(b *bind.Binder) { declareMargin(b, &margin) }, params)
			options := solver.Settings{}
			for _, p := range s.options {
				options[p.Name] = params[p.Name]
			}
			return newMethod(s.title, margin, problem, scriptRun{program.New(problem, file, options)})
		},
		Memory: s.memory, LeastMemory: s.leastMemory, Installed: s.installed,
	}
}

func scriptFile(name string) *solver.File {
	text, err := scripts.ReadFile("scripts/" + name)
	if err != nil {
		panic(err)
	}
	return &solver.File{Name: name, Text: text}
}

// scriptRun is the engine of a script. Each of the program's iterates is the answer of one solve.
type scriptRun struct{ *program.Method }

func (r scriptRun) solve(ctx context.Context) (answer, error) {
	var notes solver.Notes
	before := r.Account().Elapsed
	if err := r.Step(ctx, &notes); err != nil {
		return answer{report: report{elapsed: r.Account().Elapsed - before}}, err
	}
	noted := map[string]solver.Detail{}
	for _, d := range notes.Details {
		noted[d.Name] = d
	}
	p := r.Point()
	return answer{
		report: report{solver.Status(r.Account().Claim), noted["phrase"].Text, int(noted["iterations"].Number), seconds(noted["seconds"].Number)},
		point:  &solver.Point{X: slices.Clone(p.X), Y: slices.Clone(p.Y), Z: p.Z.Clone()},
		ray:    slices.Clone(p.X),
	}, nil
}

func (r scriptRun) finish() string {
	r.Close()
	return r.Account().Output
}
