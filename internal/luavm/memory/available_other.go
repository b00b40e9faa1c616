//go:build !linux

package memory

// available returns a modest guess: these systems page rather than cap a process.
func available() uint64 { return 8 << 30 }
