package program_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

// These programs compare each answer with the formulas of disc at x = (1, 2, 3), y = 5 and
// Z = (diag(7, 11), [1 2; 2 3]), and hand back the solution without multipliers.
var inspectors = map[string]string{
	"inspect_all.py": `
import numpy as np
from numpy.testing import assert_array_equal as equal

def solve(problem, params):
    assert params == {"count": 3, "rate": 1e-7, "quiet": False, "text": "Naïve $(x) 'a=b'"}, params
    assert type(params["count"]) is int
    assert (problem.n, problem.m, problem.orders, problem.diagonal) == (3, 1, [2, 2], [True, False])
    assert (problem.affine, problem.quadratic, problem.tolerance, problem.max_iterations, problem.max_seconds) == (False, True, 1e-6, 500, 600)
    equal(problem.start, [0.6, 0.4, 0.1])
    x, y, Z = [1, 2, 3], [5], [np.diag([7, 11]), [[1, 1], [3, 3]]]
    assert problem.objective(x) == 2
    equal(problem.gradient(x), [-2, 0, 2])
    equal(problem.equalities(x), [4.5])
    equal(problem.jacobian(x), [[2, 4, 0]])
    equal(problem.jacobian(x, sparse=True).toarray(), [[2, 4, 0]])
    equal(problem.blocks(x), [[[0.9, 0], [0, 3]], [[1, 3], [3, 4]]])
    slopes = problem.block_derivatives(x)
    equal(slopes[0], [[[1, 0], [0, 0]], [[0, 0], [0, -1]], [[0, 0], [0, 0]]])
    equal(slopes[1], [[[0, 0], [0, 4]], [[0, 0], [0, 2]], [[0, 1], [1, 0]]])
    sparse = problem.block_derivatives(x, sparse=True)
    equal(sparse[0].toarray(), [[1, 0, 0], [0, -1, 0]])
    equal(sparse[1].toarray(), slopes[1].reshape(3, 4).T)
    equal(problem.lagrangian_gradient(x, y, Z), [-31, -15, -2])
    equal(problem.hessian(x, y, Z), [[-8, -6, 0], [-6, -8, 0], [0, 0, 2]])
    equal(problem.hessian(x, y, [[7, 11], Z[1]], weight=0, sparse=True).toarray(), [[-10, -6, 0], [-6, -10, 0], [0, 0, 0]])
    problem.note(step=0.5, size=np.float64(2), kind="last")
    print("all is well")
    yield np.array([1, 1, 2**0.5]) / 2
`,
	"inspect-all.m": `
function x = solve(problem, params)
  assert(params, struct('count', 3, 'quiet', false, 'rate', 1e-7, 'text', 'Naïve $(x) ''a=b'''));
  assert({problem.n, problem.m, problem.orders, problem.diagonal}, {3, 1, [2, 2], [true, false]});
  assert({problem.affine, problem.quadratic, problem.tolerance, problem.max_iterations, problem.max_seconds}, {false, true, 1e-6, 500, 600});
  assert(problem.start, [0.6; 0.4; 0.1]);
  x = [1, 2, 3]; y = 5; Z = {diag([7, 11]), [1, 1; 3, 3]};
  assert(problem.objective(x), 2);
  assert(problem.gradient(x), [-2; 0; 2]);
  assert(problem.equalities(x), 4.5);
  assert(problem.jacobian(x), sparse([2, 4, 0]));
  assert(problem.blocks(x), {sparse([0.9, 0; 0, 3]), [1, 3; 3, 4]});
  assert(problem.block_derivatives(x), {sparse([1, 0, 0; 0, 0, 0; 0, 0, 0; 0, -1, 0]), sparse([0, 0, 0; 0, 0, 1; 0, 0, 1; 4, 2, 0])});
  assert(problem.lagrangian_gradient(x, y, Z), [-31; -15; -2]);
  assert(problem.hessian(x, y, Z), sparse([-8, -6, 0; -6, -8, 0; 0, 0, 2]));
  assert(problem.hessian(x, y, {[7, 11], Z{2}}, 0), sparse([-10, -6, 0; -6, -10, 0; 0, 0, 0]));
  problem.note('step', 0.5);
  problem.note('size', 2);
  problem.note('kind', 'last');
  disp('all is well');
  x = [1; 1; sqrt(2)] / 2;
end
`,
}

