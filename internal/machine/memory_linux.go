package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Memory returns the bytes that the process may yet take: the least that the machine, its control groups,
// `ulimit -v` and `ulimit -d` allow.
func Memory() uint64 {
	root := os.DirFS("/")
	room := min(kilobytes(root, "proc/meminfo", "MemTotal:", 8<<30), groupLimit(root))
	for resource, field := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
			taken := min(kilobytes(root, "proc/self/status", field, 0), limit.Cur)
			// The heap grows in arenas of 64 MiB, and threads need stacks: keep half in hand.
			room = min(room, (limit.Cur-taken)/2)
		}
	}
	return max(room, 32<<20)
}

// kilobytes returns, in bytes, a field such as "MemTotal: 123 kB".
func kilobytes(root fs.FS, file, field string, fallback uint64) uint64 {
	text, _ := fs.ReadFile(root, file)
	_, rest, _ := strings.Cut(string(text), field)
	value, _, _ := strings.Cut(rest, "kB")
	n, err := strconv.ParseUint(strings.TrimSpace(value), 10, 64)
	if err != nil {
		return fallback
	}
	return n << 10
}

// groupLimit returns the tightest memory limit on the process's control groups and their ancestors.
func groupLimit(root fs.FS) uint64 {
	limit := uint64(math.MaxUint64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		file := "memory.max"
		if fields[1] == "memory" { // version 1
			file = "memory.limit_in_bytes"
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", fields[1], group, file))
			if n, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
				limit = min(limit, n)
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}

// preferHugePages is advice, which the system may ignore.
func preferHugePages(pages []byte) { _ = unix.Madvise(pages, unix.MADV_HUGEPAGE) }
