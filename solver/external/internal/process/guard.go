package process

import (
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// A guard is a shell that cleans up after a child when its input ends. That happens when this process
// closes it, and also when this process dies, which no code in this process could see to.
type guard struct {
	dir   string
	mark  string // an entry of the child's environment, which its descendants inherit
	input io.WriteCloser
	done  chan struct{}
}

// guardScript takes the folder and the mark, and reads the child's process group whenever that changes.
// Descendants that have left the group are known by the mark, where there is a /proc.
const guardScript = `trap '' HUP INT TERM
group=0
while read -r line; do group=$line; done
[ "$group" = 0 ] || kill -s KILL -- "-$group"
for found in $(grep -lsF -- "$2" /proc/[0-9]*/environ); do
	found=${found#/proc/}
	kill -s KILL "${found%/environ}"
done
rm -rf -- "$1"`

func startGuard() (*guard, error) {
	id := rand.Text()
	dir, err := filepath.Abs(filepath.Join(os.TempDir(), "conesweep-"+id))
	if err != nil {
		return nil, err
	}
	g := &guard{dir: dir, mark: "CONESWEEP_CHILD=" + id, done: make(chan struct{})}
	cmd := exec.Command("/bin/sh", "-c", guardScript, "conesweep-guard", g.dir, g.mark)
	cmd.Env, cmd.Dir = []string{"PATH=" + os.Getenv("PATH") + ":/usr/bin:/bin"}, "/"
	g.input, err = cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := startInGroup(cmd); err != nil {
		return nil, err
	}
	go func() {
		_ = cmd.Wait() // there is nothing more to do, however it has ended
		close(g.done)
	}()
	if err := os.Mkdir(dir, 0o700); err != nil {
		g.dismiss()
		return nil, err
	}
	return g, nil
}

// follow names the process group to end, or with 0 says that there is none.
func (g *guard) follow(group int) {
	_, _ = fmt.Fprintln(g.input, group) // it fails only if the guard has ended
}

// dismiss has the guard clean up, and waits for that unless it takes long.
func (g *guard) dismiss() {
	_ = g.input.Close()
	select {
	case <-g.done:
	case <-time.After(2 * time.Second):
	}
}
