package port

import (
	"context"
	"errors"
	"io"
	"os"
)

// An Input is a file, a pipe or a link, ready to be read.
type Input struct {
	Name string
	// Live is false for a regular file, which ends soon by itself.
	Live bool
	Link bool

	stream io.Reader // if it came from Stream

	// For a link.
	link *redialer
	conn io.ReadCloser
}

// Open checks a name, so that a mistake is reported at once, and connects if it is a link. A TNC that is not up
// yet is left for [Input.CopyTo] to wait for. The link stays open until ctx ends or that returns. Errors start with the name.
func Open(ctx context.Context, name string, o Options) (*Input, error) {
	if IsLink(name) || IsAbsentTNC(name) {
		in := &Input{Name: name, Live: true, Link: true}
		in.link = &redialer{name: name, options: o, open: in.connect}
		if err := in.link.start(ctx); err != nil {
			return nil, named(name, err)
		}
		if first := in.conn; !in.Down() {
			context.AfterFunc(ctx, func() { first.Close() })
		}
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
func (in *Input) Down() bool { return in.Link && in.link.down.Load() }

// CopyTo writes the input's bytes to w as they come, until they end or w fails. It can be called once.
// The end of ctx stops a link at once; a silent pipe cannot be stopped, only abandoned.
func (in *Input) CopyTo(ctx context.Context, w io.Writer) (err error) {
	switch {
	case in.Link:
		for up := in.link.await(ctx); up; {
			err = copyLink(ctx, w, in.conn)
			up = err == nil && in.link.reconnect(ctx, "the link closed")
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
		in.conn, err = openSerial(in.Name, in.link.options, true)
	}
	return err
}
