package report

import (
	"bytes"
	"sync"
)

// transcriptEnd is how many bytes of printed output are kept at each end.
const transcriptEnd = 64 << 10

// transcript keeps the start and the end of what is written to it.
type transcript struct {
	mu         sync.Mutex
	head, tail []byte
	total      int
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.total += len(p)
	first := firstOf(p, transcriptEnd-len(t.head))
	t.head = append(t.head, first...)
	t.tail = append(t.tail, lastOf(p[len(first):], transcriptEnd)...)
	if len(t.tail) > 2*transcriptEnd {
		t.tail = append(t.tail[:0], lastOf(t.tail, transcriptEnd)...)
	}
	return len(p), nil
}

// excerpt is a text whose middle may be missing.
type excerpt struct {
	Head, Tail string
	Omitted    int // bytes
}

// excerpt returns what was kept, cut at the ends of lines where there are any.
func (t *transcript) excerpt() excerpt {
	t.mu.Lock()
	defer t.mu.Unlock()
	head, tail := t.head, lastOf(t.tail, transcriptEnd)
	if len(head)+len(tail) == t.total {
		return excerpt{Head: string(head) + string(tail)}
	}
	if i := bytes.LastIndexByte(head, '\n'); i >= len(head)/2 {
		head = head[:i+1]
	}
	if i := bytes.IndexByte(tail, '\n'); i < len(tail)/2 {
		tail = tail[i+1:]
	}
	return excerpt{string(head), string(tail), t.total - len(head) - len(tail)}
}

func lastOf[T any](items []T, n int) []T { return items[max(0, len(items)-n):] }
