//go:build unix

package textfile

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestPipeIsReadUpToTheLimit(t *testing.T) {
	const limit = 2 << 20
	for _, size := range []int{0, limit, limit + 1} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		sent := strings.Repeat("0123456", size)[:size]
		go func() {
			_, _ = w.WriteString(sent)
			w.Close()
		}()
		got, err := readAtMost(fmt.Sprintf("/dev/fd/%d", r.Fd()), limit)
		r.Close()
		if (err != nil) != (size > limit) || err == nil && string(got) != sent {
			t.Errorf("%d bytes: got %d, %v", size, len(got), err)
		}
	}
}
