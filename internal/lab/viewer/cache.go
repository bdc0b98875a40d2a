package viewer

import (
	"slices"
	"sync"
)

// A cache keeps the values that were used last. It is meant for a few dozen at most.
type cache[K comparable, V any] struct {
	limit int

	mu      sync.Mutex
	entries []cacheEntry[K, V] // the most recent last
}

type cacheEntry[K comparable, V any] struct {
	key   K
	value V
}

func (c *cache[K, V]) get(key K) (value V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.touch(key)
}

// keep stores value unless key has one already, and returns the one that stays.
func (c *cache[K, V]) keep(key K, value V) V {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old, found := c.touch(key); found {
		return old
	}
	if len(c.entries) == c.limit {
		c.entries = slices.Delete(c.entries, 0, 1)
	}
	c.entries = append(c.entries, cacheEntry[K, V]{key, value})
	return value
}

func (c *cache[K, V]) touch(key K) (value V, found bool) {
	for i, entry := range c.entries {
		if entry.key == key {
			c.entries = append(slices.Delete(c.entries, i, i+1), entry)
			return entry.value, true
		}
	}
	return value, false
}
