package report

// theory is what a method's paper proves, in terms of the four conditions of a diagnosis.
type theory struct {
	needs             string // an f for each condition that it assumes, in the order of conditionNames
	assumes, promises string
}

var theories = map[string]theory{
	"stabilized-sqsdp":         {"....", "no constraint qualification", "limits are AKKT or TAKKT points, or stationary for the violation; no rate"},
	"auglag-safeguarded":       {"....", "no constraint qualification", "feasible limits are AKKT points; no rate"},
	"local-sqsdp":              {"f..f", "the strict form of Robinson's condition, second order, a near start", "quadratic convergence"},
	"auglag":                   {"f.ff", "Robinson's condition, strict complementarity, second order", "linear convergence"},
	"modified-barrier":         {"ffff", "nondegeneracy, strict complementarity, second order", "linear convergence, and superlinear as the penalty falls"},
	"ssdp":                     {"ff.f", "constraints of full rank, a Hessian that is definite on the critical cone", "quadratic convergence with full steps"},
	"ssdp-filter":              {"f...", "Robinson's condition", "a KKT limit, unless restoration fails; no rate"},
	"successive-linearization": {"....", "the survey states no theorem", "nothing"},
	"ipm":                      {"f...", "Robinson's condition", "limits are KKT points; no rate"},
	"ipm-shifted":              {"f...", "Robinson's condition", "limits are KKT points; no rate"},
	"ipm-local":                {"ffff", "nondegeneracy, strict complementarity, second order, a near start", "superlinear convergence"},
	"least-violation":          {"....", "no constraint qualification", "limits are KKT or Fritz John points, or of least violation; no rate"},
	"qp-free":                  {"ff..", "nondegeneracy at every feasible point", "limits are KKT points; no rate"},
}

// covers reports whether no condition that the theorem assumes is known to fail.
func (t theory) covers(conditions string) bool {
	for i := range min(len(t.needs), len(conditions)) {
		if t.needs[i] == 'f' && conditions[i] == 'f' {
			return false
		}
	}
	return true
}
