package bundle

import (
	"archive/zip"
	"errors"
	"io"
	"io/fs"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/app/internal/bundle/internal/table"
	"github.com/conesweep/conesweep/report"
	"github.com/conesweep/conesweep/storage"
)

// inLast edits the last row of a table, so that all before it is read when the fault shows.
func inLast[R table.Row](name string, edit func(*R)) func(tree) {
	return func(files tree) {
		editTable(files, name, func(rows []R) []R {
			edit(&rows[len(rows)-1])
			return rows
		})
	}
}

func inResult(edit func(*resultRow)) func(tree)     { return inLast(resultsName, edit) }
func inTrace(edit func(*traceRow)) func(tree)       { return inLast(tracesName, edit) }
func inSolution(edit func(*solutionRow)) func(tree) { return inLast(solutionsName, edit) }

func inRows[R table.Row](name string, edit func([]R) []R) func(tree) {
	return func(files tree) { editTable(files, name, edit) }
}

func inPlan(pattern, replacement string) func(tree) {
	return func(files tree) {
		files.replace(planName, regexp.MustCompile(pattern).ReplaceAllLiteralString(files[planName], replacement))
	}
}

func inManifest(edit func(*manifest)) func(tree) {
	return func(files tree) { files.editManifest(edit) }
}

func withFile(name, content string) func(tree) { return func(files tree) { files[name] = content } }

func withNames(names string) func(tree) {
	return inSolution(func(r *solutionRow) { r.Names = &names })
}

