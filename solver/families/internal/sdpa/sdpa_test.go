package sdpa

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

const clean = `3
3
2 -2 1
1 -2 0.5
0 1 1 1 4
1 1 1 2 1
2 2 2 2 -3
3 3 1 1 0.25
3 1 2 2 1
`

// forms replace parts of the clean file by other spellings.
var forms = map[string][]string{
	"clean":            {},
	"comments":         {"3\n3\n", "\"A title, with 2 numbers = 7\n* another\n  *indented\n3\n3\n", "1 1 1 2 1\n", "*\n1 1 1 2 1 * off-diagonal\n"},
	"text after":       {"3\n3\n2 -2 1\n", "3 = number of vars\n3=nBLOCK\n2 -2 1 - sizes of 3 blocks\n"},
	"brackets":         {"2 -2 1\n1 -2 0.5", "(2, -2, 1) = bLOCKsTRUCT\n{1,-2,0.5}"},
	"exponents":        {"1 -2 0.5", "+1.0e+00 -2.0D+00 5.d-1", "0.25", "+2.5E-01"},
	"cost over lines":  {"1 -2 0.5", "{1,\n\n-2,\n0.5\n}"},
	"lower triangle":   {"1 1 1 2 1", "1 1 2 1 1"},
	"tabs, blanks":     {" ", "\t ", "\n", " \n\n"},
	"diagonal 1 x 1":   {"2 -2 1\n", "2 -2 -1\n"},
	"any order, zeros": {"0 1 1 1 4\n", "", "3 1 2 2 1\n", "3 1 2 2 1\n2 1 1 1 0\n0 1 1 1 4"},
}

func TestEveryFormGivesTheSameProblem(t *testing.T) {
	for name, changes := range forms {
		problem, err := Parse("p.dat-s", []byte(strings.NewReplacer(changes...).Replace(clean)))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		v := solver.NewEvaluator(problem).Values([]float64{10, 100, 1000})
		if v.Objective != 310 || !slices.Equal(v.Matrix.Data, []float64{-4, 10, 10, 1000, 0, -300, 250}) {
			t.Errorf("%s: got %v and %v", name, v.Objective, v.Matrix.Data)
		}
	}
}

func TestFaultsHaveTheirLine(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{clean, "", ":1: the file ends in the number of variables"},
		{"3\n3\n", "My problem\n3\n3\n", `:1: the number of variables: "My" is not a number`},
		{"3\n3\n", "1000000000\n3\n", ":1: the number of variables must be an integer from 1 to the limit"},
		{"2 -2 1", "1000000000 -2 1", ":3: with block 1, of size 1000000000, the matrix passes the limit"},
		{"2 -2 1", "8000 -2 1", ":3: the matrix passes the limit of 50000000 entries, and cannot be split into smaller blocks: in block 1, the diagonal entry of row 3"},
		{"2 -2 1", "2 0 1", ":3: the size of block 2 must be a nonzero integer"},
		{"1 -2 0.5", "1 -2 0,5", ":4: the cost vector: expected 3 number(s)"},
		{"1 -2 0.5", "1 -2", ":5: the cost vector: expected 3 number(s)"},
		{"1 -2 0.5", "1 two\n-2 0.5", `:4: the cost vector: "two" is not a number`},
		{"0.25", "0,25", ":8: an entry is five numbers"},
		{"0.25", "NaN", `:8: the value "NaN" is not a finite number`},
		{"0.25", "2*3", `:8: the value "2*3" is not a finite number`},
		{"3 3 1 1", "4 3 1 1", ":8: the matrix number must be an integer from 0 to 3"},
		{"3 3 1 1", "3 0 1 1", ":8: the block number must be an integer from 1 to 3"},
		{"3 3 1 1", "3 3 1 2", ":8: the column must be an integer from 1 to 1"},
		{"2 2 2 2", "2 2 1 2", ":7: block 2 is diagonal"},
		{"3 1 2 2 1", "1 1 2 1 1", ":9: entry (1, 2) of block 1 of matrix 1 is given twice, on line 6 and line 9"},
		{clean[strings.Index(clean, "0 1 1 1"):], "", "ends before its first matrix entry"},
	} {
		_, err := Parse("p.dat-s", []byte(strings.Replace(clean, c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.new, err, c.want)
		}
	}
}

func TestALargeBlockMustBeSparseEnough(t *testing.T) {
	const order = 30_000
	for _, scattered := range []bool{false, true} {
		var text strings.Builder
		fmt.Fprintf(&text, "1\n1\n%d\n1\n", order)
		random := rand.New(rand.NewPCG(1, 1))
		for i := 1; i <= order; i++ {
			fmt.Fprintln(&text, 1, 1, i, i, 1)
			for k := 1; k <= 4 && i > 4; k++ {
				j := i - k
				if scattered {
					j = k + 4*random.IntN((i-1)/4)
				}
				fmt.Fprintln(&text, 0, 1, i, j, 1)
			}
		}
		_, err := Parse("p.dat-s", []byte(text.String()))
		if (err != nil) != scattered || scattered && !strings.Contains(err.Error(), "too dense") {
			t.Errorf("scattered is %v, and the error %v", scattered, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, changes := range forms {
		f.Add(strings.NewReplacer(changes...).Replace(clean))
	}
	f.Fuzz(func(t *testing.T, text string) {
		problem, err := Parse("p.dat-s", []byte(text))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "p.dat-s:") {
				t.Errorf("the error names no file: %v", err)
			}
		} else if s := problem.Structure(); s.Layout.Size() < 10_000 {
			solver.NewChecker(problem).Measure(s.NewPoint()) // panics if an entry is out of place
		}
	})
}
