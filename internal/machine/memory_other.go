//go:build !linux

package machine

// Memory returns a modest guess: these systems page rather than cap a process.
func Memory() uint64 { return 8 << 30 }

func preferHugePages([]byte) {}
