// Package parallel spreads independent pieces of work over the cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls work(i) for each i in [0, n), in no fixed order, and waits for all.
func For(n int, work func(i int)) {
	ForWith(n, func(_ *struct{}, i int) { work(i) })
}

// ForWith is For with one zeroed S a goroutine, for scratch memory.
func ForWith[S any](n int, work func(scratch *S, i int)) {
	var next atomic.Int64
	drain := func() {
		var scratch S
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			work(&scratch, int(i))
		}
	}
	var helpers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(drain)
	}
	drain()
	helpers.Wait()
}

// Ranges cuts [0, n) into pieces of at most size and calls work on each.
func Ranges(n, size int, work func(from, to int)) {
	size = max(size, 1)
	For((n+size-1)/size, func(i int) { work(i*size, min(n, (i+1)*size)) })
}

// Rows is Ranges over the rows of a picture, in pieces large enough to be worth a core.
func Rows(width, height int, work func(from, to int)) {
	Ranges(height, (1<<17)/max(width, 1), work)
}
