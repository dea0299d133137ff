package program

import (
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/conesweep/conesweep/solver"
)

const (
	// idleTime is how long a process waits for another run.
	idleTime = time.Minute
	// mostGrowth is the memory that an idle process may hold beyond what it had when it was loaded.
	mostGrowth = 256 << 20
	// mostIdle bounds the idle processes. A busy worker has about one for each slot and program that
	// it is not running at the moment.
	mostIdle = 64
)

// pool holds the processes that wait for a run, the most recent last.
type pool struct {
	mu   sync.Mutex
	idle []*session
}

var idleSessions pool

// poolKey is the same for runs that may share a process.
func poolKey(file *solver.File) string {
	return strings.Join([]string{file.Name, file.Digest(), os.Getenv(languageOf(file).variable)}, "\x00")
}

// take returns a live process of a program, or nil.
func (p *pool) take(key string) *session {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, s := range slices.Backward(p.idle) {
		if s.key == key && s.Running() {
			p.idle = slices.Delete(p.idle, i, i+1)
			s.expiry.Stop()
			s.TakeOutput() // no run has printed this
			return s
		}
	}
	return nil
}

// put keeps a process for another run if it is fit for one, and else closes it.
func (p *pool) put(s *session) {
	if !s.Running() || s.Resident() > s.loaded+mostGrowth {
		s.Close()
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	s.expiry = time.AfterFunc(idleTime, func() { p.evict(s) })
	p.idle = append(p.idle, s)
	if len(p.idle) > mostIdle {
		p.idle[0].expiry.Reset(0)
	}
}

// evict closes a process, unless a run has taken it.
func (p *pool) evict(s *session) {
	p.mu.Lock()
	i := slices.Index(p.idle, s)
	if i >= 0 {
		p.idle = slices.Delete(p.idle, i, i+1)
	}
	p.mu.Unlock()
	if i >= 0 {
		s.Close()
	}
}
