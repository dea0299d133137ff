package program

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
)

// protocolVersion is that of docs/protocol.md.
const protocolVersion = 1

// kind says what a message is.
type kind int64

// The driver's messages.
const (
	kindNumber kind = iota + 1
	kindFlag
	kindText
	kindSaved
	kindRun
	kindAnswer
	kindStop
)

// The program's messages. Those from kindObjective to kindLagrangianGradient are questions.
const (
	kindHello kind = iota + 10
	kindObjective
	kindEqualities
	kindBlocks
	kindGradient
	kindJacobian
	kindBlockDerivatives
	kindHessian
	kindLagrangianGradient
	kindIterate
	kindNote
	kindState
	kindClaim
	kindEnd
	kindError
	kindMissing
)

// The limits of what a program sends, in bytes.
const (
	maxText  = 4 << 10
	maxState = 256 << 20
)

// wire reads and writes messages. Each is its kind and the length of its body, as 64-bit integers, and then
// the body. All numbers are little-endian.
type wire struct {
	in      *bufio.Reader
	out     *bufio.Writer
	scratch [16]byte
}

func newWire(in io.Reader, out io.Writer) *wire {
	const pipeSize = 64 << 10
	return &wire{in: bufio.NewReaderSize(in, pipeSize), out: bufio.NewWriterSize(out, pipeSize)}
}

// header reads the beginning of a message.
func (w *wire) header() (k kind, length int64, err error) {
	_, err = io.ReadFull(w.in, w.scratch[:])
	return kind(binary.LittleEndian.Uint64(w.scratch[:])), int64(binary.LittleEndian.Uint64(w.scratch[8:])), err
}

// readNumbers fills the vectors from a message's body.
func (w *wire) readNumbers(vectors ...[]float64) error {
	for _, v := range vectors {
		for i := range v {
			if _, err := io.ReadFull(w.in, w.scratch[:8]); err != nil {
				return err
			}
			v[i] = math.Float64frombits(binary.LittleEndian.Uint64(w.scratch[:]))
		}
	}
	return nil
}

func (w *wire) readText(length int64) (string, error) {
	text := make([]byte, length)
	_, err := io.ReadFull(w.in, text)
	return string(text), err
}

// Writes are buffered, and flush returns the first error of any.

func (w *wire) word(v uint64) {
	binary.LittleEndian.PutUint64(w.scratch[:], v)
	_, _ = w.out.Write(w.scratch[:8])
}

// begin starts a message of so many numbers.
func (w *wire) begin(k kind, numbers int) {
	w.word(uint64(k))
	w.word(8 * uint64(numbers))
}

func (w *wire) put(numbers ...float64) {
	for _, v := range numbers {
		w.word(math.Float64bits(v))
	}
}

func (w *wire) sendNumbers(k kind, numbers ...float64) {
	w.begin(k, len(numbers))
	w.put(numbers...)
}

func (w *wire) sendText(k kind, text string) {
	w.word(uint64(k))
	w.word(uint64(len(text)))
	_, _ = w.out.WriteString(text)
}

func (w *wire) flush() error { return w.out.Flush() }
