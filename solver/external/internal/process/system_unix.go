//go:build unix

package process

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// startInGroup gives the process a group of its own, which the signals of a terminal do not reach.
func startInGroup(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd.Start()
}

func killGroup(leader int) { _ = syscall.Kill(-leader, syscall.SIGKILL) } // it fails if the group is empty

// readNow reads from a pipe that does not block. If it reads nothing, wait says whether the pipe is still open.
func readNow(fd uintptr, buffer []byte) (n int, wait bool) {
	for {
		n, err := syscall.Read(int(fd), buffer)
		if !errors.Is(err, syscall.EINTR) {
			return max(n, 0), errors.Is(err, syscall.EAGAIN)
		}
	}
}

// preferAsVictim asks Linux to end this process before others when the machine runs out of memory.
func preferAsVictim(pid int) {
	_ = os.WriteFile(fmt.Sprintf("/proc/%d/oom_score_adj", pid), []byte("1000"), 0) // other systems have no such file
}

// resident returns the bytes that a process and its descendants hold. It knows them only on Linux.
func resident(pid int) int64 {
	var size, pages int64
	statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid)) // a process that has ended holds nothing
	_, _ = fmt.Sscan(string(statm), &size, &pages)
	total := pages * int64(os.Getpagesize())
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for word := range strings.FieldsSeq(string(children)) {
			if child, err := strconv.Atoi(word); err == nil {
				total += resident(child)
			}
		}
	}
	return total
}
