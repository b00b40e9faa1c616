package machine

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestGroupLimit(t *testing.T) {
	root := fstest.MapFS{
		"sys/fs/cgroup/job/memory.max":                   {Data: []byte("1000\n")},
		"sys/fs/cgroup/job/step/memory.max":              {Data: []byte("max\n")},
		"sys/fs/cgroup/memory/old/memory.limit_in_bytes": {Data: []byte("2000\n")},
	}
	for groups, want := range map[string]uint64{
		"0::/job/step\n": 1000, "5:cpu:/job\n4:memory:/old\n": 2000, "0::/\n": math.MaxUint64, "": math.MaxUint64,
	} {
		root["proc/self/cgroup"] = &fstest.MapFile{Data: []byte(groups)}
		if got := groupLimit(root); got != want {
			t.Errorf("%q: got %d, want %d", groups, got, want)
		}
	}
}
