package submit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/answer"
	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/app/internal/config"
	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func replayCommand() *cobra.Command {
	var trace bool
	cmd := &cobra.Command{
		Use:   "replay RUN",
		Short: "Solve a stored run again here, and say whether it matches",
		Long: `Solve a stored run again in this process, from the plan and the input files that
the database holds, and say whether it matches. It stores nothing.

RUN is a run_id of the view results, or a unique beginning of one. The exit
status is 1 if the verdict or the objective differs.`,
		Example: `  submit sql "select run_id, setting, instance from results where not solved"
  submit replay 3fa9c1 --trace`,
		Args: one("the id of a run"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			prefix, err := runPrefix(arguments[0])
			if err != nil {
				return err
			}
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			var r replay
			if err := withStore(cmd, func(ctx context.Context, store *storage.Store) (err error) {
				r.stored, err = findRun(ctx, store, prefix, hint.For(cmd), cmd.ErrOrStderr())
				if err == nil {
					r.run, err = plannedRun(ctx, store, r.stored)
				}
				return err
			}); err != nil {
				return err
			}
			if program := activities.ProgramName(r.run.Setting); program != "" && !cfg.AllowPrograms {
				return refusePrograms("run "+r.stored.ID, program)
			}
			var options solver.Options
			if trace {
				options.Observe = answer.TraceTo(cmd.ErrOrStderr())
			}
			if err := r.solve(cmd.Context(), options); err != nil {
				return err
			}
			return r.judge(cmd.OutOrStdout())
		},
	}
	cmd.Flags().BoolVar(&trace, "trace", false, "show each iteration on standard error")
	config.AddPermissionFlag(cmd.Flags())
	return cmd
}

// plannedRun finds a stored run in the plan of its sweep.
func plannedRun(ctx context.Context, store *storage.Store, stored answer.Run) (sweep.Run, error) {
	if stored.Sweep == "" {
		return sweep.Run{}, cli.BadInput(fmt.Errorf("run %s is in no sweep, since an edit of its spec left it out; submit the old spec again to replay it", stored.ID))
	}
	found, err := store.Find(ctx, stored.Sweep)
	if err != nil {
		return sweep.Run{}, err
	}
	encoded, err := store.Plan(ctx, found.Ref)
	if err != nil {
		return sweep.Run{}, err
	}
	if there, err := store.Remarks(ctx, found.Ref, []int{stored.Position}); err != nil || there[stored.Position].RunID != stored.ID {
		return sweep.Run{}, cmp.Or(err, storage.ErrSuperseded)
	}
	plan, err := sweep.Decode(encoded, func(digest string) ([]byte, error) { return store.File(ctx, digest) })
	if err != nil {
		return sweep.Run{}, err
	}
	start, err := store.Handover(ctx, found.Ref, plan.Chain(int64(stored.Position)))
	if err == nil && len(start.Missing) > 0 {
		err = fmt.Errorf("run %s begins at the answer of a run that sweep %q has not finished; resume the sweep first", stored.ID, found.Name)
	}
	return plan.Run(int64(stored.Position)).From(start.X), err
}

// replay is a stored run and its repetition.
type replay struct {
	run           sweep.Run
	stored, again answer.Run
}

func (r *replay) solve(ctx context.Context, options solver.Options) error {
	problem, err := r.run.Instance().Build()
	if err != nil {
		return fmt.Errorf("build %s: %w", r.run.Subject.Label, err)
	}
	if err := roomToSolve(r.run.Setting.Algorithm, r.run.Subject.Label, problem); err != nil {
		return err
	}
	r.again, err = answer.Unsolved(r.run, problem)
	if err != nil {
		return err
	}
	r.again.Version, err = solver.InstalledVersion(ctx, r.run.Setting.Algorithm, r.run.Setting.Params, r.run.Subject.Family)
	if err != nil {
		return err
	}
	r.again.Result, err = solver.Solve(ctx, r.run.Task(problem), options)
	return err
}

