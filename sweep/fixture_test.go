package sweep_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// shape is a problem with a vector v of 2 and a symmetric S of order 2. Plans never evaluate it.
type shape struct{ solver.Problem }

func (shape) Structure() solver.Structure {
	return solver.Structure{Variables: 5, Start: []float64{9, 9, 9, 9, 9}, Names: []solver.Name{
		{Name: "v", Rows: 2, Cols: 1}, {Name: "S", Offset: 2, Rows: 2, Cols: 2, Symmetric: true},
	}}
}

// linesAfter returns the rest of each line of a file that begins with a word.
func linesAfter(word string, file *solver.File) (rests []string) {
	for line := range strings.Lines(string(file.Text)) {
		if rest, ok := strings.CutPrefix(line, word); ok {
			rests = append(rests, strings.TrimSpace(rest))
		}
	}
	return rests
}

func init() {
	solver.RegisterAlgorithm(solver.Algorithm{
		Name: "newton",
		Params: []solver.Param{
			solver.Real("sigma0", 0.1, solver.Above(0), ""),
			solver.Real("shift", 0, solver.Closed(-10, 10), ""),
			solver.Integer("n", 1, 1, 1_000_000, ""),
			solver.Flag("damped", false, ""),
			solver.Choice("hessian", []string{"exact", "bfgs"}, ""),
		},
		New: func(*solver.Evaluator, solver.Settings) (solver.Method, error) { return nil, errors.ErrUnsupported },
	})
	build := func(solver.Settings, *solver.Random) (solver.Problem, error) { return shape{}, nil }
	solver.RegisterFamily(solver.Family{
		Name: "drawn", Build: build, Seeded: func(solver.Settings) bool { return true },
		Params: []solver.Param{solver.Integer("n", 20, 1, 1000, ""), solver.Integer("m", 1, 1, 1000, "")},
		Check: func(params solver.Settings) error {
			if params.Integer("m") > params.Integer("n") {
				return errors.New("m is larger than n")
			}
			return nil
		},
	})
	name := solver.Choice("name", []string{"first", "second"}, "")
	name.SweepAll = true
	solver.RegisterFamily(solver.Family{Name: "fixed", Params: []solver.Param{name}, Build: build})
	solver.RegisterFamily(solver.Family{
		Name: "filed", Params: []solver.Param{solver.InputFile("file", true, "a file")}, Extensions: []string{".txt"},
		Includes: func(file *solver.File) ([]string, error) { return linesAfter("include ", file), nil },
		FileParams: func(file *solver.File) (params []solver.Param, _ error) {
			for _, name := range linesAfter("param ", file) {
				params = append(params, solver.Real(name, 1, solver.AtLeast(0), ""))
			}
			return params, nil
		},
		Build: func(params solver.Settings, _ *solver.Random) (solver.Problem, error) {
			if file := params.File("file"); len(linesAfter("broken", file)) > 0 {
				return nil, errors.New(file.Name + ":1: broken")
			}
			return shape{}, nil
		},
	})
}

func write(t testing.TB, dir, name, text string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
}

// inputs returns a directory of input files. Its name has the characters of a glob.
func inputs(t testing.TB) string {
	dir := filepath.Join(t.TempDir(), "in[put]*")
	for name, text := range map[string]string{
		"a.txt": "a\n", "b.txt": "b\n", ".hidden.txt": "hidden\n", "other/a.txt": "another\n", "other/copy.txt": "\ufeffa\r\n",
		"model.in": "param decay\ninclude other/data.in\n", "other/data.in": "1\n", "bad.in": "broken\n", "orphan.in": "include gone.in\n",
	} {
		write(t, dir, name, text)
	}
	return dir
}

func planIn(t testing.TB, dir, spec string) *sweep.Plan {
	t.Helper()
	plan, err := sweep.Parse(filepath.Join(dir, "s.yaml"), []byte(spec))
	if err != nil {
		t.Fatalf("%v, in:\n%s", err, spec)
	}
	return plan
}

// withAlgorithm returns a spec whose line 3 holds further keys of an algorithm entry.
func withAlgorithm(keys string) string {
	return "instances: [drawn]\nalgorithms:\n  - {name: newton, " + keys + "}\n"
}

// withInstance returns a spec whose line 3 holds an instance entry from its family on.
func withInstance(keys string) string {
	return "algorithms: [newton]\ninstances:\n  - {family: " + keys + "}\n"
}

// withKey returns a spec whose line 3 is a further key.
func withKey(line string) string { return "algorithms: [newton]\ninstances: [drawn]\n" + line + "\n" }

func keysOf(plan *sweep.Plan) map[sweep.Key]bool {
	keys := map[sweep.Key]bool{}
	for i := range plan.Len() {
		keys[plan.Run(i).Key()] = true
	}
	return keys
}
