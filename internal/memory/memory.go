// Package memory finds how much memory this process may use, and spends a
// little of it to save time.
package memory

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Limit is the least of the machine's memory and the limits of this process's
// control groups, as containers, systemd and Slurm set them. It is 0 if unknown.
func Limit() int64 {
	limits := append(groupLimits(os.DirFS("/")), physical())
	if limits = slices.DeleteFunc(limits, func(bytes int64) bool { return bytes <= 0 }); len(limits) == 0 {
		return 0
	}
	return slices.Min(limits)
}

// groupLimits reads the limits of the process's groups and their ancestors, in
// both versions of cgroups. A container sees its own group as the root.
func groupLimits(root fs.FS) (limits []int64) {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // only Linux has it
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for group = path.Join("/", group); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
				limits = append(limits, bytes)
			}
			if group == "/" {
				break
			}
		}
	}
	return limits
}

// Headroom lets the heap grow by so many more bytes between garbage collections,
// until release is called. Small runs keep almost nothing and discard much, so
// the collector would otherwise start many times a second. Raising GOGC instead
// would multiply the memory of a large run.
func Headroom(bytes int64) (release func()) {
	// The ballast counts as live, but is never touched. It comes in pieces, since
	// the runtime clears the whole of one that overlaps memory used before.
	const piece = 1 << 20
	ballast := make([][]byte, bytes/piece)
	for i := range ballast {
		ballast[i] = make([]byte, piece)
	}
	return func() { runtime.KeepAlive(ballast) }
}