func TestAProgramSeesTheWholeProblem(t *testing.T) {
	for name, source := range inspectors {
		t.Run(name, func(t *testing.T) {
			task := newTask(t, name, source, disc, "count=3", "algorithm.rate=1e-7", "quiet=False", "text=Naïve $(x) 'a=b'")
			r := solve(t, task, solver.Options{})
			expect(t, r, solver.StatusKKT, "", "all is well")
			if r.Iterations != 1 {
				t.Fatalf("%d iterations", r.Iterations)
			}
			if row := r.Trace[1]; row.Step != 0.5 || len(row.Details) != 2 || row.Details[0].Number != 2 || row.Details[1].Text != "last" {
				t.Errorf("the notes are %+v", row)
			}
			if want := (solver.Evaluations{Functions: 1, Derivatives: 1, Hessians: 2}); *r.Evaluations != want {
				t.Errorf("it counts %+v, want %+v", *r.Evaluations, want)
			}
		})
	}
}

func TestAProgramTakesAnAffineProblemWhole(t *testing.T) {
	for name, source := range map[string]string{
		"whole.py": `
from numpy.testing import assert_array_equal as equal
def solve(problem, params):
    data = problem.conic()
    equal(data.Q.toarray(), [[2, 0], [0, 2]])
    equal([*data.c, data.offset, *data.A.toarray()[0], *data.b], [-6, -6, 18, 1, -1, 0])
    equal(data.F0[0] + data.F[0] @ [2, 3], [7])
    equal(data.F0[1] + data.F[1] @ [2, 3], [1, 2, 2, 1])
    return [1, 1], [4], [[0], [[4, -4], [-4, 4]]]
`,
		"whole.m": `
function [x, y, Z] = whole(problem, params)
  data = problem.conic();
  assert(full(data.Q), [2, 0; 0, 2]);
  assert(full([data.c', data.offset, data.A, data.b]), [-6, -6, 18, 1, -1, 0]);
  assert(full(data.F0{1}(:) + data.F{1} * [2; 3]), 7);
  assert(data.F0{2}(:) + data.F{2} * [2; 3], [1; 2; 2; 1]);
  x = [1; 1]; y = 4; Z = {0, [4, -4; -4, 4]};
end
`} {
		t.Run(name, func(t *testing.T) {
			expect(t, solve(t, newTask(t, name, source, bounded), solver.Options{}), solver.StatusKKT, "", "")
			expect(t, solve(t, newTask(t, name, source, disc), solver.Options{}), solver.StatusNotApplicable, "needs affine constraints", "")
		})
	}
}

func TestAProblemWithoutConstraints(t *testing.T) {
	for name, source := range map[string]string{
		"descend.py": `
def solve(problem, params):
    x = problem.start
    assert problem.blocks(x) == problem.block_derivatives(x) == [] and problem.jacobian(x).shape == (0, 2)
    while True:
        x = x - params["step"] * problem.gradient(x)
        yield x
`,
		"descend.m": `
function descend(problem, params)
  x = problem.start;
  assert(isempty(problem.blocks(x)) && isempty(problem.block_derivatives(x)) && isequal(size(problem.jacobian(x)), [0, 2]));
  while true
    x = x - params.step * problem.gradient(x);
    problem.report(x);
  end
end
`} {
		t.Run(name, func(t *testing.T) {
			task := newTask(t, name, source, bowl, "step=0.25")
			task.Limits.Criterion = solver.Absolute
			r := solve(t, task, solver.Options{})
			// The gradient is 2 sqrt(5) / 2^k after k steps.
			if expect(t, r, solver.StatusKKT, "", ""); r.Iterations != 23 || r.Evaluations.Derivatives != 23 {
				t.Errorf("%d iterations and %+v, want 23 of each", r.Iterations, r.Evaluations)
			}
		})
	}
}