var faults = []struct {
	want  string
	forge func(tree)
}{
	{"leads out of the bundle", withFile("../evil", "")},
	{"leads out of the bundle", withFile("/etc/evil", "")},
	{"leads out of the bundle", withFile(`models\..\..\evil`, "")},
	{"leads out of the bundle", withFile("C:evil", "")},
	{"has a control character", withFile("a\x1b[2J", "")},
	{"two entries", withFile("./plan.json", "")},
	{"has no manifest.json", func(files tree) { delete(files, manifestName) }},
	{"holds 2 bundles", func(files tree) {
		files["a/"+manifestName], files["b/"+manifestName] = "", ""
		delete(files, manifestName)
	}},
	{"not that of a conesweep bundle", withFile(manifestName, `{"name": "an app"}`)},
	{"manifest.json: unexpected end", withFile(manifestName, `{"format": `)},
	{"version 3 of the format, and this program reads up to 2; upgrade", withFile(manifestName, `{"format": "conesweep-bundle", "version": 3, "runs": []}`)},
	{`"traces.parquet" is missing`, func(files tree) { delete(files, tracesName) }},
	{"results.parquet does not match its digest", func(files tree) { files[resultsName] = strings.ToUpper(files[resultsName]) }},
	{"spec.yaml does not match its digest", func(files tree) { files[specName] = strings.Replace(files[specName], "1", "4", 1) }},
	{"a.csv does not match its digest", withFile("models/a.csv", "1,3\n3,1\n")},
	{"no file of its digest", inManifest(func(m *manifest) { m.Inputs = nil })},
	{"has 8 runs, and manifest.json says 9", inManifest(func(m *manifest) { m.Runs++ })},
	{"has 8 rows, and manifest.json says 7", inManifest(func(m *manifest) { m.Finished-- })},
	{"to rename a sweep, use --name", inManifest(func(m *manifest) { m.Sweep = "other" })},
	{"the spec has a NUL", func(files tree) { files.replace(specName, "\x00") }},
	{"the limit is 16 MiB", func(files tree) { files.replace(specName, strings.Repeat(" ", maxSpecBytes+1)) }},
	{"more than the limit of 100 times", func(files tree) { files.replace(tracesName, strings.Repeat(" ", freeInflation+1)) }},
	{"it is not Parquet", func(files tree) { files.replace(tracesName, "run_id,iteration\n") }},
	{"its columns are not those", func(files tree) { files.replace(tracesName, files[solutionsName]) }},

	{"upgrade it", inPlan(`"format":1`, `"format":99`)},
	{"a list has 500001 items", inPlan(`"subjects":\[`, `"subjects":[`+strings.Repeat("{},", maxEntries-1))},
	{"needs 1 to 100000 of each", inPlan(`"settings":`, `"ignored":`)},
	{"refers to input file 7", inPlan(`"file":1`, `"file":7`)},
	{"includes one that is missing", inPlan(`"a.csv":0`, `"a.csv":1`)},
	{"the seeds are not 3", inPlan(`"from":1`, `"list":[1]`)},
	{"not in rising order", inPlan(`"from":1`, `"list":[1,1,2]`)},
	{"a seed is beyond", inPlan(`"from":1`, `"from":9223372036854775807`)},
	{"more than 1000000000 runs", inPlan(`"count":3`, `"count":1000000000`)},
	{"is unknown", inPlan(`"scaled"`, `"<script>"`)},
	{"no spec has the limits", inPlan(`"iterations":500`, `"iterations":-1`)},
	{"a label has a NUL", inPlan(`"label":"auto"`, `"label":"\u0000"`)},
	{"has a control character", inPlan(`"name":"auto"`, `"name":"a\nb"`)},
	{"its seed is", inPlan(`"from":1`, `"from":2`)},
	{"its instance is not", inPlan(`"n":2`, `"n":3`)},

	{"its position is 8", inResult(func(r *resultRow) { r.Position = 8 })},
	{"its position is -1", inResult(func(r *resultRow) { r.Position = -1 })},
	{"is given twice", inRows(resultsName, func(rows []resultRow) []resultRow { return append(rows, rows[7]) })},
	{"not sorted by run_id", inResult(func(r *resultRow) { r.RunID = strings.Repeat("0", 32) })},
	{"give that id to different runs", inRows(resultsName, func(rows []resultRow) []resultRow {
		rows[7].RunID = rows[6].RunID
		return rows
	})},
	{"not 32 hexadecimal digits", inResult(func(r *resultRow) { r.RunID = "g; rm -rf ~" })},
	{`the status "optimal" is unknown`, inResult(func(r *resultRow) { r.Status = "optimal" })},
	{"solved is false", inResult(func(r *resultRow) { r.Solved = false })},
	{`the scope "vast" is unknown`, inResult(func(r *resultRow) { r.Scope = new("vast") })},
	{"its method or parameters are not", inResult(func(r *resultRow) { r.Params = `{"a": 1}` })},
	{"iterations, attempts and resumed_from must", inResult(func(r *resultRow) { r.Iterations = -1 })},
	{"solve_seconds is NaN", inResult(func(r *resultRow) { r.SolveSeconds = math.NaN() })},
	{"in the year 1800", inResult(func(r *resultRow) { r.FinishedAt = time.Date(1800, 6, 1, 0, 0, 0, 0, time.UTC) })},
	{"the message has a NUL", inResult(func(r *resultRow) { r.Message = "\x00" })},
	{"a warning has a NUL or is not UTF-8", inResult(func(r *resultRow) { r.Warnings = []string{"\xff"} })},
	{`the claim "optimal" is unknown`, inResult(func(r *resultRow) { r.Claim = new("optimal") })},
	{"the output has a NUL", inResult(func(r *resultRow) { r.Output = new("\x00") })},
	{"its output is longer than the limit of 1 MiB", inResult(func(r *resultRow) { r.Output = new(strings.Repeat("a", maxOutputBytes+1)) })},
	{"a count of evaluations is -1", inResult(func(r *resultRow) { r.HessianEvaluations = new(int64(-1)) })},
	{"only some of its counts", inResult(func(r *resultRow) { r.HessianEvaluations = nil })},
	{"only some of its counts", inResult(func(r *resultRow) { r.Evaluations = nil })},
	{"the three counts add up to", inResult(func(r *resultRow) { *r.Evaluations++ })},
	{"its columns are not those", inManifest(func(m *manifest) { m.Version = 1 })},
	{"101 warnings", inResult(func(r *resultRow) { r.Warnings = make([]string, 101) })},
	{"the worker has a control character", inResult(func(r *resultRow) { r.Worker = "\x1b[2J" })},
	{"larger than the limit of 4 MiB", inResult(func(r *resultRow) { r.Message = strings.Repeat("a", maxRowBytes) })},
	{"a row group above the limit of 12 MiB", inResult(func(r *resultRow) { r.Message = strings.Repeat("a", 13<<20) })},

	{"it is not in results.parquet", inTrace(func(r *traceRow) { r.RunID = "z" })},
	{"it is not in results.parquet", inTrace(func(r *traceRow) { r.RunID = "" })},
	{"iteration 0 follows", inTrace(func(r *traceRow) { r.Iteration = 0 })},
	{"has the number -1", inTrace(func(r *traceRow) { r.Iteration = -1 })},
	{"seconds is +Inf", inTrace(func(r *traceRow) { r.Seconds = math.Inf(1) })},
	{"expected a number", inTrace(func(r *traceRow) { r.Details = `{"a":[]}` })},
	{"expected a string", inTrace(func(r *traceRow) { r.Details = `{"a\` })},
	{"has a NUL", inTrace(func(r *traceRow) { r.Details = `{"a":"\u0000"}` })},
	{"limit of 10000 details", inTrace(func(r *traceRow) { r.Details = "{" + strings.Repeat(`"a":1,`, maxDetails) + `"a":1}` })},

	{"its point is missing", inRows(solutionsName, func(rows []solutionRow) []solutionRow { return rows[:7] })},
	{"given twice or out of order", inRows(solutionsName, func(rows []solutionRow) []solutionRow { return append(rows, rows[7]) })},
	{"does not fit an x of 0 numbers", inSolution(func(r *solutionRow) { r.X = nil })},
	{"block 2 is not square", inSolution(func(r *solutionRow) { r.Z = `[[1],[[1,2]]]` })},
	{"block 1 is not square", inSolution(func(r *solutionRow) { r.Z = `[[[1],[2,3]]]` })},
	{"z: expected a number", inSolution(func(r *solutionRow) { r.Z = `[[[[1]]]]` })},
	{"z: expected the end", inSolution(func(r *solutionRow) { r.Z = `[][]` })},
	{"1000000 blocks", inSolution(func(r *solutionRow) { r.Z = "[" + strings.Repeat("[],", maxBlocks) + "[]]" })},
	{"does not fit", withNames(`[{"offset": -1, "rows": 1, "cols": 1}]`)},
	{"does not fit", withNames(`[{"rows": 4294967296, "cols": 4294967296}]`)},
	{"does not fit", withNames(`[{"rows": 1, "cols": 3, "symmetric": true}]`)},
	{"the names cover", withNames("[" + strings.Repeat(`{"rows": 3, "cols": 1},`, 9) + "{}]")},
	{"names: json", withNames(`7`)},
}

func TestAFaultyBundleIsRefusedAndChangesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.work(s.register(small.load(t, "spec.yaml")), all, unaltered)
	zipped, before := s.export("small"), s.everything()
	refused := func(want string, zipped []byte) {
		t.Helper()
		_, err := s.importAs("forged", zipped)
		if _, ok := errors.AsType[*InvalidError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.300v, want a refusal with %q", err, want)
		}
		if s.everything() != before {
			t.Fatalf("the database has changed, at %q", want)
		}
	}
	files := unzip(zipped)
	for _, fault := range faults {
		forged := maps.Clone(files)
		fault.forge(forged)
		refused(fault.want, forged.zip())
	}
	link := &zip.FileHeader{Name: "link"}
	link.SetMode(fs.ModeSymlink)
	refused("is a link", files.zip(link))
	refused("two entries", files.zip(&zip.FileHeader{Name: resultsName}))
	refused("is cut short", zipped[:len(zipped)/2])
	refused("not a zip file", nil)
	damaged := slices.Clone(zipped)
	damaged[strings.Index(string(zipped), "PAR1")+100]++
	refused("results.parquet is damaged", damaged)
}

func TestReportsTakeWhateverImports(t *testing.T) {
	t.Parallel()
	s, ctx := newSite(t), t.Context()
	files := unzip(exportSmall(t, all, awkward))
	const markup = "<script>alert(1)</script>"
	inPlan(`"name":"auglag","label":"auglag"`, `"name":"lacking","label":"`+markup+`"`)(files)
	inPlan(`"name":"gaussian-channel"`, `"name":"degenerate-elsewhere"`)(files)
	for _, v := range append(awkwardFloats, -1) {
		editTable(files, resultsName, func(rows []resultRow) []resultRow {
			for i := range rows {
				r := &rows[i]
				if r.Setting != "auto" {
					r.Algorithm, r.Setting, r.Objective, r.Iterations, r.SolveSeconds = "lacking", markup, v, maxCount, maxSeconds
				}
				r.Family, r.KKTResidual, r.MultiplierNorm, r.Hardware = strings.Replace(r.Family, "gaussian-channel", "degenerate-elsewhere", 1), v, v, markup
			}
			return rows
		})
		editTable(files, tracesName, func(rows []traceRow) []traceRow {
			for i := range rows {
				rows[i].KKTResidual, rows[i].DualNorm = v, v
				if i+1 == len(rows) || rows[i+1].RunID != rows[i].RunID {
					rows[i].Iteration = maxCount
				}
			}
			return rows
		})
		must(s.importAs("odd", files.zip()))
		odd := must(s.Find(ctx, "odd"))
		r := must(report.Load(ctx, s.Store, odd))
		var page strings.Builder
		check(errors.Join(r.WriteHTML(&page), r.WriteMarkdown(io.Discard), r.WriteLaTeX(io.Discard), r.WriteCSV(io.Discard)))
		if strings.Contains(page.String(), markup) || !strings.Contains(page.String(), "The sweep is imported") {
			t.Errorf("with %g, the page has markup of the bundle, or does not say that it is imported", v)
		}
		must(report.Compare(ctx, io.Discard, s.Store, odd, odd, report.Allowance{}))
		must(s.Compare(ctx, odd))
		s.query(`select * from summary`)
		must(s.Delete(ctx, storage.Sweep{Ref: odd.Ref}))
	}
}
