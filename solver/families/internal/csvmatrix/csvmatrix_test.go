package csvmatrix

import (
	"math"
	"slices"
	"strings"
	"testing"
)

var (
	abc     = []string{"a", "b", "c"}
	entries = []float64{1, 0.5, -0.25, 0.5, 1, 0.07, -0.25, 0.07, 1}
)

// forms are ways to write the same symmetric matrix.
var forms = []struct {
	name, text string
	labels     []string
}{
	{"plain", "1,0.5,-0.25\n0.5,1,0.07\n-0.25,0.07,1", nil},
	{"spaces after commas", "1, .5, -0.25 \n0.5, +1., 7E-2\n−0.25, 0.7D-1, 1\n", nil},
	{"aligned", "# made by numpy\n   1     0.5  -0.25\n   0.5   1     0.07\n  -0.25  0.07  1\n", nil},
	{"header", "a,b,c\n1,0.5,-0.25\n0.5,1,0.07\n-0.25,0.07,1\n", abc},
	{"row labels", "a,1,0.5,-0.25\nb,0.5,1,0.07\nc,-0.25,0.07,1\n", abc},
	{"named corner", "asset,a,b,c\na,1,0.5,-0.25\nb,0.5,1,0.07\nc,-0.25,0.07,1\n", abc},
	{"no corner", "\"a\" \"b\" \"c\"\n\"a\" 1 0.5 -0.25\n\"b\" 0.5 1 0.07\n\"c\" -0.25 0.07 1\n", abc},
	{"no corner, numbered rows", "a,b,c\n1,1,0.5,-0.25\n2,0.5,1,0.07\n3,-0.25,0.07,1\n", abc},
	{"numbered", ",0,1,2\n0,1,0.5,-0.25\n1,0.5,1,0.07\n2,-0.25,0.07,1\n", []string{"0", "1", "2"}},
	{"maturities", "years,0.5,2,10\n0.5,1,0.5,-0.25\n2,0.5,1,0.07\n10,-0.25,0.07,1\n", []string{"0.5", "2", "10"}},
	{"mixed labels", ",3M,7203,x\n3M,1,0.5,-0.25\n7203,0.5,1,0.07\nx,-0.25,0.07,1\n", []string{"3M", "7203", "x"}},
	{"title", "Risk; daily,,,\nCorrelations, 2024\n,,,\n,a,b,c\na,1,0.5,-0.25\n\nb,0.5,1,0.07\nc,-0.25,0.07,1\n,,,\n", abc},
	{"title alone", "Correlations 2024\n1,0.5,-0.25\n0.5,1,0.07\n-0.25,0.07,1\n", nil},
	{"margin", ",,a,b,c,\n,a,1,0.5,-0.25,\n,b,0.5,1,0.07,\n,c,-0.25,0.07,1,\n", abc},
	{"decimal commas", ";a;b;c\na;1,000;0,5;-0,25\nb;0,5;1;0,07\nc;-0,25;0,07;1\n", abc},
	{"quoted decimal commas", "1,\"0,5\",\"-0,25\"\n\"0,5\",1,\"0,07\"\n\"-0,25\",\"0,07\",1\n", nil},
	{"quoted labels", ",\"a; x\",\"b, \"\"y\"\"\",c\n\"a; x\",1,0.5,-0.25\n\"b, \"\"y\"\"\",0.5,1,0.07\nc,-0.25,0.07,1\n", []string{"a; x", `b, "y"`, "c"}},
	{"tabs", "\ta\tb\tc\na\t1\t0.5\t-0.25\nb\t0.5\t1\t0.07\nc\t-0.25\t0.07\t1\n", abc},
	{"sep line", "sep=|\n1|0.5|-0.25\n0.5|1|0.07\n-0.25|0.07|1\n", nil},
	{"percent", "100%,50%,-25%\n50 %,100%,7%\n-25%,7.0%,100%\n", nil},
	{"lower triangle", ",a,b,c\na,1,,\nb,0.5,1,\nc,-0.25,0.07,1\n", abc},
	{"ragged triangle", "1\n0.5,1\n-0.25,0.07,1\n", nil},
	{"columns in another order", ",c,a,b\na,-0.25,1,0.5\nb,0.07,0.5,1\nc,1,-0.25,0.07\n", abc},
	{"respelled by R", ",X3M,a.b,c\n3M,1,0.5,-0.25\na b,0.5,1,0.07\nc,-0.25,0.07,1\n", []string{"3M", "a b", "c"}},
	{"made-up header", ",V1,V2,V3\na,1,0.5,-0.25\nb,0.5,1,0.07\nc,-0.25,0.07,1\n", abc},
	{"labels last", "a,b,c,note,asset\n1,0.5,-0.25,old,a\n0.5,1,0.07,new,b\n-0.25,0.07,1,odd,c\n", abc},
	{"labels last, no remarks yet", "a,b,c,asset,remarks\n1,0.5,-0.25,a,\n0.5,1,0.07,b,\n-0.25,0.07,1,c,\n", abc},
	{"remarks", "a,b,c,note\n1,0.5,-0.25,old\n0.5,1,0.07,new\n-0.25,0.07,1,odd\n", abc},
	{"upper triangle", "1,0.5,-0.25\n,1,0.07\n,,1\n", nil},
}

func parse(name string, text []byte) (*Matrix, error) {
	t, err := Read(name, text)
	if err != nil {
		return nil, err
	}
	return t.Matrix()
}

