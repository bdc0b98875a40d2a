package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

// A Trap carries a panic from one goroutine to another. The zero value is ready.
type Trap struct {
	first atomic.Pointer[any]
}

// Run calls work, and keeps its panic unless another came first.
func (t *Trap) Run(work func()) {
	defer func() {
		value := recover()
		if fault, ok := value.(runtime.Error); ok {
			value = workerFault{fault, debug.Stack()}
		}
		if value != nil {
			t.first.CompareAndSwap(nil, &value)
		}
	}()
	work()
}

// Release panics with the value that Run kept, if any. A runtime.Error stays one,
// and gains the stack of the goroutine where it happened.
func (t *Trap) Release() {
	if value := t.first.Load(); value != nil {
		panic(*value)
	}
}

type workerFault struct {
	fault runtime.Error
	stack []byte
}

func (f workerFault) Error() string { return fmt.Sprintf("%v\n\nin a worker: %s", f.fault, f.stack) }
func (f workerFault) Unwrap() error { return f.fault }
func (f workerFault) RuntimeError() {}
