package viewer

import (
	"context"
	"net/http"
)

var errBusy = &refusal{http.StatusServiceUnavailable, "the viewer is busy with other requests; try again"}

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
