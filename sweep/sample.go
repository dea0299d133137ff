package sweep

import (
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

var samplingParam = solver.Choice("method", []string{"halton", "random"}, "")

// readSample reads an axis of points drawn from a box. More points extend the same sequence, so the
// runs of the earlier ones are reused.
func readSample(n yamlfile.Node, o *owner) ([]axis, error) {
	fields, err := n.Fields("sample", "points", "params", "method", "seed")
	if err != nil {
		return nil, err
	}
	pairs, err := fields["params"].Pairs("the params of sample")
	if err != nil {
		return nil, err
	}
	if !fields["points"].Exists() || len(pairs) == 0 {
		return nil, n.Errorf("sample needs points and params, as in {points: 20, params: {sigma0: {from: 1e-3, to: 1, scale: log}}}")
	}
	count, err := fields["points"].Integer("points", 1, maxPoints)
	if err != nil {
		return nil, err
	}
	method, seed := samplingParam.Default, int64(1)
	if fields["method"].Exists() {
		method, err = readValue(fields["method"], samplingParam)
		if err != nil {
			return nil, err
		}
	}
	if fields["seed"].Exists() {
		seed, err = fields["seed"].Integer("seed", -maxSeed, maxSeed)
		if err != nil {
			return nil, err
		}
	}

	// The order in which the spec lists the parameters must not change the points.
	slices.SortFunc(pairs, func(a, b yamlfile.Pair) int { return strings.Compare(a.Name, b.Name) })
	var columns []axis
	base := int64(1)
	for _, pair := range pairs {
		side, err := readSide(pair, o)
		if err != nil {
			return nil, err
		}
		base = nextPrime(base)
		random := solver.NewRandom("sample "+pair.Name, seed)
		shift := random.Uniform(0, 1)
		values := make([]solver.Value, count)
		for i := range values {
			if method.String() == "random" {
				values[i] = side(random.Uniform(0, 1))
			} else {
				values[i] = side(math.Mod(radicalInverse(int64(i), base)+shift, 1))
			}
		}
		columns = append(columns, axisOf(pair.Key, pair.Name, values))
	}
	return zip(n, columns)
}

// sampleNamer returns [describe] for an entry with a sample, which has been read. The points of that get a number in
// place of their values.
func sampleNamer(n yamlfile.Node, o *owner) func(name string, params solver.Settings, shown []string) string {
	if !n.Exists() {
		return describe
	}
	fields, _ := n.Fields("sample", "points", "params", "method", "seed")
	pairs, _ := fields["params"].Pairs("")
	var sampled []string
	for _, pair := range pairs {
		param, _ := o.find(pair)
		sampled = append(sampled, param.Name)
	}
	numbers := map[string]int{}
	return func(name string, params solver.Settings, shown []string) string {
		point := describe("", params, sampled)
		if numbers[point] == 0 {
			numbers[point] = len(numbers) + 1
		}
		fixed := slices.DeleteFunc(slices.Clone(shown), func(param string) bool { return slices.Contains(sampled, param) })
		return numbered(describe(name, params, fixed), numbers[point])
	}
}

// readSide returns the map from [0, 1) to one side of the box, which is a range or a list of values.
func readSide(pair yamlfile.Pair, o *owner) (func(float64) solver.Value, error) {
	param, err := o.find(pair)
	if err != nil {
		return nil, err
	}
	if items := pair.Value.Items(); pair.Value.IsList() && len(items) > 0 && param.Kind != solver.KindReal {
		values, err := readChoices(items, param)
		return func(t float64) solver.Value { return values[int(t*float64(len(values)))] }, err
	}
	if !pair.Value.IsMap() {
		return nil, pair.Value.Errorf("give the sampled range of %s as {from: A, to: B}", param.Name)
	}
	fields, err := pair.Value.Fields("the range of "+param.Name, "from", "to", "scale")
	if err != nil {
		return nil, err
	}
	s, err := readSpan(pair.Value, fields, param)
	if s.whole && !s.log {
		low, count := min(s.from, s.to), math.Abs(s.to-s.from)+1
		return func(t float64) solver.Value { return solver.Number(low + math.Floor(t*count)) }, err
	}
	return s.at, err
}

// radicalInverse mirrors the digits of i at the radix point: term i of van der Corput's sequence.
func radicalInverse(i, base int64) float64 {
	mirrored, scale := int64(0), int64(1)
	for ; i > 0; i /= base {
		mirrored, scale = mirrored*base+i%base, scale*base
	}
	return float64(mirrored) / float64(scale)
}

func nextPrime(after int64) int64 {
	for after++; !big.NewInt(after).ProbablyPrime(0); {
		after++
	}
	return after
}