func TestAFailureNamesItsLine(t *testing.T) {
	for _, c := range []struct{ name, source, message, output string }{
		{"raises.py", "def solve(problem, params):\n    yield problem.start\n    1 / 0\n", "raises.py:3: ZeroDivisionError", "line 3, in solve\n    1 / 0"},
		{"short.py", "def solve(problem, params):\n    problem.gradient([1])\n", "short.py:2: ValueError: x has 1 numbers, but the problem needs 3", "Traceback"},
		{"syntax.py", "\ndef solve(:\n", "SyntaxError", `"syntax.py", line 2`},
		{"empty.py", "", "has no function solve(problem, params)", ""},
		{"exits.py", "import sys\ndef solve(problem, params):\n    sys.exit(3)\n", "exits.py:3: SystemExit: 3", ""},
		{"raises.m", "function raises(problem, params)\n  problem.report(problem.start);\n  error('no luck');\nend\n", "raises.m:3: no luck", "in raises, at raises.m:3"},
		{"short.m", "function short(problem, params)\n  problem.gradient(1);\nend\n", "short.m:2: x has 1 numbers, but the problem needs 3", ""},
		{"syntax.m", "function syntax(problem, params)\n  x = [1 +* ;\nend\n", "line 2", "syntax.m"},
		{"script.m", "x = 1;\n", "script.m must begin with a function", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := solve(t, newTask(t, c.name, c.source, disc), solver.Options{})
			expect(t, r, solver.StatusError, c.message, c.output)
			if strings.Contains(r.Output, "conesweep_") {
				t.Errorf("the output shows the client's frames:\n%s", r.Output)
			}
		})
	}
}

func TestWhatTheMachineLacksIsNoResult(t *testing.T) {
	for _, c := range []struct{ name, source, variable, message string }{
		{"first.py", "import no_such_module\n", "", "no module no_such_module"},
		{"later.py", "def solve(problem, params):\n    yield problem.start\n    import no_such_module\n", "", "no module no_such_module"},
		{"package.m", "function f(problem, params)\n  pkg load no_such_package\nend\n", "", "package no_such_package is not installed"},
		{"any.py", "", "CONESWEEP_PYTHON", "correct CONESWEEP_PYTHON"},
		{"script", "#!/no/such/interpreter\n", "", "its interpreter"},
	} {
		t.Run(c.name, func(t *testing.T) {
			task := newTask(t, c.name, c.source, disc)
			if c.variable != "" {
				t.Setenv(c.variable, "no-such-interpreter")
			}
			if r, err := solver.Solve(t.Context(), task, solver.Options{}); !errors.Is(err, solver.ErrUnavailable) || !strings.Contains(err.Error(), c.message) {
				t.Errorf("%+v, %v; want an error with %q", r, err, c.message)
			}
		})
	}
}

func TestFurtherFilesGoWithAProgram(t *testing.T) {
	for name, source := range map[string]string{
		"main.py": "# conesweep: include lib/*.py, \"the data.bin\"\r\nfrom lib.answer import answer\r\n" +
			"def solve(problem, params):\r\n    assert open('the data.bin', 'rb').read() == b'\\r\\n\\0\\xff'\r\n    return answer\r\n",
		"main.m": "\ufefffunction x = main(problem, params)\n  % conesweep: include lib/answer.m\n  x = answer();\nend\n",
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			write(t, dir, "lib/answer.py", "answer = [1, 1]\n")
			write(t, dir, "lib/answer.m", "function x = answer()\n  x = [1; 1];\nend\n")
			write(t, dir, "the data.bin", "\r\n\x00\xff")
			task := taskOf(t, write(t, dir, name, source), bounded)
			if err := os.RemoveAll(dir); err != nil {
				t.Fatal(err)
			}
			expect(t, solve(t, task, solver.Options{}), solver.StatusKKT, "", "")
		})
	}
}

func TestTheExamplesSolveAProblemWithAKnownAnswer(t *testing.T) {
	want := 2*1.5*1.5 + math.Pow(2-math.Sqrt(0.5), 2)
	for _, name := range []string{"multipliers.py", "newton_multipliers.m", "slsqp.py"} {
		for _, scaling := range []string{"scaling=none", "scaling=auto"} {
			t.Run(name+" "+scaling, func(t *testing.T) {
				r := solve(t, taskOf(t, example(name), disc, scaling), solver.Options{})
				if expect(t, r, solver.StatusKKT, "", ""); math.Abs(r.Objective-want) > 1e-4 {
					t.Errorf("the objective is %.9g, want %.9g", r.Objective, want)
				}
			})
		}
	}
}

func example(name string) string {
	return filepath.Join("..", "..", "..", "..", "examples", "programs", name)
}
