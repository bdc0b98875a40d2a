// Package parallel spreads independent pieces of work over the cores.
//
// Every function returns only when all of its workers have. If one of them
// panics, no further piece is begun and the panic goes on in the caller, who can
// recover it as if the work had been a plain loop.
package parallel

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// For calls work(i) for each i in [0, n), in no fixed order.
func For(n int, work func(i int)) {
	ForWith(n, func(_ *struct{}, i int) { work(i) })
}

// ForWith is For with one zeroed S a goroutine, for scratch memory.
func ForWith[S any](n int, work func(scratch *S, i int)) {
	_ = TryWith(context.Background(), n, func(scratch *S, i int) error {
		work(scratch, i)
		return nil
	})
}

// Try is For for work that can fail or be cancelled: no piece is begun after
// either. It returns ctx's error, or else that of the lowest i that failed, which
// does not depend on the number of cores.
func Try(ctx context.Context, n int, work func(i int) error) error {
	return TryWith(ctx, n, func(_ *struct{}, i int) error { return work(i) })
}

// TryWith is Try with one zeroed S a goroutine, for scratch memory.
func TryWith[S any](ctx context.Context, n int, work func(scratch *S, i int) error) error {
	var (
		next    atomic.Int64 // pieces are handed out in rising order
		trap    Trap
		helpers sync.WaitGroup
		mu      sync.Mutex
		failure error
		lowest  = n
	)
	drain := func() {
		defer next.Store(int64(n))
		var scratch S
		for i := next.Add(1) - 1; i < int64(n) && ctx.Err() == nil; i = next.Add(1) - 1 {
			if err := work(&scratch, int(i)); err != nil {
				mu.Lock()
				defer mu.Unlock()
				if int(i) < lowest {
					failure, lowest = err, int(i)
				}
				return
			}
		}
	}
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(func() { trap.Run(drain) })
	}
	defer helpers.Wait() // if drain panics, its caller must not find workers still writing
	drain()
	helpers.Wait()
	trap.Release()
	return cmp.Or(ctx.Err(), failure)
}

// Ranges cuts [0, n) into pieces of at most size and calls work on each.
func Ranges(n, size int, work func(from, to int)) {
	_ = tryRanges(context.Background(), n, size, work) // which is never cancelled
}

func tryRanges(ctx context.Context, n, size int, work func(from, to int)) error {
	size = max(size, 1)
	return Try(ctx, (n+size-1)/size, func(i int) error {
		work(i*size, min(n, (i+1)*size))
		return nil
	})
}

// piecePixels is enough work to be worth a core, and little enough to wait for.
const piecePixels = 1 << 17

// Rows is Ranges over the rows of a picture.
func Rows(width, height int, work func(from, to int)) {
	Ranges(height, piecePixels/max(width, 1), work)
}

// TryRows is Rows that begins no piece once ctx is cancelled, and returns ctx's error.
func TryRows(ctx context.Context, width, height int, work func(from, to int)) error {
	return tryRanges(ctx, height, piecePixels/max(width, 1), work)
}

// A Trap carries a panic from one goroutine to another. The zero value is ready.
type Trap struct {
	first atomic.Pointer[any]
}

// Run calls work, and keeps its panic unless another came first.
func (t *Trap) Run(work func()) {
	defer func() {
		value := recover()
		if fault, ok := value.(runtime.Error); ok {
			value = fmt.Errorf("%w\n\nin a worker: %s", fault, debug.Stack())
		}
		if value != nil {
			t.first.CompareAndSwap(nil, &value)
		}
	}()
	work()
}

// Release panics with the value that Run kept, if any. A runtime.Error is wrapped
// with the stack of the goroutine where it happened.
func (t *Trap) Release() {
	if value := t.first.Load(); value != nil {
		panic(*value)
	}
}
