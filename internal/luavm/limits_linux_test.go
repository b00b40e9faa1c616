package luavm

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// A cap on address space binds the whole process, so each script runs in a child.
func TestRunawayMemoryUnderUlimit(t *testing.T) {
	if script := os.Getenv("LUAVM_TEST_SCRIPT"); script != "" {
		var pages uint64
		statm, _ := os.ReadFile("/proc/self/statm")
		if _, err := fmt.Sscan(string(statm), &pages); err != nil {
			t.Fatal(err)
		}
		limit := pages*uint64(os.Getpagesize()) + 600<<20
		if err := syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: limit, Max: limit}); err != nil {
			t.Fatal(err)
		}
		_, err := run(t, Options{}, script)
		fmt.Println(err)
		return
	}
	for _, script := range runaways {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "LUAVM_TEST_SCRIPT="+script)
		if out, err := child.CombinedOutput(); err != nil || !strings.HasPrefix(string(out), "s.lua:1: not enough memory") {
			t.Errorf("%s: %v: %.300s", script, err, out)
		}
	}
}
