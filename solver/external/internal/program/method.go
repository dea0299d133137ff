// Package program runs a method that is written in another language, and speaks with it over pipes.
package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/outside"
)

var fileParam = solver.InputFile("file", true, "the method: a .py file, a .m file, or an executable that speaks the protocol")

// Algorithm is the algorithm program.
var Algorithm = solver.Algorithm{
	Name:    "program",
	Summary: "your own method, in Python, Octave or any language; it gets every other parameter that you set",
	Params:  []solver.Param{fileParam},
	New: func(problem *solver.Evaluator, params solver.Settings) (solver.Method, error) {
		return New(problem, params.File(fileParam.Name), params), nil
	},
	Memory: solver.DenseMemory(4, 48), // the driver may look for multipliers
	Installed: func(_ context.Context, params solver.Settings) (string, error) {
		_, err := languageOf(params.File(fileParam.Name)).interpreter()
		return clientVersion(), err
	},
	FixedVersion: clientVersion,
	Executes:     true, Includes: includes, FreeParams: true,
}

// Method is one run of a program. A step ends with the program's next iterate.
type Method struct {
	problem *solver.Evaluator
	file    *solver.File
	params  solver.Settings
	limits  solver.Limits

	point, asked *solver.Point
	account      outside.Account
	saved        string // the state that came with the current iterate, if account.Resumable
	remark       string // what the program said with its claim

	session *session
	release func()
	phase   phase
}

// phase says what the program's process is doing.
type phase int

const (
	busy    phase = iota // it is in the middle of something, or has failed
	idle                 // it waits for a run
	waiting              // it waits for the reply to an iterate
)

// New returns a run of a program, which gets those of the parameters that are no files.
func New(problem *solver.Evaluator, file *solver.File, params solver.Settings) *Method {
	return &Method{
		problem: problem, file: file, params: params,
		point: problem.NewPoint(), asked: problem.NewPoint(), account: outside.Account{Counted: true},
	}
}

// Point implements solver.Method.
func (m *Method) Point() *solver.Point { return m.point }

// Account tells the driver how the run stands.
func (m *Method) Account() outside.Account { return m.account }

// State implements solver.Method.
func (m *Method) State(s *solver.State) {
	nanoseconds := float64(m.account.Elapsed)
	s.Point(m.point)
	s.Text(&m.saved)
	s.Float(&nanoseconds)
	s.Int(&m.account.Iterations)
	s.Bool(&m.account.Bare, &m.account.Resumable)
	m.account.Elapsed = time.Duration(nanoseconds)
}

// Open takes an idle process of the program, or starts one.
func (m *Method) Open(ctx context.Context, limits solver.Limits, memory int64, echo io.Writer) (err error) {
	m.limits = limits
	key := poolKey(m.file)
	if m.session = idleSessions.take(key); m.session != nil {
		m.release, m.phase = m.session.Watch(memory, echo), idle
		return nil
	}
	m.session, err = startSession(m.file, key)
	if err != nil {
		return err
	}
	m.release = m.session.Watch(memory, echo)
	defer m.session.KillWith(ctx)()
	if err := m.session.greet(); err != nil {
		return m.session.explain(err)
	}
	m.phase = idle
	return nil
}

// Step implements solver.Method.
func (m *Method) Step(ctx context.Context, notes *solver.Notes) error {
	defer m.session.KillWith(ctx)()
	defer func(began time.Time) { m.account.Elapsed += time.Since(began) }(time.Now())
	if m.phase == idle {
		m.sendRun()
	} else {
		m.session.wire.sendNumbers(kindAnswer)
	}
	m.phase = busy
	err := m.session.wire.flush()
	if err == nil {
		err = m.serve(notes)
	}
	return m.session.explain(err)
}

// serve answers the program until it hands back an iterate, or ends.
func (m *Method) serve(notes *solver.Notes) error {
	var state *string
	for {
		k, length, err := m.session.wire.header()
		switch {
		case err != nil:
		case k >= kindObjective && k <= kindLagrangianGradient:
			err = m.answer(k, length)
		case k == kindIterate:
			return m.takeIterate(length, state)
		default:
			var text string
			text, err = m.session.readText(k, length)
			if err == nil && k == kindState {
				state = &text
			} else if err == nil {
				err = m.heed(k, text, notes)
			}
		}
		if err != nil {
			return err
		}
	}
}

func (m *Method) takeIterate(length int64, state *string) error {
	bare, err := m.readPoint(kindIterate, length, true, true, nil)
	if err != nil {
		return err
	}
	if bare {
		copy(m.point.X, m.asked.X)
	} else {
		m.point.Set(m.asked)
	}
	m.account.Iterations++
	m.account.Bare, m.account.Resumable, m.phase = bare, state != nil, waiting
	if state != nil {
		m.saved = *state
	}
	return nil
}

var claims = []solver.Status{solver.StatusKKT, solver.StatusInfeasible, solver.StatusUnbounded, solver.StatusNoVerdict}

// heed acts on a note, a claim or the end of the run.
func (m *Method) heed(k kind, text string, notes *solver.Notes) error {
	switch k {
	case kindNote:
		return addNote(notes, text)
	case kindClaim:
		claim, remark, _ := strings.Cut(text, " ")
		if claim == string(solver.StatusNotApplicable) {
			claim, m.account.Ended = "", solver.NotApplicable(remark)
		} else if !slices.Contains(claims, solver.Status(claim)) {
			return breach(fmt.Sprintf("it claims %q, which is not one of %v and not_applicable", claim, claims))
		}
		m.account.Claim, m.remark = claim, remark
		return nil
	case kindEnd:
		m.phase = idle
		return m.Ending()
	}
	return breach(fmt.Sprintf("a message of kind %d came within a run", k))
}

// Ending says how a run ends whose program has no more iterates.
func (m *Method) Ending() error {
	switch {
	case m.account.Ended != nil:
		return m.account.Ended
	case m.remark != "":
		return solver.Stalled(m.remark)
	case m.account.Iterations == 0:
		return solver.Stalled("the program ended without handing back an iterate")
	}
	return solver.Stalled("the program ended")
}

// addNote takes NAME=VALUE. A note that is called step is the step length.
func addNote(notes *solver.Notes, text string) error {
	const maxNotes, maxBytes = 32, 200
	name, value, ok := strings.Cut(text, "=")
	if !ok || name == "" || len(text) > maxBytes {
		return breach(fmt.Sprintf("a note must be NAME=VALUE in at most %d bytes", maxBytes))
	}
	notes.Details = slices.DeleteFunc(notes.Details, func(d solver.Detail) bool { return d.Name == name })
	number, err := strconv.ParseFloat(value, 64)
	switch {
	case len(notes.Details) == maxNotes:
		return breach(fmt.Sprintf("an iterate has more than %d notes", maxNotes))
	case err != nil:
		notes.Text(name, value)
	case name == "step":
		notes.Step = number
	default:
		notes.Number(name, number)
	}
	return nil
}

// Close ends the run. A process that leaves it in good order is kept for the next.
func (m *Method) Close() {
	s := m.session
	if s == nil {
		return
	}
	m.session = nil
	if m.phase == waiting && s.stop() == nil {
		m.phase = idle
	}
	if m.phase != idle {
		s.Kill(errors.New("the run is over"))
	}
	m.release()
	m.account.Output = s.TakeOutput()
	idleSessions.put(s)
}
