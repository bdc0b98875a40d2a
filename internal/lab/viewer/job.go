package viewer

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/imgmux/imgmux/internal/sys/localpage"
	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// abandonAfter bridges the gap between a stale request and the slider's next
// one, which needs the same work.
const abandonAfter = 500 * time.Millisecond

// A job is work that is done once, however many requests want its result.
// It is cancelled if nobody has waited for it for a while, and starts anew on demand.
type job[V any] struct {
	work func(context.Context) (V, error)

	mu      sync.Mutex
	current *attempt[V]
}

type attempt[V any] struct {
	cancel  context.CancelFunc
	waiters int // guarded by the job's mu

	done  chan struct{} // closed once value and err are set
	value V
	err   error
	trap  parallel.Trap
}

func (j *job[V]) result(ctx context.Context) (value V, err error) {
	a := j.join()
	defer j.leave(a)
	select {
	case <-a.done:
		a.trap.Release() // here it ends one request, and not the server
		return a.value, a.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

func (j *job[V]) join() *attempt[V] {
	j.mu.Lock()
	defer j.mu.Unlock()
	// Being turned away is no result to keep.
	if j.current == nil || j.current.finished() && errors.Is(j.current.err, errBusy) {
		ctx, cancel := context.WithCancel(context.Background())
		a := &attempt[V]{cancel: cancel, done: make(chan struct{})}
		go func() {
			defer close(a.done)
			defer cancel()
			a.trap.Run(func() { a.value, a.err = j.work(ctx) })
		}()
		j.current = a
	}
	j.current.waiters++
	return j.current
}

func (j *job[V]) leave(a *attempt[V]) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if a.waiters--; a.waiters == 0 && !a.finished() {
		time.AfterFunc(abandonAfter, func() { j.abandonIfUnwanted(a) })
	}
}

func (j *job[V]) abandonIfUnwanted(a *attempt[V]) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.current == a && a.waiters == 0 && !a.finished() {
		a.cancel()
		j.current = nil
	}
}

func (a *attempt[V]) finished() bool {
	select {
	case <-a.done:
		return true
	default:
		return false
	}
}

var errBusy = localpage.Refusal(http.StatusServiceUnavailable, "the viewer is busy with other requests; try again")

// A gate bounds the requests at work and those that wait for their turn.
type gate struct {
	working  chan struct{}
	admitted chan struct{} // working or waiting
}

func newGate(working, waiting int) *gate {
	return &gate{make(chan struct{}, working), make(chan struct{}, working+waiting)}
}

// pass runs work in its turn, unless ctx ends first or too many are waiting.
func (g *gate) pass(ctx context.Context, work func() error) error {
	select {
	case g.admitted <- struct{}{}:
		defer func() { <-g.admitted }()
	default:
		return errBusy
	}
	select {
	case g.working <- struct{}{}:
		defer func() { <-g.working }()
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return work()
}
