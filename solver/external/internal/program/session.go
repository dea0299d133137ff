package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external/internal/process"
)

// A session is one process of a program. It serves one run after another.
type session struct {
	*process.Process
	wire *wire
	key  string
	name string
	// loaded is the memory that the process held when it was ready for its first run.
	loaded int64
	expiry *time.Timer // while it is idle
}

// breach says how a program has broken the protocol.
type breach string

func (b breach) Error() string { return "the program broke the protocol: " + string(b) }

func startSession(file *solver.File, key string) (*session, error) {
	p, err := process.New()
	if err != nil {
		return nil, err
	}
	if err := languageOf(file).start(p, file); err != nil {
		p.Close()
		return nil, err
	}
	return &session{Process: p, wire: newWire(p.From, p.To), key: key, name: file.Name}, nil
}

// greet waits until the program has loaded.
func (s *session) greet() error {
	k, length, err := s.wire.header()
	if err != nil {
		return err
	}
	if k != kindHello || length != 8 {
		if _, err := s.readText(k, length); err != nil {
			return err
		}
		return breach("its first message is not hello")
	}
	version := make([]float64, 1)
	if err := s.wire.readNumbers(version); err != nil {
		return err
	}
	if version[0] != protocolVersion {
		return breach(fmt.Sprintf("it speaks version %g, and conesweep speaks version %d", version[0], protocolVersion))
	}
	s.loaded = s.Resident()
	return nil
}

// readText reads the body of a message that holds no numbers. If it tells of a failure, that is the error.
func (s *session) readText(k kind, length int64) (string, error) {
	limit := int64(maxText)
	if k == kindState {
		limit = maxState
	}
	switch {
	case k < kindNote || k > kindMissing:
		return "", breach(fmt.Sprintf("a message of kind %d has no meaning here", k))
	case length < 0 || length > limit:
		return "", breach(fmt.Sprintf("a message of kind %d has %d bytes, above the limit of %d", k, uint64(length), limit))
	}
	text, err := s.wire.readText(length)
	switch {
	case err != nil:
		return "", err
	case k == kindError:
		return "", errors.New(text)
	case k == kindMissing:
		return "", fmt.Errorf("%s needs what is %w: %s", s.name, solver.ErrUnavailable, text)
	}
	return text, nil
}

// explain replaces the failure of a pipe by what has become of the process.
func (s *session) explain(err error) error {
	if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, syscall.EPIPE) && !errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	const exitTime = time.Second
	lingering := time.AfterFunc(exitTime, func() { s.Kill(breach("it closed its pipe")) })
	defer lingering.Stop()
	state, killed := s.Wait()
	if killed != nil {
		return killed
	}
	return fmt.Errorf("the program's process ended with %v", state)
}

// stop tells a program that waits at an iterate to leave the run, and waits until it has.
func (s *session) stop() error {
	const patience = time.Second
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	defer s.KillWith(ctx)()
	s.wire.sendNumbers(kindStop)
	err := s.wire.flush()
	for k := kindStop; err == nil && k != kindEnd; {
		var length int64
		k, length, err = s.wire.header()
		if err == nil {
			_, err = s.readText(k, length)
		}
	}
	return err
}
