package outdir

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// A limit on file size fails a write as a full disk does. It binds the whole
// process, so the test runs in a child.
func TestFullDiskLeavesEarlierOutputWhole(t *testing.T) {
	path := os.Getenv("OUTDIR_TEST_FOLDER")
	if path == "" {
		path = t.TempDir()
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "OUTDIR_TEST_FOLDER="+path)
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		wantFiles(t, path, "x=old")
		return
	}
	d := New(path)
	must(t, d.Write("x", text("old")))
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 0, Max: limit.Max}))
	defer func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)) }()
	if err := d.Write("x", text("new")); !errors.Is(err, syscall.EFBIG) || strings.Contains(err.Error(), temporaryPrefix) {
		t.Errorf("Write: %v", err)
	}
	file, err := d.Create("x")
	must(t, err)
	_, _ = file.Write([]byte("new"))
	if file.Close() == nil {
		t.Error("Close published a file after a failed write")
	}
	if d.Check() == nil {
		t.Error("Check missed the full disk")
	}
}
