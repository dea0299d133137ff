package process

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
)

// keptBytes is how much of the end of a child's output is kept.
const keptBytes = 16 << 10

// output reads all that a child prints, so that the child never waits, and keeps the end.
type output struct {
	pipe *os.File

	mu      sync.Mutex // held for each read, so that take misses nothing that has left the pipe
	chunk   []byte
	tail    []byte
	dropped int64
	echo    io.Writer
}

func follow(pipe *os.File) *output {
	o := &output{pipe: pipe, chunk: make([]byte, 64<<10)}
	if raw, err := pipe.SyscallConn(); err == nil {
		go func() {
			for more := true; more; {
				if raw.Read(func(fd uintptr) (ready bool) {
					o.mu.Lock()
					defer o.mu.Unlock()
					n, wait := o.read(fd)
					more = n > 0 || wait
					return !wait
				}) != nil {
					return
				}
			}
		}()
	}
	return o
}

// read takes what is in the pipe now. If that is nothing, wait says whether more may come.
func (o *output) read(fd uintptr) (n int, wait bool) {
	n, wait = readNow(fd, o.chunk)
	if o.echo != nil && n > 0 {
		_, _ = o.echo.Write(o.chunk[:n]) // the run does not depend on its audience
	}
	o.tail = append(o.tail, o.chunk[:n]...)
	if extra := len(o.tail) - keptBytes; extra > 0 {
		o.tail = o.tail[:copy(o.tail, o.tail[extra:])]
		o.dropped += int64(extra)
	}
	return n, wait
}

// drain reads what the child has printed so far. One that floods the pipe cannot keep it here.
func (o *output) drain() {
	const mostReads = 20 // more than a pipe holds
	raw, err := o.pipe.SyscallConn()
	if err != nil {
		return
	}
	_ = raw.Control(func(fd uintptr) { // it fails only after close
		for range mostReads {
			if n, _ := o.read(fd); n == 0 {
				return
			}
		}
	})
}

// echoTo starts or stops the copying. What is kept already is copied first.
func (o *output) echoTo(echo io.Writer) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.drain()
	if o.echo = echo; echo != nil {
		_, _ = echo.Write(o.tail) // as in read
	}
}

// take returns the kept output as valid text, and forgets it.
func (o *output) take() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.drain()
	text := strings.ToValidUTF8(string(bytes.ReplaceAll(o.tail, []byte{0}, nil)), "\ufffd")
	if o.dropped > 0 {
		text = fmt.Sprintf("[%d earlier bytes are left out]\n%s", o.dropped, text)
	}
	o.tail, o.dropped = o.tail[:0], 0
	return text
}

func (o *output) close() { _ = o.pipe.Close() }