// judge shows the two runs side by side, and fails if their answers differ.
func (r *replay) judge(out io.Writer) error {
	identity := display.NewTable(out, display.Left(""), display.Left(""))
	r.stored.AddIdentity(identity)
	_ = identity.Flush() // the command's writer keeps its errors
	fmt.Fprintln(out)
	both := display.NewTable(out, display.Left(""), display.Left("stored"), display.Left("replayed"))
	row := func(name string, field func(answer.Run) string) {
		if stored, again := field(r.stored), field(r.again); stored+again != "" {
			both.Row(name, stored, again)
		}
	}
	row("status", func(a answer.Run) string { return string(a.Result.Status) })
	row("claim", func(a answer.Run) string { return string(a.Result.Claim) })
	row("objective", func(a answer.Run) string { return fmt.Sprint(a.Result.Objective) })
	row("kkt_residual", func(a answer.Run) string { return fmt.Sprintf("%.6e", a.Result.KKT) })
	row("iterations", func(a answer.Run) string { return strconv.Itoa(a.Result.Iterations) })
	row("evaluations", answer.Run.Evaluations)
	row("time", func(a answer.Run) string { return display.Duration(a.Result.Elapsed) })
	row("solver_version", func(a answer.Run) string { return a.Version })
	row("message", func(a answer.Run) string { return a.Result.Message })
	_ = both.Flush()

	stored, again := r.stored.Result, r.again.Result
	parting, parted := firstDifference(stored.Trace, again.Trace)
	if !parted && sameEnd(stored, again) {
		fmt.Fprintln(out, "\nThe replay matches, bit for bit.")
		return nil
	}
	near := math.Abs(again.Objective-stored.Objective) <= math.Sqrt(r.run.Limits.Tolerance)*(1+math.Abs(stored.Objective))
	matches := stored.Status == again.Status && (near || stored.Status != solver.StatusKKT)
	if matches {
		fmt.Fprintln(out, "\nThe replay matches in its answer, but not bit for bit.")
	} else {
		fmt.Fprintln(out, "\nThe replay does not match.")
	}
	if parted {
		fmt.Fprintf(out, "The traces first differ at iteration %d.\n", parting)
	}
	for _, reason := range r.reasons() {
		fmt.Fprintln(out, display.Escape(reason))
	}
	if !matches {
		return errors.New("the replay does not match the stored run")
	}
	return nil
}

// reasons are why the two runs may differ.
func (r *replay) reasons() (reasons []string) {
	if r.stored.Version != r.again.Version {
		reasons = append(reasons, "The solver's code has changed since the run was stored: the versions differ.")
	}
	if r.stored.Hardware != r.again.Hardware {
		reasons = append(reasons, fmt.Sprintf("Rounding depends on the hardware: the run was computed on %s, and this is %s.", r.stored.Hardware, r.again.Hardware))
	}
	if r.stored.Result.Status == solver.StatusTimeLimit || r.again.Result.Status == solver.StatusTimeLimit {
		reasons = append(reasons, "How far a run gets within its time limit depends on the speed of the machine.")
	}
	if r.stored.Result.Status == solver.StatusError {
		reasons = append(reasons, "The stored error may have been its worker's, such as a lack of memory.")
	}
	if r.stored.Imported() {
		reasons = append(reasons, "The stored run is imported, so it is only what its bundle says.")
	}
	if r.run.Subject.Chained() {
		reasons = append(reasons, "The replay began at the last kkt answer that the chain has now, which may not be the one that the stored run began at.")
	}
	if reasons == nil {
		return []string{"The code and the hardware are the same, so the method or the problem is not deterministic."}
	}
	return reasons
}

// same is ==, except that NaN is the same as NaN.
func same(a, b []float64) bool { return slices.Compare(a, b) == 0 }

func sameEnd(a, b *solver.Result) bool {
	if a.Status != b.Status || a.Iterations != b.Iterations || !same([]float64{a.Objective, a.KKT}, []float64{b.Objective, b.KKT}) {
		return false
	}
	if a.Point == nil || b.Point == nil {
		return a.Point == b.Point
	}
	return same(a.Point.X, b.Point.X) && same(a.Point.Y, b.Point.Y) && same(a.Point.Z.Data, b.Point.Z.Data)
}

// firstDifference compares a stored trace, which may be thinned, with a full one, as far as both go.
func firstDifference(stored, full []solver.Iterate) (iteration int, found bool) {
	figures := func(row solver.Iterate) []float64 {
		return []float64{row.Objective, row.Violation, row.KKTResidual, row.Step}
	}
	for _, row := range stored {
		if row.Iteration < len(full) && !same(figures(row), figures(full[row.Iteration])) {
			return row.Iteration, true
		}
	}
	return 0, false
}
