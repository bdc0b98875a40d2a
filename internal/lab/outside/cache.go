package outside

import (
	"context"
	"errors"
	"math"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"
)

// A cache keeps the results that were used last, up to maxBytes. Callers who want the same one at once share a run.
type cache[V any] struct {
	results  *lru.Cache[string, V]
	running  singleflight.Group
	size     func(V) int
	bytes    atomic.Int64
	maxBytes int64
}

func newCache[V any](maxBytes int64, size func(V) int) *cache[V] {
	c := &cache[V]{size: size, maxBytes: maxBytes}
	c.results, _ = lru.NewWithEvict(math.MaxInt, func(_ string, v V) { c.bytes.Add(-int64(size(v))) })
	return c
}

// get keeps no result that comes with an error.
func (c *cache[V]) get(ctx context.Context, key string, work func() (V, error)) (V, error) {
	result, err, _ := c.running.Do(key, func() (any, error) {
		if v, found := c.results.Get(key); found {
			return v, nil
		}
		v, err := work()
		if err == nil {
			c.results.Add(key, v)
			c.bytes.Add(int64(c.size(v)))
		}
		for c.bytes.Load() > c.maxBytes && c.results.Len() > 1 {
			c.results.RemoveOldest()
		}
		return v, err
	})
	if errors.Is(err, context.Canceled) && ctx.Err() == nil { // it was another caller's run that was cancelled
		return c.get(ctx, key, work)
	}
	return result.(V), err
}
