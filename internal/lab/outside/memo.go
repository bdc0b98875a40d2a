package outside

import (
	"context"
	"sync"
)

// A memo keeps the latest results of slow work, up to most bytes.
// Callers who want the same result at once share one run.
type memo[K comparable, V any] struct {
	most int

	mu      sync.Mutex
	entries map[K]*entry[V]
	done    []K // the oldest first
	bytes   int
}

type entry[V any] struct {
	ready chan struct{}
	value V
	bytes int
	err   error
}

// get returns the result of work, which also says how large it is. An error is not kept.
func (m *memo[K, V]) get(ctx context.Context, key K, work func() (V, int, error)) (value V, err error) {
	for {
		e, isNew := m.claim(key)
		if isNew {
			e.value, e.bytes, e.err = work()
			m.settle(key, e)
			return e.value, e.err
		}
		select {
		case <-ctx.Done():
			return value, ctx.Err()
		case <-e.ready:
			if e.err == nil {
				return e.value, nil
			}
		}
	}
}

func (m *memo[K, V]) claim(key K) (e *entry[V], isNew bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if e, ok := m.entries[key]; ok {
		return e, false
	}
	if m.entries == nil {
		m.entries = map[K]*entry[V]{}
	}
	m.entries[key] = &entry[V]{ready: make(chan struct{})}
	return m.entries[key], true
}

func (m *memo[K, V]) settle(key K, e *entry[V]) {
	m.mu.Lock()
	defer m.mu.Unlock()
	close(e.ready)
	if e.err != nil {
		delete(m.entries, key)
		return
	}
	m.done, m.bytes = append(m.done, key), m.bytes+e.bytes
	for ; m.bytes > m.most && len(m.done) > 1; m.done = m.done[1:] {
		m.bytes -= m.entries[m.done[0]].bytes
		delete(m.entries, m.done[0])
	}
}
