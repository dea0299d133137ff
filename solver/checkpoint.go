package solver

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"time"

	"github.com/conesweep/conesweep/solver/internal/split"
)

// Checkpoint is a run frozen after an iteration. Resumed by the same build on the same kind of
// processor, the run repeats an uninterrupted one bit for bit.
type Checkpoint struct {
	Iteration int
	Data      []byte
}

// A checkpoint's Data is a header that names the task, the time spent, the trace, the counts of
// evaluations, the method's state, and a CRC-32 of all that.
const (
	checkpointFormat = "conesweep checkpoint 2"
	uncountedFormat  = "conesweep checkpoint 1" // lacks the counts
)

// steered ends the header if the method implements [steering]. The first release wrote auto's checkpoints
// without it.
const steered = " steered"

// inPieces is in the header if the method has a split problem, and is followed by that one's sizes. The
// problem's turns then follow the header.
const inPieces = "\nin pieces"

// resumedForm reports whether the run may be split, as it may not if its checkpoint was written on the whole
// problem. It also returns the checkpoint's turns.
func (r *run) resumedForm() (splits bool, turns []split.Turn) {
	var header string
	s := State{data: r.Resume, restoring: true}
	s.Text(&header)
	if !strings.Contains(header, inPieces) {
		return r.Resume == nil, nil
	}
	passTurns(&s, &turns)
	layout := r.Problem.Structure().Layout
	return !slices.ContainsFunc(turns, func(t split.Turn) bool { return !t.Fits(layout) }), turns
}

func passTurns(s *State, turns *[]split.Turn) {
	if n := s.length(len(*turns), 8); s.restoring {
		*turns = make([]split.Turn, n)
	}
	for i := range *turns {
		t := &(*turns)[i]
		s.Int(&t.Block, &t.Pivot)
		s.List(&t.Direction)
	}
}

// keepState copies the method's state before a step, which a cancellation would leave half done,
// and saves a checkpoint if one is due.
func (r *run) keepState() error {
	if r.restoredCount != nil { // the evaluations since then have only brought the run back to where it was saved
		r.count, r.restoredCount = *r.restoredCount, nil
	}
	if r.Checkpoint == nil {
		return nil
	}
	if r.account().Resumable {
		r.state.data = r.state.data[:0]
		r.count.pass(&r.state)
		r.state.Bool(&r.uncounted)
		r.method.State(&r.state)
		r.stateRows = len(r.result.Trace)
	}
	if time.Since(r.savedAt) < r.CheckpointEvery {
		return nil
	}
	return r.save()
}

// save passes on the state that was kept last, if any was, with the trace up to there.
func (r *run) save() error {
	if r.stateRows == 0 {
		return nil
	}
	r.savedAt = time.Now()
	var s State
	header, seconds := r.header(), time.Since(r.began).Seconds()
	s.Text(&header)
	if r.split != nil {
		passTurns(&s, &r.split.Turns)
	}
	s.Float(&seconds)
	trace, iteration := r.result.Trace[:r.stateRows], r.stateRows-1
	passTrace(&s, &trace)
	data := append(slices.Grow(s.data, len(r.state.data)+crc32.Size), r.state.data...)
	data = binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
	if err := r.Checkpoint(Checkpoint{iteration, data}); err != nil {
		return fmt.Errorf("save the checkpoint of iteration %d: %w", iteration, err)
	}
	return nil
}

func (r *run) restore() error {
	end := len(r.Resume) - crc32.Size
	if end < 0 || crc32.ChecksumIEEE(r.Resume[:end]) != binary.LittleEndian.Uint32(r.Resume[end:]) {
		return ErrCheckpoint
	}
	s := State{data: r.Resume[:end], restoring: true}
	var header string
	var seconds float64
	s.Text(&header)
	if strings.Contains(header, inPieces) {
		passTurns(&s, new([]split.Turn))
	}
	s.Float(&seconds)
	passTrace(&s, &r.result.Trace)
	var count counter
	if task, uncounted := strings.CutPrefix(header, uncountedFormat); uncounted {
		header, r.uncounted = checkpointFormat+task, true
	} else {
		count.pass(&s)
		s.Bool(&r.uncounted)
	}
	header = r.withOwnParams(header)
	switch {
	case header == r.header():
		r.method.State(&s)
	case header+steered == r.header():
		// Such a state begins with the iterate. The rest describes phases that no longer exist.
		p := r.checker.problem.NewPoint()
		s.Point(p)
		s.data = nil
		r.steering.Adopt(p)
	default:
		return ErrCheckpoint
	}
	if s.damaged || len(s.data) > 0 || len(r.result.Trace) == 0 {
		return ErrCheckpoint
	}
	r.count, r.restoredCount = count, &count
	r.began = r.began.Add(-time.Duration(seconds * float64(time.Second)))
	r.result.Iterations = len(r.result.Trace) - 1
	r.result.Resumed, r.result.ResumedFrom = true, r.result.Iterations
	return nil
}

// withOwnParams returns the header of a checkpoint with the run's parameters, if it may be that of the same task in an
// earlier release. That lacks the parameters that were added since, and may have the defaults of its time.
func (r *run) withOwnParams(header string) string {
	defaults, err := r.algorithm.Resolve(nil)
	rest, ours := strings.CutPrefix(header, checkpointFormat+" "+r.Algorithm+" ")
	if err != nil || !ours {
		return header
	}
	for _, name := range r.Params.Names() {
		value := r.Params[name].String()
		if after, same := strings.CutPrefix(rest, name+"="+value+" "); same {
			rest = after
		} else if !defaults.Has(name) || defaults[name].String() != value {
			return header
		} else if former, changed := formerDefaults[r.Algorithm+" "+name]; changed {
			rest = strings.TrimPrefix(rest, name+"="+former+" ")
		}
	}
	if len(r.Params) == 0 || strings.HasPrefix(rest, " ") {
		return header
	}
	return fmt.Sprint(checkpointFormat, " ", r.Algorithm, " ", r.Params, " ", rest)
}

// formerDefaults are those of release 39be259 that have changed, by method and parameter.
var formerDefaults = map[string]string{
	"qp-free stop": Number(1e-4).String(), "local-sqsdp stop": Number(1e-8).String(),
	"stabilized-sqsdp gamma_min": Number(1e-6).String(), "local-sqsdp gamma_min": Number(1e-6).String(),
}

func (r *run) header() string {
	s := r.Problem.Structure()
	header := fmt.Sprintln(checkpointFormat, r.Algorithm, r.Params, s.Variables, s.Equalities, s.Layout.Size())
	if r.split != nil {
		pieces := r.split.pieces.Structure()
		header += fmt.Sprintln(inPieces, pieces.Variables, len(pieces.Layout), pieces.Layout.Size())
	}
	if r.form != nil {
		header += "equilibrated"
	}
	if r.steering != nil {
		header += steered
	}
	return header
}

func passTrace(s *State, trace *[]Iterate) {
	if n := s.length(len(*trace), 8); s.restoring {
		*trace = make([]Iterate, n)
	}
	for i := range *trace {
		row := &(*trace)[i]
		s.Int(&row.Iteration)
		s.Float(&row.Objective, &row.Violation, &row.KKTResidual, &row.DualNorm, &row.Step, &row.Seconds)
		if n := s.length(len(row.Details), 8); s.restoring && n > 0 {
			row.Details = make([]Detail, n)
		}
		for j := range row.Details {
			detail := &row.Details[j]
			s.Text(&detail.Name)
			s.Float(&detail.Number)
			s.Text(&detail.Text)
		}
	}
}
