package port

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"
)

const (
	firstRetry   = 100 * time.Millisecond
	slowestRetry = 2 * time.Second
)

// An Input is a file, a pipe or a link, ready to be read.
type Input struct {
	Name string
	// Live is false for a regular file, which ends soon by itself.
	Live bool
	Link bool
	down atomic.Bool
	// copyTo reads to the end. It runs once.
	copyTo func(ctx context.Context, w io.Writer) error
}

// Open checks a name, so that a mistake is reported at once, and connects if it is a link.
// The link stays open until ctx ends or [Input.CopyTo] returns. Errors start with the name.
func Open(ctx context.Context, name string, o Options) (*Input, error) {
	open := openFile
	if IsLink(name) {
		open = func(name string) (*Input, error) { return openLink(ctx, name, o) }
	}
	in, err := open(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, cause(err))
	}
	return in, nil
}

// Stream makes an input of what is already open, such as standard input.
func Stream(name string, r io.Reader) *Input {
	live := true
	if f, ok := r.(*os.File); ok {
		info, err := f.Stat()
		live = err != nil || !info.Mode().IsRegular()
	}
	return &Input{Name: name, Live: live, copyTo: func(_ context.Context, w io.Writer) error { return pump(w, r) }}
}

// CopyTo writes the input's bytes to w as they come, until they end or w fails.
// The end of ctx stops a link at once; a silent pipe cannot be stopped, only abandoned.
func (in *Input) CopyTo(ctx context.Context, w io.Writer) error {
	if err := in.copyTo(ctx, w); err != nil && ctx.Err() == nil {
		return fmt.Errorf("%s: %w", in.Name, cause(err))
	}
	return nil
}

// Down reports whether the link is closed, and being waited for.
func (in *Input) Down() bool { return in.down.Load() }

// openFile leaves the opening itself for later: a named pipe would wait for its
// writer, and a long list of files would use up the descriptors.
func openFile(name string) (*Input, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, errors.New("is a directory")
	}
	return &Input{Name: name, Live: !info.Mode().IsRegular(), copyTo: func(_ context.Context, w io.Writer) error {
		f, err := os.Open(name)
		if err != nil {
			return err
		}
		defer f.Close()
		return pump(w, f)
	}}, nil
}

// A connection is a link while it is open.
type connection struct {
	io.ReadCloser
	mayReopen func() bool // see watchName
}

func connect(ctx context.Context, name string, o Options) (connection, error) {
	if IsTCP(name) {
		conn, err := dialTCP(ctx, name)
		return connection{conn, watchName(name)}, err
	}
	serial, err := openSerial(name, o, true)
	return connection{serial, watchName(name)}, err
}

func openLink(ctx context.Context, name string, o Options) (*Input, error) {
	first, err := connect(ctx, name, o)
	if err != nil {
		return nil, err
	}
	if o.Notify == nil {
		o.Notify = func(string, ...any) {}
	}
	context.AfterFunc(ctx, func() { first.Close() })
	in := &Input{Name: name, Live: true, Link: true}
	in.copyTo = func(ctx context.Context, w io.Writer) error { return in.follow(ctx, w, first, o) }
	return in, nil
}

// follow reads a link, and its successors when a TNC restarts or its cable is plugged in again.
func (in *Input) follow(ctx context.Context, w io.Writer, link connection, o Options) error {
	wait := firstRetry
	for {
		opened := time.Now()
		if err := drainLink(ctx, w, link); err != nil || o.Once || link.mayReopen == nil || ctx.Err() != nil {
			return err
		}
		if time.Since(opened) > slowestRetry { // a server that hangs up at once is not hammered
			wait = firstRetry
		}
		in.down.Store(true)
		o.Notify("%s: the link closed; waiting for it to come back", in.Name)
		for ; in.Down(); wait = min(2*wait, slowestRetry) {
			if err := sleep(ctx, wait); err != nil {
				return err
			}
			if !link.mayReopen() {
				continue
			}
			if next, err := connect(ctx, in.Name, o); err == nil {
				link = next
				in.down.Store(false)
			}
		}
		o.Notify("%s: the link is back", in.Name)
	}
}

// drainLink reads until the link ends in any way, and closes it. Only w's failure is an error.
func drainLink(ctx context.Context, w io.Writer, link io.ReadCloser) error {
	defer link.Close()
	defer context.AfterFunc(ctx, func() { link.Close() })()
	return pump(w, endsQuietly{link})
}

type endsQuietly struct{ io.Reader }

func (r endsQuietly) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil {
		err = io.EOF
	}
	return n, err
}

// pump hides the reader's own WriteTo, which might hand over all its bytes in one piece.
func pump(w io.Writer, r io.Reader) error {
	_, err := io.Copy(w, struct{ io.Reader }{r})
	return err
}
