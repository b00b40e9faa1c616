// Package cache keeps compiled code, so that each distinct structure is compiled once.
package cache

import "sync"

// capacity bounds the memory of a sweep in which every point has its own equations.
const capacity = 256

// Cache maps keys to values that are made on first use. The zero Cache is
// empty, and it is safe for concurrent use.
type Cache[V any] struct {
	mutex   sync.Mutex
	entries map[string]func() V
}

// Get returns the key's value, calling build at most once however many ask.
func (c *Cache[V]) Get(key string, build func() V) V {
	c.mutex.Lock()
	entry := c.entries[key]
	if entry == nil {
		if c.entries == nil || len(c.entries) == capacity {
			c.entries = map[string]func() V{}
		}
		entry = sync.OnceValue(build)
		c.entries[key] = entry
	}
	c.mutex.Unlock()
	return entry()
}
