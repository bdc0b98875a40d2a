package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

const cores = 4

func useCores(t *testing.T) {
	old := runtime.GOMAXPROCS(cores)
	t.Cleanup(func() { runtime.GOMAXPROCS(old) })
}

func recovered(work func()) (value any) {
	defer func() { value = recover() }()
	work()
	return nil
}

// meeting returns a function that blocks until each core's worker has called it.
func meeting() func() {
	var arrived sync.WaitGroup
	arrived.Add(cores)
	return func() {
		arrived.Done()
		arrived.Wait()
	}
}

func TestEachIndexIsVisitedOnce(t *testing.T) {
	useCores(t)
	for _, n := range []int{0, 1, 3, 1000} {
		for _, size := range []int{0, 1, 7, 5000} {
			visits := make([]int, n)
			Ranges(n, size, func(from, to int) {
				For(to-from, func(i int) { visits[from+i]++ })
			})
			if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
				t.Errorf("%d in pieces of %d: visits %v", n, size, visits)
			}
		}
	}
}

func TestPanicReachesTheCallerFromEveryWorker(t *testing.T) {
	useCores(t)
	for culprit := range cores {
		meet := meeting()
		var finished atomic.Int32
		value := recovered(func() {
			For(cores, func(i int) {
				meet()
				if i == culprit {
					panic("boom")
				}
				runtime.Gosched()
				finished.Add(1)
			})
		})
		if value != "boom" || finished.Load() != cores-1 {
			t.Errorf("piece %d: recovered %v after %d other pieces", culprit, value, finished.Load())
		}
	}
}

func indexPastTheEnd() { _ = make([]int, 1)[runtime.NumCPU()] }

func TestRuntimeErrorGainsItsStack(t *testing.T) {
	var trap Trap
	trap.Run(indexPastTheEnd)
	trap.Run(func() { panic("a later one") })
	fault, ok := recovered(trap.Release).(error)
	if !ok || !strings.Contains(fault.Error(), "out of range") || !strings.Contains(fault.Error(), "indexPastTheEnd") {
		t.Errorf("recovered %v", fault)
	}
}

func TestNoPieceBeginsAfterCancelling(t *testing.T) {
	useCores(t)
	ctx, cancel := context.WithCancel(t.Context())
	meet := meeting()
	var begun atomic.Int32
	err := tryRanges(ctx, 1000, 1, func(_, _ int) {
		if begun.Add(1) <= cores {
			meet()
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || begun.Load() != cores {
		t.Errorf("%v after %d pieces", err, begun.Load())
	}
}

func TestLowestFailureWinsAndEndsTheWork(t *testing.T) {
	useCores(t)
	for range 100 {
		var begun atomic.Int32
		err := Try(t.Context(), 1000, func(i int) error {
			if begun.Add(1); i < 10 {
				return nil
			}
			return fmt.Errorf("piece %d", i)
		})
		if err == nil || err.Error() != "piece 10" || begun.Load() > 10+cores {
			t.Fatalf("%v after %d pieces", err, begun.Load())
		}
	}
}
