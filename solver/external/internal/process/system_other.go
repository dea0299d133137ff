//go:build !unix

package process

import (
	"errors"
	"os/exec"
)

// No child starts on these systems, so the other functions are never called.

func startInGroup(*exec.Cmd) error { return errors.New("this needs Linux or another Unix") }

func killGroup(int) {}

func readNow(uintptr, []byte) (n int, wait bool) { return 0, false }

func preferAsVictim(int) {}

func resident(int) int64 { return 0 }
