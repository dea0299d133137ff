package report

import (
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/internal/postgres/pgtest"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external"
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func TestMain(m *testing.M) {
	external.Register()
	pgtest.Main(m)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// site is a database with sweeps in it.
type site struct {
	testing.TB
	store *storage.Store
}

func newSite(t testing.TB) site {
	if t, ok := t.(*testing.T); ok {
		t.Parallel()
	}
	store := must(storage.Open(t.Context(), pgtest.URL(t)))
	t.Cleanup(store.Close)
	return site{t, store}
}

// sweep stores a spec's runs as compute fills them in. One that gets no result stays unfinished.
func (s site) sweep(spec string, compute func(sweep.Run, *storage.Run)) storage.Sweep {
	plan := must(sweep.Parse("sweep.yaml", []byte(spec)))
	encoded, files, err := plan.Encode()
	check(s, err)
	stored := must(s.store.Register(s.Context(), storage.Registration{
		Name: plan.Name, Spec: spec, Plan: encoded, Files: files, Total: int(plan.Len()), TraceEvery: plan.TraceEvery}))
	var batch []storage.Run
	for position := range stored.Total {
		planned := plan.Run(int64(position))
		key, setting, subject := planned.Key(), planned.Setting, planned.Subject
		run := storage.Run{Attempts: 1, Entry: storage.Entry{
			Position: position, Key: plan.Name + hex.EncodeToString(key[:]), Version: "v1", Seed: &planned.Seed,
			Method:   storage.Label{Name: setting.Algorithm, Title: setting.Label, Params: string(setting.ParamsJSON())},
			Instance: storage.Label{Name: subject.Family, Title: subject.Label, Params: string(subject.ParamsJSON())},
		}}
		compute(planned, &run)
		if run.Result != nil {
			batch = append(batch, run)
		}
		if len(batch) == 1000 || len(batch) > 0 && position == stored.Total-1 {
			check(s, s.store.Save(s.Context(), stored, batch))
			batch = nil
		}
	}
	return stored
}

func (s site) report(spec string, compute func(sweep.Run, *storage.Run)) *Report {
	return must(Load(s.Context(), s.store, s.sweep(spec, compute)))
}

// query returns rows as psql -At prints them.
func (s site) query(sql string) (lines []string) {
	s.Helper()
	rows, err := s.store.Query(s.Context(), sql)
	check(s, err)
	defer rows.Close()
	for rows.Next() {
		var fields []string
		for _, value := range rows.Values() {
			fields = append(fields, value.Text)
		}
		lines = append(lines, strings.Join(fields, "|"))
	}
	check(s, rows.Err())
	return lines
}

// invented makes up a run of any verdict, with many ties. Setting i converges with the order 1 + i%3/2.
func invented(planned sweep.Run, run *storage.Run) {
	random := rand.New(rand.NewPCG(uint64(run.Position), 7))
	r := &solver.Result{Status: solver.StatusKKT, Elapsed: time.Duration(1+random.IntN(4<<(planned.SettingIndex%4))) * 300 * time.Microsecond}
	if random.IntN(4) == 0 {
		r.Status = verdictOrder[random.IntN(len(verdictOrder))]
	}
	if r.Status == score.Refuted { // which is never stored; a worse minimum takes its place
		r.Status, r.Objective = solver.StatusKKT, 1
	}
	run.Result = r
	if r.Status == solver.StatusError || r.Status == solver.StatusNotApplicable {
		r.KKT, r.MultiplierNorm, r.Message = math.NaN(), math.NaN(), "no point"
		return
	}
	order := 1 + float64(planned.SettingIndex%3)/2
	for residual := 0.1 + random.Float64(); residual > 1e-9; residual = math.Pow(residual, order) / 2 {
		r.Iterations, r.KKT, r.MultiplierNorm = len(r.Trace), residual, 1/math.Sqrt(residual)
		r.Trace = append(r.Trace, solver.Iterate{Iteration: r.Iterations, KKTResidual: r.KKT, DualNorm: r.MultiplierNorm})
	}
	r.Point = &solver.Point{X: make([]float64, planned.Subject.Params.Integer("n"))}
	r.Evaluations = &solver.Evaluations{Functions: r.Iterations + random.IntN(9), Derivatives: r.Iterations, Hessians: random.IntN(3)}
	if planned.SettingIndex == 1 {
		r.Claim = []solver.Status{solver.StatusKKT, solver.StatusKKT, solver.StatusInfeasible, solver.StatusNoVerdict, ""}[random.IntN(5)]
	}
}

// awkward is text that each format would act on.
const awkward = `=1+1 </td></script><img src=x onerror=alert(1)> \input{x} $%#&_^~ [a|b] "σé日"`

// awkwardSpec has it as its name, as a label and in a comment.
var awkwardSpec = fmt.Sprintf(`# %s
name: %[1]q
algorithms: [{name: auto, label: %[1]q}, {name: stabilized-sqsdp, params: {sigma0: [0.1, 0.01]}}]
instances: [{family: degenerate, params: {n: [6, 12], kind: no-interior}}, {family: gaussian-channel, params: {n: 3}}]
seeds: {from: 1, to: 20}
limits: {time: 1s}
`, awkward)

func awkwardRun(planned sweep.Run, run *storage.Run) {
	invented(planned, run)
	run.Result.Message, run.Hardware = awkward+"\x1b[2J", fmt.Sprint(awkward, run.Position%2)
	run.Result.Warnings = []string{awkward + "\x1b[2J"}
	run.Result.Diagnosis = &solver.Diagnosis{Robinson: new(false)}
}

func text(t testing.TB, write func(io.Writer) error) string {
	t.Helper()
	var b strings.Builder
	check(t, write(&b))
	return b.String()
}

func save(t testing.TB, name, content string) (path string) {
	path = filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func contains(t testing.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("%q is missing from:\n%.3000s", phrase, text)
		}
	}
}
