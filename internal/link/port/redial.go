package port

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"net"
	"sync/atomic"
	"time"
)

// retryInterval is the wait before each attempt to open a link that is down. Tests shorten it.
var retryInterval = time.Second

// A redialer opens a link when its TNC is up, and again when that has restarted or its cable is plugged in again.
type redialer struct {
	name      string
	options   Options
	open      func(context.Context) error
	mayReopen func() bool // see watchName
	wasUp     bool
	down      atomic.Bool
}

// start makes the first attempt. It fails for what waiting will not cure, and else leaves the link up or down.
func (r *redialer) start(ctx context.Context) error {
	r.mayReopen = watchName(r.name)
	err := r.connect(ctx)
	if err == nil || r.options.Once || ctx.Err() != nil || !mayComeUp(r.name, err) {
		return err
	}
	r.down.Store(true)
	r.options.Notify("%v; waiting for the TNC", named(r.name, err))
	return nil
}

func (r *redialer) connect(ctx context.Context) error {
	if err := r.open(ctx); err != nil {
		return err
	}
	r.mayReopen, r.wasUp = watchName(r.name), true
	return nil
}

// mayComeUp tells a TNC that is not up yet from a mistake in its name, or a port that is not ours to open.
func mayComeUp(name string, err error) bool {
	if !IsTCP(name) {
		return namesTNC(name) && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, errStale))
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return !lookup.IsNotFound
	}
	_, malformed := errors.AsType[*net.AddrError](err)
	return !malformed && !errors.Is(err, errAddress)
}

// reconnect is for a link that has closed. It reports whether that is back.
func (r *redialer) reconnect(ctx context.Context, why string) bool {
	if r.options.Once || r.mayReopen == nil || ctx.Err() != nil {
		return false
	}
	r.down.Store(true)
	r.options.Notify("%s: %s; waiting for it to come back", r.name, why)
	return r.await(ctx)
}

// await returns true once the link is up, and false if ctx ends first.
func (r *redialer) await(ctx context.Context) bool {
	state, told := "up", ""
	if r.wasUp {
		state = "back"
	}
	for r.down.Load() && sleep(ctx, retryInterval) == nil {
		if !r.mayReopen() {
			continue
		}
		switch err := r.connect(ctx); {
		case err == nil:
			r.down.Store(false)
			r.options.Notify("%s: the link is %s", r.name, state)
		case !IsTCP(r.name) && !errors.Is(err, fs.ErrNotExist) && err.Error() != told:
			told = err.Error() // the port is there, and the user may have to act
			r.options.Notify("%v; still waiting", named(r.name, err))
		}
	}
	return !r.down.Load()
}

// Await is [Dial] for a sender that runs unattended. It waits for a TNC that is not up
// yet, and so does [Output.Send] for one that goes away, until ctx ends.
func Await(ctx context.Context, name string, o Options) (*Output, error) {
	out, s := &Output{name: name}, &redialingSink{ctx: ctx}
	s.redialer = &redialer{name: name, options: o, open: func(ctx context.Context) (err error) {
		s.sink, out.baud, err = openSink(ctx, name, o)
		return err
	}}
	if err := s.start(ctx); err != nil {
		return nil, out.explain(err)
	}
	if !s.await(ctx) {
		return nil, ctx.Err()
	}
	out.sink = s
	return out, nil
}

// A redialingSink writes a frame again, whole, if the link failed under it.
type redialingSink struct {
	sink // nil while the link is down
	*redialer
	ctx context.Context
}

func (s *redialingSink) Write(frame []byte) (int, error) {
	for {
		n, err := s.sink.Write(frame)
		if err == nil {
			return n, nil
		}
		s.Close()
		if !s.reconnect(s.ctx, cause(explain(err)).Error()) {
			return n, cmp.Or(s.ctx.Err(), err)
		}
	}
}

func (s *redialingSink) Close() (err error) {
	if s.sink != nil {
		err, s.sink = s.sink.Close(), nil
	}
	return err
}
