package bundle

import (
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// positions holds rows of results against a plan.
type positions struct {
	plan      *sweep.Plan
	taken     []byte // a bit each
	methods   []label
	instances []label
}

// label is what the plan calls a setting or a subject.
type label struct {
	storage.Label
	spelling string // of its parameters in the last row that matched; Postgres spells JSON in its own way
}

func newPositions(plan *sweep.Plan) *positions {
	p := &positions{plan: plan, taken: make([]byte, plan.Len()/8+1)}
	for _, s := range plan.Settings {
		params := string(s.ParamsJSON())
		p.methods = append(p.methods, label{storage.Label{Name: s.Algorithm, Title: s.Label, Params: params}, params})
	}
	for _, s := range plan.Subjects {
		params := string(s.ParamsJSON())
		p.instances = append(p.instances, label{storage.Label{Name: s.Family, Title: s.Label, Params: params}, params})
	}
	return p
}

// take finishes a row's position. It returns the row with the plan's labels, which a worker would give it too.
func (p *positions) take(r *resultRow) (row storage.ResultRow, err error) {
	position := int64(r.Position)
	if position < 0 || position >= p.plan.Len() {
		return row, fmt.Errorf("its position is %d, and the plan has %d runs", position, p.plan.Len())
	}
	bit := byte(1) << (position % 8)
	if p.taken[position/8]&bit != 0 {
		return row, fmt.Errorf("position %d is given twice", position)
	}
	p.taken[position/8] |= bit
	planned := p.plan.Run(position)
	method, instance := &p.methods[planned.SettingIndex], &p.instances[planned.SubjectIndex]
	switch {
	case !method.matches(r.Algorithm, r.Setting, r.Params):
		return row, fmt.Errorf("its method or parameters are not those that the plan has at position %d, of %.60q", position, method.Title)
	case !instance.matches(r.Family, r.Instance, r.InstanceParams):
		return row, fmt.Errorf("its instance is not the one that the plan has at position %d, %.60q", position, instance.Title)
	case r.Seed == nil && planned.Subject.Seeded || r.Seed != nil && *r.Seed != planned.Seed:
		return row, fmt.Errorf("its seed is %s, which the plan does not have at position %d", spellOptional(r.Seed), position)
	}
	row = r.run()
	row.Position, row.Method, row.Instance, row.Seed = int(position), method.Label, instance.Label, r.Seed
	return row, nil
}

// sameTask reports whether the plan has the same run at the positions of two rows that it has taken.
func (p *positions) sameTask(a, b *resultRow) bool {
	first, _ := p.plan.Run(int64(a.Position)).KeyWithin() // a tuning may cap two copies of an instance differently
	second, _ := p.plan.Run(int64(b.Position)).KeyWithin()
	return first == second
}

func (l *label) matches(name, title, params string) bool {
	if name != l.Name || title != l.Title {
		return false
	}
	if params == l.spelling {
		return true
	}
	var given, planned any
	if json.Unmarshal([]byte(params), &given) != nil || json.Unmarshal([]byte(l.Params), &planned) != nil || !reflect.DeepEqual(given, planned) {
		return false
	}
	const longestKept = 4 << 10 // a row could be padded with blanks
	if len(params) <= longestKept {
		l.spelling = params
	}
	return true
}
