// Package memory finds how much memory this process may use.
package memory

import (
	"io/fs"
	"os"
	"path"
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