func parseSymmetric(name string, text []byte) (*Matrix, error) {
	t, err := Read(name, text)
	if err != nil {
		return nil, err
	}
	return t.Symmetric(false)
}

func TestEveryFormGivesTheSameMatrix(t *testing.T) {
	for _, form := range forms {
		m, err := parseSymmetric("m.csv", []byte(form.text))
		if err != nil {
			t.Errorf("%s: %v", form.name, err)
		} else if !slices.Equal(m.Data, entries) || !slices.Equal(m.RowLabels, form.labels) || !slices.Equal(m.ColLabels, form.labels) {
			t.Errorf("%s: got %+v", form.name, m)
		}
	}
}

func TestRectangularMatrices(t *testing.T) {
	for text, rows := range map[string]int{
		"1,2,3,4,5,6":                       1,
		",0\na,1\nb,2\nc,3\nd,4\ne,5\nf,6":  6,
		",0\n0,1\n1,2\n2,3\n3,4\n4,5\n5,6":  6,
		"1,2,3\n4,5,6\n":                    2,
		",0,1,2\n0,1,2,3\n1,4,5,6\n":        2,
		",2020,2021\nx,1,2\ny,3,4\nz,5,6":   3,
		"unit price\n1\n2\n3\n4\n5\n6\n":    6,
		"A plant of order 3\n1 2\n3 4\n5 6": 3,
	} {
		m, err := parse("m.csv", []byte(text))
		if err != nil || m.Rows != rows || m.Cols != 6/rows || !slices.Equal(m.Data, []float64{1, 2, 3, 4, 5, 6}) {
			t.Errorf("%q: got %+v, %v", text, m, err)
		}
	}
	// In a general matrix an empty triangle might mean zeros.
	if _, err := parse("m.csv", []byte("1,\n2,3\n")); err == nil || !strings.Contains(err.Error(), "row 1, column 2 is missing") {
		t.Errorf("an empty triangle: %v", err)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "m.csv: the file has no numbers",
		"a,b\n":                               "m.csv: the file has no numbers",
		",a,b\na,1,0.5\nb,0.4,1\n":            "m.csv:3: row 2 (b), column 1 (a) is 0.4, but row 1 (a), column 2 (b) on line 2 is 0.5",
		"1,0,0\n\n0,1,\n0,0,1\n":              "m.csv:3: row 2, column 3 is missing",
		"1\n0,1\n0,,1\n":                      "m.csv:3: row 3, column 2 is missing",
		"1\n0,1\n0,x,1\n":                     `m.csv:3: row 3, column 2 is "x"`,
		"1,x,0\n0,1,0\n0,0,1\n":               `m.csv:1: row 1, column 2 is "x"`,
		",0.2,0.5\n0.2,1,0\n0.5,0,1\n":        "m.csv:1: row 1, column 1 is missing",
		"l,0.2,0.5\n0.2,1,0\n0.5,0,1\n":       `m.csv:1: row 1, column 1 is "l"`,
		"NA,NA,NA\nNA,1,0\nNA,0,1\n":          `m.csv:1: row 1, column 1 is "NA"`,
		"#DIV/0!,#N/A\n0,1\n":                 `m.csv:1: row 1, column 1 is "#DIV/0!"`,
		"1,0\n0,1e999\n":                      `row 2, column 2 is "1e999"`,
		",a,b\na,,\nb,0,1\n":                  "m.csv:2: row 1 (a), column 1 (a) is missing",
		"1;0,5\n0.5;1\n":                      "use one decimal mark",
		"1,234\t0\n0\t2,500\n":                "may mark decimals or thousands",
		"1.234;0\n0;2.500\n":                  "may mark decimals or thousands",
		"\"1,234.5\",0\n0,1\n":                `row 1, column 1 is "1,234.5"`,
		"a,b\n0.5,1,0\n0.7,0,1\n":             "m.csv:2: this row has 3 entries, but the header on line 1 labels 2 columns",
		"0,1\n1,0\n0,1\n":                     "has 3 rows and 2 columns",
		",a,b\na,1,0\nc,0,1\n":                `m.csv:3: the rows and the columns have different labels: "c" names row 2`,
		"1" + strings.Repeat(",", maxCells+1): "limit of 17000000 cells",
	} {
		if _, err := parseSymmetric("m.csv", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestRoundingIsNotAsymmetry(t *testing.T) {
	m, err := parseSymmetric("m.csv", []byte("1,0.30000000000000004\n0.3,1\n"))
	if err != nil || m.Data[1] != m.Data[2] {
		t.Errorf("got %+v, %v", m, err)
	}
}

func FuzzParse(f *testing.F) {
	for _, form := range forms {
		f.Add(form.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string, []byte) (*Matrix, error){parse, parseSymmetric} {
			m, err := parse("m.csv", []byte(text))
			switch {
			case err != nil:
				if !strings.HasPrefix(err.Error(), "m.csv:") {
					t.Errorf("the error names no file: %v", err)
				}
			case len(m.Data) == 0 || len(m.Data) != m.Rows*m.Cols,
				m.RowLabels != nil && len(m.RowLabels) != m.Rows,
				m.ColLabels != nil && len(m.ColLabels) != m.Cols,
				slices.ContainsFunc(m.Data, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
				t.Errorf("inconsistent: %+v", m)
			}
		}
	})
}
