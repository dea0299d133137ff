package families

import "github.com/conesweep/conesweep/solver"

// textbookNames lists the model files under textbook/: problems (29) to (34) of the paper on least
// constraint violation, and then the test set of the paper on the QP-free method.
var textbookNames = []string{
	"isolated", "nactive", "counterexample", "cusp", "rosen-suzuki", "hs71-psd",
	"cm", "mhs6", "mhs7", "mhs8", "mhs9", "mhs26", "mhs27", "mhs28", "mhs40",
	"mhs42", "mhs47", "mhs48", "mhs50", "mhs51", "mhs61", "mhs77", "mhs79",
}

var textbook = solver.Family{
	Name:    "textbook",
	Summary: "the papers' 23 small problems, from their starting points",
	Params:  []solver.Param{textbookName()},
	Build: func(params solver.Settings, _ *solver.Random) (solver.Problem, error) {
		name := params.Choice("name") + ".yaml"
		text, err := code.ReadFile("textbook/" + name)
		if err != nil {
			return nil, err
		}
		return compileModel(&solver.File{Name: name, Text: text}, nil)
	},
}

func textbookName() solver.Param {
	name := solver.Choice("name", textbookNames, "the problem; a spec that leaves it out runs them all")
	name.SweepAll = true
	return name
}
