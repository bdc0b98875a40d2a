package port

import (
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"
)

// retryInterval is the wait before each attempt to open a lost link again.
const retryInterval = time.Second

// An Input is a file, a pipe or a link, ready to be read.
type Input struct {
	Name string
	// Live is false for a regular file, which ends soon by itself.
	Live bool
	Link bool

	stream io.Reader // if it came from Stream

	// For a link.
	options   Options
	conn      io.ReadCloser
	mayReopen func() bool // see watchName
	down      atomic.Bool
}

// Open checks a name, so that a mistake is reported at once, and connects if it is a link.
// The link stays open until ctx ends or [Input.CopyTo] returns. Errors start with the name.
func Open(ctx context.Context, name string, o Options) (*Input, error) {
	if IsLink(name) {
		in := &Input{Name: name, Live: true, Link: true, options: o}
		if err := in.connect(ctx); err != nil {
			return nil, named(name, err)
		}
		first := in.conn
		context.AfterFunc(ctx, func() { first.Close() })
		return in, nil
	}
	// A file is opened later: a named pipe would wait for its writer,
	// and a long list of files would use up the descriptors.
	info, err := os.Stat(name)
	if err != nil {
		return nil, named(name, err)
	}
	if info.IsDir() {
		return nil, named(name, errors.New("is a directory"))
	}
	return &Input{Name: name, Live: !info.Mode().IsRegular()}, nil
}

// Stream makes an input of what is already open, such as standard input.
func Stream(name string, r io.Reader) *Input {
	in := &Input{Name: name, Live: true, stream: r}
	if f, ok := r.(*os.File); ok {
		info, err := f.Stat()
		in.Live = err != nil || !info.Mode().IsRegular()
	}
	return in
}

// Down reports whether the link is closed, and being waited for.
func (in *Input) Down() bool { return in.down.Load() }

// CopyTo writes the input's bytes to w as they come, until they end or w fails. It can be called once.
// The end of ctx stops a link at once; a silent pipe cannot be stopped, only abandoned.
func (in *Input) CopyTo(ctx context.Context, w io.Writer) (err error) {
	switch {
	case in.Link:
		err = copyLink(ctx, w, in.conn)
		for err == nil && in.reconnect(ctx) {
			err = copyLink(ctx, w, in.conn)
		}
	case in.stream != nil:
		_, err = io.Copy(w, in.stream)
	default:
		err = copyFile(w, in.Name)
	}
	if ctx.Err() != nil {
		return nil
	}
	return named(in.Name, err)
}

func copyFile(w io.Writer, name string) error {
	f, err := os.Open(name)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = io.Copy(w, f)
	return err
}

// copyLink reads until the link ends in any way, and closes it. Only w's failure is an error.
func copyLink(ctx context.Context, w io.Writer, conn io.ReadCloser) error {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	_, err := io.Copy(w, errorAsEOF{conn})
	return err
}

type errorAsEOF struct{ io.Reader }

func (r errorAsEOF) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil {
		err = io.EOF
	}
	return n, err
}

func (in *Input) connect(ctx context.Context) (err error) {
	if IsTCP(in.Name) {
		in.conn, err = dialTCP(ctx, in.Name)
	} else {
		in.conn, err = openSerial(in.Name, in.options, true)
	}
	if err == nil {
		in.mayReopen = watchName(in.Name)
	}
	return err
}

// reconnect waits for a TNC to restart or its cable to be plugged in again, and reports whether the link is back.
func (in *Input) reconnect(ctx context.Context) bool {
	if in.options.Once || in.mayReopen == nil || ctx.Err() != nil {
		return false
	}
	in.down.Store(true)
	in.options.Notify("%s: the link closed; waiting for it to come back", in.Name)
	for sleep(ctx, retryInterval) == nil {
		if in.mayReopen() && in.connect(ctx) == nil {
			in.down.Store(false)
			in.options.Notify("%s: the link is back", in.Name)
			return true
		}
	}
	return false
}
